"""What one cell or header says: words, numbers, dates, periods and units."""
