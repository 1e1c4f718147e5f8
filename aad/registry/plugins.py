"""Finding problems, components and tuners: by entry point, or by path."""

import functools
import hashlib
import importlib
import importlib.util
import inspect
import re
import sys
import traceback
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType

from aad.errors import InputError, unknown
from aad.introspection.bytecode import reaches
from aad.introspection.origins import is_ours
from aad.problem import PROBLEMS, Problem
from aad.registry.binding import part_of
from aad.registry.catalog import Catalog
from aad.registry.components import REGISTRY, Component
from aad.registry.declarations import checked_encoding, class_fault, sample_instances
from aad.registry.entry_points import importing, installed, load_entry_point
from aad.registry.slots import SLOTS, forget_slots, slots_of
from aad.registry.staleness import forget_culprit, forget_stale

# Modules that were loaded by path. Workers may lack their files, so they travel by value.
LOCAL_MODULES: dict[str, ModuleType] = {}
_loaded_from: dict[Path, tuple[str, ModuleType, list[str]]] = {}


def place_in_plugin(error: BaseException) -> str | None:
    """Return the last line of a plugin that an exception passed through."""
    frames = traceback.walk_tb(error.__traceback__)
    own = [(frame, line) for frame, line in frames if frame.f_globals.get("__name__") in LOCAL_MODULES]
    return f"{own[-1][0].f_code.co_filename}, line {own[-1][1]}" if own else None


@functools.cache
def load_components() -> None:
    for point in installed("components").values():
        load_entry_point(point)


def _digest(module_names: Sequence[str]) -> str:
    files = [Path(file) for name in module_names if (file := getattr(sys.modules.get(name), "__file__", None))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files if file.exists())).hexdigest()


def _forget(module_names: Sequence[str]) -> None:
    REGISTRY[:] = [entry for entry in REGISTRY if entry.function.__module__ not in module_names]
    forget_slots(module_names)
    for name in [name for name, kind in PROBLEMS.items() if kind.__module__ in module_names]:
        del PROBLEMS[name]
    for name in module_names:
        sys.modules.pop(name, None)
        LOCAL_MODULES.pop(name, None)


def load_plugin(path: str | Path, module_name: str | None = None) -> ModuleType:
    """Import a Python file or package by path, so that it registers what it defines; again if it was edited."""
    root = Path(path).resolve()
    file = root / "__init__.py" if root.is_dir() else root
    if not file.is_file() or file.suffix != ".py":
        raise InputError(f"{path}: no such plugin; expected a .py file or a folder with __init__.py")
    if file in _loaded_from:
        digest, module, names = _loaded_from[file]
        if digest == _digest(names):
            return module
        _forget(names)
    for module in list(sys.modules.values()):
        if vars(module).get("__file__") == str(file) if isinstance(module, ModuleType) else False:
            return module
    name = module_name or "aad_plugin_" + re.sub(r"\W", "_", root.stem)
    while module_name is None and name in sys.modules:
        name += "_"
    spec = importlib.util.spec_from_file_location(name, file)
    if spec is None:
        raise InputError(f"{path}: Python cannot import this file")
    before, writes_bytecode = set(sys.modules), sys.dont_write_bytecode
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Bytecode is matched to its source by the second, which a quick edit would slip past.
    sys.dont_write_bytecode = True
    sys.path.append(str(root.parent))
    try:
        with importing(str(path), file.parent):
            exec(compile(file.read_bytes(), str(file), "exec"), vars(module))
    except InputError:
        _forget([name])
        raise
    finally:
        sys.path.remove(str(root.parent))
        sys.dont_write_bytecode = writes_bytecode
    names = [new for new in sorted(set(sys.modules) - before) if _belongs(new, name, root.parent)]
    LOCAL_MODULES.update({new: sys.modules[new] for new in names})
    _loaded_from[file] = _digest(names), module, names
    return module


def _belongs(module_name: str, plugin_name: str, folder: Path) -> bool:
    """Tell the plugin's own modules, and the helpers beside it, from the libraries that it imports."""
    if module_name == plugin_name or module_name.startswith(plugin_name + "."):
        return True
    top = module_name.partition(".")[0]
    file = Path(getattr(sys.modules[module_name], "__file__", None) or "/")
    return top != "aad" and (file == folder / f"{top}.py" or file.is_relative_to(folder / top))


def _problem_class(reference: str) -> type[Problem]:
    path, points = Path(reference), installed("problems")
    name = path.name if path.parent.name == "problems" or reference == path.name else None
    is_plugin = path.suffix == ".py" or (path / "__init__.py").is_file()
    if name in points and (reference == name or not is_plugin):
        load_entry_point(points[name])
    elif name in points:  # A checkout's own copy of an installed problem takes its place.
        spec = importlib.util.find_spec(points[name].module)
        if spec and spec.origin and Path(spec.origin).resolve().parent == path.resolve():
            load_entry_point(points[name])
        else:
            load_plugin(path, None if points[name].module in sys.modules else points[name].module)
    elif reference not in PROBLEMS:
        if not is_plugin:
            cause = unknown("problem", name or reference, sorted({*points, *PROBLEMS}))
            raise InputError(cause if cause.endswith("?") else f"{cause}; for a problem of your own, give its .py file")
        module = load_plugin(path).__name__
        defined = [kind for kind in PROBLEMS.values() if (kind.__module__ + ".").startswith(module + ".")]
        if len(defined) != 1:
            raise InputError(f"{path}: expected one subclass of aad.Problem with a `name`, found {len(defined)}")
        return defined[0]
    if (name or reference) not in PROBLEMS:
        raise InputError(f"{reference}: the plugin defines no problem of that name")
    return PROBLEMS[name or reference]


