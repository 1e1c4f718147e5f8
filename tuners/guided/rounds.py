"""The rounds of guided racing."""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from aad import Batch, InputError, Task
from aad.space import Configuration
from aad.tuning import Proposals

from ..racing.evidence import Candidate, Evidence
from ..racing.race import Race
from ..racing.sampling import initial_design
from ..racing.settings import settings_of
from .candidates import screened
from .model import Model

FIRST_SHARE = 0.16
RUNS_PER_NEWCOMER = 3.2
FIRST_TEST = 2
ELITES, FINALISTS = 3, 6
LEAST_BUDGET = 24
FEW_RUNS = 600


class Rhythm(NamedTuple):
    """How a budget is spent: the runs of a round, the share kept for the finalists, and how far newcomers stray."""

    round_size: int
    last_share: float
    boldness: float


def _rhythm(runs: int, has_few: bool) -> Rhythm:
    # The model is too sure of itself, the more so from single runs, and would settle on its first good region.
    if has_few:
        return Rhythm(min(max(runs // 15, 8), 24), 0.16, 2.0)
    return Rhythm(min(max(runs // 16, 4 * ELITES), 400), 0.1, 1.5)


class GuidedRacing:
    def __init__(self, task: Task) -> None:
        self.task, self.model = task, Model(task.space)
        self.settings = replace(settings_of(task), survivors=ELITES, elitist=False, each_test=1)
        self.evidence = Evidence(task, self.settings)
        self.elites: list[Candidate] = []
        self.round, self.total = 0, task.remaining()
        self.has_few = self.total + len(task.history) <= FEW_RUNS
        self.rhythm = _rhythm(self.total, self.has_few)

    def _race(
        self, members: list[Candidate], budget: int, first_test: int, survivors: int
    ) -> Generator[Batch, list[float], None]:
        """Race on pairs that are new, where there are any. Meanwhile the model's choice stands."""
        task, self.round = self.task, self.round + 1
        opening = task.rng.permutation(task.instances).tolist() if task.deterministic else []
        fresh = task.instances if task.deterministic else self.evidence.seen
        settings = replace(self.settings, survivors=survivors)
        race = Race(self.evidence, settings, members, [], opening, fresh, budget, self.round, first_test)
        race.standing_best = self.elites[0].configuration if self.elites else None
        yield from race.run(min(budget, task.remaining()))

    def _judge(self, favourites: list[Candidate]) -> Generator[Batch, list[float], None]:
        """The model, not the race, names the elites."""
        known = self.evidence.candidates.values()
        if any(each.costs.keys() - self.evidence.void and not each.rejected for each in known):
            with threadpool_limits(1):  # Sums must not depend on the machine's number of cores.
                self.model.fit(self.evidence, self.elites + favourites)
                self.elites = self.model.ranked()[:FINALISTS]
        else:
            self.elites = []
        elites = [elite.configuration for elite in self.elites]
        note = {"kind": "elites", "iteration": self.round, "elites": elites}
        yield Batch([], elites[0] if elites else None, notes=[note])

    def _candidates(self, configurations: list[Configuration]) -> list[Candidate]:
        return [self.evidence.candidate(each) for each in configurations if not self.evidence.is_rejected(each)]

    def _newcomers(self, count: int) -> list[Candidate]:
        with threadpool_limits(1):
            return self._candidates(screened(self.task, self.model, self.evidence, max(1, count), self.rhythm.boldness))

    def _racing_round(self) -> Generator[Batch, list[float], bool]:
        """Tell whether there were new candidates to race."""
        task, share = self.task, self.rhythm.round_size
        if self.elites:
            budget = min(share, task.remaining())
            new = self._newcomers(int(budget / RUNS_PER_NEWCOMER) - ELITES)
        else:
            first = min(int(self.total * FIRST_SHARE), 3 * share)
            budget = min(max(first, share, FIRST_TEST * len(task.initial)), task.remaining())
            new = self._candidates(initial_design(task, budget // FIRST_TEST))
        if new:
            yield from self._race(self.elites[:ELITES] + new, budget, FIRST_TEST, ELITES)
            yield from self._judge(new)
        return bool(new)

    def _sparing_round(self) -> Generator[Batch, list[float], bool]:
        """Run each newcomer only once, in a block with the best so far. The model evens out the noise."""
        task, share = self.task, self.rhythm.round_size
        if self.elites:
            new = self._newcomers(min(share, task.remaining()) - 1)
            blocks = [self.elites[:1] + new]
        else:
            count = min(max(int(self.total * FIRST_SHARE), share, len(task.initial)), task.remaining())
            new, parts = self._candidates(initial_design(task, count)), max(1, count // share)
            blocks = [new[part::parts] for part in range(parts)]
        for block in blocks if new else ():
            yield from self._race(block, len(block), 1, len(block))
        yield from self._judge(new)
        return bool(new)

    def run(self) -> Proposals:
        task, (share, last_share, _) = self.task, self.rhythm
        if not task.space.tuned:
            return [task.space.sample(task.rng)]
        if task.history:
            self.evidence.recall()
            yield from self._judge(self._candidates(list(task.initial)))
        if not self.elites:
            task.require_runs(max(LEAST_BUDGET, 2 * FIRST_TEST * len(task.initial)), "for guided racing")
        while task.remaining() - last_share * self.total >= share / 2 or not (self.round or self.elites):
            if not (yield from self._sparing_round() if self.has_few else self._racing_round()):
                break
        while len(self.elites) > 1 and (left := task.remaining()) > 1:
            finalists = self.elites[: max(2, left // 3)] if self.has_few else self.elites[:left]
            budget, runs = min(left, max(share // 2, 2 * FINALISTS, left // 3)), sum(len(e.costs) for e in finalists)
            yield from self._race(list(finalists), budget, max(1, budget // len(finalists)), 1)
            yield from self._judge([])
            if sum(len(each.costs) for each in finalists) == runs:
                break
        if not self.elites:
            raise InputError("every candidate failed or cost Inf on some instance, so there is none to choose")
        return [elite.configuration for elite in self.elites]
