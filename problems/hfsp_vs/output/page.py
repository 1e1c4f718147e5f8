"""One offline page: click a point of the front to see its Gantt chart, its lots, and each machine's days."""

from collections.abc import Mapping, Sequence
from datetime import UTC
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from aad.files import write_text

from ..clocks import SECONDS_IN
from ..shop import Shop, calendars_of, clock_of, due_date, family_name
from .axis import knots_of
from .labels import telling_parts
from .lateness import lateness_lines
from .notes import caution_lines
from .table import HEADER, due_cell, lot_headings
from .timeline import Bar, bars_of, machine_rows, row_name
from .utilisation import utilisation
from .words import objective_texts, rounded, time_text

SCRIPTS = ("page_text.js", "page_axis.js", "page_chart.js", "page_floor.js", "page_front.js", "page.js")


def _flat(bars: list[Bar], rows: Mapping[tuple[int, int], int]) -> list[int]:
    """Seven numbers for each bar, in one list, which keeps a large page small."""
    numbers = (
        (rows[b.stage, b.machine], b.lot, b.sublot, b.units, b.start, b.end - b.start, +b.critical) for b in bars
    )
    return [number for own in numbers for number in own]


def _lots(shop: Shop) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "part": part,
            "units": int(shop.units[lot]),
            "family": None if shop.family is None else family_name(shop, lot),
            "due": (due := due_date(shop, lot)),
            "dueText": None if due is None else str(due_cell(shop, due)),
            "own": [values[lot] for _, values in shop.own_columns],
        }
        for lot, (name, part) in enumerate(zip(shop.lot_names, telling_parts(shop.lot_names)))
    ]


def write_page(shop: Shop, solutions: Sequence[Mapping[str, Any]], picked: int, path: Path) -> None:
    timelines = [bars_of(shop, solution) for solution in solutions]
    rows = {row: index for index, row in enumerate(machine_rows(shop, [bar for bars in timelines for bar in bars]))}
    # One scale for all schedules, so that a shorter one looks shorter.
    end = max(1, *(bar.end for bars in timelines for bar in bars))
    calendars = calendars_of(shop, end)
    shown = list(dict.fromkeys(calendars[stage][machine] for stage, machine in rows))
    latest_due = max(due_date(shop, lot) or 0 for lot in range(shop.lots))
    shares = [utilisation(shop, solution["schedule"]) for solution in solutions]
    data = {
        "name": shop.name,
        "lots": _lots(shop),
        "ownHeadings": [heading for heading, _ in shop.own_columns],
        "header": [*HEADER, *lot_headings(shop)],
        "rows": [[*row_name(shop, s, m), shop.busy_until[s][m], shown.index(calendars[s][m])] for s, m in rows],
        "closed": [each.spans[each.spans[:, 0] < end].tolist() for each in shown],
        "knots": knots_of(shown, end).tolist(),
        "ticks": shop.ticks,
        "unit": shop.time_unit,
        "seconds": SECONDS_IN.get(str(shop.time_unit)),
        "start": shop.start_date and shop.start_date.replace(tzinfo=UTC).timestamp(),
        "changes": clock.changes(max(end, latest_due)) if (clock := clock_of(shop)) else [],
        "now": shop.past and shop.past.now,
        "objectives": [name.replace("_", " ") for name in solutions[0]["objectives"]],
        "points": [[rounded(shop, value) for value in solution["objectives"].values()] for solution in solutions],
        "lateness": [" ".join(lateness_lines(shop, solution, 5)) for solution in solutions],
        "headings": [", ".join(objective_texts(shop, solution["objectives"])) for solution in solutions],
        "cautions": [" ".join(caution_lines(shop, solution)) for solution in solutions],
        "utilisation": [[own[stage][machine] for stage, machine in rows] for own in shares],
        "picked": picked,
        "bars": [_flat(bars, rows) for bars in timelines],
    }
    here = files(__package__)
    template = jinja2.Environment(autoescape=True)
    template.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = template.from_string(here.joinpath("page.html").read_text(encoding="utf-8"))
    script = "".join(here.joinpath(name).read_text(encoding="utf-8") for name in SCRIPTS)
    start = f"{time_text(shop, 0)} {shop.time_zone or ''}".strip() if shop.start_date else None
    blocks = any(bar.sublot < 0 for bars in timelines for bar in bars)
    write_text(path, page.render(name=shop.name, start=start, blocks=blocks, data=data, script=script))
