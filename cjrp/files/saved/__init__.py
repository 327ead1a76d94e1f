"""The plan workbook's contents, and opening it again."""
