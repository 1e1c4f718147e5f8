"""The space that a run stored, rebuilt from its lines of text. A replay needs the very same space."""

import re
from collections.abc import Mapping
from dataclasses import replace

from aad.errors import InputError
from aad.space.domains import Discrete, Domain, Ordinal, Parameter
from aad.space.expressions import Expression
from aad.space.formats.r_syntax import parse_expression
from aad.space.space import Space

_RANGE = re.compile(r"\w+ (\S+) to (\S+)( \(log\))?")
_RULE = "forbidden rule "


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


def stored_space(lines: Mapping[str, str], whole: Space) -> Space | None:
    """Invert `Space.describe` for a part of the space `whole`. Return None if that lacks something which it needs."""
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
