"""Reading a space of ConfigSpace."""

from typing import Any

import ConfigSpace as cs

from aad.errors import InputError
from aad.space.domains import Categorical, Domain, Integer, Ordinal, Parameter, Real
from aad.space.expressions import Expression, is_one_of, join
from aad.space.formats.to_configspace import plain
from aad.space.space import Space

_FORBIDDEN_SYMBOLS = {
    "ForbiddenEquals": "==",
    "ForbiddenLessThan": "<",
    "ForbiddenLessThanEquals": "<=",
    "ForbiddenGreaterThan": ">",
    "ForbiddenGreaterThanEquals": ">=",
}


def _domain(hyperparameter: Any) -> Domain:
    default = plain(hyperparameter.default_value)
    if hasattr(hyperparameter, "lower"):
        kind = Integer if isinstance(hyperparameter, cs.hyperparameters.IntegerHyperparameter) else Real
        return kind(plain(hyperparameter.lower), plain(hyperparameter.upper), default, bool(hyperparameter.log))
    if hasattr(hyperparameter, "sequence"):
        return Ordinal(hyperparameter.sequence, default)
    return Categorical(getattr(hyperparameter, "choices", [default]), default)


def _comparison(symbol: str, hyperparameter: Any, value: Any) -> Expression:
    if symbol not in ("==", "!=") and hasattr(hyperparameter, "sequence"):  # Ordinals compare by position.
        levels = [plain(level) for level in hyperparameter.sequence]
        at = levels.index(value)
        chosen = {"<": levels[:at], "<=": levels[: at + 1], ">": levels[at + 1 :], ">=": levels[at:]}[symbol]
        return is_one_of(hyperparameter.name, chosen)
    if symbol == "==":
        return is_one_of(hyperparameter.name, [plain(value)])
    return (symbol, ("name", hyperparameter.name), ("value", plain(value)))


def _rule(rule: Any) -> Expression:
    kind = type(rule).__name__
    if hasattr(rule, "components"):
        return join("|" if "Or" in kind else "&", map(_rule, rule.components))
    subject = getattr(rule, "parent", None) or getattr(rule, "hyperparameter", None)
    if kind in ("InCondition", "ForbiddenInClause"):
        return is_one_of(subject.name, map(plain, rule.values))  # type: ignore[union-attr]
    if kind == "NotEqualsCondition":  # True too where the parent is inactive.
        return ("!", _comparison("==", subject, rule.value))
    stem = kind.removesuffix("Clause").removesuffix("Relation").removesuffix("Condition")
    symbol = _FORBIDDEN_SYMBOLS.get(stem if stem.startswith("Forbidden") else f"Forbidden{stem}")
    if symbol is None:
        raise InputError(f"the ConfigSpace rule {rule} is not supported")
    if kind.endswith("Relation") and symbol == "==" and None in getattr(rule.left, "choices", ()):
        both_none = ("&", *(is_one_of(side.name, [None]) for side in (rule.left, rule.right)))
        return ("|", both_none, (symbol, ("name", rule.left.name), ("name", rule.right.name)))
    if kind.endswith("Relation"):
        return (symbol, ("name", rule.left.name), ("name", rule.right.name))
    return _comparison(symbol, subject, rule.value)


def from_configspace(made: Any) -> Space:
    """Convert a `ConfigurationSpace`. Priors are dropped: every parameter starts uniform within its bounds."""
    conditions = {rule.child.name: _rule(rule) for rule in made.conditions}
    parameters = [Parameter(name, _domain(each), conditions.get(name)) for name, each in made.items()]
    return Space(parameters, map(_rule, made.forbidden_clauses))
