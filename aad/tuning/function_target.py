"""A Python function as a target."""

import inspect
import math
import re
import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from aad.errors import InputError, brief
from aad.execution.jobs import Job, Outcome
from aad.space.coding import Coding
from aad.tuning.targets import Target, outcome_of

GIVEN = ("configuration", "instance", "seed")

_NAMES = "give `instances` ([None] will do), or call it seed if it is that"
_SEED_LIKE = re.compile("seed|random|rng")


def _check_match(parameter: inspect.Parameter, given: str, has_instances: bool) -> None:
    if given == "instance" and not has_instances:
        raise InputError(
            f"the function's parameter {parameter.name!r} would get an instance, but none is given; {_NAMES}"
        )
    is_meant = given == "configuration" or given.startswith(parameter.name) or _SEED_LIKE.search(parameter.name)
    if parameter.default is not parameter.empty and parameter.default is not None and not is_meant:
        said = f"the function's parameter {parameter.name!r} gets the {given} in place of its default"
        warnings.warn(f"{said}; to keep that, put a * before it", stacklevel=1)


def _ways_in(function: Callable[..., Any], has_instances: bool) -> tuple[list[str], list[str]]:
    """Return what the function is given by place, and what by name. `instance` and `seed` follow their names."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):  # Some compiled functions have no signature.
        return list(GIVEN), []
    named = [name for name in GIVEN[1:] if name in parameters]
    unnamed, by_place = [name for name in GIVEN if name not in named], list[str]()
    for place, each in enumerate(parameters.values()):
        usual, is_required = GIVEN[place] if place < len(GIVEN) else None, each.default is each.empty
        if each.kind is each.VAR_POSITIONAL and len(by_place) == place:
            by_place, unnamed = by_place + unnamed, []
        elif each.kind is each.VAR_KEYWORD:
            named, unnamed = named + unnamed, []
        elif each.kind not in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) or len(by_place) < place:
            if is_required and each.name not in named and each.kind is not each.VAR_POSITIONAL:
                raise InputError(f"the function needs {each.name!r}; bind that with functools.partial")
        elif each.name in named:
            _check_match(each, each.name, has_instances or not is_required)
            by_place.append(named.pop(named.index(each.name)))
        elif (usual in unnamed and (has_instances or not place)) or (is_required and unnamed):
            by_place.append(unnamed.pop(unnamed.index(usual) if usual in unnamed else 0))
            _check_match(each, by_place[-1], has_instances)
        elif is_required and usual in named:  # The name belongs to a later parameter, which keeps its default.
            by_place.append(named.pop(named.index(usual)))
        elif is_required:
            raise InputError(f"the function needs {each.name!r}; bind that with functools.partial")
    if "configuration" in unnamed:
        raise InputError("the function must take a configuration, and may take an instance and a seed")
    return by_place, named


class FunctionTarget(Target):
    """Tuners minimise, so with `maximise` the function's results are negated."""

    hint_for_children = (
        "\nThe function ran in a child process. If it starts processes of its own, or needs what only your script has "
        "set up, workers=0 runs it in yours."
    )

    def __init__(
        self, function: Callable[..., Any], timeout: float | None, coding: Coding, maximise: bool, has_instances: bool
    ) -> None:
        self.function, self.timeout, self.coding, self.maximise = function, timeout, coding, maximise
        self._by_place, self._by_name = _ways_in(function, has_instances)

    @property
    def takes_instance(self) -> bool:
        return "instance" in (*self._by_place, *self._by_name)

    def run(self, job: Job) -> Outcome:
        given = dict(zip(GIVEN, (self.coding.decoded(job.configuration), job.instance, job.seed)))
        started = time.perf_counter()
        returned = self.function(*(given[name] for name in self._by_place), **{n: given[n] for n in self._by_name})
        seconds = time.perf_counter() - started
        try:
            score = float(returned)
        except (TypeError, ValueError, OverflowError):
            score = math.nan
        if math.isnan(score):
            return Outcome.failed(f"the function returned {brief(returned, 200)}, which is not a number", seconds)
        return outcome_of(score, seconds, job, -1 if self.maximise else 1)

    def functions(self) -> Sequence[Callable[..., Any]]:
        return [self.function, *filter(callable, self.coding.objects)]

    def time_limit(self, job: Job) -> float | None:
        return self.timeout

    def describe(self) -> dict[str, Any]:
        name = getattr(self.function, "__qualname__", type(self.function).__qualname__)
        return {"function": name, "maximise": self.maximise}
