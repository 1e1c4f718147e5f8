"""The flexible job shop, on files in Brandimarte's format. It has no generate(), so tuning needs --instances."""

from typing import NamedTuple

import numpy as np

import aad


class Shop(NamedTuple):
    first: np.ndarray  # Each job's first operation, and then the number of operations.
    options: np.ndarray  # How many machines can do each operation.
    machine: np.ndarray  # [operation, option]
    time: np.ndarray  # [operation, option]


class FlexibleJobShop(aad.Problem):
    name = "flexible_job_shop"
    objectives = ("makespan",)
    variables = {
        "jobs": aad.Multiset(lambda shop: np.diff(shop.first)),  # A job's nth turn stands for its nth operation.
        "choice": aad.IntegerVector(0, lambda shop: shop.options - 1),
    }

    def read(self, path):
        head, _, body = aad.read_text(path).strip().partition("\n")
        try:
            (jobs, machines), numbers = map(int, head.split()[:2]), iter([int(word) for word in body.split()])
            first, options, table = [0], [], []
            for _ in range(jobs):
                first.append(first[-1] + next(numbers))
                while len(table) < first[-1]:
                    options.append(next(numbers))
                    table.append(np.zeros((machines, 2), np.int64))
                    table[-1][: options[-1]] = [
                        (range(1, machines + 1).index(next(numbers)), next(numbers)) for _ in range(options[-1])
                    ]
            return Shop(np.array(first), np.array(options), *np.array(table).transpose(2, 0, 1).copy())
        except (ValueError, StopIteration):
            raise aad.InputError(f"{path}: expected jobs and machines, then each job's operations") from None


@aad.component("decoder", problem="flexible_job_shop")
def dispatch(instance, jobs, choice, objectives):
    """Start each operation in turn, as soon as its job and its machine are free."""
    upcoming = instance.first.copy()
    job_free, machine_free = np.zeros(len(upcoming), np.int64), np.zeros(instance.time.shape[1], np.int64)
    for job in jobs:
        operation = upcoming[job]
        machine = instance.machine[operation, choice[operation]]
        end = max(job_free[job], machine_free[machine]) + instance.time[operation, choice[operation]]
        upcoming[job], job_free[job], machine_free[machine] = operation + 1, end, end
    objectives[0] = machine_free.max()
