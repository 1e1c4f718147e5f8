"""What a function's bytecode tells about it."""

import dis
import functools
import itertools
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

_CONSTANT_LOADS = ("LOAD_CONST", "LOAD_SMALL_INT", "LOAD_COMMON_CONSTANT")


def code_objects(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_objects(constant)


def file_of(function: Any) -> str:
    """On its way to a worker, a function's code loses the name of its file, which its globals keep."""
    name = function.__code__.co_filename
    return str(function.__globals__.get("__file__", name) if name == "<dynamic-code>" else name)


@functools.lru_cache(4096)
def returns_something(code: CodeType) -> bool:
    """Tell whether a function may return anything but a constant, such as None or False."""
    steps = itertools.pairwise(dis.get_instructions(code))
    return any(
        step.opname == "RETURN_VALUE" and (before.opname not in _CONSTANT_LOADS or step.is_jump_target)
        for before, step in steps
    )


def reaches(function: Any, name: str) -> bool:
    """Tell whether a function, or any that it calls by a global name, uses a name."""
    pending, seen = [function], set()
    while pending:
        seen.add(current := pending.pop())
        if name in (names := names_used_by(current)):
            return True
        called = (getattr(found, "py_func", found) for found in map(current.__globals__.get, names))
        pending += [each for each in called if isinstance(each, FunctionType) and each not in seen]
    return False


def names_used_by(function: FunctionType) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for code in code_objects(function.__code__) for name in code.co_names))


def _uses(code: CodeType, argument: str) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Yield each step that names an argument, with all its names, as newer Pythons join two steps into one."""
    for step in dis.get_instructions(code):
        names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        if "FAST" in step.opname and argument in names:
            yield step.opname, names


def ignores(code: CodeType, argument: str) -> bool:
    """A decorator's wrapper may take the argument under no name, and an inner function may use it."""
    return argument in code.co_varnames and argument not in code.co_cellvars and not any(_uses(code, argument))


def discards(code: CodeType, argument: str) -> bool:
    """Tell whether a function assigns to an argument's name before it has made any use of the argument."""
    for operation, names in _uses(code, argument):
        return operation.startswith("STORE") and (names[0] == argument or "LOAD" not in operation)
    return False
