"""The seconds that the cost of one front takes, beside those of its exact hypervolume."""

import time

import moocore
import numpy as np
from common import arguments, row

import aad
from aad.tuning.algorithm_target import front_cost

options = arguments(__doc__, data=False, points=300)
row("objectives", "seconds", "exact seconds", "cost", "exact cost")
for count in range(4, 9):
    front = np.abs(np.random.default_rng(0).normal(size=(options.points, count)))
    front /= np.linalg.norm(front, axis=1, keepdims=True)
    started, cost = time.perf_counter(), front_cost(front, aad.Bounds([0] * count, [1] * count))
    middle, exact = time.perf_counter(), 1 - moocore.hypervolume(front / (1 + front), ref=np.ones(count))
    row(count, middle - started, time.perf_counter() - middle, f"{cost:.5f}", f"{exact:.5f}")
