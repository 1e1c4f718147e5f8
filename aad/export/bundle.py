"""Gathering an export's files, and trying them before the folder appears."""

import json
import platform
import secrets
import shutil
import subprocess
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from importlib import metadata
from importlib.resources import files
from pathlib import Path

from aad.analysis.run_data import RunData
from aad.errors import InputError
from aad.export.library import DISTRIBUTION, library_files, versions
from aad.export.methods import methods_text
from aad.export.sources import imported_by, needed_files
from aad.files.documents import read_json
from aad.files.folders import WINNERS
from aad.introspection.origins import is_ours
from aad.registry.catalog import Catalog
from aad.report.verdict import keeps_default
from aad.space.space import Configuration
from aad.studies.options import Options
from aad.studies.resumption import code_edits
from aad.studies.setup import algorithm_target, load_catalog
from aad.tuning.store import Store

CHECK_SECONDS = 300


def _finished_tuning(folder: Path) -> RunData:
    with Store.read(folder) as store:
        data = RunData(store)
    identity = data.facts.get("identity", {})
    if (kind := identity.get("kind", "tune")) != "tune":
        raise InputError(f"{folder}: holds a run of aad {kind}; only a tuning has an algorithm to export")
    if not data.facts.get("finished"):
        raise InputError(f"{folder}: this run is unfinished; add --resume to its command, and then export it")
    if "problem" not in identity:
        raise InputError(f"{folder}: this run tuned a program or a function, so its best.json is all there is to give")
    return data


def _options(data: RunData, plugins: Sequence[str]) -> Options:
    """Plugins that are given stand for those of the run, and for its problem's file if that is gone."""
    identity, stored = data.facts["identity"], Options().over(data.facts.get("options", {}))
    is_gone = not stored.problem or (Path(stored.problem).is_absolute() and not Path(stored.problem).exists())
    chosen = [f"{name}={value}" for name, value in identity["problem options"].items()]
    problem = identity["problem"] if is_gone else stored.problem
    return Options(problem, plugin=list(plugins or stored.plugin), option=chosen)


def _catalog(data: RunData, options: Options, trust_changes: bool) -> Catalog:
    try:
        catalog = load_catalog(options)
    except InputError as error:
        raise InputError(
            f"{data.folder}: {error}. If the run's code is in other files now, give each with --plugin"
        ) from None
    stored = data.facts["identity"]
    edits = code_edits(stored, {**stored, **algorithm_target(catalog, options).describe()})
    if edits and not trust_changes:
        raise InputError(
            f"{data.folder}: the code is not the one that was tuned: {edits}. Give the run's files with --plugin, or "
            "add --trust-changes to export the code as it is now"
        )
    return catalog


def _users_files(options: Options, catalog: Catalog) -> tuple[dict[Path, Path], Options]:
    """Return the source of each file to write, and the options with paths that hold within the export."""
    is_file = not is_ours(type(catalog.problem)) and options.problem != catalog.problem.name
    given = {each: Path(each).resolve() for each in [*[str(options.problem)] * is_file, *options.plugin]}
    homes = list(dict.fromkeys(path.parent for path in given.values()))
    places = {home: Path("plugins", str(number) if len(homes) > 1 else "") for number, home in enumerate(homes, 1)}
    sources = {
        places[home] / file.relative_to(home): file
        for home in homes
        for file in needed_files([path for path in given.values() if path.parent == home])
    }
    moved = {each: (places[path.parent] / path.name).as_posix() for each, path in given.items()}
    problem = moved[str(options.problem)] if is_file else catalog.problem.name
    return sources, replace(options, problem=problem, plugin=[moved[each] for each in options.plugin])


def _json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False) + "\n"


def _contents(data: RunData, id: int, options: Options, catalog: Catalog) -> dict[Path, bytes]:
    sources, moved = _users_files(options, catalog)
    ended = max(trial.ended for trial in data.trials)
    for file in sources.values():  # A run has a record of its code, but none of the files that the code reads.
        if file.suffix != ".py" and file.stat().st_mtime > ended:
            warnings.warn(f"{file}: it is newer than the run, so it may not be what was tuned with", stacklevel=1)
    imports = {name for file in sources.values() if file.suffix == ".py" for name in imported_by(file)}
    pinned = versions(imports - {part.removesuffix(".py") for path in sources for part in path.parts[1:]})
    ours = {"python": platform.python_version(), DISTRIBUTION: metadata.version(DISTRIBUTION)}
    texts = {
        "configuration.json": _json(data.configurations[id]),
        "settings.json": _json({"problem": moved.problem, "plugins": moved.plugin, "options": moved.option}),
        "requirements.txt": "".join(f"{name}=={version}\n" for name, version in pinned.items()),
        "versions.json": _json({"tuned with": data.facts["versions"], "exported with": {**ours, **pinned}}),
        "methods.md": methods_text(data, catalog, id),
        **{name: (files("aad.export") / f"{name}.template").read_text("utf-8") for name in ("solve.py", "README.md")},
    }
    return {
        **{Path(name): text.encode() for name, text in texts.items()},
        **{path: source.read_bytes() for path, source in sources.items()},
        **{"library" / path: content for path, content in library_files(catalog.problem).items()},
    }


def _try(draft: Path, out: Path) -> None:
    command = [sys.executable, "-B", str(draft.absolute() / "solve.py"), "--describe"]
    done = subprocess.run(command, cwd=draft / "library", capture_output=True, text=True, timeout=CHECK_SECONDS)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2].removeprefix("error: ").replace(str(draft.absolute()), str(out))
        advice = "Let the code find its files beside it, as by Path(__file__).with_name('prices.csv')"
        raise InputError(f"{out}: nothing is exported, as the copy does not work: {cause}. {advice}")


def _write(contents: dict[Path, bytes], out: Path) -> None:
    """The folder appears whole or not at all."""
    draft = out.absolute().parent / f".aad-{secrets.token_hex(6)}"
    try:
        for path, content in contents.items():
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            (draft / path).write_bytes(content)
        _try(draft, out)
        out.mkdir(exist_ok=True)
        for each in draft.iterdir():
            shutil.move(each, out)
    except OSError as error:
        raise InputError(f"{out}: cannot write: {error.strerror or error}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _holds(file: Path, configuration: Configuration) -> bool:
    try:
        return bool(read_json(file) == configuration)
    except InputError:
        return False


def export_run(folder: Path, out: Path, designed: bool, plugins: Sequence[str], trust_changes: bool) -> bool:
    """Return whether it exported the default, though the tuner had a best of its own."""
    data = _finished_tuning(folder)
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out}: exists already; choose a new or an empty folder")
    id = data.designed_id if designed else data.elite_ids[0]
    options, file = _options(data, plugins), folder / WINNERS[designed]
    if file.exists() and not _holds(file, data.configurations[id]):
        warnings.warn(f"{file}: it was edited; the export has the configuration that the run tested", stacklevel=1)
    _write(_contents(data, id, options, _catalog(data, options, trust_changes)), out)
    return keeps_default(data) and id != data.designed_id
