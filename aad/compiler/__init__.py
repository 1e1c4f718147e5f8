"""From Python functions to machine code, by numba and through a cache."""
