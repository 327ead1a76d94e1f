"""Finding the table on a sheet, and what its cells are."""
