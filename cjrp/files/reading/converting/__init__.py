"""From a table and its mapping to a part of the item list. Nothing here chooses a column."""
