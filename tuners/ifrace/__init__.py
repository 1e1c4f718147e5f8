"""I/F-Race, the published method."""

from aad import Task, tuner
from aad.tuning import Proposals

from ..racing.settings import DOMAINS, settings_of
from .iterations import IteratedRacing

__all__ = ["ifrace"]


@tuner("ifrace", settings=DOMAINS)
def ifrace(task: Task) -> Proposals:
    """Elitist iterated racing.

    Source: after Lopez-Ibanez et al. (2016).
    """
    return IteratedRacing(task, settings_of(task)).run()
