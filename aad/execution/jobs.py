"""What goes to a worker for one trial, and what comes back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from aad.space.space import Configuration


@dataclass(frozen=True)
class Job:
    """All that a worker needs for one trial, besides the target. The labels are for outside programs.

    `stretch` multiplies the length of the run, for a target that has one.
    """

    configuration: Configuration
    instance: Any
    seed: int
    configuration_label: str = "1"
    instance_label: str = "1"
    wants_detail: bool = False
    stretch: float = 1


@dataclass(frozen=True)
class Outcome:
    """How a trial ended. `failure` gives the cause if it did not succeed; `detail` is anything JSON can hold.

    `is_invalid` marks a failure that casts doubt on other trials too. It ends the run, and is not stored.
    `was_stopped` marks one by a signal to stop, which mostly comes from outside. Such a trial runs again.
    """

    cost: float
    seconds: float
    failure: str | None = None
    detail: Mapping[str, Any] | None = None
    is_invalid: bool = False
    was_stopped: bool = False
    warning: str | None = None

    @classmethod
    def failed(cls, cause: str, seconds: float, was_stopped: bool = False) -> "Outcome":
        return cls(math.inf, seconds, cause, was_stopped=was_stopped)
