"""What the solvers share: estimates, ranges, the evolution's loop and the local search."""
