"""The conditions and forbidden rules of a PCS file. They are parsed, never run."""

import re
from collections.abc import Mapping
from typing import Any

from aad.errors import InputError, unknown
from aad.space.domains import Categorical, Discrete, Domain, Numeric
from aad.space.expressions import COMPARISONS, Expression, is_one_of, names_in
from aad.space.formats.r_syntax import parse_expression

NAME = r"[^\s\[\]{}(),|&<>=!`]++"

# A parameter against constants, with nothing but a connective or a bracket on either side.
_SIMPLE = re.compile(
    rf"(^|&&|\|\||[(,])\s*+({NAME})\s*+(?:in\s*+\{{([^{{}}]*+)\}}|([<>=!]=|[<>=])\s*+({NAME}))(?=\s*+(?:$|&&|\|\||[),]))"
)
_WORD = re.compile(rf"`[^`]*`|{NAME}")


def values_in(text: str) -> list[str]:
    words = [word.strip() for word in text.split(",")]
    return [word[1:-1] if len(word) > 1 and word[0] == word[-1] in "\"'" else word for word in words if word]


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _value(name: str, domain: Domain, text: str) -> Any:
    """A number finds a listed value however it is spelt."""
    if isinstance(domain, Numeric):
        if _number(text) is None:
            raise InputError(f"{name} is a number, and {text!r} is not")
        return float(text)
    same = [value for value in domain.values if _number(text) is not None and _number(value) == _number(text)]
    try:
        return domain.parse(same[0] if len(same) == 1 else text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _comparison(name: str, domain: Domain, symbol: str, text: str) -> Expression:
    if not isinstance(domain, Discrete):
        return (symbol, ("name", name), ("value", _value(name, domain, text)))
    holds, numbers = COMPARISONS[symbol], list(map(_number, [text, *domain.values]))
    is_by_value = isinstance(domain, Categorical) or text not in domain.values
    if symbol not in ("==", "!=") and is_by_value and None not in numbers:
        return is_one_of(name, [value for value in domain.values if holds(float(value), float(text))])
    if symbol not in ("==", "!=") and isinstance(domain, Categorical):
        raise InputError(f"{name} is categorical, so {symbol} does not apply; make it ordinal, or use in {{...}}")
    place = domain.values.index(_value(name, domain, text))
    return is_one_of(name, [value for at, value in enumerate(domain.values) if holds(at, place)])


def _resolved(node: Expression, parts: Mapping[str, Expression], domains: Mapping[str, Domain]) -> Expression:
    """Put the simple comparisons back. In what remains, a list of numbers counts as a number."""
    if node[0] == "name":
        values = getattr(domains.get(node[1]), "values", None)
        return parts.get(node[1], ("as.numeric", node) if values and None not in map(_number, values) else node)
    if node[0] in ("value", "in"):
        return node
    return (node[0], *(_resolved(child, parts, domains) for child in node[1:]))


def parse_rule(text: str, domains: Mapping[str, Domain]) -> Expression:
    """Read ``a in {x, y} && b > 2``, the older ``a=x, b=2``, or arithmetic such as ``a + b > 2``."""
    parts: dict[str, Expression] = {}

    def set_aside(match: re.Match[str]) -> str:
        before, name, listed, symbol, other = match.groups()
        domain = domains.get(name)
        if domain is None and listed is not None:
            raise InputError(unknown("parameter", name, domains))
        if domain is None or (other in domains and other not in getattr(domain, "values", ())):
            return match[0]
        label = f"part {len(parts)}"
        if listed is None:
            parts[label] = _comparison(name, domain, "==" if symbol == "=" else symbol, values_in(other)[0])
        else:
            parts[label] = is_one_of(name, [_value(name, domain, each) for each in values_in(listed)])
        return f"{before} `{label}`"

    source = _WORD.sub(lambda word: f"`{word[0]}`" if word[0] in domains else word[0], _SIMPLE.sub(set_aside, text))
    source = re.sub(r"(?<![<>=!])=(?!=)", "==", re.sub(r",(?![^()]*+\))", "&", source))
    node = parse_expression(source, domains)
    for name in sorted(names_in(node) - parts.keys() - domains.keys()):
        raise InputError(unknown("parameter", name, domains))
    return _resolved(node, parts, domains)
