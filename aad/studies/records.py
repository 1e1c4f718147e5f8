"""Opening a study's store: anew, or to resume it with the same settings."""

import contextlib
import datetime
import platform
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from aad.problem import Problem, maximised_of
from aad.space.formats.stored import space_as_data
from aad.studies.plugged_in import picks_of_plugins
from aad.studies.resumption import built_in_code, require_unchanged
from aad.studies.subject import Subject
from aad.tuning.store import Store

_PACKAGES = ("aad-framework", "numba", "numpy", "scipy", "ConfigSpace", "smac")


def check_folder(
    folder: Path | None, resume: bool, subject: Subject, identity: Mapping[str, Any], trust_changes: bool = False
) -> None:
    """Refuse a folder at once, rather than after compiling."""
    if folder and resume:
        with Store.reopen(folder) as store:
            require_unchanged(store, subject, identity, trust_changes)
    elif folder:
        Store.require_vacant(folder)


@contextlib.contextmanager
def open_study(
    folder: Path | None, resume: bool, subject: Subject, identity: Mapping[str, Any], facts: Mapping[str, Any]
) -> Iterator[Store]:
    """`check_folder` must have passed."""
    with Store.reopen(folder) if resume and folder else Store.create(folder) as store:
        _describe(store, subject, identity, facts)
        yield store


def _describe(store: Store, subject: Subject, identity: Mapping[str, Any], facts: Mapping[str, Any]) -> None:
    baselines = {label: store.id_of(configuration) for label, configuration in subject.baselines.items()}
    if store.fact("identity") is not None:
        store.set_facts(baselines=baselines)
    else:
        problem = subject.catalog and subject.catalog.problem
        store.set_facts(
            identity=identity,
            name=subject.name,
            objectives=list(subject.objectives),
            maximise=maximised_of(problem) if problem else [],
            plugged_in=picks_of_plugins(subject.catalog, subject.space) if subject.catalog else {},
            has_look_alikes=bool(problem) and type(problem).generate_like is not Problem.generate_like,
            instances={phase: [each.name for each in instances] for phase, instances in subject.instances.items()},
            unseen=subject.test_is_unseen,
            baselines=baselines,
            built_in_code=built_in_code(subject),
            space=space_as_data(subject.space) if problem else None,
            domains={each.name: each.domain.outline() for each in subject.space.tuned},
            started=datetime.datetime.now().astimezone().isoformat(timespec="seconds"),
            versions={"python": platform.python_version(), **{name: metadata.version(name) for name in _PACKAGES}},
            **facts,
        )
    if subject.best_known:
        store.set_facts(best_known=subject.best_known)
