"""Comparing tuners: the same budget and instances, several repeats, and one shared test."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from aad.analysis.run_data import RunData
from aad.errors import InputError
from aad.execution.jobs import Job
from aad.feedback import Progress, duration
from aad.studies.records import check_folder, open_study
from aad.studies.subject import Subject
from aad.studies.tuning import finish, plan_identity, run_tests, tuning_identity, write_winners
from aad.tuning.driver import Driver
from aad.tuning.plan import Plan
from aad.tuning.runner import Runner, Workforce
from aad.tuning.store import holds_run

TUNERS, REPEATS, BUDGET, TIME_FACTOR = ("ifrace", "smac", "random"), 5, 500, 0.25
CHECKPOINTS = (0.25, 0.5, 1.0)
OWN_SECONDS_PER_RUN = {"smac": 0.06, "guided": 0.01}


def comparison_identity(subject: Subject, plan: Plan, tuners: Sequence[str], repeats: int) -> dict[str, Any]:
    return {"kind": "compare", "tuners": list(tuners), "repeats": repeats, **plan_identity(plan), **subject.identity()}


def tuner_names(given: Sequence[str] | str) -> list[str]:
    names = list(dict.fromkeys(str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)))
    if not names:
        raise InputError("give at least one tuner")
    return names


def check_comparison(
    subject: Subject,
    plan: Plan,
    tuners: Sequence[str],
    repeats: int,
    folder: Path | None,
    resume: bool,
    trust_changes: bool,
    progress: Progress,
) -> None:
    for tuner in tuners:
        replace(plan, tuner=tuner).check(subject.features)
    check_folder(folder, resume, subject, comparison_identity(subject, plan, tuners, repeats), trust_changes)
    subject.check(progress)


def estimate_seconds(subject: Subject, plan: Plan, tuners: Sequence[str], repeats: int, workforce: Workforce) -> float:
    """Return the seconds that a comparison will take, from the run's time limit or else from one timed trial."""
    each = subject.target.expected_seconds([instance.content for instance in subject.training])
    if each is None and not plan.max_time:
        configuration = subject.space.sample(np.random.default_rng(plan.seed))
        each = workforce.start(Job(configuration, subject.training[0].content, 1)).result().seconds
    runs, each = plan.budget or 0, (each or 0) + 0.003
    tests = len(CHECKPOINTS) * len(subject.test) * subject.test_runs
    target = len(tuners) * ((plan.max_time or 0) + (runs + tests) * each) / workforce.pool.workers
    return repeats * (1.1 * target + runs * sum(OWN_SECONDS_PER_RUN.get(name, 0.001) for name in tuners))


def tune_once(subject: Subject, plan: Plan, workforce: Workforce, folder: Path | None, title: str) -> RunData:
    """Each repeat is a run of its own, which `aad report` can show."""
    with open_study(folder, bool(folder and holds_run(folder)), subject, tuning_identity(subject, plan), {}) as store:
        if not store.fact("finished"):
            elites = Driver(Runner(workforce, store, subject.instances), plan).tune(title)
            write_winners(folder, elites[0], elites[0])
            store.set_facts(finished=True)
        return RunData(store)


def _best_at(data: RunData, share: float) -> int:
    """Return the configuration that the tuner would have chosen after a share of its runs."""
    known = [note["configurations"][0] for spent, note in data.notes["best"] if spent <= share * data.runs]
    return int(known[-1] if known else data.notes["best"][0][1]["configurations"][0])


def run_comparison(
    subject: Subject,
    plan: Plan,
    tuners: Sequence[str],
    repeats: int,
    workforce: Workforce,
    folder: Path | None,
    resume: bool,
    facts: Mapping[str, Any],
) -> RunData:
    with open_study(folder, resume, subject, comparison_identity(subject, plan, tuners, repeats), facts) as store:
        workforce.prepare(subject.space, list(subject.baselines.values()), subject.training[0])
        runner, results, started = Runner(workforce, store, subject.instances), [], time.monotonic()
        for repeat in range(repeats):
            for tuner in tuners:
                own = replace(plan, tuner=tuner, seed=plan.seed + repeat)
                title = f"{tuner}, repeat {repeat + 1} of {repeats}"
                data = tune_once(subject, own, workforce, folder and folder / f"{tuner}-{repeat + 1}", title)
                path = [data.configurations[_best_at(data, share)] for share in CHECKPOINTS]
                run_tests(runner, subject, [*path, *subject.baselines.values()], plan.seed)
                results.append({
                    "tuner": tuner,
                    "repeat": repeat + 1,
                    "seed": own.seed,
                    "path": [store.id_of(configuration) for configuration in path],
                    "runs": data.runs,
                    "failed": sum(bool(trial.failure) for trial in data.counted),
                    "tuner_seconds": data.facts["tuner_seconds"],
                    "target_seconds": data.target_seconds,
                })  # fmt: skip
                store.set_facts(results=results, checkpoints=CHECKPOINTS)
            if repeat + 1 < repeats and not resume:
                left = (time.monotonic() - started) / (repeat + 1) * (repeats - repeat - 1)
                workforce.progress.say(f"Repeat {repeat + 1} of {repeats} is done; about {duration(left)} to go.")
        store.set_facts(finished=True)
        return finish(RunData(store), folder)
