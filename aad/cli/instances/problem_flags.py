"""The flags that problems declare for `aad solve` and `aad pick`. Each serves any problem that has what it needs."""

import functools
import inspect
import keyword
import re
import warnings
from collections.abc import Callable, Collection, Sequence
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter, Option

from aad.errors import InputError
from aad.problem import CapFlag, ChartFlag
from aad.registry.entry_points import installed, load_entry_point

MAX_COUNT = 10**12


def _flags_of(point: EntryPoint) -> Sequence[CapFlag | ChartFlag]:
    offered = load_entry_point(point)
    if not isinstance(offered, tuple | list) or not all(isinstance(each, CapFlag | ChartFlag) for each in offered):
        raise InputError("it must name a list of aad.CapFlag and aad.ChartFlag, as in my_module:FLAGS")
    return offered


def _declared_flags(taken: Collection[str]) -> dict[str, CapFlag | ChartFlag]:
    """Return the flags by the name of the argument that receives each. One package's slip stops no other's problem."""
    declared: dict[str, CapFlag | ChartFlag] = {}
    for point in installed("flags").values():
        origin = f"the entry point {point.name} = {point.value} in aad.flags"
        try:
            offered = _flags_of(point)
        except InputError as error:
            warnings.warn(f"{origin} is left out: {error}", stacklevel=1)
            continue
        for flag in offered:
            if not re.fullmatch(r"-(-[a-z][a-z0-9]*)+", str(flag.name)) or keyword.iskeyword(flag.name[2:]):
                warnings.warn(f"{origin}: {flag.name!r} is left out; name it like --some-flag", stacklevel=1)
            elif (name := flag.name[2:].replace("-", "_")) in taken or declared.setdefault(name, flag) != flag:
                warnings.warn(f"{origin}: {flag.name} is left out, as aad solve has that flag already", stacklevel=1)
    return declared


def _finite(value: str | None) -> str | None:
    """The problem reads the limit, which may be a date, say."""
    if value is not None and value.strip().lstrip("+-").casefold() in ("nan", "inf", "infinity"):
        raise BadParameter("must be a finite number")
    return value


def _annotation(flag: CapFlag | ChartFlag) -> Any:
    if isinstance(flag, ChartFlag):
        return Annotated[list[Path] | None, Option(metavar="FILE", help=flag.help)]
    if flag.whole:
        return Annotated[int | None, Option(min=0, max=MAX_COUNT, metavar=flag.metavar, help=flag.help)]
    return Annotated[str | None, Option(callback=_finite, metavar=flag.metavar, help=flag.help)]


def add_declared_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command with the declared flags in place of its argument `declared`, which gets those given."""
    arguments = dict(inspect.signature(command).parameters)
    flags = _declared_flags([*arguments, "help"])
    del arguments["declared"]
    for name, flag in flags.items():
        arguments[name] = inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_annotation(flag)
        )

    @functools.wraps(command)
    def widened(**given: Any) -> None:
        values = [(flag, given.pop(name)) for name, flag in flags.items()]
        command(**given, declared=[(flag, value) for flag, value in values if value is not None])

    vars(widened)["__signature__"] = inspect.Signature(list(arguments.values()))
    return widened
