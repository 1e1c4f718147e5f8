"""Each slot's contract, as one seeded round of calls to a component."""

import contextlib
import enum
import inspect
import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from aad.checks.company import chain_of, company_of, nested_choices
from aad.checks.deltas import delta_fault, insertion_fault, try_scanning
from aad.checks.fronts import ASSIGN_THEM, Inspector, front_fault, may_be_noisy
from aad.checks.shortcuts import shortcut_fault
from aad.compiler.parts import ROW_BYTES, ChosenPart
from aad.introspection.bytecode import ignores
from aad.kernels import calls
from aad.kernels.feasibility import is_feasible
from aad.kernels.parts import variable_of
from aad.registry.binding import part_of
from aad.registry.catalog import Catalog
from aad.registry.components import Component
from aad.registry.declarations import WHOLE_NUMBERS_ONLY
from aad.search.run import Run
from aad.types import Array

CALLS, CONTRACTS, EVALUATIONS = 25, 5, 1500
SECONDS = 1.5  # A round of slow components ends early.
SLOW_SECONDS, HICCUP_SECONDS = 0.005, 0.015  # A decoder is slow if a call takes the first; any one may be delayed.
BRIEF_DECODES, MOST_IN_VAIN = 2, 10  # In a brief round; and until the decoder gives a result there.
SKIPPED = "for some solutions, which a search skips"
LEAST_DIFFERENCES = 4  # Between parents, or items in an order, before a component is expected to change anything.

_UNREPEATABLE = (
    "gives other objectives for the same solution, by chance or by what was decoded before; "
    "a decoder that simulates must ask for `rng`"
)


class Severity(enum.IntEnum):
    REMARK = 0  # Probably a slip, but allowed.
    BREACH = 1  # Against the contract, yet results stay true.
    RAISES = 2
    INVALID = 3


class Finding(NamedTuple):
    severity: Severity
    text: str


class InvalidError(Exception):
    """The component would make results untrue."""


def _require(holds: Any, fault: str) -> None:
    if not holds:
        raise InvalidError(fault)


def _require_none(fault: str | None, verb: str) -> None:
    _require(fault is None, f"{verb} {fault}")


