"""Exchange with ConfigSpace.

ConfigSpace cannot express every rule. What it cannot is left out on the way there, so that its space is the wider
one, and `from_proposal` holds the full rules against whatever comes back.
"""

from collections.abc import Mapping
from typing import Any

import ConfigSpace as cs
from ConfigSpace.util import deactivate_inactive_hyperparameters

from aad.errors import InputError
from aad.space.domains import Categorical, Discrete, Domain, Integer, Numeric, Ordinal, Parameter, Real
from aad.space.expressions import Expression, evaluate, is_one_of, join, names_in
from aad.space.space import Configuration, Space

MAX_ENUMERATED = 1000

_FORBIDDEN_SYMBOLS = {
    "ForbiddenEquals": "==",
    "ForbiddenLessThan": "<",
    "ForbiddenLessThanEquals": "<=",
    "ForbiddenGreaterThan": ">",
    "ForbiddenGreaterThanEquals": ">=",
}


class _InexpressibleError(Exception):
    """ConfigSpace has no form for this rule."""


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


def _is_share(domain: Domain) -> bool:
    """A range with dependent bounds travels as a share of that range."""
    return isinstance(domain, Numeric) and domain.has_formula


def _hyperparameter(parameter: Parameter) -> Any:
    name, domain = parameter.name, parameter.domain
    if _is_share(domain):
        return cs.UniformFloatHyperparameter(name, 0.0, 1.0)
    if domain.fixed:
        return cs.CategoricalHyperparameter(name, [domain.default])
    if isinstance(domain, Discrete):
        kind = cs.OrdinalHyperparameter if isinstance(domain, Ordinal) else cs.CategoricalHyperparameter
        return kind(name, list(domain.values), default_value=domain.default)
    kind = cs.UniformIntegerHyperparameter if isinstance(domain, Integer) else cs.UniformFloatHyperparameter
    return kind(name, domain.low, domain.high, default_value=domain.default, log=domain.log)


def _satisfying(node: Expression, space: Space) -> tuple[str, list[Any]]:
    """Return the one parameter that a rule is about, and those of its values that make the rule true."""
    if len(names := names_in(node)) != 1 or evaluate(node, {}):
        raise _InexpressibleError
    domain = space.parameters[name := names.pop()].domain
    if isinstance(domain, Discrete):
        values = list(domain.values)
    elif isinstance(domain, Integer) and not _is_share(domain) and domain.high - domain.low < MAX_ENUMERATED:
        values = list(range(domain.low, domain.high + 1))
    else:
        raise _InexpressibleError
    if not (values := [value for value in values if evaluate(node, {name: value})]):
        raise _InexpressibleError
    return name, values


def _condition(node: Expression, child: Any, space: Space, made: Any) -> Any:
    if node[0] in ("&", "|") and len(names_in(node)) > 1:
        conjunction = cs.AndConjunction if node[0] == "&" else cs.OrConjunction
        return conjunction(*(_condition(part, child, space, made) for part in node[1:]))
    if node[0] in ("<", ">") and node[1][0] == "name" and node[2][0] == "value":
        domain, limit = space.parameters[node[1][1]].domain, node[2][1]
        if isinstance(domain, Real) and not _is_share(domain) and not isinstance(limit, str | None):  # noqa: SIM102
            if domain.low < limit < domain.high:
                kind = cs.LessThanCondition if node[0] == "<" else cs.GreaterThanCondition
                return kind(child, made[node[1][1]], float(limit))
    name, values = _satisfying(node, space)
    return cs.InCondition(child, made[name], values)


def _forbidden(node: Expression, space: Space, made: Any) -> Any:
    if node[0] == "&" and len(names_in(node)) > 1:
        return cs.ForbiddenAndConjunction(*(_forbidden(part, space, made) for part in node[1:]))
    name, values = _satisfying(node, space)
    return cs.ForbiddenInClause(made[name], values)


