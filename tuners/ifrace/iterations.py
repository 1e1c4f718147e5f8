"""Elitist iterated racing (Lopez-Ibanez, Dubois-Lacoste, Perez Caceres, Birattari and Stuetzle 2016)."""

from collections.abc import Generator
from dataclasses import replace

from aad import Batch, InputError, Task
from aad.tuning import Proposals

from ..racing.evidence import Candidate, Evidence, distinct
from ..racing.race import Race
from ..racing.sampling import Sampler, first_model, initial_design
from ..racing.settings import Settings

MAX_RACE_SIZE = 1024
POST_SELECTION_SIZE = 16

_COSTLY_SETTINGS = ("nbIterations", "minNbSurvival", "firstTest", "eachTest", "mu", "blockSize", "elitistNewInstances")


class IteratedRacing:
    """A subclass may change where new candidates come from, and how the final choice is made."""

    def __init__(self, task: Task, settings: Settings) -> None:
        self.task, self.settings = task, settings
        self.evidence = Evidence(task, settings)
        self.sampler = Sampler(task, settings, self.evidence)
        self.elites: list[Candidate] = []
        self.former_elites: list[Candidate] = []  # The newest first.
        self.iteration = 0

    def run(self) -> Proposals:
        if not (task := self.task).space.tuned:
            return [task.space.sample(task.rng)]
        self._go_on() if task.history else self._check_budget()
        settings = self.settings
        while not (settings.iterations_fixed and self.iteration == settings.iterations):
            self.iteration += 1
            rounds, before = max(settings.iterations, self.iteration), task.remaining()
            budget = min(settings.race_budget or before // (rounds - self.iteration + 1), before)
            if not (new := self._room_for_new(budget)) and task.history:
                new = self._room_for_new(budget := before)  # What is left may do for one last race.
            if not new:
                break
            members = self._first_members(new) if not self.elites else self._next_members(new, rounds)
            ranked = yield from self._race(members, budget).run(before)
            self.elites = self.keep(ranked)
            self.former_elites = distinct(self.elites + self.former_elites)
            if task.remaining() >= before and len(members) <= settings.survivors:
                break  # The space has run out of configurations.
        if not self.elites:
            raise InputError("every candidate failed or cost Inf on some instance, so there is none to choose")
        yield from self.conclude()
        return [elite.configuration for elite in self.elites]

    def _check_budget(self) -> None:
        task, settings = self.task, self.settings
        if 0 < settings.race_size <= settings.survivors:
            raise InputError(f"the setting nbConfigurations must be above the {settings.survivors} survivors of a race")
        first_race = (settings.race_size or settings.survivors + 1) * (settings.mu + settings.each_test)
        if settings.race_budget and not self._room_for_new(settings.race_budget):
            raise InputError(
                f"the setting nbExperimentsPerIteration is too small for a race: give at least {first_race}"
            )
        if settings.race_size and not settings.race_budget:
            least = settings.race_size * settings.mu * settings.iterations
            task.require_runs(least, f"for races of {settings.race_size}", "lower the setting nbConfigurations")
        if (least := len(task.initial) * settings.mu) > settings.least_budget:
            task.require_runs(least, f"to try {len(task.initial)} initial configurations", "give fewer of those")
        lower = [name for name in _COSTLY_SETTINGS if name in task.settings] or _COSTLY_SETTINGS[:2]
        way_out = f"tune fewer parameters, use the tuner guided, or lower the settings {' and '.join(lower)}"
        task.require_runs(
            settings.least_budget, f"to race {settings.dimensions} parameter{'s' * (settings.dimensions > 1)}", way_out
        )

    def _go_on(self) -> None:
        """Take the elites of the earlier trials as those of a first iteration."""
        self.evidence.recall()
        self.elites = [each for each in map(self.evidence.candidate, self.task.initial) if not each.rejected]
        for elite in self.elites:
            elite.model = first_model(self.task)
        self.former_elites, self.iteration = list(self.elites), 1
        self.settings = replace(self.settings, iterations=self.settings.iterations + 1)

    def _room_for_new(self, budget: int) -> int:
        """Return how many new candidates the budget can race; 0 if it is too small for another race."""
        settings, elites = self.settings, len(self.elites)
        reused, seen = (elites, self.evidence.seen) if settings.elitist and elites else (0, 0)

        def size(mu: int, iteration: int) -> int:
            each, fresh = self.settings.each_test, self.settings.new_instances if reused else 0
            per_candidate = max(mu + each * min(5, iteration), -(-(seen + fresh) // each) * each)
            return min(MAX_RACE_SIZE, (budget + reused * seen) // per_candidate)

        count = settings.race_size or size(settings.mu, self.iteration)
        if count <= settings.survivors and reused:
            self.settings = replace(settings, new_instances=0)
            count = size(settings.mu, self.iteration)
            count = count if count > settings.survivors else size(1, 1)
        new, again = count - elites, min(self.settings.new_instances, settings.mu) if reused else settings.mu
        if count <= settings.survivors or new <= 0 or new * settings.mu + elites * again > budget:
            return 0
        return new

    def _first_members(self, count: int) -> list[Candidate]:
        design = [each for each in initial_design(self.task, count) if not self.evidence.is_rejected(each)]
        members, model = [self.evidence.candidate(configuration) for configuration in design], first_model(self.task)
        for member in members:
            member.model = model
        return members

    def _next_members(self, new: int, rounds: int) -> list[Candidate]:
        for elite in self.elites:
            self.sampler.sharpen(elite, (self.iteration - 1) / rounds, new)
        return distinct(self.elites + self.newcomers(new))

    def newcomers(self, count: int) -> list[Candidate]:
        children = self.sampler.children(self.elites, count)
        if self.settings.soft_restart and (similar := self.sampler.too_similar(self.elites + children)):
            for elite in self.elites:
                if elite in similar or any(member.parent is elite for member in similar):
                    self.sampler.soften(elite, count)
            children = self.sampler.children(self.elites, count)
        return children

    def _race(self, members: list[Candidate], budget: int) -> Race:
        settings, evidence = self.settings, self.evidence
        seen, opening, protected = evidence.seen, [], []
        fresh = 0 if self.task.deterministic and not settings.elitist else seen
        if settings.elitist and seen:
            opening = [pair for pair in range(seen, seen + settings.new_instances) if evidence.has_pair(pair)]
            fresh, protected = seen + len(opening), self.elites
            for start in self.task.rng.permutation(range(0, seen, settings.block)).tolist():
                opening += range(start, min(start + settings.block, seen))
        first_test = min(settings.first_test, self.task.instances) if self.task.deterministic else settings.first_test
        return Race(evidence, settings, members, protected, opening, fresh, budget, self.iteration, first_test)

    def keep(self, ranked: list[Candidate]) -> list[Candidate]:
        return ranked[: self.settings.survivors]

    def conclude(self) -> Generator[Batch, list[float], None]:
        """Post-selection: spend what is left on a race among the latest elites."""
        if self.settings.elitist and self.settings.post_selection:
            yield from self.run_off([elite for elite in self.former_elites if not elite.rejected])

    def run_off(self, contenders: list[Candidate]) -> Generator[Batch, list[float], None]:
        """Race the longest head of the list whose missing runs, and one more test, fit in the budget."""
        settings, seen, remaining = self.settings, self.evidence.seen, self.task.remaining()
        for size in range(min(len(contenders), POST_SELECTION_SIZE), 1, -1):
            members = contenders[:size]
            pairs = sorted(set().union(*(member.costs for member in members)))
            if sum(len(pairs) - len(member.costs) + settings.each_test for member in members) <= remaining:
                last = replace(settings, survivors=1, elitist_limit=0)
                race = Race(self.evidence, last, members, [], pairs, seen, remaining, self.iteration, len(pairs))
                ranked = yield from race.run(remaining)
                self.elites = [e for e in distinct(ranked + self.elites) if not e.rejected][: settings.survivors]
                return
