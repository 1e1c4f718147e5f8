"""Each slot's contract, checked in a child process in which numba checks every index."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from aad.compiled import calls
from aad.compiled.run import Run, prepare
from aad.errors import InputError, RunError, unknown, warn_interpreted
from aad.execution.attempts import Parcel, call, pack
from aad.problem import Problem
from aad.registry.catalog import Catalog
from aad.registry.components import Component
from aad.registry.plugins import catalog_of, load_problem
from aad.tuning.targets import Job, Outcome, Target
from aad.types import Array

ROUNDS, CALLS, EVALUATIONS = 4, 25, 1500
SECONDS_TO_CHECK = 120


def _require(holds: Any, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)


class _Bench:
    """One seeded run with the component in its slot and the defaults in the others."""

    def __init__(self, catalog: Catalog, entry: Component, instance: Any, round: int) -> None:
        self.problem, self.instance, self.rng = catalog.problem, instance, np.random.default_rng(round)
        # The defaults, both ends of every range, then random values.
        shares = itertools.repeat(round - 1) if round < 3 else iter(self.rng.random, None)
        values = {
            entry.parameter_name(name): d.from_unit(next(shares)) for name, d in entry.parameters.items() if round
        }
        self.run = Run(self.problem, instance, [(each, 1) for each in _company(catalog, entry)], values, self.rng)
        self.search, self.kind = self.run.search, entry.slot.kind
        self.search.temperature, self.search.prices[:] = 0.02 * self.search.step[0], 1.0

    def valid(self, solution: Array, fault: str = "leaves an invalid solution") -> Array:
        order = solution[: self.search.order_length]
        _require(np.array_equal(np.sort(order), np.arange(len(order))), f"{fault}: the order is not a permutation")
        _require(self.problem.is_valid(self.instance, solution), fault)
        return solution[: len(solution) if self.search.length_at < 0 else solution[self.search.length_at]].copy()

    def fresh(self) -> Array:
        solution = np.zeros(self.search.solution_size, np.int32)
        self.run.guarded(calls.initialize, solution)
        self.valid(solution, "leaves an invalid solution" if self.kind == "initializer" else "has no valid start")
        return solution

    def initializer(self) -> list[Array]:
        self.search.max_evaluations = EVALUATIONS
        outputs = [self.valid(self.fresh()) for _ in range(CALLS)]
        _require(self.search.evaluations < EVALUATIONS, "spends the last evaluation, or more than the budget")
        return outputs

    def _repeat(self, change: Callable[[Array], Any]) -> list[Array]:
        solution, outputs = self.fresh(), []
        for _ in range(CALLS):
            self.search.evaluations, self.search.stopped, self.search.max_evaluations = 0, 0, EVALUATIONS
            change(solution)
            _require(self.search.evaluations <= EVALUATIONS, "spends more than the budget")
            outputs.append(self.valid(solution))
        return outputs

    def move(self) -> list[Array]:
        def several(solution: Array) -> None:
            for _ in range(8):
                self.run.decode(solution)
                self.run.guarded(calls.apply_move, 0, solution)
                self.valid(solution)

        return self._repeat(several)

    def perturbation(self) -> list[Array]:
        return self._repeat(lambda solution: self.run.guarded(calls.perturb, solution))

    def inserter(self) -> list[Array]:
        def insert(solution: Array) -> None:
            placed, before = int(self.rng.integers(self.search.order_length)) + 1, solution.copy()
            self.run.guarded(calls.insert_best, solution, placed)
            others = [order[:placed][order[:placed] != before[placed - 1]] for order in (before, solution)]
            _require(np.array_equal(*others), "moves other items than the one that it was given")

        return self._repeat(insert)

    def improver(self) -> list[Array]:
        def improve(solution: Array) -> None:
            scores = np.zeros(self.search.objective_count + 1)
            self.run.guarded(calls.evaluate, solution, scores)
            self.run.guarded(calls.improve, solution, scores)
            self.valid(solution)
            current = scores[0] == np.inf or np.array_equal(scores[:-1], self.run.decode(solution))
            _require(current, "leaves scores that are not those of its solution")

        return self._repeat(improve)

    def crossover(self) -> list[Array]:
        def cross(solution: Array) -> None:
            first, second = solution.copy(), self.fresh()
            parents = np.array([first, second])
            self.run.guarded(calls.cross, first, second, solution)
            _require(np.array_equal(parents, [first, second]), "changes a parent")

        return self._repeat(cross)

    def decoder(self) -> list[Array]:
        solutions = [self.fresh() for _ in range(CALLS)]
        before, outputs = np.array(solutions), [self.run.decode(solution) for solution in solutions]
        _require(np.array_equal(before, solutions), "changes the solution")
        _require(not np.isnan(outputs).any(), "gives an objective that is NaN")
        _require((outputs >= self.search.ideal[: len(outputs[0])]).all(), "gives objectives better than the ideal")
        again = [self.run.decode(solution) for solution in reversed(solutions)]
        _require(np.array_equal(outputs, again[::-1]), "gives objectives that depend on what was decoded before")
        return outputs

    def aggregation(self) -> list[Array]:
        outputs, count = [], self.search.objective_count
        for _ in range(CALLS):
            better, weights = self.run.decode(self.fresh()), self.rng.dirichlet(np.ones(count))
            inputs = np.array([better, better + self.rng.random(count) * self.search.scale[:count], weights])
            given = inputs.copy()
            outputs.append(np.array([self.run.guarded(calls.aggregate, scores, given[2]) for scores in given[:2]]))
            _require(np.array_equal(inputs, given), "changes its arguments")
            _require(outputs[-1][0] <= outputs[-1][1], "prefers a dominated point, or gives NaN")
        return outputs

    def framework(self) -> list[Array]:
        self.run.execute(EVALUATIONS, None)
        _require(0 < self.search.evaluations <= EVALUATIONS, "evaluates nothing, or more than the budget")
        for index, objectives in enumerate(front := self.run.front()):
            self.valid(self.run.solution(index), "returns an invalid solution")
            _require(np.array_equal(objectives, self.run.decode(self.run.solution(index))), "returns wrong objectives")
        return [front]


def _company(catalog: Catalog, entry: Component) -> list[Component]:
    """Return the component, with the defaults of the slots that it and the checks need."""
    company, kinds = [entry], ["decoder", "initializer", *entry.uses]
    for kind in kinds:
        for selector in catalog.selectors.values():
            for other in selector.picks[selector.domain.default] if selector.kind == kind else ():
                if other.slot_name != entry.slot_name and other not in company:
                    company.append(other)
                    kinds += other.uses
    parts = catalog.problem.parts
    return sorted(company, key=lambda each: next((i for i, p in enumerate(parts) if each.slot_name.startswith(p)), 0))


class _Contracts(Target):
    """A target only so that it reaches a child as targets do."""

    def __init__(self, catalog: Catalog, instances: Sequence[Any]) -> None:
        self.catalog, self.instances = catalog, instances

    def prepare(self, piece: int, instance: Any) -> dict[str, str]:
        entry, data = self.catalog.components[piece], self.catalog.problem.data(self.instances[0])
        prepare(_company(self.catalog, entry), data)
        return prepare([entry], data)

    def run(self, job: Job) -> Outcome:
        entry = self.catalog.components[job.instance]
        for instance, round in itertools.product(self.instances, range(ROUNDS)):
            once, again = (getattr(_Bench(self.catalog, entry, instance, round), entry.slot.kind)() for _ in range(2))
            same = all(map(np.array_equal, once, again))
            _require(same, "gives different results for the same seed; draw only from `rng`")
        return Outcome(0.0, 0.0)

    def time_limit(self, job: Job) -> float:
        return SECONDS_TO_CHECK

    def functions(self) -> list[Callable[..., Any]]:
        return [entry.function for entry in self.catalog.components]

    def describe(self) -> dict[str, Any]:
        return {}


def contracts_of(catalog: Catalog, instances: Sequence[Any] = ()) -> Parcel:
    """Without instances, the smallest two and one more of the first generated ones serve."""
    problem, rng = catalog.problem, np.random.default_rng(0)
    if not instances:
        made = sorted((problem.generate(rng, name, i) for name in problem.sets for i in range(3)), key=problem.size)
        instances = [*made[:2], made[len(made) // 2]][: len(made)]
    return Parcel.of(_Contracts(catalog, instances), NUMBA_BOUNDSCHECK="1")


def examine(contracts: Parcel, index: int) -> tuple[str | None, dict[str, str]]:
    """Return how a component of the catalog breaks its contract, if it does, and why it is interpreted, if it is."""
    interpreted: dict[str, str] = {}
    try:
        interpreted = call(contracts, "prepare", pack((index, None)))
        call(contracts, "run", pack((Job({}, index, 0),)), SECONDS_TO_CHECK)
    except RunError as error:
        return str(error).partition("\n")[0].removeprefix("AssertionError: "), interpreted
    return None, interpreted


def components_of(problem: str | Path | Problem) -> list[str]:
    """Return ``slot/name`` for every component that is registered for a problem."""
    return [f"{entry.slot_name}/{entry.name}" for entry in catalog_of(load_problem(problem)).components]


def check_component(problem: str | Path | Problem, component: str, instances: Sequence[Any] = ()) -> None:
    """Raise `AssertionError` if the component ``slot/name`` breaks its slot's contract, as `aad check` would say."""
    catalog = catalog_of(load_problem(problem))
    if component not in (known := components_of(catalog.problem)):
        raise InputError(unknown("component", component, known))
    fault, interpreted = examine(contracts_of(catalog, instances), known.index(component))
    warn_interpreted(interpreted)
    _require(fault is None, f"{component}: {fault}")
