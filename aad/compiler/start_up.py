"""Letting numba start without scipy's linear algebra, which takes a third of a second to import."""

import importlib

from numba.np import linalg


def load_array_functions() -> None:
    """numba would import it only to see that it is there. aad requires scipy, and code that uses it still gets it."""
    check, linalg.ensure_blas = linalg.ensure_blas, lambda: None
    try:
        importlib.import_module("numba.np.arraymath")
    finally:
        linalg.ensure_blas = check
