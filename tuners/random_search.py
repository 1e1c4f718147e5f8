"""Random search: the floor that every tuner must beat."""

import math

import numpy as np

from aad import Batch, InputError, Integer, Task, Trial, tuner
from aad.analysis import row_ranks
from aad.space import Configuration, configuration_key
from aad.tuning import Proposals

BATCH_SIZE = 256
MAX_REPEATED_DRAWS = 200
ELITES = 5


@tuner("random", settings=["runsPerConfiguration"])
def random_search(task: Task) -> Proposals:
    """Run uniformly drawn configurations on the same few instances and seeds, and choose by rank sum.

    Each configuration runs as many times as the cube root of the budget, or `runsPerConfiguration` times. They are
    ranked on each instance, and the lowest sum of ranks wins.
    """
    # The cube root keeps the balance of breadth and noise near that of a race's first test.
    wanted = task.settings.get("runsPerConfiguration", max(1, round(task.remaining() ** (1 / 3))))
    try:
        runs = min(Integer(1, 10**6).parse(wanted), max(1, task.remaining()))
    except InputError as error:
        raise InputError(f"the setting runsPerConfiguration: {error}") from None
    runs = min(runs, task.instances) if task.deterministic else runs
    pairs = [(instance, task.new_seed()) for instance in np.resize(task.rng.permutation(task.instances), runs).tolist()]
    waiting, costs = list(task.initial), np.empty((runs, 0))
    tried: dict[str, Configuration] = {}
    elites: list[Configuration] = []
    while (room := min(task.remaining() // runs, max(1, min(len(tried), BATCH_SIZE)))) > 0:
        fresh: list[Configuration] = []
        repeats = 0
        while len(fresh) < room and repeats < MAX_REPEATED_DRAWS:
            configuration = waiting.pop(0) if waiting else task.space.sample(task.rng)
            if (key := configuration_key(configuration)) in tried:
                repeats += 1
            else:
                tried[key], repeats = configuration, 0
                fresh.append(configuration)
        if not fresh:
            break
        heard = yield Batch([Trial(each, *pair) for each in fresh for pair in pairs], elites[0] if elites else None)
        costs = np.hstack([costs, np.reshape(heard, (len(fresh), runs)).T])
        fair = costs[np.isfinite(costs).any(axis=1)]  # A pair on which all fail says nothing about them.
        scores = np.where(np.isfinite(fair).all(axis=0) & bool(len(fair)), row_ranks(fair).sum(axis=0), math.inf)
        listed = list(tried.values())
        elites = [listed[index] for index in np.argsort(scores, kind="stable")[:ELITES] if scores[index] < math.inf]
    if not elites:
        raise InputError("every candidate failed or cost Inf on some instance, so there is none to choose")
    return elites
