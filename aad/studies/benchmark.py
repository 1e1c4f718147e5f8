"""Benchmarking: fixed configurations, several runs each, on the same instances and seeds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from aad.analysis.run_data import RunData
from aad.studies.records import open_study
from aad.studies.subject import Subject
from aad.studies.tuning import finish, run_tests
from aad.tuning.runner import Runner, Workforce

RUNS = 5


def benchmark_identity(subject: Subject, seed: int) -> dict[str, Any]:
    return {"kind": "benchmark", "seed": seed, "configurations": dict(subject.baselines), **subject.identity()}


def run_benchmark(
    subject: Subject, seed: int, workforce: Workforce, folder: Path | None, resume: bool, facts: Mapping[str, Any]
) -> RunData:
    """Run the subject's baselines on its test instances."""
    with open_study(folder, resume, subject, benchmark_identity(subject, seed), facts) as store:
        configurations = list(subject.baselines.values())
        workforce.prepare(subject.space, configurations, subject.test[0])
        runner = Runner(workforce, store, subject.instances)
        run_tests(runner, subject, configurations, seed)
        runner.require_success()
        store.set_facts(finished=True)
        return finish(RunData(store), folder)
