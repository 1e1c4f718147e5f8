"""Ablation (Fawcett and Hoos 2016): from a start to the winner, always by the change that helps most."""

from pathlib import Path

import numpy as np

from aad.analysis.run_data import RunData
from aad.errors import InputError
from aad.files.documents import read_settings
from aad.space.formats.space_file import nearest_in
from aad.space.space import Configuration, Space
from aad.studies.subject import Subject
from aad.studies.tuning import finish, run_tests
from aad.tuning.protocol import MAX_SEED, Trial
from aad.tuning.runner import Runner, Workforce
from aad.tuning.store import Store


def starting_point(subject: Subject, choice: str | None) -> tuple[Space, Configuration]:
    """Return the space that the path may cross, and its start: the user's choice, the baseline, or the defaults."""
    catalog = subject.catalog
    space = catalog.space if catalog else subject.space
    if choice is None:
        return space, next(iter(subject.baselines.values()), None) or space.complete({})
    if catalog:
        from aad.registry.choices import configuration_of

        return space, configuration_of(catalog, choice, (each.content for each in subject.training))
    given = read_settings(Path(choice))
    try:
        return space, space.complete(given)
    except InputError as error:
        raise InputError(f"{choice}: {error}") from None


def _changed(space: Space, current: Configuration, winner: Configuration, name: str) -> Configuration | None:
    """Give one parameter the winner's value. Parameters that this switches on take the winner's values too."""
    return nearest_in(space, {**winner, **current, name: winner[name]})


def run_ablation(
    subject: Subject, space: Space, start: Configuration, runs: int, workforce: Workforce, store: Store, folder: Path
) -> RunData:
    """Each step is chosen on training instances, and reported on the test instances if there are any."""
    seed, winner = store.fact("identity")["seed"], space.complete(RunData(store).elites[0])
    rng = np.random.default_rng([seed, 2])
    instances = np.resize(rng.permutation(len(subject.training)), runs).tolist()
    pairs = [(instance, int(rng.integers(1, MAX_SEED))) for instance in instances]
    workforce.prepare(Space([]), [start, winner], subject.training[0])
    runner = Runner(workforce, store, subject.instances)

    def mean_costs(configurations: list[Configuration], title: str) -> list[float]:
        trials = [Trial(configuration, *pair) for pair in pairs for configuration in configurations]
        with workforce.progress.step(title, len(trials)) as advance:
            costs = [outcome.cost for outcome in runner.run("ablate", trials, advance)]
        return list(np.reshape(costs, (len(pairs), -1)).mean(axis=0).tolist())

    path, steps = [start], [{"change": "start", "training_cost": mean_costs([start], "the start")[0]}]
    while (current := path[-1]) != winner:
        differing = [name for name in winner if name in current and current[name] != winner[name]]
        options = {f"{n}: {current[n]} -> {winner[n]}": _changed(space, current, winner, n) for n in differing}
        allowed = {change: each for change, each in options.items() if each is not None and each not in path}
        allowed = allowed or {f"{', '.join(differing)}: together, as each alone is forbidden": winner}
        costs = mean_costs(list(allowed.values()), f"step {len(path)}, with {len(differing)} parameters to go")
        change = list(allowed)[int(np.argmin(costs))]
        path.append(allowed[change])
        steps.append({"change": change, "training_cost": min(costs)})
    run_tests(runner, subject, path, seed)
    store.set_facts(ablation=[{**step, "configuration": store.id_of(each)} for step, each in zip(steps, path)])
    return finish(RunData(store), folder)
