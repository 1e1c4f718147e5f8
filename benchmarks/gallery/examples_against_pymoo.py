"""The examples against pymoo.

pymoo gets 2 s with two algorithms that its manual gives for the kind of problem, and the better counts on each
instance. It calls the very same decoder, compiled, once for a whole generation. Its result is the front of all that it
evaluated, as ours is. Ours holds at most 1000 points, so pymoo's is measured both thinned evenly to that many, and
whole. The figures are means of 3 seeds: gaps in percent, or for ZDT and the truss the mean distance from the true front
(IGD).
"""

import time

import moocore
import numba
import numpy as np
from common import arguments, on_all_cores, row, table
from gallery import _cases as examples
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
from pymoo.optimize import minimize

import aad
from aad.problem import layout_of, signs_of

options = arguments(
    __doc__, data=["tsplib", "fjsp", "fronts"], seeds=3, seconds=2.0, examples="TSP,job shop,knapsack,ZDT,truss",
    knapsacks=5, tiny={"seeds": 1, "seconds": 0.01, "examples": "TSP,truss", "knapsacks": 0},
)  # fmt: skip


def compiled(example, name):
    return numba.njit(getattr(aad.load_plugin(examples.EXAMPLES / example), name))


length, pack = compiled("tsp.py", "length"), compiled("knapsack.py", "pack")
dispatch, formula, bars = (
    compiled("flexible_job_shop.py", "dispatch"),
    compiled("zdt.py", "formula"),
    compiled("truss.py", "bars"),
)


@numba.njit
def by_keys(shop, keys, objectives):
    """pymoo has no operators for multisets, so random keys give the order, and then the choices."""
    count = len(shop.options)
    jobs = np.searchsorted(shop.first, np.argsort(keys[:count]), side="right") - 1
    dispatch(shop, jobs, np.minimum((keys[count:] * shop.options).astype(np.int64), shop.options - 1), objectives)


def for_generation(decoder, has_violation=False):
    @numba.njit
    def decode(instance, solutions, objectives, violations):
        for at in range(len(solutions)):
            if has_violation:
                decoder(instance, solutions[at], objectives[at], violations[at])
            else:
                decoder(instance, solutions[at], objectives[at])

    return decode


class Recorded(Problem):
    def __init__(self, case, decode):
        extents = list(layout_of(case.problem, case.instance).extents.values())
        low, high = (extents[0].low, extents[0].high) if len(extents) == 1 else (0, 1)
        size, is_constrained = sum(len(extent.blank) for extent in extents), case.problem.name == "knapsack"
        super().__init__(
            n_var=size, n_obj=len(case.problem.objectives), n_ieq_constr=int(is_constrained), xl=low, xu=high
        )
        self.case, self.decode, self.signs, self.seen = case, decode, np.array(signs_of(case.problem)), []

    def _evaluate(self, solutions, out, *_, **__):
        objectives, violations = np.zeros((len(solutions), self.n_obj)), np.zeros((len(solutions), 1))
        self.decode(self.case.instance, np.ascontiguousarray(solutions), objectives, violations)
        out["F"] = objectives * self.signs
        if self.n_ieq_constr:
            out["G"] = violations
        self.seen.append(out["F"][violations[:, 0] == 0])

    def front(self):
        points = np.vstack(self.seen)
        best = moocore.filter_dominated(points) if self.n_obj > 1 else np.sort(points, axis=0)[:1]
        return best * self.signs


def evenly_spaced(front, most=1000):
    if len(front) <= most:
        return front
    front = front[front[:, 0].argsort()]
    way = np.append(0, np.linalg.norm(np.diff(front, axis=0) / np.ptp(front, axis=0), axis=1).cumsum())
    return front[np.interp(np.linspace(0, way[-1], most), way, np.arange(len(front))).round().astype(int)]


def run_pymoo(case, decode, make, seed):
    minimize(Recorded(case, decode), make(), ("n_gen", 2), seed=seed)  # Compiling is not timed.
    task, started = Recorded(case, decode), time.perf_counter()
    result = minimize(task, make(), ("time", options.seconds), seed=seed, copy_algorithm=False)
    assert time.perf_counter() - started >= options.seconds
    return case.measure(evenly_spaced(task.front())), case.measure(task.front()), result.algorithm.evaluator.n_eval


def for_tours(size):
    return lambda: GA(size, PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation())


def for_bits(size):
    return lambda: GA(size, BinaryRandomSampling(), crossover=TwoPointCrossover(), mutation=BitflipMutation())


def small_brkga():
    return BRKGA(n_elites=20, n_offsprings=70, n_mutants=10)


SEVERAL = {"NSGA-II": lambda: NSGA2(100), "SMS-EMOA": SMSEMOA}
CONTESTS = {
    "TSP": (examples.tours(options.data), for_generation(length), {"GA 20": for_tours(20), "GA 100": for_tours(100)}),
    "job shop": (examples.job_shops(options.data), for_generation(by_keys), {"GA": GA, "BRKGA": small_brkga}),
    "knapsack": (
        examples.knapsacks(options.knapsacks),
        for_generation(pack, True),
        {"GA 200": for_bits(200), "GA 50": for_bits(50)},
    ),
    "ZDT": (examples.functions(options.data), for_generation(formula), SEVERAL),
    "truss": (examples.trusses(options.data), for_generation(bars), SEVERAL),
}


def measures_of(example, index):
    cases, decode, algorithms = CONTESTS[example]
    case, seeds = cases[index], range(options.seeds)
    rivals = [np.mean([run_pymoo(case, decode, make, s) for s in seeds], axis=0) for make in algorithms.values()]
    theirs, _, evaluations = min(rivals, key=lambda rival: rival[0])
    ours = [
        np.mean([case.measure(aad.solve(case.problem, case.instance, seed=seed, **budget).front) for seed in seeds])
        for budget in ({"seconds": options.seconds}, {"evaluations": int(evaluations)})
    ]
    return [theirs, min(whole for _, whole, _ in rivals), *ours]


table("example", "pymoo", "not thinned", "aad, equal time", "aad, equal evaluations")
for example in options.examples.split(","):
    found = on_all_cores(measures_of, [(example, index) for index in range(len(CONTESTS[example][0]))])
    row(example, *(f"{value:.3g}" for value in np.mean(found, axis=0)))
