"""The solvers. Each is a generator of progress snapshots; none prints or draws."""
