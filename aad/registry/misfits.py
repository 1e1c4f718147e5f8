"""Fitting a configuration or a space to instances that some components do not serve."""

import inspect
import warnings
from collections.abc import Sequence
from typing import Any

from aad.errors import InputError
from aad.registry.catalog import Catalog
from aad.registry.choices import configuration_of
from aad.registry.components import Component
from aad.space.formats.space_file import narrow, nearest_in
from aad.space.space import Configuration, Space


def serves(entry: Component, instance: Any) -> bool:
    return entry.serves is None or bool(entry.serves(instance))


def _refusal(entry: Component, what: str) -> str:
    needs = (inspect.getdoc(entry.serves) or "").partition("\n")[0] if inspect.isfunction(entry.serves) else ""
    return f"the {entry} does not serve {what}" + (f" ({needs[0].lower()}{needs[1:].rstrip('.')})" if needs else "")


def fitted(catalog: Catalog, configuration: Configuration, instance: Any, what: str | None = None) -> Configuration:
    """Put the default's choice, or else the first that fits, in place of each component that does not serve.

    If `what` names the instance, each replacement gets a warning.
    """
    while misfit := next((each for each, _ in catalog.chosen(configuration) if not serves(each, instance)), None):
        said, default = _refusal(misfit, what or "an instance"), configuration_of(catalog, "default", [instance])
        homes = catalog.values_that_pick(lambda each: each is misfit)
        name = next((name for name, values in homes.items() if configuration.get(name) in values), "")
        picks = catalog.selectors[name].picks if name else {}
        values = [value for value, picked in picks.items() if all(serves(each, instance) for each in picked)]
        value = default.get(name) if default.get(name) in values else next(iter(values), None)
        if value is None or (changed := nearest_in(catalog.space, {**default, **configuration, name: value})) is None:
            raise InputError(f"{said}, and nothing can take its place")
        if what:
            instead = "it is left out" if misfit.slot_name == "move" else f"{value!r} takes its place"
            warnings.warn(f"{said}, so {instead}", stacklevel=1)
        configuration = changed
    return configuration


def without_misfits(catalog: Catalog, space: Space, instances: Sequence[Any]) -> Space:
    """Leave out the components that serve none of the instances, where their slot has others."""
    wishes = {}
    for name, barred in catalog.values_that_pick(lambda each: not any(serves(each, one) for one in instances)).items():
        offered = getattr(space.parameters[name].domain, "values", ()) if name in space.parameters else ()
        if 0 < len(left := [value for value in offered if value not in barred]) < len(offered):
            wishes[name] = left
    return narrow(space, wishes) if wishes else space


def warn_of_misfits(components: Sequence[Component], instances: Sequence[Any]) -> None:
    for entry in components:
        if count := sum(not serves(entry, each) for each in instances):
            said = _refusal(entry, f"{count} of the {len(instances)} instances")
            warnings.warn(f"{said}, so another takes its place on those", stacklevel=1)
