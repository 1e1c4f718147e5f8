"""Categories that are Python objects. Tuners and the run store see a plain code for each, and users the object."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aad.space.domains import Discrete, Parameter, is_same
from aad.space.expressions import Expression
from aad.space.space import Configuration, Space

LONGEST_CODE = 80


def _is_plain(value: Any) -> bool:
    return value is None or (type(value) in (str, int, float, bool) and value == value)


def _code(value: Any) -> Any:
    if isinstance(value, np.generic) and _is_plain(value.item()):
        return value.item()
    if _is_plain(value):
        return value
    if isinstance(value, set | frozenset):  # Its own order differs from process to process.
        return "{" + ", ".join(sorted(map(repr, value))) + "}"
    text = getattr(value, "__name__", None) if callable(value) else None
    return " ".join(re.sub(r" at 0x[0-9A-Fa-f]+", "", str(text or repr(value))).split())[:LONGEST_CODE]


def _codes(values: Any) -> list[Any]:
    codes = list(map(_code, values))
    return [
        f"{code} ({place})" if codes.count(code) > 1 and not _is_plain(value) else code
        for place, (code, value) in enumerate(zip(codes, values), 1)
    ]


class Coding:
    def __init__(self, space: Space) -> None:
        self._objects = {
            name: dict(zip(_codes(each.domain.values), each.domain.values))
            for name, each in space.parameters.items()
            if isinstance(each.domain, Discrete) and not all(map(_is_plain, each.domain.values))
        }

    @property
    def objects(self) -> list[Any]:
        return [each for known in self._objects.values() for each in known.values() if not _is_plain(each)]

    def _encoded(self, name: str, value: Any) -> Any:
        known = self._objects.get(name, {})
        return next((code for code, each in known.items() if is_same(each, value)), _code(value))

    def encoded(self, configuration: Mapping[str, Any]) -> Configuration:
        """A code stands for itself, so the content of a best.json can be given back."""
        return {name: self._encoded(name, value) for name, value in configuration.items()}

    def decoded(self, configuration: Mapping[str, Any]) -> Configuration:
        return {name: self._objects.get(name, {}).get(value, value) for name, value in configuration.items()}

    def _rule(self, node: Expression) -> Expression:
        if node[0] == "in" and node[1][0] == "name":
            return ("in", node[1], tuple(self._encoded(node[1][1], value) for value in node[2]))
        if node[0] in ("==", "!=") and (node[1][0], node[2][0]) == ("name", "value"):
            return (node[0], node[1], ("value", self._encoded(node[1][1], node[2][1])))
        return node if node[0] in ("name", "value", "in") else (node[0], *map(self._rule, node[1:]))

    def _parameter(self, parameter: Parameter) -> Parameter:
        name, domain = parameter.name, parameter.domain
        if name in self._objects and isinstance(domain, Discrete):
            domain = replace(domain, values=list(self._objects[name]), default=self._encoded(name, domain.default))
        return Parameter(name, domain, parameter.condition and self._rule(parameter.condition))

    def space(self, space: Space) -> Space:
        """Return the space with codes in place of objects."""
        if not self._objects:
            return space
        return Space(map(self._parameter, space.parameters.values()), map(self._rule, space.forbidden))
