"""SMAC's ask and tell, as a tuner."""

import collections
import itertools
import math
import tempfile
import warnings
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from smac.main.exceptions import ConfigurationSpaceExhaustedException
from smac.runhistory import StatusType, TrialValue

from aad import Batch, InputError, Integer, Task, Trial
from aad.analysis import row_ranks
from aad.space import Configuration, configuration_key, from_proposal, to_proposal
from aad.tuning import Proposals

from .facade import OutOfTimeError, make_facade

FINALISTS = 8
MAX_REPEATS = 1000


class _Dialogue:
    """Tells each cost before it asks again, as SMAC's own loop does, unless the setting inFlight says otherwise.

    Asked while a challenger runs, SMAC gives the incumbent one more trial. A challenger must have all the incumbent's
    trials to replace it, so it may then never catch up, and is dropped however good it is.
    """

    def __init__(self, task: Task, folder: Path) -> None:
        self.task = task
        try:
            self.in_flight = Integer(1, 10_000).parse(task.settings.get("inFlight", 1))
            stock = bool(Integer(0, 1).parse(task.settings.get("stock", 0)))
        except InputError as error:
            raise InputError(f"the settings inFlight and stock: {error}") from None
        configspace = task.space.to_configspace(task.new_seed())
        initial = [to_proposal(task.space, configuration, configspace) for configuration in task.initial]
        self.facade = make_facade(task, configspace, initial, lambda each: self._ours(each) is not None, folder, stock)
        self.costs: dict[str, dict[tuple[int, int], float]] = collections.defaultdict(dict)
        self.tried: dict[str, Configuration] = {}
        self.waiting: collections.deque[tuple[Any, Trial]] = collections.deque()
        self.lowest, self.highest = math.inf, -math.inf
        self.exhausted = False

    def _ours(self, proposal: Any) -> Configuration | None:
        return from_proposal(self.task.space, dict(proposal))

    def _ask(self) -> None:
        while not self.exhausted and len(self.waiting) < min(self.in_flight, self.task.remaining()):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    info = self.facade.ask()
            except (StopIteration, ConfigurationSpaceExhaustedException, OutOfTimeError):
                self.exhausted = True
            else:
                self.waiting.append((info, Trial(self._ours(info.config) or {}, int(info.instance), int(info.seed))))

    def _upcoming(self, info: Any, trial: Trial) -> list[Trial]:
        """Return the trials that other workers can start now, without a change in what SMAC does."""
        planned = getattr(self.facade.intensifier, "planned", ())
        later = planned[planned.index(info) + 1 :] if info in planned else ()
        batch = [replace(trial, instance=int(each.instance), seed=int(each.seed)) for each in later]
        return ([each for _, each in self.waiting] or batch)[: self.task.remaining() - 1]

    def _tell(self, info: Any, trial: Trial, cost: float) -> None:
        self.tried[key := configuration_key(trial.configuration)] = trial.configuration
        self.costs[key][trial.instance, trial.seed] = cost
        status = StatusType.SUCCESS
        if math.isfinite(cost):
            self.lowest, self.highest = min(self.lowest, cost), max(self.highest, cost)
        else:  # The forest cannot learn from inf, so a failure costs well above the worst so far.
            known = self.highest >= self.lowest
            cost = 2 * self.highest - self.lowest + abs(self.highest) * 0.1 + 1e-9 if known else 1e9
            status = StatusType.CRASHED
        self.facade.tell(info, TrialValue(cost=cost, status=status), save=False)

    def elites(self) -> list[Configuration]:
        """Return SMAC's incumbent, then the configurations that it ran most; none that failed where another ran."""
        incumbents = [self._ours(each) or {} for each in self.facade.intensifier.get_incumbents()]
        by_runs = sorted(self.costs, key=lambda key: (-len(self.costs[key]), sum(self.costs[key].values())))
        keys = dict.fromkeys([*map(configuration_key, incumbents), *by_runs])
        worked = {key: {pair for pair, cost in own.items() if math.isfinite(cost)} for key, own in self.costs.items()}
        workable = set().union(*worked.values())
        sound = (key for key in keys if worked.get(key) and worked[key] == workable & self.costs[key].keys())
        return [self.tried[key] for key in itertools.islice(sound, FINALISTS)]

    def run(self) -> Generator[Batch, list[float], None]:
        repeats = 0  # Where ConfigSpace's space is the wider, two of SMAC's configurations may be one of ours.
        while self.task.remaining() > 0 and repeats < MAX_REPEATS:
            self._ask()
            if not self.waiting:
                return
            info, trial = self.waiting.popleft()
            before, incumbents = self.task.remaining(), self.facade.intensifier.get_incumbents()
            best = self._ours(incumbents[0]) if incumbents else None
            (cost,) = yield Batch([trial], best, upcoming=self._upcoming(info, trial))
            repeats = repeats + 1 if self.task.remaining() == before else 0
            self._tell(info, trial, cost)


def _spend_rest(task: Task, finalists: list[Configuration]) -> Proposals:
    """SMAC has run out of new configurations: give its finalists the rest of the budget, on new seeds."""
    rows, instances = [], itertools.cycle(task.rng.permutation(task.instances).tolist())
    while task.remaining() > 0:
        instance, seed = next(instances), task.new_seed()
        costs = yield Batch([Trial(each, instance, seed) for each in finalists[: task.remaining()]], finalists[0])
        rows += [costs] if len(costs) == len(finalists) else []
    if len(rows) < task.instances:  # Too little to overturn SMAC's own choice.
        return finalists
    return [finalists[index] for index in np.argsort(row_ranks(np.array(rows)).sum(axis=0), kind="stable")]


def propose(task: Task) -> Proposals:
    if not task.space.tuned:
        return [task.space.sample(task.rng)]
    with tempfile.TemporaryDirectory(prefix="aad-smac-") as folder:  # SMAC insists on one.
        dialogue = _Dialogue(task, Path(folder))
        yield from dialogue.run()
        elites = dialogue.elites()
    if not elites:
        raise InputError("every candidate failed or cost Inf on some instance, so there is none to choose")
    return elites if task.deterministic else (yield from _spend_rest(task, elites))
