"""Finding the tables in the files, the role of each, and what its columns are."""
