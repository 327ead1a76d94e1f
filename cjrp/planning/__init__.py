"""What follows from a result: schedule, baselines, comparisons, calendar, what-if."""
