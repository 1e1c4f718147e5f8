"""SMAC's own time in the paper's space, and its quality, with our faster parts against its stock ones."""

import time
import zlib

import numpy as np
from common import arguments, row

import aad

options = arguments(__doc__, data=False, budget=1000, seeds=3, variants="ours,stock")
problem, space = aad.load_problem("hfsp_vs"), aad.derive_space("hfsp_vs", "paper")
shops = [problem.generate(np.random.default_rng(index), "medium", index) for index in range(20)]
features = [list(problem.features(shop).values()) for shop in shops]


def regret(configuration):
    """A bowl over the paper's space, so that the target itself takes no time."""
    total = 0.0
    for parameter in space.tuned:
        value, best = configuration[parameter.name], zlib.crc32(parameter.name.encode()) / 2**32
        if isinstance(parameter.domain, aad.Categorical):
            chances = {each: zlib.crc32(each.encode()) / 2**32 for each in parameter.domain.values}
            total += chances[value] - min(chances.values())
        else:
            total += 3 * (parameter.domain.to_unit(value) - best) ** 2
    return total


def cost(configuration, instance, seed):
    noise = np.random.default_rng([seed, zlib.crc32(repr(configuration).encode())]).standard_normal()
    return features[instance][0] / 20 + regret(configuration) + 0.1 * noise


row("parts", "seed", "seconds a trial", "regret")
for seed in range(options.seeds):
    for variant in options.variants.split(","):
        started, shared = time.perf_counter(), {"tuner": "smac", "features": features, "workers": 0, "quiet": True}
        settings = {"stock": int(variant == "stock")}
        best = aad.tune(cost, space, range(20), budget=options.budget, seed=seed, settings=settings, **shared).best
        row(variant, seed, (time.perf_counter() - started) / options.budget, regret(best))
