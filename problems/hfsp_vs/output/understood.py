"""How a shop was read: in a few lines for the terminal, and in full for a sheet of the plan's workbook."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from aad.files import Sheet

from ..calendars import within
from ..formats.dates import clock_text, days_text
from ..formats.raw import warn
from ..formats.sheet_writer import changeover_rows, progress_rows, span_rows
from ..shop import Shop, changeovers_at, longest_wait, machine_name, machine_times, places_before
from .words import counted, length_text, some, time_text

MOST_ROWS = 20_000  # Of one table.


def _owner(shop: Shop, stage: int | None, machine: int | None) -> str:
    if stage is None:
        return "the shop"
    return shop.stage_names[stage] + ("" if machine is None else f", machine {machine_name(shop, stage, machine)}")


def _weekly_hours(shop: Shop) -> dict[str, str]:
    hours: dict[str, dict[str, list[str]]] = {}
    for days, start, end, stage, machine in sorted(shop.shifts, key=lambda each: (each.stage is not None, each[:2])):
        own = hours.setdefault(_owner(shop, stage, machine), {}).setdefault(days_text(days), [])
        own.append(f"{clock_text(start)}-{clock_text(end)}")
    return {
        owner: ", ".join(f"{days} {' and '.join(spans)}" for days, spans in own.items()) for owner, own in hours.items()
    }


def _stage_rules(shop: Shop) -> Iterator[str]:
    for stage, name in enumerate(shop.stage_names):
        wait, places = longest_wait(shop, stage), places_before(shop, stage)
        if stage and wait is not None:
            yield f"{f'a wait of at most {length_text(shop, wait)}' if wait else 'no wait'} before {name}"
        if stage and places is not None:
            yield (
                f"room for {counted(places, 'lot')} before {name}" if places else f"no buffer before {name} (blocking)"
            )
    tables = {
        name: own for stage, name in enumerate(shop.stage_names) if (own := changeovers_at(shop, stage)) is not None
    }
    if tables:
        yield f"changeovers at {some([name + ' (by machine)' * (len(own) > 1) for name, own in tables.items()])}"
    if unlike := [name for stage, name in enumerate(shop.stage_names) if machine_times(shop, stage) is not None]:
        yield f"machines that differ at {some(unlike)}"


def _rules(shop: Shop) -> list[str]:
    counts = {
        "a due date": 0 if shop.due is None else shop.lots - len(shop.undated),
        "a later release": int((shop.release > 0).sum()),
        "others to come after": sum(map(bool, shop.after)),
        "a stage to skip": int((~shop.visits).any(axis=0).sum()),
    }
    rules = [
        f"up to {counted(shop.max_sublots, f'{shop.sublot_mode} sublot')}",
        f"{shop.setup_mode} setups",
        *_stage_rules(shop),
    ]
    rules += [f"{counted(count, 'lot')} with {what}" for what, count in counts.items() if count]
    rules += [f"{counted(len(shop.progress), 'report')} of progress"] * bool(shop.progress)
    rules += ["begun work may be interrupted"] * shop.interruptions
    return rules + (
        [] if shop.max_moved is None else [f"a replanning moves at most {counted(shop.max_moved, 'operation')}"]
    )


def unused_input(shop: Shop) -> list[str]:
    advice = "To use it, give aad solve --replan OLD_PLAN and --now TIME."
    return [f"The progress is not used, so all lots are planned in full. {advice}"] * bool(
        shop.progress and not shop.past
    )


def summary_of(shop: Shop) -> list[str]:
    for text in unused_input(shop):
        warn(text)
    stages = some([f"{name} ({count})" for name, count in zip(shop.stage_names, shop.machines.tolist())], 8)
    start = f", from {time_text(shop, 0)} {shop.time_zone or ''}".rstrip() if shop.start_date else ""
    lines = [f"Read {counted(shop.lots, 'lot')}{start}. Stages (machines): {stages}."]
    hours = [f"{owner}: {own}" for owner, own in _weekly_hours(shop).items()][:6]
    ahead = replace(shop, closed=tuple(tuple(within(own, 0) for own in stage) for stage in shop.closed))
    for name, kind in (("closed", "closed span"), ("overtime", "overtime span")):
        hours += [counted(len(rows) - 1, kind)] if (rows := span_rows(ahead, name)) else []
    lines += [f"Hours: {'; '.join(hours)}."] * bool(hours)
    lines.append(f"Rules: {'; '.join(_rules(shop)[:16])}.")
    carried = [f"the columns {some([heading for heading, _ in shop.own_columns])}"] * bool(shop.own_columns)
    carried += [counted(len(shop.remarks), "remark")] * bool(shop.remarks)
    return lines + [f"Only carried along: {' and '.join(carried)}. --schedule FILE.xlsx has all that was read."] * bool(
        carried
    )


def understood_sheet(shop: Shop) -> Sheet:
    weekly = [[owner, hours] for owner, hours in _weekly_hours(shop).items()]
    stages = (
        (stage, machine, time) for stage, times in enumerate(shop.busy_until) for machine, time in enumerate(times)
    )
    machines = [
        [shop.stage_names[s], machine_name(shop, s, m), time_text(shop, time) if time else None]
        for s, m, time in stages
    ]
    after = [
        [shop.lot_names[lot], *(shop.lot_names[each] for each in own)] for lot, own in enumerate(shop.after) if own
    ]
    tables: dict[str, list[list[Any]]] = {
        "Rules": [[rule] for rule in (*_rules(shop), *[f"the time zone is {shop.time_zone}"] * bool(shop.time_zone))],
        "Machines": [["stage", "machine", "busy until"], *machines],
        "Open hours": [["for", "each week"], *weekly] if weekly else [["Machines work day and night, unless closed."]],
        "Closed": span_rows(shop, "closed"),
        "Overtime": span_rows(shop, "overtime"),
        "Lots that come after others": after and [["lot", "after"], *after],
        "Changeovers": changeover_rows(shop),
        "Progress": progress_rows(shop),
        "Carried along, and not planned with": [
            *(["a column of the lots", each] for each, _ in shop.own_columns),
            *map(list, shop.remarks),
        ],
    }
    rows, titles = list[list[Any]](), []
    for title, own in ((title, own) for title, own in tables.items() if own):
        titles.append(len(rows))
        rows += [[title], *own[:MOST_ROWS], *[[f"and {len(own) - MOST_ROWS:,} more"]] * (len(own) > MOST_ROWS), []]
    return Sheet("Understood", rows, titles)
