"""Driving a tuner: its budget, its trials, and its notes."""

import itertools
import time
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aad.errors import InputError, RunError, brief
from aad.registry.components import place_of
from aad.space.space import Configuration
from aad.tuning.allowance import TIMING_SHARE, Allowance
from aad.tuning.ledger import Ledger, mean_cost
from aad.tuning.legs import Leg, begin_leg, latest_leg, numbered_trials
from aad.tuning.plan import Plan, Standing
from aad.tuning.protocol import Batch, Proposals, Task, TooFewRunsError, Trial, tuner_named
from aad.tuning.runner import Runner
from aad.tuning.store import TrialKey

RUN_AHEAD_FROM_WORKERS = 8
MAX_TIMING_RUNS = 200
SHARE_TO_USE = 0.95
MOST_IDLE_LEGS = 3
SHORT_LEG = 0.15  # The best of a leg with less than this share of all trials must beat the earlier winner.


class _ReplayError(Exception):
    """The tuner asks for other trials than those that the store has in their place."""


def _slip(tuner: str, fault: str) -> InputError:
    function = tuner_named(tuner)
    place = f"{place_of(function)}: " if hasattr(function, "__code__") else ""
    return InputError(f"{place}the tuner {tuner!r} {fault}")


def _require_batch(tuner: str, batch: Any) -> None:
    if not isinstance(batch, Batch) or not isinstance(batch.trials, Collection):
        raise _slip(tuner, f"must yield an aad.Batch with a list of aad.Trial, and yielded {brief(batch)}")


def _elites_from(tuner: str, returned: Any) -> list[Configuration]:
    elites = list(returned) if isinstance(returned, Iterable) else [] if returned is None else [returned]
    if not all(isinstance(elite, Mapping) for elite in elites):
        raise _slip(tuner, f"must return a list of configurations, best first, and returned {brief(returned)}")
    return elites


