"""Components beyond the paper's, which spend sublots only where the critical path waits."""

from . import moves, soft_paths

__all__ = ["moves", "soft_paths"]