class Bench:
    """One round. Its `outputs` must repeat by seed; `changed` is None if it had no fair chance to change anything.

    A *brief* round calls the decoder only once or twice. Any round becomes so once the decoder proves slow.
    """

    def __init__(
        self, catalog: Catalog, entry: Component, instance: Any, round: int, valid: set[int], is_brief: bool = False
    ) -> None:
        self._is_brief = is_brief
        self._known_valid = valid  # The hashes of solutions; most come up several times.
        self.problem, self.entry, self.instance = catalog.problem, entry, instance
        self.rng, self.company = np.random.default_rng(round), company_of(catalog, entry, instance)
        # The defaults, both ends of every range, then random values.
        shares = itertools.repeat(round - 1) if round < 3 else iter(self.rng.random, None)
        self.values = {name: d.from_unit(next(shares)) if round else d.default for name, d in entry.parameters.items()}
        configuration = {entry.parameter_name(name): value for name, value in self.values.items()}
        self._chain = chain_of(catalog, entry)
        configuration |= nested_choices(catalog, self._chain) | {e.slot_name: e.name for e in reversed(self._chain)}
        self.run = Run(self.problem, instance, [(each, 1) for each in self.company], configuration, self.rng)
        self.search, self.inspector = self.run.search, Inspector(self.problem, instance, self.run)
        self.search.temperature, self.search.prices[:] = 0.02 * self.search.step[0], 1.0
        self.outputs: list[Array] = []
        self.breaches: list[str] = []
        self.remarks: list[str] = []
        self.changed: bool | None = None
        self._deadline = time.monotonic() + SECONDS

    def play(self) -> None:
        if np.asarray(self.problem.encoding(self.instance).blank).dtype.kind == "f":
            self._refuse_fractions()
        getattr(self, f"_{self._chain[-1].slot.family}")()

    @property
    def is_brief(self) -> bool:
        return self._is_brief or bool(self.run.decoding_seconds > HICCUP_SECONDS + SLOW_SECONDS * self.search.decodes)

    @property
    def is_late(self) -> bool:
        return time.monotonic() > self._deadline or (self.is_brief and self.search.decodes >= BRIEF_DECODES)

    def _turns(self, count: int = CALLS) -> Iterator[int]:
        return itertools.takewhile(lambda turn: turn == 0 or not self.is_late, range(count))

    def _expect(self, holds: Any, breach: str) -> None:
        self.breaches += [] if holds else [breach]

    def _note_change(self, had_the_chance: Any, before: Array, after: Array) -> None:
        if had_the_chance:
            self.changed = self.changed or not np.array_equal(before, after)

    def _valid(self, solution: Array, verb: str = "leaves") -> Array:
        """Return a copy of the part that is in use."""
        if (key := hash(solution.tobytes())) not in self._known_valid:
            _require_none(self.inspector.solution_fault(solution), verb)
            self._known_valid.add(key)
        return self.run.in_use(solution).copy()

    def _own_part(self) -> slice:
        """Return the entries that an initializer or a crossover is there to fill."""
        if self.run.layout.variables:
            return self.run.layout.entries(part_of(self.entry))
        length = self.search.order_length
        return slice(0, length) if part_of(self.entry) == "order" else slice(length, None)

    def _fresh(self) -> Array:
        solution = np.zeros(self.search.solution_size, np.int32)
        self.run.guarded(calls.initialize, solution)
        is_own = self.entry.slot.kind == "initializer"
        self._valid(solution, "leaves" if is_own else "cannot be checked, as the default initializer leaves")
        return solution

    def _refuse_fractions(self) -> None:
        """A blank of whole floats may be meant for real variables. On floats, the component shows if it writes any."""
        if self.entry.slot.kind not in ("initializer", "move", "crossover", "perturbation"):
            return
        first, second = self._fresh().astype(float), self._fresh().astype(float)
        first[self.search.order_length :] += 1  # Parents that differ, and values that a factor changes.
        work = first.copy()
        offered = {"first": first, "second": second, "child": work, "solution": work, "rng": self.rng}
        offered |= {"order": work[: self.search.order_length], "instance": self.run.data, **self.values}
        for _ in self._turns():
            with contextlib.suppress(Exception):  # What floats cannot do, such as indexing, is meant for integers.
                self.entry.function(*(offered[name] for name in self.entry.arguments))
            _require(
                np.allclose(work, np.round(work), 0, 1e-3, True),
                f"writes floats, which would be cut off: {WHOLE_NUMBERS_ONLY}",
            )

    def _initializer(self) -> None:
        self.search.max_evaluations = EVALUATIONS
        self.outputs += [self._valid(self._fresh()) for _ in self._turns()]
        blank, part = np.asarray(self.problem.encoding(self.instance).blank), self._own_part()
        for output in self.outputs:  # One that draws nothing may be meant to keep the blank.
            had_the_chance = "rng" in self.entry.arguments and len(output[part]) >= LEAST_DIFFERENCES
            self._note_change(had_the_chance, blank[: len(output)][part], output[part])
        self._expect(self.search.evaluations < EVALUATIONS, "spends the last evaluation, or more than the budget")

    def _repeat(self, change: Callable[[Array], Any]) -> None:
        solution = self._fresh()
        for _ in self._turns():
            self.search.evaluations, self.search.stopped, self.search.max_evaluations = 0, 0, EVALUATIONS
            self._stop_when_late()
            change(solution)
            self._expect(self.search.evaluations <= EVALUATIONS, "spends more than the budget")
            output = self._valid(solution)
            self.outputs += [] if self.is_late else [output]

    def _stop_when_late(self) -> None:
        def look_at_the_clock() -> None:
            self.search.stopped |= self.is_late

        self.run.on_checkpoint, self.search.countdown = [look_at_the_clock], 1

    def _decode_for_a_move(self, solution: Array) -> None:
        """A move may read what the decoder left."""
        if not (self.is_brief and self.run.layout.variables):
            self.run.decode(solution)

    def _move(self) -> None:
        def several(solution: Array) -> None:
            for _ in self._turns(8):
                self._decode_for_a_move(solution)
                before = self._valid(solution)
                claims_change = self.run.guarded(calls.apply_move, 0, solution)
                self._note_change(claims_change and len(before) >= LEAST_DIFFERENCES, before, self._valid(solution))

        self._repeat(several)
        if self._chain[-1].options is not None:
            self._decode_for_a_move(solution := self._fresh())
            try_scanning(self.run, solution, self.rng, self._valid)

    def _perturbation(self) -> None:
        self._repeat(lambda solution: self.run.guarded(calls.perturb, solution))

    def _inserter(self) -> None:
        def insert(solution: Array) -> None:
            placed, before = int(self.rng.integers(self.search.order_length)) + 1, solution.copy()
            self.run.guarded(calls.insert_best, solution, placed)
            others = [order[:placed][order[:placed] != before[placed - 1]] for order in (before, solution)]
            self._expect(np.array_equal(*others), "moves other items than the one that it was given")

        self._repeat(insert)

    def _improver(self) -> None:
        def improve(solution: Array) -> None:
            scores = np.zeros(self.search.objective_count + 1)
            self.run.guarded(calls.evaluate, solution, scores)
            self.run.guarded(calls.improve, solution, scores)
            self._valid(solution)
            is_current = scores[0] == np.inf or np.allclose(scores[:-1], self.run.decode(solution), 1e-9, 0)
            self._expect(is_current or self.run.failures.count, "leaves scores that are not those of its solution")

        self._repeat(improve)
        self._require_valid_archive()

    def _crossover(self) -> None:
        part = self._own_part()

        def cross(child: Array) -> None:
            first, second = self._fresh(), self._fresh()
            parents = np.array([first, second])
            self.run.guarded(calls.cross, first, second, child)
            _require(np.array_equal(parents, [first, second]), "changes a parent, whose scores are then untrue")
            differences = (first[part] != second[part]).sum()
            self._note_change(differences >= LEAST_DIFFERENCES, self._valid(first), self._valid(child))

        self._repeat(cross)

    def _decode_fresh(self) -> list[Array]:
        """Return the solutions on which the decoder did not fail. Their objectives are the `outputs`."""
        solutions: list[Array] = []
        faults: list[str | None] = []
        for turn in range(CALLS):
            has_result = any(np.isfinite(each).all() for each in self.outputs)
            if (self.is_brief or self.is_late) and (has_result or turn >= MOST_IN_VAIN):
                break
            solution, failures = self._fresh(), self.run.failures.count
            before, objectives = self._valid(solution), self.run.decode(solution)
            if self.run.failures.count > failures:
                continue
            self._expect(np.array_equal(before, self._valid(solution)), "changes the solution")
            solutions.append(solution)
            self.outputs.append(objectives)
            written, violation = self.run.written(objectives)
            if not np.isinf(written[0]) and violation == 0:  # Both mark an infeasible solution.
                faults.append(self.inspector.objectives_fault(solution, written.tolist()))
                # A formula may be undefined here and there, and a search passes over such solutions.
                _require_none(None if self.run.settles and not np.isfinite(written).all() else faults[-1], "gives")
        _require_none(faults[0] if faults and all(faults) else None, "gives")
        return solutions

    def _decoder(self) -> None:
        solutions, failures = self._decode_fresh(), self.run.failures
        if failures.error and not solutions:
            raise failures.error
        # Where random solutions are all infeasible, no output shows this.
        _require(not ignores(self.run.decoder.function.__code__, "objectives"), f"writes no objective; {ASSIGN_THEM}")
        is_noisy = may_be_noisy(self.problem, self.run.decoder)
        for turn in () if is_noisy else self._turns(len(solutions)):
            before, again = failures.count, self.run.decode(solutions[-1 - turn])
            if failures.count == before and not np.array_equal(again, self.outputs[-1 - turn], equal_nan=True):
                _require("changes the solution" in self.breaches, _UNREPEATABLE)
                raise InvalidError("changes the solution, which then has other objectives; let it work on a copy")
        has_shortcuts = self._chain[-1].slot_name == "decoder" and not (self.breaches or is_noisy)
        for solution in solutions[:CONTRACTS] if has_shortcuts else ():
            before = failures.count
            fault = None if self.is_late else shortcut_fault(self.run, self._chain[-1], solution, self.rng)
            _require_none(fault if failures.count == before else None, "gives")
        self.remarks += [f"{failures.first}, {SKIPPED}"] if failures.count else []

    _rule = _decoder  # No decoder calls it.

    def _declared(self) -> None:
        subject, made = self._chain[-1], []
        if not (contract := subject.slot.contract) or not subject.slot.call:  # Nothing calls it.
            return
        row = [each for each, _ in self.run.table.rows].index(subject)
        chosen = ChosenPart(self.search, self.search.table + ROW_BYTES * row, 1, subject.slot.call)

        def part(*values: Any) -> Any:
            arrays = [(each, each.copy()) for each in values if isinstance(each, np.ndarray)]
            result = self.run.guarded(lambda _: chosen(*values))
            for after, before in arrays:
                self._note_change(result is None and len(before) >= LEAST_DIFFERENCES, before, after)
            self.outputs += [] if self.is_late else [np.array(result or 0.0)]
            return result

        def fresh() -> tuple[Array, Array]:
            made.append(self._fresh())
            self.run.guarded(calls.evaluate, made[-1], scores := np.zeros(self.search.objective_count + 1))
            return made[-1], scores

        offered = {"part": part, "fresh": fresh, "rng": self.rng, "search": self.search}
        offered["variable"] = max(variable_of(chosen), 0)
        for _ in self._turns(CONTRACTS):
            self.search.evaluations, self.search.stopped, self.search.max_evaluations = 0, 0, EVALUATIONS
            self._stop_when_late()
            fault = self.run.guarded(lambda _: contract(*map(offered.get, inspect.signature(contract).parameters)))
            _require(not fault, str(fault))
            self._expect(self.search.evaluations <= EVALUATIONS, "spends more than the budget")
            outputs = [self._valid(made.pop()) for _ in range(len(made))]
            self.outputs += [] if self.is_late else outputs

    def _delta(self) -> None:
        for _ in self._turns():
            fault_of = insertion_fault if self.entry.slot.edit == "insertion" else delta_fault
            _require_none(fault_of(self.run, self.entry, self._fresh(), self.problem.objectives, self.rng), "gives")

    def _edit(self) -> None:
        if self.search.move_count:
            self._move()

    def _aggregation(self) -> None:
        count = self.search.objective_count
        for _ in self._turns():
            point, weights = self.run.decode(self._fresh()), self.rng.dirichlet(np.ones(count))
            if not is_feasible(point):
                continue
            # The point, then one that is worse in each objective alone, then one that is worse in all.
            steps = np.vstack([np.zeros(count), np.eye(count), np.ones(count)]) * self.search.scale[:count]
            inputs = np.vstack([point + steps * self.rng.random(count), weights])
            given = inputs.copy()
            values = np.array([self.run.guarded(calls.aggregate, scores, given[-1]) for scores in given[:-1]])
            _require(np.array_equal(inputs, given), "changes its arguments, which are a solution's scores")
            self._expect(not np.isnan(values).any(), "gives NaN")
            self._expect(not (values < values[0]).any(), "is not monotone: it can prefer a dominated point")
            self.outputs.append(values)

    def _framework(self) -> None:
        self._stop_when_late()
        self.run.execute(EVALUATIONS, None)
        _require(self.search.evaluations > 0, "evaluates nothing")
        self._expect(self.search.evaluations <= EVALUATIONS, "spends more than the budget")
        self._require_valid_archive()
        self.outputs += [] if self.is_late else [self.run.front()]

    def _require_valid_archive(self) -> None:
        found = front_fault(self.problem, self.instance, self.run, most_decodes=1 if self.is_brief else None)
        _require_none(found and found[0], "leaves in the archive")
