"""From what a user names, a preset, a file or a mapping, to a configuration, a space or an instance."""

import contextlib
import difflib
import fnmatch
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from aad.errors import InputError, unknown
from aad.files.documents import read_settings
from aad.introspection.origins import is_ours
from aad.problem import Problem, has_own_encoding
from aad.registry.catalog import Catalog
from aad.registry.components import Component
from aad.registry.declarations import check_declarations
from aad.registry.plugins import catalog_of, load_problem, place_in_plugin
from aad.registry.presets import own_presets, presets_of
from aad.space.formats.space_file import narrow
from aad.space.space import Configuration, Space
from aad.space.tree import in_words

Choice = str | Path | Mapping[str, Any]


def _settings(choice: Choice, presets: Mapping[str, Mapping[str, Any]], kind: str) -> Mapping[str, Any]:
    if isinstance(choice, Mapping):
        return choice
    if str(choice) in presets:
        return presets[str(choice)]
    path = Path(choice)
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        raise InputError(f"{unknown(kind, str(choice), presets)} (or give a file)")
    settings = read_settings(path)
    is_result = kind == "configuration" and "solutions" in settings and isinstance(settings.get("configuration"), dict)
    return dict(settings["configuration"]) if is_result else settings


def _components_named(catalog: Catalog, name: str, wish: Any) -> list[str]:
    head, dot, tail = name.partition(".")
    if dot:
        slot = catalog.slots.get(head.casefold())
        return [head] if slot is None else [tail] if slot.is_pool else []
    values = [value for value in (wish if isinstance(wish, list | tuple) else [wish]) if isinstance(value, str)]
    offered = {str(value).casefold() for value in catalog.selectors[name].picks} if name in catalog.selectors else None
    return [] if offered is None else [value for value in values if value.casefold() not in offered]


def _absence(catalog: Catalog, settings: Mapping[str, Any]) -> str:
    """Return a sentence on the first component that the settings name and the catalog lacks, if there is one."""
    loaded = {entry.name.casefold() for entry in catalog.components}
    for name, wish in settings.items():
        nest = catalog.selectors.get(name) if name != "framework" else None
        if (
            nest
            and nest.kind == "framework"
            and wish in [*catalog.selectors["framework"].picks]
            and wish not in nest.picks
        ):
            return (
                f". The framework {wish!r} does not fit there: a base needs crossovers, and a sequence holds no other"
            )
        for component in _components_named(catalog, str(name), wish):
            if component in (each for _, each in catalog.left_out):
                cause = "does not fit this problem with these options, or calls a slot that has no component"
                return f". The component {component!r} {cause}"
            if component.casefold() not in loaded and component.isidentifier():
                return f". No component {component!r} is loaded; if it comes from a plugin, add --plugin FILE"
    return ""


