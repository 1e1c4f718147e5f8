"""SMAC, by the `smac` package's algorithm configuration facade."""

from aad import Task, tuner
from aad.tuning import Proposals

__all__ = ["smac"]


@tuner("smac", settings=["inFlight", "stock"])
def smac(task: Task) -> Proposals:
    """Bayesian optimisation with a random forest over configurations and instance features.

    Source: Lindauer et al. (2022).
    """
    from .loop import propose  # Importing SMAC takes over a second.

    return propose(task)
