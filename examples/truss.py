"""The four-bar truss, RE21 of Tanabe and Ishibuchi (2020). A file gives force, stress, elasticity and length."""

from math import sqrt
from typing import NamedTuple

import numpy as np

import aad


class Load(NamedTuple):
    force: float = 10.0
    stress: float = 10.0
    elasticity: float = 2e5
    length: float = 200.0


class Truss(aad.Problem):
    name = "truss"
    objectives = ("volume", "displacement")
    variables = {
        "area": aad.RealVector(
            lambda load: load.force / load.stress * np.sqrt([1, 2, 2, 1]), lambda load: 3 * load.force / load.stress
        )
    }

    def read(self, path):
        fields = aad.read_json(path)
        try:
            if min(load := Load(**{name: float(value) for name, value in fields.items()})) > 0:
                return load
        except (AttributeError, TypeError, ValueError):
            pass
        raise aad.InputError(f"{path}: expected numbers above 0 for any of {', '.join(Load._fields)}")


@aad.component("decoder", problem="truss")
def bars(instance, area, objectives):
    """The volume of the bars, and how far the joint gives way."""
    a, b, c, d = area[0], area[1], area[2], area[3]
    objectives[0] = instance.length * (2 * a + sqrt(2) * b + sqrt(c) + d)
    objectives[1] = instance.force * instance.length / instance.elasticity * (2 / a + sqrt(8) / b - sqrt(8) / c + 2 / d)
