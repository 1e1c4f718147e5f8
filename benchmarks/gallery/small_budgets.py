"""Small budgets against pymoo and Optuna.

Each algorithm gets 500 evaluations of a function whose optimum of 0 is shifted anew by each of 10 seeds. These are the
medians of the best values. The rivals have their default settings, but for the GA's population. We developed our
default for small budgets on these functions and four others, mostly with other seeds.
"""

import statistics
import warnings
from typing import NamedTuple

import numba
import numpy as np
from common import arguments, on_all_cores, row, table

import aad

options = arguments(
    __doc__, evaluations=500, seeds=10, sizes="5,10", functions="sphere,rosenbrock,rastrigin",
    tiny={"evaluations": 25, "seeds": 1, "sizes": "3", "functions": "sphere"},
)  # fmt: skip
FUNCTIONS = ("sphere", "rosenbrock", "rastrigin", "ackley", "rotated_ellipsoid", "rotated_rastrigin", "absolute")
END = 5.0


class Case(NamedTuple):
    function: int
    shift: np.ndarray
    rotation: np.ndarray


@numba.njit
def height(case, point):
    x, size = point - case.shift, len(point)
    if case.function in (4, 5):
        x = (case.rotation * x).sum(axis=1)
    if case.function == 0:
        return (x**2).sum()
    if case.function == 1:
        x += 1
        return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()
    if case.function == 3:
        return 20 + np.e - 20 * np.exp(-1.2 * np.sqrt((x**2).mean())) - np.exp(np.cos(12 * np.pi * x).mean())
    if case.function == 4:
        return (1e4 ** (np.arange(size) / max(size - 1, 1)) * x**2).sum()
    return np.abs(x).sum() if case.function == 6 else (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum()


class Function(aad.Problem):
    name = "function"
    objectives = ("height",)
    variables = {"x": aad.RealVector(-END, END, lambda case: len(case.shift))}


@aad.component("decoder", problem="function")
def decode(instance, x, objectives):
    objectives[0] = height(instance, x)


def by_aad(config):
    return lambda case, seed: aad.solve(Function, case, config, evaluations=options.evaluations, seed=seed).front[0, 0]


def by_pymoo(module, name, **settings):
    def search(case, seed):
        from pymoo.optimize import minimize
        from pymoo.problems.functional import FunctionalProblem

        values = []
        algorithm = getattr(__import__(f"pymoo.algorithms.soo.nonconvex.{module}", fromlist=[name]), name)(**settings)
        objective = lambda x: values.append(height(case, np.asarray(x, float))) or values[-1]  # noqa: E731
        problem = FunctionalProblem(len(case.shift), objective, xl=-END, xu=END)
        minimize(problem, algorithm, ("n_eval", options.evaluations), seed=seed + 1)
        return min(values[: options.evaluations])

    return search


def by_optuna(sampler):
    def search(case, seed):
        import optuna

        def objective(trial):
            return height(case, np.array([trial.suggest_float(f"x{at}", -END, END) for at in range(len(case.shift))]))

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        study = optuna.create_study(sampler=getattr(optuna.samplers, sampler)(seed=seed))
        study.optimize(objective, n_trials=options.evaluations)
        return study.best_value

    return search


SEARCHES = {
    "aad": by_aad("default"),
    "pymoo CMA-ES": by_pymoo("cmaes", "CMAES"),
    "pymoo Nelder-Mead": by_pymoo("nelder", "NelderMead"),
    "pymoo pattern search": by_pymoo("pattern", "PatternSearch"),
    "pymoo GA of 20": by_pymoo("ga", "GA", pop_size=20),
    "Optuna TPE": by_optuna("TPESampler"),
    "Optuna CMA-ES": by_optuna("CmaEsSampler"),
}


def case_of(function, size, seed):
    rng = np.random.default_rng([size, seed])
    return Case(
        FUNCTIONS.index(function), rng.uniform(-3, 3, size), np.linalg.qr(rng.normal(size=(size, size)))[0].copy()
    )


def medians_on(function, size):
    cases = [case_of(function, size, seed) for seed in range(options.seeds)]
    return [statistics.median(map(search, cases, range(len(cases)))) for search in SEARCHES.values()]


warnings.simplefilter("ignore")
jobs = [(function, int(size)) for function in options.functions.split(",") for size in options.sizes.split(",")]
table("function", "entries", *SEARCHES)
for job, medians in zip(jobs, on_all_cores(medians_on, jobs)):
    row(*job, *(f"{each:.2g}" for each in medians))
