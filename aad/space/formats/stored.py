"""A space as a run stores it, and back. A replay needs the very same space."""

import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from aad.errors import InputError
from aad.space.domains import Categorical, Discrete, Domain, Integer, Ordinal, Parameter, Real
from aad.space.expressions import Expression
from aad.space.formats.r_syntax import parse_expression
from aad.space.space import Space

_KINDS: dict[str, Any] = {kind.__name__.lower(): kind for kind in (Real, Integer, Categorical, Ordinal)}
_RANGE = re.compile(r"\w+ (\S+) to (\S+)( \(log\))?")
_RULE = "forbidden rule "


def space_as_data(space: Space) -> dict[str, Any]:
    """Return what JSON can hold. Conditions and rules are trees of tuples already."""
    parameters = {}
    for name, each in space.parameters.items():
        fields = {field: value for field, value in asdict(each.domain).items() if field != "meaning"}
        kind = next(word for word, kind in _KINDS.items() if isinstance(each.domain, kind))
        parameters[name] = {"kind": kind, "domain": fields, "condition": each.condition}
    return {"parameters": parameters, "forbidden": space.forbidden}


def _with_tuples(value: Any) -> Any:
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def space_from_data(data: Mapping[str, Any], whole: Space) -> Space | None:
    """Invert `space_as_data` for a part of the space `whole`. Return None if that lacks something which it needs."""
    parameters = []
    try:
        for name, each in data["parameters"].items():
            known, fields = whole.parameters[name].domain, each["domain"]
            domain = _KINDS[each["kind"]](**{key: _with_tuples(fields[key]) for key in fields}, meaning=known.meaning)
            for value in getattr(domain, "values", ()):
                known.parse(value)
            parameters.append(Parameter(name, domain, _with_tuples(each["condition"])))
        return Space(parameters, _with_tuples(data["forbidden"]))
    except (KeyError, InputError):
        return None


def _domain(known: Domain, text: str) -> Domain:
    if text == known.describe():
        return known
    if isinstance(known, Discrete):
        values = [known.parse(word) for word in text.split(" < " if isinstance(known, Ordinal) else ", ")]
        return type(known)(values, known.default if known.default in values else None)
    if not (match := _RANGE.fullmatch(text)):
        raise InputError(f"{text} is not a range")
    low, high = (
        type(known.low)(float(bound)) if float(bound).is_integer() else float(bound) for bound in match.groups()[:2]
    )
    default = known.default if low <= known.default <= high else None
    return replace(known, low=low, high=high, log=bool(match[3]), default=default)


def _flattened(node: Expression) -> Expression:
    """The parser joins conditions in pairs, and a derived space joins them all at once."""
    if node[0] not in ("&", "|"):
        return node
    parts = [_flattened(child) for child in node[1:]]
    return (node[0], *(each for part in parts for each in (part[1:] if part[0] == node[0] else [part])))


def space_from_lines(lines: Mapping[str, str], whole: Space) -> Space | None:
    """The same for stores of release 0.1.0, which hold only the lines of `Space.describe`."""
    parameters, rules = [], []
    try:
        for name, line in lines.items():
            if name.startswith(_RULE):
                rules.append(_flattened(parse_expression(line, lines)))
                continue
            text, _, condition = line.partition(" | ")
            when = _flattened(parse_expression(condition, lines)) if condition else None
            parameters.append(Parameter(name, _domain(whole.parameters[name].domain, text), when))
        return Space(parameters, rules)
    except (KeyError, InputError):
        return None
