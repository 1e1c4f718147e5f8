"""Conditions, forbidden rules and dependent bounds, as trees of tuples with R's three-valued logic.

A node is ``("name", text)``, ``("value", constant)``, ``("in", node, constants)`` or ``(operator, *nodes)``.
``None`` stands for R's NA: the value of an inactive parameter, and of anything computed from it.
"""

import json
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any

Expression = tuple[Any, ...]

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _divide(top: float, bottom: float) -> float:
    return top / bottom if bottom else top * math.inf


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "%%": operator.mod,
    "%/%": operator.floordiv,
    "^": math.pow,
    "negate": operator.neg,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "round": lambda number, digits=0: round(number, max(-15, min(15, int(digits)))),
    "floor": math.floor,
    "ceiling": math.ceil,
    "trunc": math.trunc,
    "abs": abs,
    "sqrt": math.sqrt,
    "as.numeric": float,
    "as.integer": math.trunc,
}


def is_one_of(name: str, values: Iterable[Any]) -> Expression:
    return ("in", ("name", name), tuple(values))


def join(connective: str, nodes: Iterable[Expression]) -> Expression:
    """Join nodes by ``&`` or ``|``."""
    distinct = tuple(dict.fromkeys(nodes))
    return distinct[0] if len(distinct) == 1 else (connective, *distinct)


def names_in(node: Expression | None) -> set[str]:
    if node is None or node[0] == "value":
        return set()
    if node[0] == "name":
        return {node[1]}
    return set().union(*map(names_in, node[1:2] if node[0] == "in" else node[1:]))


def as_text(value: Any) -> str:
    """Spell a constant as R does when it compares it with text."""
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _compare(symbol: str, left: Any, right: Any) -> bool:
    if isinstance(left, str) != isinstance(right, str):
        left, right = as_text(left), as_text(right)
    return COMPARISONS[symbol](left, right)


def evaluate(node: Expression, values: Mapping[str, Any]) -> Any:
    """Return the node's value for a configuration, or None for NA."""
    kind = node[0]
    if kind == "value":
        return node[1]
    if kind == "name":
        return values.get(node[1])
    if kind == "in":
        if (item := evaluate(node[1], values)) is None:  # An active parameter may have the category None.
            return node[1][0] == "name" and node[1][1] in values and None in node[2]
        return any(member is not None and _compare("==", item, member) for member in node[2])
    if kind in ("&", "|"):
        decisive, is_known = kind == "|", True
        for child in node[1:]:
            if (operand := evaluate(child, values)) is None:
                is_known = False
            elif bool(operand) == decisive:
                return decisive
        return not decisive if is_known else None
    operands = [evaluate(child, values) for child in node[1:]]
    if kind == "is.na":
        return operands[0] is None
    if None in operands:
        return None
    if kind == "!":
        return not operands[0]
    if kind in COMPARISONS:
        return _compare(kind, *operands)
    try:
        result = float((ARITHMETIC.get(kind) or FUNCTIONS[kind])(*map(float, operands)))
    except (ArithmeticError, ValueError):
        return None
    return None if math.isnan(result) else result


def render(node: Expression, nested: bool = False) -> str:
    """Write a node in R's syntax."""
    kind = node[0]
    if kind == "name":
        return str(node[1])
    if kind == "value":
        if node[1] is None:
            return "NA"
        return json.dumps(node[1], ensure_ascii=False) if isinstance(node[1], str) else as_text(node[1])
    if kind in FUNCTIONS or kind == "is.na":
        return f"{kind}({', '.join(render(child) for child in node[1:])})"
    if kind == "in":
        text = f"{render(node[1], True)} %in% c({', '.join(render(('value', member)) for member in node[2])})"
    elif kind in ("!", "negate"):
        text = ("!" if kind == "!" else "-") + render(node[1], True)
    else:
        text = f" {kind} ".join(render(child, True) for child in node[1:])
    return f"({text})" if nested else text
