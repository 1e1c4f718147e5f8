"""The floors of the core, what plugins may import, and the words that the core must not know."""

import ast
import collections
import graphlib
import importlib.util
import re

import pytest
from support import ROOT

import aad

# From the top. A module may import from its own floor and from those below, and nothing may lead back to it.
PICTURE = (ROOT / "docs/explanation/architecture.md").read_text(encoding="utf-8").split("```")[1].replace(";\n", " ")
FLOORS = [{*names} for line in PICTURE.splitlines() if (names := re.findall(r"\[(\w+)\]", line))]
FLOORS[0].add("__main__")
PLUGIN_KINDS = ("problems", "frameworks", "tuners")


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "aad" else ("aad", *parts)).removesuffix(".__init__")


SOURCES = {module_name(path): path for folder in ("aad", *PLUGIN_KINDS) for path in (ROOT / folder).rglob("*.py")}


def imports_in(source, package):
    """Yield (module, name) for each import, wherever it stands; the name is None where a whole module is imported."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield (f"{base}.{alias.name}", None) if f"{base}.{alias.name}" in SOURCES else (base, alias.name)
        elif isinstance(node, ast.Call) and "import_module" in ast.unparse(node.func):
            yield from ((each.value, None) for each in node.args[:1] if isinstance(each, ast.Constant))


def imports_of(name):
    package = name if SOURCES[name].stem == "__init__" else name.rpartition(".")[0]
    found = imports_in(SOURCES[name].read_text(encoding="utf-8"), package)
    return [pair for pair in found if pair[0].partition(".")[0] in ("aad", *PLUGIN_KINDS)]


def part_of(name):
    return (name + ".").split(".")[1]


IMPORTS = {name: imports_of(name) for name in SOURCES}
CORE = [name for name in SOURCES if part_of(name) not in ("", *PLUGIN_KINDS)]
PLUGINS = [name for name in SOURCES if part_of(name) in PLUGIN_KINDS]


def test_imports_are_found_inside_functions_and_in_every_form():
    source = "def f():\n import aad.cli\n from ..tuning import store\n importlib.import_module('aad.report')"
    assert {module for module, _ in imports_in(source, "aad.files")} == {"aad.cli", "aad.tuning.store", "aad.report"}


def test_every_part_of_the_core_has_a_floor():
    assert {part_of(name) for name in CORE} == set().union(*FLOORS)


def test_nothing_imports_from_a_floor_above_its_own():
    """The package aad itself offers the names of all floors, so it counts as the top. Plugins are above that."""
    depth = {"": 0, **{part: number for number, floor in enumerate(FLOORS) for part in floor}}
    upwards = [
        f"{name} imports {module}"
        for name in CORE
        for module, _ in IMPORTS[name]
        if depth.get(part_of(module), -1) < depth[part_of(name)]
    ]
    assert not upwards, "see the floors in docs/explanation/architecture.md"


@pytest.mark.parametrize("unit", [str, part_of], ids=["modules", "packages"])
def test_no_imports_go_round_in_a_circle(unit):
    graph = graphlib.TopologicalSorter()
    for name in SOURCES:
        graph.add(unit(name), *{unit(module) for module, _ in IMPORTS[name]} - {unit(name)})
    assert unit("aad.cli.studies.tune") in list(graph.static_order())  # This raises CycleError, which lists the circle.


def test_our_plugins_import_only_the_public_names_that_a_strangers_may():
    def is_public(module, name):
        is_package = module == "aad" or (module in CORE and module.count(".") == 1)
        return is_package and (name is None or name in getattr(importlib.import_module(module), "__all__", ()))

    def own_plugin(name):
        return name.split(".")[: 3 if part_of(name) == "problems" else 2]

    outside = [(name, *pair) for name in PLUGINS for pair in IMPORTS[name] if own_plugin(pair[0]) != own_plugin(name)]
    inner = [
        f"{plugin} imports {name} from {module}" for plugin, module, name in outside if not is_public(module, name)
    ]
    assert not inner, "a plugin may import only the names in docs/reference/api.md"
    assert outside


@pytest.mark.parametrize("folder", ["aad", "frameworks", "tuners"])
def test_nothing_generic_uses_the_words_of_a_problem(folder):
    files = [path for path in (ROOT / folder).rglob("*.*") if "__pycache__" not in path.parts]
    words = re.compile("sublot|makespan|gantt|pfsp|knapsack", re.IGNORECASE)
    lines = [(path, *pair) for path in files for pair in enumerate(path.read_text("utf-8").splitlines(), 1)]
    found = [f"{path.relative_to(ROOT)}:{number}: {line.strip()}" for path, number, line in lines if words.search(line)]
    assert not found
    assert lines


def test_each_command_is_one_file():
    from aad.cli.app import build_app

    homes = {each.callback.__name__: each.callback.__module__ for each in build_app().registered_commands}
    files = [path for path in (ROOT / "aad/cli").glob("*/*.py") if path.read_text("utf-8").startswith('"""`aad ')]
    assert homes == {path.stem: module_name(path) for path in files}


def test_no_folder_of_the_source_has_more_than_fifteen_modules():
    sizes = collections.Counter(path.parent for path in SOURCES.values() if path.stem != "__init__")
    assert max(sizes.values()) <= 15, sizes.most_common(1)


def test_no_module_hides_a_public_name():
    assert {path.stem for path in (ROOT / "aad").iterdir()} & set(aad.__all__) == set()