@contextlib.contextmanager
def _blaming(catalog: Catalog, choice: Choice, settings: Mapping[str, Any]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        absence = _absence(catalog, settings) if "unknown" in str(error) else ""
        cause = str(error)
        if absence and cause.startswith("unknown parameter"):  # The other components' parameters are no help.
            cause = cause.partition("; choose from")[0]
        cause += absence.removeprefix(".") if cause.endswith("?") else absence
        if pool := re.search(r"is forbidden by the rule \W*(\w+)", cause):  # A catalog has only rules of this kind.
            cause = f"every {pool[1]} is off; give at least one of them a weight above 0"
        raise InputError(cause if isinstance(choice, Mapping) else f"{choice}: {cause}") from None


def _is_idle_stranger(catalog: Catalog, name: str, weight: Any) -> bool:
    """A plugin's move that is switched off needs no plugin. One spelt nearly like a loaded move is a slip."""
    if not name.startswith("move.") or "*" in name or weight not in (0, "0") or name in catalog.space.parameters:
        return False
    moves = [entry.name.casefold() for entry in catalog.in_slot("move")]
    return not difflib.get_close_matches(name.removeprefix("move.").casefold(), moves, 1, 0.85)


def _without_idle_strangers(catalog: Catalog, settings: Mapping[str, Any]) -> dict[str, Any]:
    idle = [name for name, weight in settings.items() if _is_idle_stranger(catalog, name, weight)]
    heads = tuple(f"{name.removeprefix('move.')}." for name in idle)  # Their own parameters go with them.
    known = catalog.space.parameters
    return {
        name: value for name, value in settings.items() if name in known or not (name in idle or name.startswith(heads))
    }


def _require_own_parameters(catalog: Catalog, settings: Mapping[str, Any]) -> None:
    """Several frameworks share names such as ties, and the nearest in spelling would often be another's."""
    known = catalog.space.parameters
    framework = settings.get("framework", known["framework"].domain.default)
    own = [name for name in known if name.startswith(f"{framework}.")]
    for name in (name for name in settings if name not in known):
        if getattr(catalog.slots.get(name), "is_pool", False):
            example = f'"{name}.{settings[name] if isinstance(settings[name], str) else "NAME"}": 1'
            raise InputError(f"{name}: several are on at once, so give each a weight, as in {example}, or 0 for off")
        head, _, tail = name.partition(".")
        if head in catalog.slots and tail in known:
            raise InputError(f"unknown parameter {name!r}; did you mean {tail!r}?")
        if f"{framework}.{name}" in own:
            raise InputError(f"unknown parameter {name!r}; did you mean '{framework}.{name}'?")
        if own and name.startswith(f"{framework}."):
            hint = unknown("parameter", tail, [each.partition(".")[2] for each in own])
            if "did you mean" not in hint:
                raise InputError(f"unknown parameter {name!r}; {framework} has {', '.join(own)}")


def _refuse_other_kinds(catalog: Catalog, name: str, presets: Iterable[str]) -> None:
    """Say so if a name is that of a framework or a space, unless it is a file's too."""
    if name in catalog.selectors["framework"].picks:
        cause = f'a framework; a configuration that chooses it is {{"framework": "{name}"}}'
    elif name in catalog.problem.spaces():
        cause = f"a space, for --space; the configurations by name are {', '.join(presets)}"
    else:
        return
    if not Path(name).exists():
        raise InputError(f"{name} is {cause}")


def is_preset(choice: Choice, presets: Collection[str]) -> bool:
    return not isinstance(choice, Mapping) and str(choice) in presets


def configuration_of(catalog: Catalog, choice: Choice, instances: Iterable[Any] = ()) -> Configuration:
    """Return a complete configuration from a preset's name, a file or a mapping.

    The default is that of the first of the instances that has one of its own.
    """
    presets, own = presets_of(catalog.problem), map(catalog.problem.default_for, instances)
    presets["default"] = next((each for each in own if each is not None), presets["default"])
    if not isinstance(choice, Mapping) and str(choice) not in presets:
        _refuse_other_kinds(catalog, str(choice), presets)
    given = _settings(choice, presets, "configuration")
    spelling = {name.casefold(): name for name in catalog.space.parameters}
    named = {n if n in catalog.space.parameters else spelling.get(n.casefold(), n): v for n, v in given.items()}
    needed = _without_idle_strangers(catalog, named)
    with _blaming(catalog, choice, needed):
        if len(named) < len(given):
            raise InputError("a parameter is given twice, in different letter case")
        _require_own_parameters(catalog, needed)
        is_own = is_preset(choice, own_presets(catalog.problem))
        configuration = catalog.preset(needed) if is_own else catalog.complete(needed)
    unused = [name for name in needed if name not in configuration and name not in catalog.dormant]
    if unused and not isinstance(choice, Mapping):
        condition = catalog.space.parameters[unused[0]].condition
        needs = "needs"
        while condition and condition[0] == "|":
            condition, needs = condition[1], "needs, for instance"
        if condition and condition[0] == "in":
            unused[0] += f" (which {needs}: {in_words(condition)})"
        warnings.warn(f"{choice}: inactive in this configuration, and ignored: {', '.join(unused)}", stacklevel=1)
    return configuration


def wishes_of(problem: Problem, choice: Choice) -> Mapping[str, Any]:
    """Return the content of a space file, or the same for a preset."""
    return _settings(choice, {"full": {}, **problem.spaces()}, "space")


def narrowed_space(catalog: Catalog, choice: Choice, starts: Sequence[Mapping[str, Any]] = ()) -> Space:
    """Return the space to tune. What cannot matter for the problem is left out, unless it or a start names that."""
    wishes = wishes_of(catalog.problem, choice)
    with _blaming(catalog, choice, wishes):
        return tunable_space(catalog, wishes, starts)


def tunable_space(catalog: Catalog, wishes: Mapping[str, Any], starts: Sequence[Mapping[str, Any]] = ()) -> Space:
    with contextlib.suppress(InputError):  # A fault in the default is reported where that is used.
        starts = [*starts, configuration_of(catalog, "default")]
    named = [str(name).casefold() for each in (wishes, *starts) for name in each]
    asked = {name.partition(".")[0] for name in named} | {str(v).casefold() for each in starts for v in each.values()}

    def is_unsuited(entry: Component) -> bool:
        return entry.only_with not in (None, *catalog.traits) and entry.name.casefold() not in asked

    usual = {
        name: [value for value in catalog.selectors[name].picks if value not in barred]
        for name, barred in catalog.values_that_pick(is_unsuited).items()
        if name not in wishes
    }
    space = narrow(catalog.space, {**{name: values for name, values in usual.items() if values}, **wishes})
    idle = {name for name in catalog.dormant if not any(fnmatch.fnmatchcase(name.casefold(), each) for each in named)}
    return Space([each for name, each in space.parameters.items() if name not in idle], space.forbidden)


def read_instance(problem: Problem, path: Path) -> Any:
    """Read a file, and name it in whatever goes wrong, since a user's `read` seldom foresees every fault."""
    try:
        instance = problem.read(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if is_ours(problem.read):
            raise
        if isinstance(error, FileNotFoundError) and str(error.filename) == str(path):
            raise InputError(f"{path}: no such file") from None
        where = f" at {place}" if (place := place_in_plugin(error)) else ""
        raise InputError(f"{path}: the problem's read() fails on it{where}: {type(error).__name__}: {error}") from error
    try:
        if not has_own_encoding(problem):
            check_declarations(problem, instance)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return instance


def instance_of(problem: Problem, given: Any) -> Any:
    """Return an instance from its path, or from the problem's own object."""
    return read_instance(problem, Path(given)) if isinstance(given, str | Path) else problem.with_options(given)


def derive_space(problem: str | Path | Problem, space: Choice = "full") -> Space:
    """Return the space of a problem's algorithms, narrowed by a preset's name, a file or a mapping."""
    return narrowed_space(catalog_of(load_problem(problem)), space)
