"""One item list from the parts that several tables give."""
