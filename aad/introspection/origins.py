"""Whose code a function is: aad's, a library's or the user's."""

import sys
import sysconfig
from typing import Any

_SETTLED = ("numpy", "numba", "llvmlite", "scipy")
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")


def is_ours(definition: Any) -> bool:
    """Tell whether a function or a class is part of aad."""
    return str(definition.__module__).startswith("aad.")


def is_settled(module_name: str | None) -> bool:
    """Tell the modules whose versions stand for their code in the compile cache."""
    top = (module_name or "").partition(".")[0]
    if top in sys.stdlib_module_names:  # A user's own file may have such a name too.
        return (getattr(sys.modules.get(top), "__file__", None) or _STANDARD_LIBRARY).startswith(_STANDARD_LIBRARY)
    return top in _SETTLED


def is_library_file(file: str) -> bool:
    return "-packages" in file or file.startswith(_STANDARD_LIBRARY)


def is_installed(module_name: str) -> bool:
    """Tell aad and libraries from a user's own files, which a worker may be unable to import."""
    if module_name == "__main__" or module_name not in sys.modules:
        return False
    file = getattr(sys.modules[module_name], "__file__", None) or ""
    return module_name.partition(".")[0] == "aad" or is_settled(module_name) or not file or is_library_file(file)
