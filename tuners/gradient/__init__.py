"""Tuning by the natural gradient, for many parameters, noisy costs and thousands of runs."""

from aad import Task, tuner
from aad.tuning import Proposals

from .generations import Climb

__all__ = ["gradient"]


@tuner("gradient", settings=["confidence", "testType", "sampleInstances"])
def gradient(task: Task) -> Proposals:
    """Run every configuration once, and move all parameters a little towards those that did well.

    Source: after Wierstra et al. (2014).
    """
    return Climb(task).run()
