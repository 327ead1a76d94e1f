"""The fields, the item list and its checks, and the problem that it poses. Knows no files."""
