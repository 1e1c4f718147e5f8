"""A problem with an encoding of its own, which is an order."""

from typing import NamedTuple

import numpy as np

import aad


class Jobs(NamedTuple):
    """What components receive as `instance`: numbers and arrays only."""

    time: np.ndarray
    due: np.ndarray
    weight: np.ndarray


class SingleMachine(aad.Problem):
    name = "mine"
    objectives = ("tardiness",)
    parts = ("order",)  # An order brings the generic initializer, moves and crossovers.

    def read(self, path):
        fields = aad.read_json(path)
        try:
            return Jobs(*np.array([fields[field] for field in Jobs._fields], np.int64).reshape(3, -1))
        except (KeyError, TypeError, ValueError):
            raise aad.InputError(f"{path}: expected lists of equal length: time, due and weight") from None

    def write(self, instance, path):
        aad.write_json(path, {field: values.tolist() for field, values in instance._asdict().items()})

    def generate(self, rng, set_name, index):
        time = rng.integers(1, 100, 40)
        return Jobs(time, rng.integers(0, time.sum(), 40), rng.integers(1, 10, 40))

    def encoding(self, instance):
        return aad.Encoding(blank=np.arange(len(instance.time)), order_length=len(instance.time))

    def bounds(self, instance):
        return aad.Bounds(ideal=[0], scale=[1 + 0.01 * instance.time.sum() * instance.weight.sum()])

    def size(self, instance):
        return len(instance.time)


@aad.component("decoder", "in_order", problem="mine")
def decode(instance, order, objectives):
    """Run the jobs back to back."""
    end = total = 0
    for job in order:
        end += instance.time[job]
        total += instance.weight[job] * max(0, end - instance.due[job])
    objectives[0] = total
