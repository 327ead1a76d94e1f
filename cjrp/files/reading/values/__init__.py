"""A table's chosen columns as values of fields, with the questions and doubts that they raise."""
