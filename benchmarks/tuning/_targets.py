"""Cheap targets with a known optimum, for benchmarks of tuners. Each returns a cost, or its regret if seed is None."""

import math
import subprocess
import zlib

import numpy as np

import aad
from aad.space.formats.parameter_file import read_parameters


def _noisy(regret, configuration, instance, seed, noise):
    if seed is None:
        return regret
    rng = np.random.default_rng([seed, zlib.crc32(repr(sorted(configuration.items())).encode())])
    return (1 + instance % 4) * (3 + regret + noise * rng.standard_normal())


def _scramble(*values):
    return zlib.crc32(repr(values).encode()) / 2**32


def rastrigin(configuration, instance, seed):
    """Six reals with a local optimum at every whole number."""
    shifted = [value - 0.7 * index + 1.5 for index, value in enumerate(configuration.values())]
    regret = sum(x * x + 5 * (1 - math.cos(2 * math.pi * x)) for x in shifted) / 10
    return _noisy(regret, configuration, instance, seed, 0.2)


def _links(index, value, following):
    return _scramble("link", index, value, following)


def chain(configuration, instance, seed):
    """Eight categories, each of whose effect depends at random on the next one's value."""
    values, best = list(configuration.values()), dict.fromkeys("abcde", 0.0)
    for index in range(7):
        best = {b: min(best[a] + _links(index, a, b) for a in best) for b in best}
    regret = sum(_links(index, *values[index : index + 2]) for index in range(7)) - min(best.values())
    return _noisy(regret, configuration, instance, seed, 0.2)


def cliffs(configuration, instance, seed):
    """Terraces with random offsets, a region that is thirty times worse, and a roughness that no model can learn."""
    x = list(configuration.values())
    regret = sum(
        abs(round(4 * (value - 0.6))) * (0.1 + 0.3 * _scramble(i, round(4 * value))) for i, value in enumerate(x)
    )
    regret += 30 * (x[0] + x[1] > 1.35) + 0.6 * _scramble(*(round(value, 2) for value in x))
    return _noisy(regret, configuration, instance, seed, 0.2)


RUGGED = {
    "rastrigin": (rastrigin, {f"x{index}": aad.Real(-4, 4) for index in range(6)}),
    "chain": (chain, {f"c{index}": aad.Categorical("abcde") for index in range(8)}),
    "cliffs": (cliffs, {f"x{index}": aad.Real(0, 1) for index in range(5)}),
}


def scenario_target(folder):
    """Return the function, the space and the instances of a scenario whose runner knows the seed `exact`."""

    def call(configuration, instance, seed):
        words = [f"{name}={value}" for name, value in configuration.items()]
        runner = [
            "awk",
            "-f",
            folder / "target-runner",
            "1",
            "1",
            "exact" if seed is None else str(seed),
            str(instance),
        ]
        return float(subprocess.check_output([*runner, *words]))

    return call, read_parameters(folder / "parameters.txt").space, (folder / "instances.txt").read_text().split()