class Driver:
    def __init__(self, runner: Runner, plan: Plan) -> None:
        self.runner, self.store, self.plan = runner, runner.store, plan
        self.ledger = Ledger(runner.outcomes)
        self.allowance = Allowance(plan, self.ledger, runner.workforce.pool.workers)
        self.tuner_seconds = 0.0
        self._elites: list[Configuration] = []  # From the tuner's best on.
        self._refusal: TooFewRunsError | None = None
        self._is_called_off, self._has_news, self._shown = False, False, 0.0

    def tune(self, title: str) -> list[Configuration]:
        """Run the tuner until the budget is spent, and return its elites, best first."""
        with self.runner.workforce.progress.step(title, 1) as self._advance:
            try:
                # What a tuner was told of the clock cannot be told again.
                is_new_leg = self.plan.seconds and self.runner.outcomes
                self._take_up(begin_leg(self.store, self.plan.budget) if is_new_leg else latest_leg(self.store))
                try:
                    self._run_legs()
                except _ReplayError:
                    self._take_up(begin_leg(self.store, self.plan.budget))
                    self._run_legs()
            except InputError:
                self.runner.require_success()
                raise
            finally:
                self.store.set_facts(tuner_seconds=self.tuner_seconds)
        self.runner.require_success()
        elites = self._chosen()
        self._note_best(elites[0])
        by_clock = self.plan.seconds and (self.allowance.is_timed or self.allowance.is_out_of_time)
        stopped = "the callback" if self._is_called_off else "the limit of seconds" if by_clock else None
        self.store.set_facts(elites=[self.store.id_of(elite) for elite in elites], stopped=stopped)
        return elites

    def _take_up(self, leg: Leg) -> None:
        self._stored, known = numbered_trials(self.store), self.store.configurations()
        earlier = [key for number, key in self._stored.items() if number <= leg.spent]
        self.ledger.add([key for key in earlier if key not in self.ledger.costs])
        self._elites, self._notes = [known[id] for id in leg.elites], itertools.count(leg.notes)
        if self.ledger:
            self.allowance.settle()

    def _is_over(self) -> bool:
        return self._is_called_off or self.allowance.is_out_of_time or self.allowance.is_outpaced

    def _run_legs(self) -> None:
        """An estimate of the runs that fit may be too low, so under a time limit the tuner may be called again."""
        allowance, idle_legs = self.allowance, 0
        if allowance.is_timed and not self.ledger:
            self._measure_time()
        while not (self._is_called_off or allowance.is_out_of_time or allowance.runs_left <= 0):
            before = len(self.ledger)
            self._run_leg()
            if allowance.is_outpaced:
                allowance.is_timed = True
                continue
            idle_legs = idle_legs + 1 if len(self.ledger) == before else 0
            if not allowance.is_timed or allowance.share_used >= SHARE_TO_USE or idle_legs > MOST_IDLE_LEGS:
                break
            allowance.promise(2 * allowance.remaining() if idle_legs else 0)
        if max(self._stored, default=0) > len(self.ledger) and not self._is_called_off:
            raise _ReplayError

    def _task(self) -> Task:
        task = self.plan.task([each.features for each in self.runner.instances["tune"]], self.allowance.remaining)
        task = replace(task, is_out_of_time=lambda: self.allowance.is_out_of_time, sizes=self.runner.sizes)
        if not self._elites:
            return task
        known, rng = self.store.configurations(), np.random.default_rng([self.plan.seed, 4, len(self.ledger)])
        history = [
            (self.runner.trial_of(key, known[key.configuration]), cost) for key, cost in self.ledger.costs.items()
        ]
        return replace(task, rng=rng, initial=self._elites, history=history)

    def _run_leg(self) -> None:
        allowance, earlier, before = self.allowance, self._elites, len(self.ledger)
        try:
            elites = self._follow(tuner_named(self.plan.tuner)(self._task()))
        except TooFewRunsError as refusal:
            if allowance.is_timed and refusal.least > allowance.remaining():
                self._refusal = self._refusal if earlier else refusal
                allowance.promise(refusal.least)
                return self._run_leg()
            if not earlier:
                raise
            few = f"the {refusal.runs} runs that are left are too few {refusal.purpose}"
            return warnings.warn(f"{few}; to go on, give a budget of {before + refusal.least} or more", stacklevel=1)
        if earlier and len(self.ledger) - before < SHORT_LEG * len(self.ledger) and not self._is_called_off:
            elites = self._by_the_evidence([earlier[0], *(elites or self._elites)])
        elif elites is None and allowance.is_out_of_time and self._elites:
            elites = self._by_the_evidence(self._elites)
        if elites is not None:
            if not elites and not earlier:
                raise RunError(f"the tuner {self.plan.tuner!r} ended without a configuration")
            self._name_elites(elites or earlier)
        return self._call_back()

    def _by_the_evidence(self, elites: list[Configuration]) -> list[Configuration]:
        """Keep the first in its place unless the trials say otherwise, of which the tuner may not have heard all."""
        by_id = {self.store.id_of(elite): elite for elite in elites}
        best = next(iter(by_id))
        for id in by_id:
            best = id if self.ledger.beats(id, best) else best
        return [by_id.pop(best), *by_id.values()]

    def _follow(self, proposals: Proposals) -> list[Configuration] | None:
        """Return the tuner's elites, or None if it was cut off."""
        costs: Any = None
        while True:
            started = time.perf_counter()
            try:
                batch = proposals.send(costs)
            except StopIteration as end:
                return _elites_from(self.plan.tuner, end.value)
            finally:
                self.tuner_seconds += time.perf_counter() - started
            _require_batch(self.plan.tuner, batch)
            new = self._new_in(batch)
            for note in batch.notes:
                self._note(note)
            if batch.best is not None:
                self._note_best(batch.best)
            if new:
                self._call_back()
            if (costs := self._run(batch, new)) is None:
                proposals.close()
                return None

    def _new_in(self, batch: Batch) -> dict[TrialKey, Trial]:
        """Return the trials that have not been counted yet."""
        keyed = ((self.runner.key_of("tune", trial), trial) for trial in batch.trials)
        new, spent = {key: trial for key, trial in keyed if key not in self.ledger.costs}, len(self.ledger)
        if not self.allowance.is_timed and len(new) > (left := self.allowance.remaining()):
            raise RunError(f"the tuner {self.plan.tuner!r} asked for {len(new)} trials, with {left} left")
        if any(self._stored.get(number, key) not in new for number, key in enumerate(new, spent + 1)):
            raise _ReplayError
        return new

    def _add(self, key: TrialKey, is_fresh: bool = True) -> None:
        self.allowance.add(self.runner.outcomes[key], is_fresh)
        self._has_news |= is_fresh
        self._advance((share := self.allowance.share_used) - self._shown)
        self._shown = share

    def _run(self, batch: Batch, new: Mapping[TrialKey, Trial]) -> list[float] | None:
        """Return the batch's costs, or None if the run ends within it."""
        allowed = dict(itertools.islice(new.items(), max(self.allowance.runs_left, 0)))
        for key in allowed:
            if key in self.runner.outcomes and not self._is_called_off:
                self._add(key, is_fresh=False)
        has_limit, ahead = self.plan.max_time or self.plan.seconds or self._is_called_off, self.plan.run_ahead
        if ahead is None:
            ahead = not self.plan.max_time and self.runner.workforce.pool.workers >= RUN_AHEAD_FROM_WORKERS
        extras = itertools.chain(batch.upcoming, batch.guesses if ahead else ())
        self.runner.run_until("tune", list(allowed.values()), self._add, extras, self._is_over if has_limit else None)
        if done := [key for key in allowed if key in self.runner.outcomes and not self._is_called_off]:
            self.store.count_trials(done, len(self.ledger) + 1)
            self.ledger.add(done)
            self.allowance.settle()
        if len(done) < len(new) or (batch.trials and not new and self.allowance.is_out_of_time):
            return None
        return [self.ledger.costs[self.runner.key_of("tune", trial)] for trial in batch.trials]

    def _measure_time(self) -> None:
        """Spend a small share of the time on random configurations, to learn how many runs the rest will buy."""
        task = replace(self.plan, seed=self.plan.seed + 1).task([()] * len(self.runner.instances["tune"]), lambda: 0)
        instances = itertools.cycle(task.rng.permutation(task.instances).tolist())
        while len(self.ledger) < MAX_TIMING_RUNS and not self._is_over():
            # The first run may be that of a worker which is only starting.
            if self.allowance.share_used >= TIMING_SHARE and len(self.ledger) > 2:
                return
            count = max(1, min(len(self.ledger), int(self.allowance.remaining() * TIMING_SHARE / 2)))
            batch = Batch([Trial(task.space.sample(task.rng), next(instances), task.new_seed()) for _ in range(count)])
            self._run(batch, self._new_in(batch))

    def _leaders(self) -> list[Configuration]:
        known = self.store.configurations()
        return [known[id] for id in self.ledger.leaders()]

    def _chosen(self) -> list[Configuration]:
        """The run may have ended before the tuner named a best."""
        elites, runs, refusal = self._elites or self._leaders(), len(self.ledger), self._refusal
        is_refused = refusal is not None and runs < refusal.least
        if self.allowance.is_out_of_time and (is_refused or not self._elites):
            purpose, least = (
                (refusal.purpose, refusal.least) if refusal and is_refused else ("to judge by", 4 * runs + 100)
            )
            if runs < 2 or not elites:
                raise InputError(self.allowance.shortage(purpose, least))
            warnings.warn(f"the winner rests on little: {self.allowance.shortage(purpose, least)}", stacklevel=1)
        if not elites:
            raise InputError("every candidate failed or cost Inf on some instance, so there is none to choose")
        return elites

    def _call_back(self) -> None:
        if self.plan.watch and self._has_news and (elites := self._elites or self._leaders()):
            cost = mean_cost(self.ledger.costs_of[self.store.id_of(elites[0])].values())
            standing = Standing(list(elites), len(self.ledger), cost, list(self.ledger.failures))
            self._is_called_off, self._has_news = bool(self.plan.watch(standing)), False

    def _note(self, note: Mapping[str, Any]) -> None:
        """Configurations in a note's lists are stored by their numbers."""
        stored = {
            name: [self.store.id_of(item) if isinstance(item, dict) else item for item in value]
            if isinstance(value, list)
            else value
            for name, value in note.items()
        }
        self.store.set_note(next(self._notes), len(self.ledger), stored)
        if note.get("kind") == "elites" and self._elites and isinstance(listed := note.get("elites"), list):
            self._elites = [self._elites[0], *(e for e in listed if isinstance(e, dict) and e != self._elites[0])]

    def _name_elites(self, elites: Sequence[Configuration]) -> None:
        self._note_best(elites[0])
        self._elites = list(elites)

    def _note_best(self, best: Configuration) -> None:
        if self._elites[:1] != [best]:
            self._elites = [best, *(elite for elite in self._elites[1:] if elite != best)]
            self._note({"kind": "best", "configurations": [best]})
