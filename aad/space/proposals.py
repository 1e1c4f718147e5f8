"""Configurations on their way between a space and its ConfigSpace form, for tuners that work on the latter."""

from collections.abc import Mapping
from typing import Any

from ConfigSpace.util import deactivate_inactive_hyperparameters

from aad.space.domains import Domain, Numeric
from aad.space.formats.to_configspace import is_share, plain
from aad.space.space import Configuration, Space


def from_proposal(space: Space, proposal: Mapping[str, Any]) -> Configuration | None:
    """Turn a configuration of `space.to_configspace()` into one of the space itself; None if a rule forbids it."""

    def choose(name: str, domain: Domain) -> Any:
        value = plain(proposal.get(name, domain.default))
        if name in proposal and is_share(space.parameters[name].domain):
            return domain.from_unit(value)
        return domain.nearest(value) if isinstance(domain, Numeric) else domain.parse(value)

    return space.build(choose)


def to_proposal(space: Space, configuration: Configuration, made: Any) -> Any:
    """Turn a configuration of the space into one of its ConfigSpace form `made`."""
    values: dict[str, Any] = {}
    for name, hyperparameter in made.items():
        parameter, value = space.parameters[name], configuration.get(name, hyperparameter.default_value)
        domain = parameter.domain.given(configuration)
        as_share = name in configuration and is_share(parameter.domain)
        values[name] = domain.to_unit(value) if as_share and domain else value
    return deactivate_inactive_hyperparameters(values, made)
