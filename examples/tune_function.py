"""Tune a plain Python function: gradient descent on random quadratics. Run: python examples/tune_function.py"""

import numpy as np
from ConfigSpace import ConfigurationSpace, EqualsCondition, Float

import aad


def descend(configuration, dimensions, seed):
    rng = np.random.default_rng(seed)
    curvature, point, velocity = rng.uniform(0.1, 10, dimensions), rng.normal(size=dimensions), 0
    for _ in range(30):
        velocity = configuration.get("momentum", 0) * velocity - configuration["step"] * curvature * point
        point = point + velocity
    return float(np.log10(curvature @ point**2))


space = ConfigurationSpace({"method": ["plain", "heavy_ball"], "momentum": (0.0, 0.99)})
space.add(Float("step", (1e-4, 1), log=True), EqualsCondition(space["momentum"], space["method"], "heavy_ball"))

result = aad.tune(descend, space, instances=[5, 10, 20, 40], test_instances=[15, 30], budget=500, seed=1)
print(result.best, result.test_costs)
