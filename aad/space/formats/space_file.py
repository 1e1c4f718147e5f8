"""Space files: they fix or narrow parameters of a derived space."""

import fnmatch
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from aad.errors import InputError, brief, unknown
from aad.space.domains import Categorical, Discrete, Domain, Parameter
from aad.space.expressions import Expression, join, names_in
from aad.space.space import Configuration, Space


def narrow(space: Space, wishes: Mapping[str, Any]) -> Space:
    """Apply ``{name or pattern: value | [values] | {low, high, log}}`` in order, and drop what cannot be active."""
    domains = {name: parameter.domain for name, parameter in space.parameters.items()}
    for pattern, wish in wishes.items():
        names = [name for name in domains if name == pattern]
        names = names or [name for name in domains if fnmatch.fnmatchcase(name.casefold(), pattern.casefold())]
        if not names:
            raise InputError(unknown("parameter", pattern, domains))
        for name in names:
            try:
                domains[name] = _narrowed(space.parameters[name].domain, wish)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    kept: dict[str, Parameter] = {}
    for parameter in space.ordered:
        condition = True if parameter.condition is None else _simplified(parameter.condition, kept)
        if condition:
            kept[parameter.name] = Parameter(
                parameter.name, domains[parameter.name], None if condition is True else condition
            )
    rules = [_simplified(rule, kept) for rule in space.forbidden]
    if True in rules:
        raise InputError("every configuration that is left is forbidden; at least one move must be on")
    return Space([kept[name] for name in space.parameters if name in kept], [r for r in rules if isinstance(r, tuple)])


def nearest_in(space: Space, wanted: Mapping[str, Any]) -> Configuration | None:
    """Return the configuration that has the wanted values wherever the space allows them; None if it is forbidden."""

    def choose(name: str, domain: Domain) -> Any:
        value = wanted.get(name, domain.default)
        if isinstance(domain, Discrete):
            return value if value in domain.values else domain.default
        return min(max(value, domain.low), domain.high)

    return space.build(choose)


def _narrowed(domain: Domain, wish: Any) -> Domain:
    if isinstance(domain, Discrete):
        asked = [domain.parse(value) for value in (wish if isinstance(wish, list | tuple) else [wish])]
        values = [value for value in domain.values if value in asked]
        return type(domain)(values, domain.default if domain.default in values else None)
    if isinstance(wish, list | tuple):
        if len(wish) != 2:
            raise InputError(f"a number takes one value or [low, high], not {brief(wish)}")
        wish = {"low": wish[0], "high": wish[1]}
    elif not isinstance(wish, Mapping):
        wish = {"low": wish, "high": wish}
    wish = {str(field).casefold(): value for field, value in wish.items()}
    for field in wish.keys() - {"low", "high", "log"}:
        raise InputError(unknown("field", field, ("low", "high", "log")))
    low, high = domain.parse(wish.get("low", domain.low)), domain.parse(wish.get("high", domain.high))
    log = Categorical((False, True)).parse(wish.get("log", domain.log))
    return replace(
        domain, low=low, high=high, log=log, default=domain.default if low <= domain.default <= high else None
    )


def _simplified(node: Expression, kept: Mapping[str, Parameter]) -> Expression | bool:
    """Reduce a derived condition to the values that are left: True or False where they decide it."""
    if node[0] == "value":
        return bool(node[1])
    if node[0] == "in":
        (name,) = names_in(node)
        offered = getattr(kept[name].domain, "values", ()) if name in kept else ()
        values = tuple(value for value in offered if value in node[2])
        if values and len(values) == len(offered) and kept[name].condition is None:
            return True
        return ("in", node[1], values) if values else False
    decisive = bool(node[0] == "|")
    parts = [_simplified(child, kept) for child in node[1:]]
    if decisive in parts:
        return decisive
    open_parts = [part for part in parts if isinstance(part, tuple)]
    return join(node[0], open_parts) if open_parts else not decisive
