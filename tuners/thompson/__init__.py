"""Tuning by Thompson sampling from an additive model, for designs from nothing in thousands of short runs."""

from aad import Task, tuner
from aad.tuning import Proposals

from .generations import Search

__all__ = ["thompson"]


@tuner("thompson", settings=["halvings"])
def thompson(task: Task) -> Proposals:
    """Learn the effect of each parameter from ranked runs, and try what is best under effects that are plausible.

    Source: after Thompson (1933).
    """
    if not task.space.tuned:
        return [task.space.sample(task.rng)]
    return (yield from Search(task).run())
