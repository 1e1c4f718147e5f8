"""Guided racing: short races among candidates that a model of all trials so far has screened."""

from aad import Task, tuner
from aad.tuning import Proposals

from .rounds import GuidedRacing

__all__ = ["guided"]


@tuner("guided", settings=["confidence", "testType", "sampleInstances"])
def guided(task: Task) -> Proposals:
    """Racing whose new candidates are screened by a model, which also makes the final choice."""
    return GuidedRacing(task).run()
