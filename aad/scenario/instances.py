"""A scenario's instances: listed in it, listed in a file, or all the files of a folder."""

import hashlib
import os
import warnings
from pathlib import Path

from aad.files.folders import files_below
from aad.scenario.program import split_words
from aad.scenario.settings import Scenario
from aad.space.expressions import as_text
from aad.space.formats.parameter_file import content_lines
from aad.tuning.targets import Instance

MAX_INSTANCES = 100_000
MAX_LIST_BYTES = 8_000_000
MAX_HASHED_BYTES = 65_536

KEYS = {
    "train": ("instances", "trainInstancesDir", "trainInstancesFile"),
    "test": ("testInstances", "testInstancesDir", "testInstancesFile"),
}


def _instance(name: str, words: list[str], folder: Path) -> Instance:
    """An instance is only words to the runner; where the first names a file, its start and size are remembered."""
    content = repr(words[1:]).encode()
    try:
        with (folder / words[0]).open("rb") as file:
            content += b"%d " % os.fstat(file.fileno()).st_size + file.read(MAX_HASHED_BYTES)
    except (OSError, ValueError):
        content += words[0].encode(errors="replace")
    return Instance(name, words, hashlib.sha256(content).hexdigest()[:16], file=words[0])


def _from_lines(lines: list[str], folder: Path | None, work: Path) -> list[Instance]:
    instances = []
    for line in lines:
        first, *rest = split_words(line) or [line]
        if os.path.exists((folder or work) / first.replace("\\", "/")):
            first = first.replace("\\", "/")
        instances.append(_instance(line, [f"{folder}/{first}" if folder else first, *rest], work))
    if folder and (missing := [each.content[0] for each in instances if not os.path.exists(each.content[0])]):
        warnings.warn(f"the instance {missing[0]} is not a file ({len(missing)} of {len(lines)} are not)", stacklevel=1)
    return instances


def _inline(scenario: Scenario, phase: str, work: Path) -> list[Instance]:
    """As in irace, these reach the runner as they are written, and the folder and the list go unused."""
    key, *others = KEYS[phase]
    for other in others:
        if scenario.get(other):
            warnings.warn(str(scenario.error(other, f"as in irace, it is not used when {key} is set")), stacklevel=1)
    given = scenario.get(key)
    return _from_lines(given if isinstance(given, list) else [as_text(given)], None, work)


def scenario_instances(scenario: Scenario, phase: str, override: str | None, work: Path) -> list[Instance]:
    """`override` is a folder or a list that the command gives. The runner runs in the folder `work`."""
    inline_key, folder_key, file_key = KEYS[phase]
    folder: Path | None
    if override and not os.path.isfile(override):
        folder, listing = Path(override).absolute(), None
    elif override or scenario.get(inline_key) is None:
        folder, listing = scenario.path(folder_key), Path(override) if override else scenario.path(file_key)
    else:
        return _inline(scenario, phase, work)
    lines = [line for _, line in content_lines(listing, MAX_LIST_BYTES)] if listing else []
    if listing and not 0 < len(lines) <= MAX_INSTANCES:
        raise scenario.error(file_key, f"{listing} must list 1 to {MAX_INSTANCES:,} instances, not {len(lines):,}")
    customary = scenario.file.absolute().parent / "Instances"  # The default of irace 3.5; 4.x has none.
    if phase == "train" and not folder and (not lines or os.path.exists(customary / lines[0].split(" ")[0])):
        folder = customary
    if lines or not folder:
        return _from_lines(lines, folder, work)
    if not (files := files_below(folder)):
        raise scenario.error(folder_key, f"{folder} {'holds no files' if folder.is_dir() else 'is not a folder'}")
    return [_instance(path.relative_to(folder).as_posix(), [str(path)], work) for path in files]
