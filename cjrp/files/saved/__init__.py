"""The plan workbook: writing it, and opening it again."""
