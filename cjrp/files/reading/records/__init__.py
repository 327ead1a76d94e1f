"""From a table's rows to its part of the item list, for each role."""
