"""The fields, and the item list with its checks and edits. Knows no files."""
