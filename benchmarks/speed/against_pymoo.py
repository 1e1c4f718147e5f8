"""NSGA-II against pymoo's.

Both use the same compiled initializer, crossovers, moves and decoder, on a shop of 20 lots and 3 stages, for 20,000
evaluations and with 50 seeds. pymoo calls each operator once a generation, in a compiled loop. The hypervolume is that
of all that was evaluated.
"""

import time

import numpy as np
from common import arguments, row, table
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.optimize import minimize
from scipy import stats

import aad
from aad.problems.hfsp_vs.instances.generator import random_shop
from aad.registry.plugins import catalog_of
from aad.search.run import Run
from aad.tuning.algorithm_target import front_cost

options = arguments(__doc__, evaluations=20_000, seeds=50, tiny={"evaluations": 200, "seeds": 2})
problem, shop = aad.load_problem("hfsp_vs"), random_shop(np.random.default_rng(0), 20, 3, 4)
catalog = catalog_of(problem)
settings = {"nsga2.population": 100, "nsga2.crossover_rate": 1.0, "nsga2.mutation_rate": 1.0}
configuration = catalog.space.complete({"framework": "nsga2", **settings})


def initialize_all(search, solutions):
    for at in range(len(solutions)):
        aad.initialize(search, solutions[at])


def cross_all(search, firsts, seconds, children):
    for at in range(len(children)):
        aad.cross(search, firsts[at], seconds[at], children[at])


def mutate_all(search, solutions, rng):
    for at in range(len(solutions)):
        aad.apply_move(search, aad.random_move(search, rng), solutions[at])


def evaluate_all(search, solutions, scores):
    for at in range(len(solutions)):
        aad.evaluate(search, solutions[at], scores[at])


def run_pymoo(seed):
    rng = np.random.default_rng(seed)
    run = Run(problem, shop, catalog.chosen(configuration), configuration, rng)
    size, compiled = int(run.search.solution_size), {}

    def call(function, *arrays):
        if function not in compiled:
            compiled[function] = aad.compile_for(function, run.search, *arrays)
        compiled[function](run.search, *arrays)
        return arrays

    def rows(matrix):
        return np.ascontiguousarray(matrix, np.int32)

    class Shop(Problem):
        def _evaluate(self, solutions, out, *_, **__):
            out["F"] = call(evaluate_all, rows(solutions), np.empty((len(solutions), 3)))[1][:, :2]

    class Start(Sampling):
        def _do(self, _, count, **__):
            return call(initialize_all, np.zeros((count, size), np.int32))[0]

    class Cross(Crossover):
        def do(self, task, population, **named):
            better_first = [
                sorted(pair, key=lambda one: (one.get("rank"), -one.get("crowding"))) for pair in population
            ]
            return super().do(task, better_first, **named)

        def _do(self, _, parents, **__):
            return call(cross_all, rows(parents[0]), rows(parents[1]), np.zeros(parents[0].shape, np.int32))[2][None]

    class Mutate(Mutation):
        def _do(self, _, solutions, **__):
            return call(mutate_all, rows(solutions), rng)[0]

    algorithm = NSGA2(100, Start(), crossover=Cross(2, 1, prob=1.0), mutation=Mutate(), eliminate_duplicates=False)
    started = time.perf_counter()
    minimize(Shop(n_var=size, n_obj=2), algorithm, ("n_eval", options.evaluations), seed=seed, copy_algorithm=False)
    return run.front(), run.search.evaluations / (time.perf_counter() - started)


run_pymoo(0)
volumes, rates = [], []
for seed in range(options.seeds):
    ours = aad.solve(problem, shop, configuration, evaluations=options.evaluations, seed=seed)
    their_front, their_rate = run_pymoo(seed)
    volumes.append([1 - front_cost(front, problem.bounds(shop)) for front in (ours.front, their_front)])
    rates.append([ours.evaluations / ours.seconds, their_rate])
volumes, rates = np.array(volumes), np.mean(rates, axis=0)
table("", "ours", "pymoo", "")
row("evaluations a second", *(f"{each:,.0f}" for each in rates), f"{rates[0] / rates[1]:.1f} times")
row("hypervolume", *volumes.mean(axis=0), f"Welch's p = {stats.ttest_ind(*volumes.T, equal_var=False).pvalue:.2g}")
