"""How much of its budget a run has left: in runs, in the target's time, and on the clock."""

import math
import time

from aad.execution.jobs import Outcome
from aad.tuning.ledger import Ledger, seconds_of
from aad.tuning.plan import Plan

TIMING_SHARE = 0.05
MOST_RUNS = 10_000_000
MOST_RUNS_UNTIMED = 5000


class Allowance:
    """A run `is_timed` if its tuner plans by an estimate of the runs that fit into the time."""

    def __init__(self, plan: Plan, ledger: Ledger, workers: int) -> None:
        self._plan, self._ledger, self._workers = plan, ledger, workers
        self.is_timed = bool(plan.max_time or (plan.seconds and (plan.budget or math.inf) > MOST_RUNS_UNTIMED))
        # Starting up counts, but may not take all the time.
        self._began = max(plan.began or time.monotonic(), time.monotonic() - (plan.seconds or 0) / 2)
        self._first_end: float | None = None  # The pace is taken from here, as workers take a while to start.
        self._later_runs, self._later_seconds = 0, 0.0
        self._open_runs, self._open_seconds = 0, 0.0  # Finished, in a batch that is not.
        self._estimate, self._promised = 1, 0

    @property
    def runs_left(self) -> int:
        return (self._plan.budget or MOST_RUNS) - len(self._ledger)

    def remaining(self) -> int:
        """Return what a tuner is told."""
        promised = self._promised - len(self._ledger)
        return max(self._estimate, promised) if self.is_timed else max(self.runs_left, 0)

    def promise(self, runs: int) -> None:
        """Let a tuner plan for this many more runs, although the time will end them sooner."""
        self._promised = len(self._ledger) + runs

    def add(self, outcome: Outcome, is_fresh: bool) -> None:
        self._open_runs, self._open_seconds = self._open_runs + 1, self._open_seconds + seconds_of(outcome)
        if is_fresh and self._first_end is None:
            self._first_end = time.monotonic()
        elif is_fresh:
            self._later_runs, self._later_seconds = self._later_runs + 1, self._later_seconds + seconds_of(outcome)

    def settle(self) -> None:
        """Estimate the runs left, once the ledger has a batch. Between batches the estimate stands still."""
        plan, now, limits = self._plan, time.monotonic(), [float(self.runs_left)]
        self._open_runs, self._open_seconds = 0, 0.0
        if plan.max_time:
            limits.append((plan.max_time - self._ledger.seconds) / self._ledger.seconds_a_run)
        if plan.seconds:
            pace = (now - self._first_end) / self._later_seconds if self._first_end and self._later_runs else 0
            each = self._ledger.seconds_a_run * (pace or 1 / self._workers)
            limits.append((self._began + plan.seconds - now) / each)
        self._estimate = max(1, int(min(limits)))

    def _shares_of_time(self) -> tuple[float, float]:
        plan, seconds = self._plan, self._ledger.seconds + self._open_seconds
        return seconds / (plan.max_time or math.inf), (time.monotonic() - self._began) / (plan.seconds or math.inf)

    @property
    def share_used(self) -> float:
        return max((len(self._ledger) + self._open_runs) / (self._plan.budget or MOST_RUNS), *self._shares_of_time())

    @property
    def is_out_of_time(self) -> bool:
        return max(self._shares_of_time()) >= 1

    @property
    def is_outpaced(self) -> bool:
        """Whether it has become clear that a budget in runs will not be spent within the seconds."""
        seconds, now = self._plan.seconds, time.monotonic()
        if self.is_timed or not seconds or self._first_end is None or self._later_runs < self._workers:
            return False
        needed = (self.runs_left - self._open_runs) * (now - self._first_end) / self._later_runs
        return now - self._first_end > TIMING_SHARE * seconds and now + needed > self._began + seconds

    def shortage(self, purpose: str, least: int) -> str:
        """Say that the time has bought too few runs, and how much would buy the least that will do."""
        (by_target, by_clock), plan, runs = self._shares_of_time(), self._plan, len(self._ledger)
        name, limit = ("seconds", plan.seconds) if by_clock > by_target else ("maxTime", plan.max_time)
        needed = 1.2 * (limit or 0) * max(by_target, by_clock) * least / max(runs, 1)
        amount = f"to about {math.ceil(needed)}" if runs else "above the time of a run"
        return (
            f"{name} = {limit:g} bought {runs} {'run' if runs == 1 else 'runs'}, too few {purpose}; raise it {amount}"
        )
