"""A sales history, and from it a forecast and its error. Knows no files."""
