"""Components beyond the paper's, which spend sublots only where the critical path waits."""

from . import moves, plan_edits, reorder, restarts, soft_paths

__all__ = ["moves", "plan_edits", "reorder", "restarts", "soft_paths"]
