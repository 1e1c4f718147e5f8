"""SMAC, by the `smac` package's algorithm configuration facade."""

from aad import Task, tuner
from aad.tuning import Proposals

__all__ = ["smac"]


@tuner("smac", settings=["inFlight", "stock"])
def smac(task: Task) -> Proposals:
    """Bayesian optimisation with a random forest over configurations and instance features.

    This is SMAC with its default settings, and with the features that the problem gives for each instance. We change
    four things.

    - Three of its parts are replaced by faster ones that lead to the same trials. `stock=1` puts the slow ones back.
    - The starting points of its local search are sorted, so that a seed gives one result.
    - Its random candidates are drawn many at a time, from the same distribution.
    - It does not reduce the features by PCA, because SMAC 2.4 trains its model on the reduced features and then
      predicts from the raw ones.

    SMAC hears each cost before it is asked for the next trial, as in its own loop, so the result does not depend on the
    workers, and is within noise of that loop's. It gives a challenger its trials in batches that double, and those of
    one batch run side by side. `inFlight` (1) asks for that many trials ahead, which keeps more workers busy but harms
    the search: the incumbent then gains trials faster than a better challenger can catch up, and the challenger is
    dropped. When a small space runs out, the rest of the budget goes to SMAC's finalists. If a proposal breaks a rule
    that ConfigSpace cannot express, it is turned down without spending any budget.

    Source: Lindauer et al. (2022).
    """
    from .loop import propose  # Importing SMAC takes over a second.

    return propose(task)
