"""A copy of aad itself, and the versions of all else. The name aad on PyPI is another project's."""

import importlib.util
import re
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from aad.export.sources import files_of
from aad.introspection.origins import is_ours
from aad.problem import Problem
from aad.registry.entry_points import installed

DISTRIBUTION = "aad-framework"
# In a checkout, the last three lie beside the first and not within it.
_PACKAGES = ("aad", "aad.frameworks", "aad.problems", "aad.tuners")


def library_files(problem: Problem) -> dict[Path, bytes]:
    """A checkout's own copy of a built-in problem takes the place of the installed one."""
    own = [".".join(type(problem).__module__.split(".")[:3])] if is_ours(type(problem)) else []
    files: dict[Path, bytes] = {}
    for package in (*_PACKAGES, *own):
        for folder in map(Path, getattr(importlib.util.find_spec(package), "submodule_search_locations", None) or ()):
            files |= {Path(*package.split("."), f.relative_to(folder)): f.read_bytes() for f in files_of(folder)}
    distribution = metadata.distribution(DISTRIBUTION)
    records = {name: distribution.read_text(name) for name in ("entry_points.txt", "licenses/LICENSE")}
    records["METADATA"] = distribution.read_text("METADATA") or distribution.read_text("PKG-INFO")
    home = Path(f"{DISTRIBUTION.replace('-', '_')}-{distribution.version}.dist-info")
    return files | {home / name: text.encode() for name, text in records.items() if text}


def _needed(imports: Iterable[str]) -> Iterator[str]:
    for requirement in metadata.requires(DISTRIBUTION) or ():
        if "extra ==" not in requirement:
            yield re.split(r"[^\w.-]", requirement)[0]
    yield "llvmlite"
    providers = metadata.packages_distributions()
    yield from (name for module in imports for name in providers.get(module, ()))
    points = (*installed("problems").values(), *installed("components").values())
    yield from (point.dist.name for point in points if point.dist)


def versions(imports: Iterable[str]) -> dict[str, str]:
    """Return the versions of what aad needs, of installed plugins, and of what provides these imports; not of aad."""
    found = {each.name: each.version for each in map(metadata.distribution, _needed(imports))}
    return {name: found[name] for name in sorted(found, key=str.casefold) if name != DISTRIBUTION}
