"""From sheets of cells to tables, and from tables to an item list."""
