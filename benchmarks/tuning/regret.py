"""Tuners on targets with a known optimum.

The *regret* is how much more a tuner's winner costs than the optimum, without noise. These are its means, ± the
standard error. Each target is a noisy formula of 5 to 9 parameters, whose scale differs by instance. `smooth` is a bowl
with categories, `conditional` has three branches, and the others are rugged. R irace is version 3.5 with its defaults.
Each trial of TPE is a mean over five instances. No tuner was adjusted on these targets, but `guided` and `gradient`
were on two that are like the first two.
"""

import functools
import math
import zlib

import numpy as np
from common import arguments
from tuning._contests import Target, hold


def _scramble(*values):
    return zlib.crc32(repr(values).encode()) / 2**32


def _rank(value, best_first):
    return best_first.index(value) / (len(best_first) - 1)


def smooth(population, elites, patience, mutation, start, selection, crossover, survival):
    bowl = 4 * ((population - 90) / 390) ** 2 + 2 * ((elites - 28) / 39) ** 2 + 3 * ((patience - 150) / 199) ** 2
    bowl += 5 * (mutation - (0.15 if survival == "b" else 0.45)) ** 2
    ranks = _rank(start, "egbdafc"), _rank(selection, "cab"), _rank(crossover, "daebc"), _rank(survival, "bdca")
    return bowl + float(np.dot(ranks, (0.5, 0.7, 0.3, 0.8)))


def conditional(method, restarts, greed, **own):
    if method == "walk":
        regret = 0.07 * math.log(own["temperature"] / 8) ** 2 + 12 * (own["cooling"] - 0.9) ** 2
    elif method == "swarm":
        regret = 0.2 + 0.1 * math.log(own["members"] / 25) ** 2 + (own["inertia"] - 0.7) ** 2
    else:
        regret = 0.35 + 0.05 * math.log(own["members"] / 60) ** 2 + 0.3 * _rank(own["trail"], "cadb")
    regret += 0.1 * math.log(int(own["interval"]) / 30) ** 2 if restarts == "on" else 0.3
    return regret + 3 * (greed - 0.75) ** 2


def rastrigin(**values):
    """It has a local optimum at every whole number."""
    shifted = [value - 0.7 * index + 1.5 for index, (_, value) in enumerate(sorted(values.items()))]
    return sum(x * x + 5 * (1 - math.cos(2 * math.pi * x)) for x in shifted) / 10


def chain(**values):
    """The effect of each category depends at random on the next one's value."""
    own, best = [value for _, value in sorted(values.items())], dict.fromkeys("abcde", 0.0)
    for index in range(7):
        best = {b: min(best[a] + _scramble("link", index, a, b) for a in best) for b in best}
    return sum(_scramble("link", index, *own[index : index + 2]) for index in range(7)) - min(best.values())


def cliffs(**values):
    """Terraces with random offsets, a region that is thirty times worse, and a roughness that no model can learn."""
    x = [float(value) for _, value in sorted(values.items())]
    steps = (abs(round(4 * (each - 0.6))) * (0.1 + 0.3 * _scramble(at, round(4 * each))) for at, each in enumerate(x))
    return sum(steps) + 30 * (x[0] + x[1] > 1.35) + 0.6 * _scramble(*(round(each, 2) for each in x))


def noisy(regret, configuration, instance, seed):
    rng = np.random.default_rng([seed, zlib.crc32(repr(sorted(configuration.items())).encode())])
    return (1 + instance % 4) * (3 + regret(**configuration) + 0.2 * rng.standard_normal())


def target_of(regret):
    return Target(regret.__name__, functools.partial(noisy, regret), lambda configuration: regret(**configuration))


TARGETS = {each.__name__: target_of(each) for each in (smooth, conditional, rastrigin, chain, cliffs)}
CONTESTS = (
    "r_irace:1000:12,ifrace:1000:12,guided:1000:8,gradient:1000:12,tpe:1000:8,"
    "guided:250:8,ifrace:250:12,smac:250:4,stock_smac:250:4,random:250:12"
)
options = arguments(
    __doc__, targets=",".join(TARGETS), contests=CONTESTS, first_seed=100,
    tiny={"targets": "conditional", "contests": "r_irace:300:1,tpe:10:1,stock_smac:3:1,random:8:2"},
)  # fmt: skip
hold({name: TARGETS[name] for name in options.targets.split(",")}, options.contests, options.first_seed)
