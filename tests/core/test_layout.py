"""The import rules, and the public API."""

import ast
import re

import pytest
from support import ROOT

import aad

PLUGIN_KINDS = ("problems", "frameworks", "tuners")


def imports_of(path):
    package = ["aad", *path.relative_to(ROOT).parts[:-1]][path.is_relative_to(ROOT / "aad") :]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            yield from (".".join([*base, *filter(None, [node.module]), alias.name]) for alias in node.names)


@pytest.mark.parametrize("folder", ["aad", *PLUGIN_KINDS])
def test_no_part_imports_another_kind_of_plugin(folder):
    banned = tuple(prefix + kind for kind in PLUGIN_KINDS for prefix in ("aad.", "") if kind != folder or not prefix)
    found = [(path.name, name) for path in (ROOT / folder).rglob("*.py") for name in imports_of(path)]
    assert found and [each for each in found if each[1].startswith(banned)] == []


@pytest.mark.parametrize("folder", ["aad", "frameworks", "tuners"])
def test_nothing_generic_names_the_second_problem_or_the_example(folder):
    assert [path for path in (ROOT / folder).rglob("*.py") if re.search("pfsp|knapsack", path.read_text("utf-8"))] == []


def test_no_module_hides_a_public_name():
    assert {path.stem for path in (ROOT / "aad").iterdir()} & set(aad.__all__) == set()


def test_every_public_name_exists_and_is_in_the_manual():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in aad.__all__ if getattr(aad, name) is None or not re.search(rf"[`.]{name}\b", manual)] == []
