"""What has begun by a time, as it stands in a changed shop: what the floor reports, and else what the old plan says."""

import itertools
from dataclasses import replace

from ..past import NO_MACHINE, Key, Operation, Past, Resumption
from ..shop import Shop, family_name
from .begun import Begun
from .doubts import warn_of_gone, warn_of_old_downtime, warn_of_old_reports, warn_of_the_past, warn_of_undone
from .interruptions import resumption_of
from .keeper import Keeper
from .renaming import Renaming
from .reported_work import add_reported, reports_of


def _families(renaming: Renaming, begun: Begun, gone: list[Operation]) -> dict[tuple[int, int], str]:
    """Each machine keeps the family that it ran last, even if that lot has long left the plans."""
    old, earlier, runs = renaming.old, renaming.old.past or Past(0, (), {}), []
    for each in itertools.chain.from_iterable(begun.entries.values()):
        runs.append((each.start, each.end, (each.stage, each.machine), family_name(begun.shop, each.lot)))
    for each in gone:
        if place := renaming.place(each.stage, each.machine):
            runs.append((each.start, each.end, place, family_name(old, each.lot)))
    for old_place, family in earlier.families.items():
        if (since := earlier.now - renaming.offset) <= begun.now and (place := renaming.place(*old_place)):
            runs.append((since - 1, since, place, family))
    return {place: family for _, _, place, family in sorted(runs, key=lambda run: run[:2])}


def _past_from(begun: Begun, head_starts: list[Resumption], plan: dict[Key, Operation]) -> Past:
    shop, now, resumptions = begun.shop, begun.now, {each[:2]: each for each in head_starts}
    kept, parts, waiting_lots = [], [], set()
    for key, entries in sorted(begun.entries.items(), key=lambda pair: pair[0][1]):
        if left := int(shop.units[key[0]]) - begun.units_of(key):  # An earlier replanning has interrupted it.
            rest = tuple(units for units, _, _ in plan[key].sublots) if key in plan else (left,)
            resumptions[key] = resumptions.get(key, Resumption(*key, NO_MACHINE, now))._replace(rest=rest)
            waiting_lots.add(key[0])
        elif entries[-1].end > now and (shop.interruptions or key[0] in waiting_lots):
            resumptions[key] = resumption_of(begun, entries[-1])
        else:
            kept.append(entries[-1])
        parts += entries if left else entries[:-1]
    kept.sort(key=lambda each: (each.stage, each.machine, each.start, each.end))
    settled = {each.key for each in kept}
    former = sorted((each for key, each in plan.items() if key not in settled), key=lambda each: (each.start, each.end))
    return Past(now, tuple(kept), {}, tuple(parts), tuple(resumptions.values()), tuple(former))


def past_of(renaming: Renaming, shop: Shop, entries: list[Operation]) -> Past:
    """`entries` are the old plan's, with the parts of each operation in the order of time."""
    now, last, reports = renaming.now, {each.key: each for each in entries}, reports_of(shop)
    until = max(now, *(each.leaves for each in entries))
    origin = min(-renaming.offset, *(each.start for each in entries))
    begun = Begun(shop, now, origin, replace(shop, release=shop.release + until).horizon)
    renamed = [(each, renaming.operation(each, each is last[each.key])) for each in entries]
    for each, own in renamed:
        if own and each is not last[each.key]:
            begun.add(own, 0)
    plan = {own.key: own for each, own in renamed if own and each is last[each.key]}
    add_reported(begun, reports, plan)
    goes_lot_by_lot = shop.is_coupled or shop.interruptions or shop.max_moved is not None or len(last) < len(entries)
    keeper = Keeper(begun, reports.keys() - begun.entries.keys(), keeps_setups=not goes_lot_by_lot)
    for each, own in sorted(renamed, key=lambda pair: (pair[0].stage, pair[0].start, pair[0].end)):
        if own and each is last[each.key] and each.setup[0] < now and own.key not in reports:
            keeper.offer(own, renaming.old_calendars[each.stage][each.machine], renaming.old_pace(each))
    warn_of_gone(renaming, entries, gone := [each for each, own in renamed if not own and each.start < now])
    warn_of_undone(shop, now, plan)
    warn_of_old_downtime(renaming)
    warn_of_old_reports(renaming, entries)
    warn_of_the_past(begun, keeper.moved_lots)
    return _past_from(begun, keeper.head_starts, plan)._replace(families=_families(renaming, begun, gone))
