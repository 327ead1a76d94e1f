"""Spreadsheets in, CSV and workbooks out."""
