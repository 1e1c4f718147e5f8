"""What a result says of each plan beside its schedule, and what is printed with it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..plans.changes import change_fields
from ..shop import Shop, machine_name
from .lateness import finishes, late_fields, lateness_lines, objectives_by
from .limits import limit_lines
from .utilisation import utilisation
from .words import length_text, rounded, time_text

MOST_MACHINES = 16  # Of more, each stage's least and greatest utilisation are printed.


def plan_fields(shop: Shop, schedule: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    facts = {**late_fields(shop, schedule), "utilisation": utilisation(shop, schedule), **change_fields(shop, schedule)}
    return {**facts, "schedule": schedule}


def _utilisation_line(shop: Shop, schedule: Sequence[Mapping[str, Any]]) -> str:
    def of_stage(stage: int, shares: list[float]) -> str:
        if len(shares) > 1 and shop.machines.sum() > MOST_MACHINES:
            return f"{min(shares):.0%} to {max(shares):.0%}"
        names = (
            f"{machine_name(shop, stage, at)} " * bool(shop.machine_names and len(shares) > 1)
            for at in range(len(shares))
        )
        return ", ".join(f"{name}{share:.0%}" for name, share in zip(names, shares))

    stages = [
        f"{name} {of_stage(stage, own)}"
        for stage, (name, own) in enumerate(zip(shop.stage_names, utilisation(shop, schedule)))
    ]
    return f"Utilisation: {'; '.join(stages[:MOST_MACHINES])}{'; and so on' * (len(stages) > MOST_MACHINES)}."


def _replanning_lines(shop: Shop, solution: Mapping[str, Any]) -> Iterator[str]:
    if shop.past is None:
        return
    kept = sum(bool(each.get("kept")) and not each.get("interrupted") for each in solution["schedule"])
    yield f"Kept {kept} operations that had begun by {time_text(shop, shop.past.now)}."
    resumed = (each for each in solution["schedule"] if each.get("resumed") and not each.get("kept"))
    if places := [f"{shop.lot_names[each['lot']]} at {shop.stage_names[each['stage']]}" for each in resumed]:
        yield f"Interrupted, to go on after a new setup: {', '.join(places)}."
    if isinstance(changes := solution.get("changes"), dict) and changes.get("operations"):
        delay = f", by up to {length_text(shop, round(changes['most_delay'] * shop.ticks))}" * bool(changes["later"])
        moved = f"Of the old plan's {changes['operations']} operations that could change, {changes['moved']} moved"
        moved += f", {changes['other_machine']} of them to another machine" * bool(changes["moved"])
        limit = " The setting 'max moved' limits the moves." * bool(changes["moved"] and shop.max_moved is None)
        yield f"{moved}. {changes['earlier']} end earlier and {changes['later']} later{delay}.{limit}"


def caution_lines(shop: Shop, solution: Mapping[str, Any]) -> list[str]:
    """Return what the floor must know beside the schedule."""
    return [*_replanning_lines(shop, solution), *limit_lines(shop, solution)]


def notes_on(shop: Shop, solution: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    columns, schedule = dict[str, Any](), solution["schedule"]
    if shop.due is not None:
        values = objectives_by(shop, schedule)
        others = (name for name in ("late_lots", "tardiness") if name not in solution["objectives"])
        columns = {name.replace("_", " "): f"{rounded(shop, values[name]):.10g}" for name in others}
    if shop.start_date:
        columns["all done"] = time_text(shop, max(each.end for each in finishes(shop, schedule)))
    lines = [*caution_lines(shop, solution), _utilisation_line(shop, schedule), *lateness_lines(shop, solution)]
    return columns, [f"Times are in {shop.time_unit}."] * bool(shop.time_unit) + lines
