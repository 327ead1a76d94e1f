"""What follows from a result: schedule, baselines, comparisons, what-if."""
