"""A Gantt chart as PNG or SVG."""

import colorsys
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from aad.files import replacing
from aad.report import save_figure, shortened, style

from ..shop import Shop, calendars_of, clock_of
from .axis import date_marks, knots_of, spaced
from .labels import label, telling_parts
from .lateness import finishes, lateness_lines
from .timeline import Bar, bars_of, machine_rows, row_name
from .words import objective_texts

SETUP, BLOCKED, BUSY, CRITICAL, LATE = "#9aa1a9", "#4a5058", "#e4e6e9", "#c1121f", "#7a0010"
CLOSED: dict[str, Any] = {"facecolor": "#ffffffb0", "edgecolor": "#c8ccd1", "hatch": "/////", "linewidth": 0}
INCHES_PER_CHARACTER = 0.062
MOST_INCHES = 40
HALF = 0.36  # Of a bar's height, in rows.


def lot_colour(lot: int) -> tuple[float, float, float]:
    """Steps of the golden angle keep any few lots in a row apart."""
    return colorsys.hls_to_rgb((0.58 + 0.381966 * lot) % 1, (0.74, 0.82, 0.68)[lot % 3], 0.6)


class _Chart:
    """Places on the time axis run from 0 to 1."""

    def __init__(self, shop: Shop, solution: Mapping[str, Any]) -> None:
        self.shop, self.bars, self.done = shop, bars_of(shop, solution), finishes(shop, solution["schedule"])
        self.rows = {row: index for index, row in enumerate(machine_rows(shop, self.bars))}
        self.end = max(1, *(bar.end for bar in self.bars))
        calendars = calendars_of(shop, self.end)
        self.calendars = [calendars[stage][machine] for stage, machine in self.rows]
        self.times, self.places = knots_of(self.calendars, self.end).T
        self.width = min(max(11, 0.55 * shop.lots / int(shop.machines.min())), 24)
        height = min(1.4 + 0.46 * len(self.rows) + 0.5 * (shop.due is not None), MOST_INCHES)
        self.figure = Figure(figsize=(self.width, height), layout="constrained")
        self.axes = self.figure.add_subplot()

    def x(self, time: Any) -> Any:
        return np.interp(time, self.times, self.places)

    def boxes(self, spans: list[Any], top: float = -HALF, bottom: float = HALF, **look: Any) -> None:
        """Draw spans of a row, a start and an end."""
        rows, starts, ends = np.array(spans, float).reshape(-1, 3).T
        left, right = self.x(starts), self.x(ends)
        corners = [(left, rows + top), (right, rows + top), (right, rows + bottom), (left, rows + bottom)]
        self.axes.add_collection(PolyCollection(list(np.transpose(corners, (2, 0, 1))), **look))

    def draw_work(self) -> None:
        shop, spans = self.shop, [(self.rows[bar.stage, bar.machine], bar.start, bar.end) for bar in self.bars]
        self.boxes([(row, 0, shop.busy_until[s][m]) for (s, m), row in self.rows.items()], facecolors=BUSY)
        colours = [lot_colour(bar.lot) if bar.is_work else BLOCKED if bar.sublot else SETUP for bar in self.bars]
        self.boxes(spans, facecolors=colours, edgecolors="white", linewidths=0.6 * (shop.lots < 300))
        self.boxes(
            [span for span, bar in zip(spans, self.bars) if bar.critical], HALF, HALF + 0.12, facecolors=CRITICAL
        )
        closed = [(row, *span) for row, each in enumerate(self.calendars) for span in each.spans.tolist()]
        self.boxes(closed, -0.5, 0.5, **CLOSED)
        for (stage, _), row in self.rows.items():
            if row and stage != list(self.rows)[row - 1][0]:
                self.axes.axhline(row - 0.48, color="#c8ccd1", linewidth=0.6)
        if shop.past:
            self.axes.axvline(self.x(shop.past.now), color="black", linestyle="--", linewidth=1)

    def draw_names(self) -> None:
        """Name each lot across its sublots, and give the units where they fit."""
        shop, inches, parts = self.shop, self.width - 1.6, telling_parts(self.shop.lot_names)
        operations: dict[tuple[int, int, int], list[Bar]] = {}
        for bar in (bar for bar in self.bars if bar.is_work):
            operations.setdefault((bar.lot, bar.stage, bar.machine), []).append(bar)
        for (lot, _, _), own in operations.items():
            row, name = self.rows[own[0].stage, own[0].machine], shop.lot_names[lot]
            left, right = self.x([own[0].start, own[-1].end])
            room = int((right - left) * inches / INCHES_PER_CHARACTER / (1 if name.isascii() else 1.8))
            look: dict[str, Any] = {"ha": "center", "va": "center"} | (
                {"color": LATE, "weight": "bold"} if self.done[lot].lateness else {}
            )
            if room >= min(len(name), 4):
                wide = [
                    bar for bar in own if shop.units[lot] > 1 and np.ptp(self.x([bar.start, bar.end])) * inches > 0.2
                ]
                self.axes.text(
                    (left + right) / 2, row - 0.13 * bool(wide), label(name, parts[lot], min(room, 20)), size=7, **look
                )
                for bar in wide:
                    middle = self.x([bar.start, bar.end]).mean()
                    self.axes.text(
                        middle, row + 0.17, str(bar.units), ha="center", va="center", size=6, color="#444444"
                    )
            elif (right - left) * inches > 0.09:
                self.axes.text((left + right) / 2, row, label(name, parts[lot], 4), size=6, rotation=90, **look)

    def draw_axes(self) -> None:
        shop, axes, count = self.shop, self.axes, int(self.width)
        if clock := clock_of(shop):
            marks = date_marks(clock, self.end, count)
        else:
            values = MaxNLocator(count).tick_values(0, self.end / shop.ticks)
            marks = [(each * shop.ticks, f"{each:.10g}") for each in values if each * shop.ticks <= self.end]
        axes.set_xticks(*zip(*spaced([(self.x(time), text) for time, text in marks] or [(0, "")], 0.95 / self.width)))
        names = (" · ".join(shortened(part, 20) for part in row_name(shop, *row)) for row in self.rows)
        axes.set_yticks(range(len(self.rows)), list(names))
        for is_late in (False, True):
            dues = [e.due for e in self.done if e.due is not None and e.due <= self.end and bool(e.lateness) == is_late]
            axes.plot(
                self.x(dues),
                [-0.62] * len(dues),
                "v",
                color=CRITICAL if is_late else SETUP,
                markersize=5,
                clip_on=False,
            )
        axes.set(xlim=(0, 1.005), ylim=(len(self.rows) - 0.4, -0.6 if shop.due is None else -0.8))

    def draw_words(self, solution: Mapping[str, Any]) -> None:
        shop, axes = self.shop, self.axes
        unit = f" ({shop.time_unit})" if shop.time_unit and not shop.start_date else ""
        folds = "; hours in which the whole shop is closed are folded up" if len(self.times) > 2 else ""
        late = textwrap.wrap(" ".join(lateness_lines(shop, solution)), int(12 * self.width), max_lines=4)
        axes.set_xlabel("\n".join([f"time{unit}{folds}", *late]))
        totals = ", ".join(objective_texts(shop, solution["objectives"]))
        axes.set_title(f"{shortened(shop.name, 40)}: {totals}", loc="left", fontsize=11, pad=22)
        keys = [
            (True, Patch(color=lot_colour(0), label="sublot, with its units")),
            (True, Patch(color=SETUP, label="setup")),
            (any(bar.sublot < 0 for bar in self.bars), Patch(color=BLOCKED, label="blocked")),
            (any(map(any, shop.busy_until)), Patch(color=BUSY, label="busy")),
            (shop.closed or shop.shifts, Patch(**CLOSED, label="closed")),
            (True, Line2D([], [], color=CRITICAL, linewidth=3, label="critical path")),
            (shop.due is not None, Line2D([], [], color=SETUP, marker="v", linestyle="", label="due")),
            (
                any(e.lateness for e in self.done),
                Line2D([], [], color=CRITICAL, marker="v", linestyle="", label="missed"),
            ),
            (shop.past, Line2D([], [], color="black", linestyle="--", label="replanned")),
        ]
        shown = [key for is_shown, key in keys if is_shown]
        axes.legend(handles=shown, loc="lower right", bbox_to_anchor=(1, 1), ncols=len(shown), borderaxespad=0.2)


def write_picture(shop: Shop, solution: Mapping[str, Any], path: Path) -> None:
    with style():
        chart = _Chart(shop, solution)
        chart.draw_work()
        chart.draw_names()
        chart.draw_axes()
        chart.draw_words(solution)
        with replacing(path) as draft:
            save_figure(chart.figure, draft, format=path.suffix[1:].lower(), dpi=130)
