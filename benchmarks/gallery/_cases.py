"""The examples' test instances, each with a measure of a front on it; lower is better."""

import csv
from collections.abc import Callable
from typing import Any, NamedTuple

import moocore
import numpy as np
from common import ROOT, output_as_progress
from scipy import optimize

import aad

EXAMPLES = ROOT / "examples"


class Case(NamedTuple):
    name: str
    problem: aad.Problem
    instance: Any
    measure: Callable[[np.ndarray], float]


def gap_from(best):
    return lambda front: 100 * abs(front[0, 0] - best) / best if len(front) else np.inf


def listed(example, folder):
    problem = aad.load_problem(EXAMPLES / example)
    with (folder / "best_known.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    return [
        Case(name.partition(".")[0], problem, problem.read(folder / name), gap_from(int(best))) for name, best in rows
    ]


def tours(data, large=False):
    return [case for case in listed("tsp.py", data / "tsplib") if (len(case.instance.distance) > 200) == large]


def job_shops(data):
    return listed("flexible_job_shop.py", data / "fjsp")


def knapsacks(count):
    problem, cases = aad.load_problem(EXAMPLES / "knapsack.py"), []
    for index in range(count):
        items = problem.generate(np.random.default_rng([1000, index]), "default", index)
        limits = optimize.LinearConstraint(items.weights, ub=items.capacities)
        with output_as_progress():  # HiGHS prints remarks, whatever it is told.
            exact = optimize.milp(
                -items.profits, constraints=limits, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
            )
        assert exact.status == 0, exact.message
        cases.append(Case(f"100x5-{index + 1}", problem, items, gap_from(round(-exact.fun))))
    return cases


def distance_to(path, scaled=False):
    """IGD, the mean distance from a reference point to the front; `scaled` by the reference's range."""
    reference = np.loadtxt(path, delimiter=",")
    span = np.ptp(reference, axis=0) if scaled else 1
    return lambda front: moocore.igd(front / span, ref=reference / span)


def functions(data):
    problem, kind = aad.load_problem(EXAMPLES / "zdt.py"), aad.load_plugin(EXAMPLES / "zdt.py").Function
    return [Case(f"ZDT{n}", problem, kind(n), distance_to(data / f"fronts/ZDT{n}.csv")) for n in (1, 2, 6)]


def trusses(data):
    problem, load = aad.load_problem(EXAMPLES / "truss.py"), aad.load_plugin(EXAMPLES / "truss.py").Load()
    return [Case("RE21", problem, load, distance_to(data / "fronts/RE21.csv", scaled=True))]
