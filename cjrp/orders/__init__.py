"""From a plan and the stock of the day to dated orders."""
