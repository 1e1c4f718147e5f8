"""Opening a study's store: anew, or to resume it with the same settings."""

import datetime
import json
import platform
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from aad.errors import InputError, brief
from aad.studies.subject import Subject
from aad.tuning.store import Store

MOST_CHANGES_LISTED = 6
_PACKAGES = ("aad-framework", "numba", "numpy", "scipy", "ConfigSpace", "smac")


def _changes(old: Mapping[str, Any], new: Mapping[str, Any], within: str = "") -> Iterator[str]:
    for name in dict.fromkeys([*old, *new]):
        before, now = old.get(name), new.get(name)
        if isinstance(before, dict) and isinstance(now, dict):
            yield from _changes(before, now, f"{within}{name}: ")
        elif within and (name not in old or name not in new):
            yield f"{within}{name} was {'added' if name in new else 'removed'}"
        elif before != now and within.startswith(("training", "test", "plugin")):
            yield f"{within}{name} has other content"
        elif before != now:
            yield f"{within}{name} was {brief(before)} and is now {brief(now)}"


def require_unchanged(store: Store, identity: Mapping[str, Any]) -> None:
    stored = store.fact("identity")
    if changes := list(_changes(stored, json.loads(json.dumps(identity)))) if stored else []:
        more = f"; and {len(changes) - MOST_CHANGES_LISTED} more" if len(changes) > MOST_CHANGES_LISTED else ""
        listed = "; ".join(changes[:MOST_CHANGES_LISTED])
        raise InputError(f"{store.folder}: cannot go on with this run, because it has changed: {listed}{more}")


def check_folder(folder: Path | None, resume: bool, identity: Mapping[str, Any]) -> None:
    """Refuse a folder at once, rather than after compiling."""
    if folder and resume:
        with Store.reopen(folder) as store:
            require_unchanged(store, identity)
    elif folder:
        Store.require_vacant(folder)


def open_study(
    folder: Path | None, resume: bool, subject: Subject, identity: Mapping[str, Any], facts: Mapping[str, Any]
) -> Store:
    """`check_folder` must have passed."""
    store = Store.reopen(folder) if resume and folder else Store.create(folder)
    if store.fact("identity") is None:
        store.set_facts(
            identity=identity,
            name=subject.name,
            objectives=list(subject.objectives),
            instances={phase: [each.name for each in instances] for phase, instances in subject.instances.items()},
            unseen=subject.test_is_unseen,
            baselines={label: store.id_of(configuration) for label, configuration in subject.baselines.items()},
            domains={each.name: each.domain.outline() for each in subject.space.tuned},
            started=datetime.datetime.now().astimezone().isoformat(timespec="seconds"),
            versions={"python": platform.python_version(), **{name: metadata.version(name) for name in _PACKAGES}},
            **facts,
        )
    return store
