"""The kernels that components call: for solutions, the budget, the archive and the other slots."""