def to_configspace(space: Space, seed: int | None = None, left_out: list[str] | None = None) -> Any:
    """Convert a space. `left_out` receives a line for each rule that ConfigSpace cannot hold."""
    left_out = [] if left_out is None else left_out
    made = cs.ConfigurationSpace(seed=seed)
    made.add([_hyperparameter(parameter) for parameter in space.ordered])
    conditions = []
    for parameter in space.ordered:
        if _is_share(parameter.domain):
            left_out.append(f"the dependent bounds of {parameter.name} (it becomes a share from 0 to 1)")
        try:
            if parameter.condition is not None:
                conditions.append(_condition(parameter.condition, made[parameter.name], space, made))
        except (_InexpressibleError, ValueError):
            left_out.append(f"the condition of {parameter.name}")
    made.add(conditions)
    defaults = dict(made.get_default_configuration())
    for number, rule in enumerate(space.forbidden, 1):
        try:
            # ConfigSpace refuses a rule that its default configuration breaks, or that names a wider parameter.
            if evaluate(rule, {name: _plain(value) for name, value in defaults.items()}):
                raise _InexpressibleError
            if any(f"the condition of {name}" in left_out for name in names_in(rule)):
                raise _InexpressibleError
            made.add(_forbidden(rule, space, made))
        except (_InexpressibleError, ValueError):
            left_out.append(f"forbidden rule {number}")
    return made


def from_proposal(space: Space, proposal: Mapping[str, Any]) -> Configuration | None:
    """Turn a configuration of `to_configspace(space)` into one of the space itself; None if a rule forbids it."""

    def choose(name: str, domain: Domain) -> Any:
        value = _plain(proposal.get(name, domain.default))
        if name in proposal and _is_share(space.parameters[name].domain):
            return domain.from_unit(value)
        return domain.nearest(value) if isinstance(domain, Numeric) else domain.parse(value)

    return space.build(choose)


def to_proposal(space: Space, configuration: Configuration, made: Any) -> Any:
    """The reverse of `from_proposal`."""
    values: dict[str, Any] = {}
    for name, hyperparameter in made.items():
        parameter, value = space.parameters[name], configuration.get(name, hyperparameter.default_value)
        domain = parameter.domain.given(configuration)
        is_share = name in configuration and _is_share(parameter.domain)
        values[name] = domain.to_unit(value) if is_share and domain else value
    return deactivate_inactive_hyperparameters(values, made)


def _domain(hyperparameter: Any) -> Domain:
    default = _plain(hyperparameter.default_value)
    if hasattr(hyperparameter, "lower"):
        kind = Integer if isinstance(hyperparameter, cs.hyperparameters.IntegerHyperparameter) else Real
        return kind(_plain(hyperparameter.lower), _plain(hyperparameter.upper), default, bool(hyperparameter.log))
    if hasattr(hyperparameter, "sequence"):
        return Ordinal([_plain(value) for value in hyperparameter.sequence], default)
    return Categorical([_plain(value) for value in getattr(hyperparameter, "choices", [default])], default)


def _comparison(symbol: str, hyperparameter: Any, value: Any) -> Expression:
    if symbol not in ("==", "!=") and hasattr(hyperparameter, "sequence"):  # Ordinals compare by position.
        levels = [_plain(level) for level in hyperparameter.sequence]
        at = levels.index(value)
        chosen = {"<": levels[:at], "<=": levels[: at + 1], ">": levels[at + 1 :], ">=": levels[at:]}[symbol]
        return is_one_of(hyperparameter.name, chosen)
    if symbol == "==":
        return is_one_of(hyperparameter.name, [_plain(value)])
    return (symbol, ("name", hyperparameter.name), ("value", _plain(value)))


def _rule(rule: Any) -> Expression:
    kind = type(rule).__name__
    if hasattr(rule, "components"):
        return join("|" if "Or" in kind else "&", map(_rule, rule.components))
    subject = getattr(rule, "parent", None) or getattr(rule, "hyperparameter", None)
    if kind in ("InCondition", "ForbiddenInClause"):
        return is_one_of(subject.name, map(_plain, rule.values))  # type: ignore[union-attr]
    if kind == "NotEqualsCondition":  # True too where the parent is inactive.
        return ("!", _comparison("==", subject, rule.value))
    stem = kind.removesuffix("Clause").removesuffix("Relation").removesuffix("Condition")
    symbol = _FORBIDDEN_SYMBOLS.get(stem if stem.startswith("Forbidden") else f"Forbidden{stem}")
    if symbol is None:
        raise InputError(f"the ConfigSpace rule {rule} is not supported")
    if kind.endswith("Relation"):
        return (symbol, ("name", rule.left.name), ("name", rule.right.name))
    return _comparison(symbol, subject, rule.value)


def from_configspace(made: Any) -> Space:
    """Convert a `ConfigurationSpace`. Priors are dropped: every parameter starts uniform within its bounds."""
    conditions = {rule.child.name: _rule(rule) for rule in made.conditions}
    parameters = [Parameter(name, _domain(each), conditions.get(name)) for name, each in made.items()]
    return Space(parameters, map(_rule, made.forbidden_clauses))
