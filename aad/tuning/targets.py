"""Targets: (configuration, instance, seed) -> cost. Tuners cannot tell one kind from another."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from aad.errors import brief
from aad.execution.jobs import Job, Outcome
from aad.feedback import Progress
from aad.space.space import Configuration, Space


@dataclass(frozen=True)
class Instance:
    """An instance with its name; `digest` tells whether its content has changed, or for a generated one its recipe.

    `stretch` multiplies the length of the runs on it. `file` is the name of the file that it was read from, if any.
    """

    name: str
    content: Any
    digest: str
    features: Sequence[float] = ()
    is_generated: bool = False
    stretch: float = 1
    file: str = ""


class Target(ABC):
    """Targets are pickled to workers. All but outside programs run in a child process, which may be killed."""

    runs_in_child = True
    hint_for_children = ""  # Said when all trials in child processes have failed.

    @abstractmethod
    def run(self, job: Job) -> Outcome:
        """Run one trial; an exception makes it a failed one."""

    @abstractmethod
    def time_limit(self, job: Job) -> float | None:
        """Return the seconds after which a trial counts as hung."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """Return what must stay the same for a run to resume."""

    def functions(self) -> Sequence[Callable[..., Any]]:
        """Return the users' functions that it holds, whose code a worker will need."""
        return []

    def built_in_packages(self) -> list[str]:
        """Return the packages of aad on which its costs depend."""
        return []

    def sizes(self, instances: Sequence[Instance]) -> list[float]:
        """Return numbers that grow with the time of a run on each instance; none if a job cannot set that time."""
        return []

    def expected_seconds(self, instances: Sequence[Any]) -> float | None:
        """Return the mean time of a trial, if that is known beforehand."""
        return None

    def check(self, space: Space, also: Sequence[Configuration], instance: Any, progress: Progress) -> None:
        """Raise `InputError` if something that the trials may use would make their costs untrue."""
        return

    def diagnose(self, job: Job, outcome: Outcome) -> None:
        """Raise `InputError` if a trial's failure means that the run must not go on."""
        return

    def preparations(self, space: Space, also: Sequence[Configuration]) -> list[Any]:
        """Return pieces of start-up work that workers can share, for the space and for further configurations."""
        return []

    def prepare(self, piece: Any, instance: Any) -> dict[str, str]:
        """Do one such piece. Return what will run interpreted, and why."""
        return {}

    def prepare_job(self, job: Job) -> dict[str, str]:
        """Do what one trial needs before its clock starts; the pieces may have run on another machine."""
        return {}


def outcome_of(score: float, seconds: float, job: Job, sign: int = 1) -> Outcome:
    """Turn a target's number into a cost. No statistic can weigh one that is infinitely good, so that is a failure."""
    if sign * score > -math.inf:
        return Outcome(sign * score, seconds)
    cause = f"the result was {score}, which cannot be compared with others; give a finite number instead"
    warning = f"the configuration {brief(job.configuration, 300)} is dropped, as is any other like it: {cause}"
    return Outcome(math.inf, seconds, cause, warning=warning)
