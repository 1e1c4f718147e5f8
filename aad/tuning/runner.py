"""Turning trials into outcomes: from the store if they have run, else from the pool and into the store."""

import collections
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from aad.errors import InputError, warn_interpreted
from aad.execution.attempts import Parcel, attempt, attempt_here, call, pack
from aad.execution.executor import Pool
from aad.execution.jobs import Job, Outcome
from aad.feedback import Progress
from aad.space.space import Configuration, Space
from aad.tuning.protocol import Trial
from aad.tuning.store import INSTANCES_OF_PHASE, LONG_STRETCH, Store, TrialKey
from aad.tuning.targets import Instance, Target

HOPELESS_FAILURES = 10
POLL_SECONDS = 0.5


class Workforce:
    """A pool of workers that holds one target."""

    def __init__(self, pool: Pool, target: Target, progress: Progress) -> None:
        self.pool, self.target, self.progress = pool, target, progress
        self._parcel = None if pool.in_process else Parcel.of(target)

    def finished(self, futures: Iterable[Future[Any]]) -> set[Future[Any]]:
        """Wait until at least one is done."""
        while not (done := wait(futures, POLL_SECONDS, FIRST_COMPLETED).done):
            self.pool.check()
        return done

    def prepare(self, space: Space, also: Sequence[Configuration], instance: Instance) -> None:
        """Compile all that the trials may need, on all workers at once."""
        pieces = self.target.preparations(space, also)
        if self._parcel is None:
            futures = {self.pool.submit(self.target.prepare, piece, instance.content) for piece in pieces}
        else:
            packed = [pack((piece, instance.content)) for piece in pieces]
            futures = {self.pool.submit(call, self._parcel, "prepare", piece) for piece in packed}
        with self.progress.step("compiling, or loading compiled code", len(pieces)) as advance:
            while futures:
                for future in self.finished(futures):
                    futures.remove(future)
                    warn_interpreted(future.result())
                    advance(1)

    def start(self, job: Job) -> Future[Outcome]:
        if self._parcel is None:
            return self.pool.submit(attempt_here, self.target.run, job)
        return self.pool.submit(attempt, self._parcel, pack((job,)), self.target.time_limit(job))


class Runner:
    """Runs the trials of one store. `instances` has the training instances under ``tune``, and the ``test`` ones."""

    def __init__(self, workforce: Workforce, store: Store, instances: Mapping[str, Sequence[Instance]]) -> None:
        self.workforce, self.store = workforce, store
        self.instances = {phase: instances[kind] for phase, kind in INSTANCES_OF_PHASE.items()}
        self.outcomes = store.outcomes()
        self._running: dict[Future[Outcome], tuple[TrialKey, Job]] = {}
        self._started = set(self.outcomes)
        self._any_success = any(outcome.failure is None for outcome in self.outcomes.values())
        self._first_failure, self._reported_failure = "", False

    def key_of(self, phase: str, trial: Trial) -> TrialKey:
        if not 0 <= trial.instance < len(self.instances[phase]):
            raise InputError(f"the tuner asked for instance {trial.instance} of {len(self.instances[phase])}")
        return TrialKey(phase, self.store.id_of(trial.configuration), int(trial.instance), int(trial.seed))

    def run(
        self, phase: str, trials: Sequence[Trial], advance: Callable[[int], None], ahead: Iterable[Trial] = ()
    ) -> list[Outcome]:
        """Return the trials' outcomes. Workers that they leave idle start the trials `ahead`."""
        keys = [self.key_of(phase, trial) for trial in trials]
        awaited = {key for key in keys if key not in self.outcomes}
        advance(len(keys) - len(awaited))
        queue, extras = collections.deque(trials), iter(ahead)
        while awaited:
            self._fill(phase, queue, extras)
            for future in self.workforce.finished(self._running):
                key, job = self._running.pop(future)
                self._record(key, job, future.result())
                if key in awaited:
                    awaited.remove(key)
                    advance(1)
        return [self.outcomes[key] for key in keys]

    def _fill(self, phase: str, queue: collections.deque[Trial], extras: Iterator[Trial]) -> None:
        pool = self.workforce.pool
        # Trials that are certain wait in the pool, so that no worker idles while an outcome is stored.
        while len(self._running) < pool.workers * (2 if queue and not pool.in_process else 1):
            trial = queue.popleft() if queue else None if pool.in_process else next(extras, None)
            if trial is None:
                return
            key = self.key_of(phase, trial)
            if key not in self._started:
                self._started.add(key)
                label = f"{key.instance + 1}{'t' if phase == 'test' else ''}"
                instance = self.instances[phase][key.instance]
                kind = phase == "test", LONG_STRETCH if phase == "long" else instance.stretch
                job = Job(trial.configuration, instance.content, key.seed, str(key.configuration), label, *kind)
                self._running[self.workforce.start(job)] = key, job

    def _record(self, key: TrialKey, job: Job, outcome: Outcome) -> None:
        try:
            self.workforce.target.diagnose(job, outcome)
        except InputError as error:
            self.store.set_facts(refused=str(error))
            raise InputError(f"on {self.instances[key.phase][key.instance].name}: {error}") from None
        self.store.add_trial(key, outcome)
        self.outcomes[key] = outcome
        self._any_success |= outcome.failure is None
        if outcome.failure and not self._first_failure:
            self._first_failure = f"on {self.instances[key.phase][key.instance].name}: {outcome.failure}"
        if self._any_success and self._first_failure and not self._reported_failure:
            self._reported_failure = True
            self.workforce.progress.say(f"A trial failed, and the run goes on; {self._first_failure}")
        if len(self.outcomes) >= HOPELESS_FAILURES:
            self.require_success()

    def require_success(self) -> None:
        """Stop if all trials so far have failed. They are forgotten, so that --resume tries them again."""
        if self.outcomes and not self._any_success:
            cause = self._first_failure or f"earlier: {next(iter(self.outcomes.values())).failure}"
            self.store.forget_failures()
            raise InputError(f"the first {len(self.outcomes)} trials all failed; {cause}")
