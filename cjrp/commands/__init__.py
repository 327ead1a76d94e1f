"""A file for each command, and what they share: options, inputs and reports."""
