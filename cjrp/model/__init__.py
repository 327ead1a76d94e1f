"""The problem, its cost function and the result. NumPy only."""
