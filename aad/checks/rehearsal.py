"""A user's decoder as plain Python, on a few random solutions of each new instance of a problem with variables.

The examination on first use sees one instance. A later one may have arrays that do not fit each other, and compiled
code would read past their ends in silence. Python checks every index, names the line, and needs no compiling.
"""

import contextlib
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from aad.errors import InputError
from aad.introspection.bytecode import reaches
from aad.problem import layout_of, signs_of, variables_of
from aad.registry.catalog import Catalog
from aad.registry.components import Component
from aad.registry.declarations import checked_data
from aad.types import Array
from aad.variables.layout import Layout

SOLUTIONS, SECONDS, MOST_SECONDS = 20, 0.02, 0.5  # Further solutions are tried for SECONDS; a slow one is cut short.


@contextlib.contextmanager
def cut_short(file: str, on_line: Callable[[Any], None] | None = None) -> Iterator[None]:
    """Raise `TimeoutError` in the code of a file if that runs for long. `on_line` is given its frames."""
    deadline, earlier = time.monotonic() + MOST_SECONDS, sys.gettrace()

    def look_at_the_clock(frame: Any, event: str, argument: Any) -> Any:
        if frame.f_code.co_filename != file:  # A library, such as numba compiling a helper, must not be broken off.
            return None
        if time.monotonic() > deadline:
            raise TimeoutError
        if on_line:
            on_line(frame)
        return look_at_the_clock

    sys.settrace(earlier or look_at_the_clock)  # A debugger keeps its place.
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        sys.settrace(earlier)


def _refuse_if_certain(decoder: Component, layout: Layout, error: BaseException, where: str) -> None:
    """Other errors may be Python's alone, and are left to the examination."""
    file, line = decoder.function.__code__.co_filename, decoder.line_of(error)
    start = f"{file}, line {line}: the {decoder}" if line else f"{decoder.place}: the {decoder}"
    single = [name for name in layout.variables if layout.length(name) == 1 and name in decoder.arguments]
    if isinstance(error, IndexError) and "out of bounds" in str(error):
        hint = "check that the instance's arrays fit each other, and that its indices count from 0"
        if single and str(error).endswith("with size 1"):
            hint = f"the variable {single[0]!r} has one entry, so declare it with n=... if it should have more"
        raise InputError(f"{start} uses an index that is out of bounds on {where} ({error}); {hint}") from None
    if single and isinstance(error, ValueError) and "with a sequence" in str(error):
        hint = f"a variable is an array even if it has one entry, so write {single[0]}[0]"
        raise InputError(f"{start} uses an array as a number; {hint}") from None


def can_rehearse(decoder: Component) -> bool:
    """Some arguments and helpers mean nothing in plain Python."""
    needs_search = "search" in decoder.arguments or decoder.callees or decoder.memory
    return not (needs_search or reaches(decoder.function, "raw"))


def blank_notes(layout: Layout, whole: type = np.int32) -> dict[str, Array]:
    return {name: np.zeros(layout.length(name), float if each.real else whole) for name, each in layout.notes.items()}


def arguments_for(
    decoder: Component, layout: Layout, solution: Array, row: Array, more: Mapping[str, Any]
) -> list[Any]:
    """The objectives and the violation go into the row. `more` has the instance, `rng`, the bar and the notes."""
    given = {"solution": solution, "objectives": row[:-1], "violation": row[-1:], **layout.views(solution)}
    counts = {f"{name}_unchanged": 0 for name in layout.variables}
    offered = {name: value for name, value in more.items() if name != "bar" or decoder.takes_bar}
    values = {name: offered.get(name, domain.default) for name, domain in decoder.parameters.items()}
    return [{**given, **counts, **offered, **values}[name] for name in decoder.arguments]


class Rehearsal:
    """`seconds` is the time of the quickest call, or inf if none was made or ended."""

    def __init__(self, catalog: Catalog, instance: Any, where: str, most: int) -> None:
        self._problem, self._instance, self._where, self._most = catalog.problem, instance, where, most
        self._layout, self.calls, self.seconds = layout_of(catalog.problem, instance), 0, np.inf

    def _outputs(self, decoder: Component, notes: Mapping[str, Array]) -> Array:
        """Return a row for each solution: its objectives, 0 where none is written, and its violation."""
        rng, signs, layout = np.random.default_rng(0), signs_of(self._problem), self._layout
        more = {"instance": checked_data(self._problem, self._instance), "rng": rng, "bar": signs[0] * np.inf, **notes}
        rows: list[Array] = []
        started = time.monotonic()
        while len(rows) < self._most and (not rows or time.monotonic() < started + SECONDS):
            arguments = arguments_for(decoder, layout, layout.draw(rng), row := np.zeros(len(signs) + 1), more)
            self.calls, called = self.calls + 1, time.monotonic()
            try:
                with cut_short(decoder.function.__code__.co_filename):
                    decoder.function(*arguments)
            except (Exception, SystemExit) as error:
                _refuse_if_certain(decoder, layout, error, self._where)
                break
            rows.append(row)
            self.seconds = min(self.seconds, time.monotonic() - called)
        return np.reshape(rows, (-1, len(signs) + 1))

    def _warn_of_cut_notes(self, decoder: Component) -> None:
        """Given floats in place of whole numbers, the decoder shows whether it writes fractions."""
        if whole := [name for name, each in self._layout.notes.items() if not each.real and name in decoder.arguments]:
            self._outputs(decoder, notes := blank_notes(self._layout, float))
            for name in (name for name in whole if (notes[name] % 1 > 0).any()):
                said = f"writes fractions into the notes {name!r}, which cut them off; declare those with real=True"
                warnings.warn(f"{decoder.place}: the {decoder} {said}", stacklevel=1)

    def play(self, decoder: Component) -> None:
        rows = self._outputs(decoder, blank_notes(self._layout))
        self._warn_of_cut_notes(decoder)
        if (rows[:, -1] < 0).any():
            hint = "that counts as feasible, so in a sum of constraints, write each as aad.excess(amount)"
            warnings.warn(f"{decoder.place}: the {decoder} gives a violation below 0; {hint}", stacklevel=1)
        for name, column in zip(self._problem.objectives, rows.T):
            if len(rows) > 1 and np.isnan(column).all():
                said = f"gives {name} = NaN for every random solution tried on {self._where}"
                warnings.warn(
                    f"{decoder.place}: the {decoder} {said}; a search passes over such solutions", stacklevel=1
                )


def rehearse(catalog: Catalog, instance: Any, where: str = "this instance", most: int = SOLUTIONS) -> Rehearsal:
    """Refuse an instance on which a decoder goes out of bounds, and warn of outputs that look like a slip."""
    rehearsal = Rehearsal(catalog, instance, where, most)
    for decoder in filter(can_rehearse, catalog.in_slot("decoder") if variables_of(catalog.problem) else ()):
        rehearsal.play(decoder)
    return rehearsal
