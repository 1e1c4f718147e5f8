"""A space of configurations."""

import heapq
import json
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from aad.errors import InputError, unknown
from aad.space.domains import Domain, Parameter
from aad.space.expressions import Expression, evaluate, names_in, render

if TYPE_CHECKING:
    import numpy as np

Configuration = dict[str, Any]
"""One algorithm or setting: the value of each active parameter, by its name."""

Chooser = Callable[[str, Domain], Any]

MAX_DRAWS = 10_000


def configuration_key(configuration: Mapping[str, Any]) -> str:
    """Return text that is equal exactly for equal configurations."""
    return json.dumps(configuration, sort_keys=True)


class Space:
    """Parameters with conditions and forbidden rules. A configuration holds the active parameters only.

    `parameters` has each `aad.space.Parameter` by its name, as declared. `ordered` lists each after all that it
    depends on. A tuner gets its space from the task, and `derive_space` gives that of a problem.
    """

    def __init__(self, parameters: Iterable[Parameter], forbidden: Iterable[Expression] = ()) -> None:
        self.parameters: dict[str, Parameter] = {}
        for parameter in parameters:
            if self.parameters.setdefault(parameter.name, parameter) is not parameter:
                raise InputError(f"the parameter {parameter.name!r} is declared twice")
        self.forbidden = tuple(forbidden)
        for used in [*(p.depends_on for p in self.parameters.values()), *map(names_in, self.forbidden)]:
            for name in sorted(used - self.parameters.keys()):
                raise InputError(unknown("parameter", name, self.parameters))
        self.ordered = _in_dependency_order(list(self.parameters.values()))

    @property
    def tuned(self) -> list[Parameter]:
        """The parameters that are not fixed, each after all that it depends on."""
        return [parameter for parameter in self.ordered if not parameter.domain.fixed]

    def build(self, choose: Chooser) -> Configuration | None:
        """Call ``choose(name, domain)`` for each active parameter's value. Return None if the outcome is forbidden.

        To vary a configuration, return its value for most names, and ``domain.from_unit(rng.random())`` for the rest.
        """
        values: Configuration = {}
        for parameter in self.ordered:
            try:
                domain = parameter.domain_given(values)
            except InputError:  # Dependent bounds that cross leave no value.
                return None
            if domain is not None:
                values[parameter.name] = domain.default if domain.fixed else choose(parameter.name, domain)
        return None if self.broken_rule(values) else values

    def draw(self, choose: Chooser) -> Configuration:
        """Repeat `build` with a random `choose` until the outcome is allowed."""
        for _ in range(MAX_DRAWS):
            if (configuration := self.build(choose)) is not None:
                return configuration
        raise InputError(f"{MAX_DRAWS} configurations in a row were forbidden; loosen the forbidden rules or bounds")

    def sample(self, rng: "np.random.Generator") -> Configuration:
        """Draw an allowed configuration uniformly."""
        return self.draw(lambda _, domain: domain.from_unit(rng.random()))

    def broken_rule(self, values: Mapping[str, Any]) -> Expression | None:
        """Return the first rule that forbids these values, or None."""
        return next((rule for rule in self.forbidden if evaluate(rule, values)), None)

    def complete(self, given: Mapping[str, Any]) -> Configuration:
        """Check a user's configuration, drop its inactive parameters and fill the missing ones with defaults."""
        for name in given:
            if name not in self.parameters:
                raise InputError(unknown("parameter", name, self.parameters))
        values: Configuration = {}
        for parameter in self.ordered:
            name = parameter.name
            try:
                if (domain := parameter.domain_given(values)) is not None:
                    values[name] = domain.parse(given[name]) if name in given else domain.default
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
        if rule := self.broken_rule(values):
            raise InputError(f"the configuration is forbidden by the rule {render(rule)}")
        return values

    def describe(self) -> dict[str, str]:
        """Return a line of text for each parameter and rule; equal spaces give equal lines."""
        lines = {
            name: parameter.domain.describe() + (f" | {render(parameter.condition)}" if parameter.condition else "")
            for name, parameter in self.parameters.items()
        }
        return lines | {f"forbidden rule {number}": render(rule) for number, rule in enumerate(self.forbidden, 1)}

    def to_configspace(self, seed: int | None = None, left_out: list[str] | None = None) -> Any:
        """Return the space as a `ConfigSpace.ConfigurationSpace`, which samples from `seed`.

        A rule that ConfigSpace cannot express is left out, and the list `left_out` receives a line about it.
        """
        from aad.space.formats.to_configspace import to_configspace

        return to_configspace(self.ordered, self.forbidden, seed, [] if left_out is None else left_out)


def _in_dependency_order(parameters: list[Parameter]) -> list[Parameter]:
    waiting_for = [parameter.depends_on for parameter in parameters]
    dependants: dict[str, list[int]] = {}
    for index, names in enumerate(waiting_for):
        for name in names:
            dependants.setdefault(name, []).append(index)
    ready = [index for index, names in enumerate(waiting_for) if not names]
    ordered = []
    while ready:
        ordered.append(parameters[heapq.heappop(ready)])
        for index in dependants.get(ordered[-1].name, ()):
            waiting_for[index].remove(ordered[-1].name)
            if not waiting_for[index]:
                heapq.heappush(ready, index)
    if len(ordered) < len(parameters):
        stuck = [parameter.name for parameter, names in zip(parameters, waiting_for) if names]
        raise InputError(f"the conditions or bounds of these parameters form a cycle: {', '.join(stuck[:10])}")
    return ordered
