"""The true front of a tiny shop, by trying every split, order and choice of machines."""

import itertools

from shop_rules import are_allowed, busy_times, objective_of, run_lot, unit_time, units_ready


def _splits(lot, most, equal):
    for count in range(1, min(lot["units"], most) + 1):
        for cuts in itertools.combinations(range(1, lot["units"]), count - 1):
            sizes = [after - before for before, after in itertools.pairwise([0, *cuts, lot["units"]])]
            if are_allowed(sizes, lot, equal):
                yield tuple(sizes)


def brute_force_front(document, objective):
    lots, mode = document["lots"], document["sublot_mode"]
    choices = list(itertools.product(*(_splits(lot, document["max_sublots"], mode == "equal") for lot in lots)))
    states = {(0, None, (None,) * len(lots))}
    for stage, machines in enumerate(document["machines"]):
        reached, here = set(), [index for index, lot in enumerate(lots) if lot["unit_time"][stage] is not None]
        able = [
            [each for each in range(machines) if unit_time(document, index, stage, each) is not None] for index in here
        ]
        for (count, kept, done), order in itertools.product(states, itertools.permutations(here)):
            for sizes, places in itertools.product([kept] if kept else choices, itertools.product(*able)):
                free, last, now = busy_times(document, stage), {}, list(done)
                for index in order:
                    ready, machine = units_ready(document, index, stage, done[index]), places[here.index(index)]
                    run = run_lot(
                        document, index, stage, sizes[index], free[machine], ready, machine, last.get(machine)
                    )
                    now[index], free[machine], last[machine] = tuple(run), run[-1], index
                sublots = sum(len(sizes[index]) for index in here)
                reached.add((count + sublots, None if mode == "variable" else sizes, tuple(now)))
        states = reached
    points = {(objective_of(document, [each[-1] for each in done], objective), count) for count, _, done in states}
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
