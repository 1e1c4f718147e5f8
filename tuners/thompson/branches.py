"""The choice on which most other parameters hang, such as the framework. Each of its values is a branch of the space.

A branch with many parameters is poor until they are tuned, so the model alone would settle on a simple one.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from aad import Array, Categorical, Space
from aad.space import Configuration

Branch = Mapping[str, int]  # The level of that choice, by its name. The whole space is the empty branch.

LEAST_NEED = 3


def branches_of(space: Space) -> list[Branch]:
    """Only a choice on which most of the space depends makes branches."""
    needs = [each.depends_on for each in space.tuned]
    for each in space.tuned:
        is_chief = each.condition is None and 2 * sum(each.name in names for names in needs) > len(needs)
        if is_chief and isinstance(each.domain, Categorical):
            return [{each.name: level} for level in range(len(each.domain.values))]
    return [{}]


def shares_of(examples: Sequence[Configuration | None]) -> Array:
    """Return each branch's share of the runs. It grows with the square of the parameters that not all others have."""
    names = [set(each or ()) for each in examples]
    needs = np.array([len(each - set.intersection(*names)) + LEAST_NEED for each in names]) ** 2
    return np.asarray(needs / needs.sum())
