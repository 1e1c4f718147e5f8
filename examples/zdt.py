"""The test functions ZDT1, 2, 3, 4 and 6 of Zitzler, Deb and Thiele (2000). A file is as short as {"number": 1}."""

import math
from typing import NamedTuple

import aad

SIZES = {1: 30, 2: 30, 3: 30, 4: 10, 6: 10}


class Function(NamedTuple):
    number: int


class ZDT(aad.Problem):
    name = "zdt"
    objectives = ("f1", "f2")
    variables = {"x": aad.RealVector(0, 1, lambda function: SIZES[function.number])}

    def read(self, path):
        if (fields := aad.read_json(path)) not in [{"number": number} for number in SIZES]:
            raise aad.InputError(f'{path}: expected {{"number": N}}, where N is one of {list(SIZES)}')
        return Function(int(fields["number"]))


@aad.component("decoder", problem="zdt")
def formula(instance, x, objectives):
    """f1 places a point along the front, and g is 1 on the front and more behind it."""
    f1, mean = x[0], x[1:].mean()
    g = 1 + 9 * mean
    if instance.number == 4:
        g = 1.0
        for share in x[1:]:
            g += (10 * share - 5) ** 2 + 10 - 10 * math.cos(4 * math.pi * (10 * share - 5))
    if instance.number == 6:
        f1, g = 1 - math.exp(-4 * x[0]) * math.sin(6 * math.pi * x[0]) ** 6, 1 + 9 * mean**0.25
    shape = (f1 / g) ** 2 if instance.number in (2, 6) else math.sqrt(f1 / g)
    if instance.number == 3:
        shape += f1 / g * math.sin(10 * math.pi * f1)
    objectives[0], objectives[1] = f1, g * (1 - shape)