def _checked(problem: Problem, place: str) -> Problem:
    if not hasattr(problem, "name"):
        raise InputError(f"the problem {type(problem).__name__} needs a `name`, by which its components refer to it")
    if fault := class_fault(problem):
        raise InputError(f"{place}the problem {problem.name!r} {fault}")
    return problem


def _made(kind: type[Problem], options: Mapping[str, str] | None) -> Problem:
    """A class with an ``__init__`` of its own may mean something else by its first argument."""
    first = [*inspect.signature(kind.__init__).parameters.values(), None][1]
    if not options and (first is None or first.default is not first.empty or first.kind == first.VAR_KEYWORD):
        return kind()
    if first and ("option" in first.name or reaches(kind.__init__, "__init__")):
        return kind(options)
    lack = "takes no options" if options or first is None else f"needs `{first.name}`"
    advice = f"give its arguments defaults, or in Python pass a problem that you have made, as in {kind.__name__}(...)"
    raise InputError(f"the __init__ of the problem {kind.__name__} {lack}; {advice}")


def load_problem(
    reference: str | Path | Problem | type[Problem],
    plugins: Sequence[str | Path] | Path = (),
    options: Mapping[str, str] | None = None,
) -> Problem:
    """Return a problem by its registered name, its plugin's path or its class, after loading further plugins."""
    plugins = [plugins] if isinstance(plugins, str | Path) else plugins
    load_components()
    path = Path(reference) if isinstance(reference, str | Path) else None
    if path and (path.name in installed("problems") or not plugins or path.is_file()):
        _problem_class(str(reference))  # First, so that plugins know its variables, and are blamed for a clash.
    for plugin in plugins:
        load_plugin(plugin)
    if isinstance(reference, Problem):
        return _checked(reference, "")
    kind = (
        reference if isinstance(reference, type) and issubclass(reference, Problem) else _problem_class(str(reference))
    )
    if inspect.isabstract(kind):
        missing = ", ".join(sorted(kind.__abstractmethods__))
        raise InputError(f"{reference}: the problem {kind.name!r} lacks the methods: {missing}")
    problem = _checked(_made(kind, options), f"{reference}: " if path else "")
    if not is_ours(kind):
        for instance in sample_instances(problem, 1):
            checked_encoding(problem, instance)
    return problem


def _parts_in(kind: type[Problem]) -> list[str]:
    return [*kind.parts, *(kind.variables if isinstance(kind.variables, Mapping) else ())]


def _check_stray(entry: Component, problem: Problem) -> None:
    """Refuse a component that no problem at all can use, as it would otherwise vanish in silence."""
    known = {*installed("problems"), *PROBLEMS}
    if entry.problem is not None:
        if entry.problem not in known:
            raise InputError(f"{entry.place}: {entry}: {unknown('problem', entry.problem, sorted(known))}")
    elif entry.slot_name not in (*slots_of(problem), *SLOTS) and not (entry.slot.is_rule or entry.kinds):
        elsewhere = (part for name in sorted(known) for part in _parts_in(_problem_class(name)))
        if part_of(entry) not in elsewhere:
            raise InputError(f"{entry.place}: {unknown('slot', entry.slot_name, slots_of(problem))}")


def catalog_of(problem: Problem, more: Sequence[Component] = ()) -> Catalog:
    """Return the problem with all that is registered for it now, and with `more` as the last of the plugins."""
    load_components()
    forget_stale()
    while True:
        try:
            return _catalog_of(problem, more)
        except InputError as error:
            if not forget_culprit(problem, error):
                raise


def _catalog_of(problem: Problem, more: Sequence[Component]) -> Catalog:
    for entry in list(REGISTRY):
        if entry.function.__module__ in LOCAL_MODULES or entry.function.__module__ == "__main__":
            _check_stray(entry, problem)
    plugged_in = [entry for entry in REGISTRY if not _comes_with(entry, problem)]
    # The core's and the problem's own come first, so that the order of loading cannot change a default.
    registered = sorted(REGISTRY, key=lambda entry: (entry in plugged_in, *_rank(entry)))
    return Catalog(problem, [*registered, *more], [*plugged_in, *more])


def _comes_with(entry: Component, problem: Problem) -> bool:
    """Tell whether a component is built in, or stands in the problem's package or in a file that it imports."""
    module, homes = entry.function.__module__, {kind.__module__ for kind in type(problem).__mro__}
    if module.partition(".")[0] in {home.partition(".")[0] for home in homes}:
        return True
    return any(loaded.__name__ in homes and module in names for _, loaded, names in _loaded_from.values())


def _rank(entry: Component) -> tuple[int, str]:
    module = entry.function.__module__
    if module.startswith("aad.frameworks"):
        return 1, module
    return 0 if module.startswith("aad.operators") else 2 if is_ours(entry.function) else 3, ""
