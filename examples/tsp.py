"""The travelling salesman, on TSPLIB files with EUC_2D distances. Try: aad tune examples/tsp.py"""

import re
from typing import NamedTuple

import numpy as np

import aad


class Cities(NamedTuple):
    distance: np.ndarray


def from_points(points):
    return Cities((np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(np.int32))


class Tour(aad.Problem):
    name = "tsp"
    objectives = ("length",)
    variables = {"cities": aad.Permutation(lambda instance: len(instance.distance))}

    def read(self, path):
        head, _, body = aad.read_text(path).upper().partition("NODE_COORD_SECTION")
        try:
            points = np.array(body.partition("EOF")[0].split(), float).reshape(-1, 3)[:, 1:]
        except ValueError:
            points = []
        if "EUC_2D" not in head or not len(points) or not np.isfinite(points).all():
            raise aad.InputError(f"{path}: expected EUC_2D, and a NODE_COORD_SECTION with lines of number, x and y")
        if (stated := re.search(r"DIMENSION\W+(\d+)", head)) and int(stated[1]) != len(points):
            raise aad.InputError(f"{path}: its DIMENSION is {stated[1]}, and it lists {len(points)} cities")
        return from_points(points)

    def generate(self, rng, set_name, index):
        return from_points(rng.uniform(0, 1000, (rng.integers(100, 201), 2)))


@aad.component("decoder", problem="tsp")
def length(instance, cities, objectives):
    """Add up the legs of the round trip."""
    total, previous = 0, cities[-1]
    for city in cities:
        total += instance.distance[previous, city]
        previous = city
    objectives[0] = total
