"""Slow, plain references for HFSP-VS that follow every unit, and share no code with the product."""

import itertools
from fractions import Fraction

from hypothesis import strategies as st

from aad.problems.hfsp_vs.formats.checking import build_shop
from aad.problems.hfsp_vs.formats.json_format import from_json


def shop_from(document):
    return build_shop(from_json(document), "test")


@st.composite
def shops(draw, lots=5, stages=4, units=12, machines=6, sublots=11, constraints=True):
    """Instances in the JSON layout, with zero times, single lots and spare machines among them."""
    stage_count, time = draw(st.integers(1, stages)), st.sampled_from([0, 0, 1, 2, 3, 5, 9])

    def times(count):
        return draw(st.lists(time, min_size=count, max_size=count))

    document = {
        "machines": draw(st.lists(st.integers(1, machines), min_size=stage_count, max_size=stage_count)),
        "max_sublots": draw(st.integers(1, sublots)),
        "setup_mode": draw(st.sampled_from(["detached", "attached"])),
        "sublot_mode": draw(st.sampled_from(["variable", "variable", "consistent", "equal"])),
        "lots": [
            {
                "units": draw(st.integers(1, units)),
                "unit_time": times(stage_count),
                "setup": times(stage_count),
                "transport": times(stage_count - 1),
                "due": draw(st.integers(0, 80)),
            }
            for _ in range(draw(st.integers(1, lots)))
        ],
    }
    if constraints and draw(st.booleans()):
        document["busy_until"] = [[4 * each for each in times(count)] for count in document["machines"]]
        for lot in document["lots"]:
            lot["release"] = 3 * draw(time)
    return document


def _exact(value):
    return Fraction(str(value)) if isinstance(value, float) else value


def _busy(document, stage):
    return list(document["busy_until"][stage]) if "busy_until" in document else [0] * document["machines"][stage]


def objective_of(document, ends, objective):
    if objective == "makespan":
        return max(ends)
    if objective == "flow_time":
        return sum(end - _exact(lot.get("release", 0)) for end, lot in zip(ends, document["lots"]))
    return sum(max(0, end - _exact(lot["due"])) for end, lot in zip(ends, document["lots"]))


def check_solution(document, solution):
    """Assert that a result's solution keeps every rule and has the objectives that it claims."""
    stages, operations = len(document["machines"]), {(op["lot"], op["stage"]): op for op in solution["schedule"]}
    assert len(solution["schedule"]) == len(operations) == stages * len(document["lots"])
    spans, ends = {}, []
    for index, lot in enumerate(document["lots"]):
        unit_ready, splits = [_exact(lot.get("release", 0))] * lot["units"], []
        for stage in range(stages):
            operation, setup = operations[index, stage], _exact(lot["setup"][stage])
            sublots = [(each["units"], _exact(each["start"]), _exact(each["end"])) for each in operation["sublots"]]
            splits.append([size for size, _, _ in sublots])
            assert 0 <= operation["machine"] < document["machines"][stage]
            assert min(splits[-1]) >= 1 and sum(splits[-1]) == lot["units"] and len(sublots) <= document["max_sublots"]
            unit_done = []
            for size, start, end in sublots:
                assert end - start == size * _exact(lot["unit_time"][stage])
                assert not unit_done or start >= unit_done[-1]
                wait = setup if document.get("setup_mode") == "attached" and not unit_done else 0
                assert all(start >= ready + wait for ready in unit_ready[len(unit_done) : len(unit_done) + size])
                unit_done += [end] * size
            spans.setdefault((stage, operation["machine"]), []).append((sublots[0][1] - setup, sublots[-1][2]))
            unit_ready = [done + _exact([*lot["transport"], 0][stage]) for done in unit_done]
        ends.append(unit_ready[-1])
        if document.get("sublot_mode", "variable") != "variable":
            assert all(split == splits[0] for split in splits)
        if document.get("sublot_mode") == "equal":
            assert max(splits[0]) - min(splits[0]) <= 1
    for (stage, machine), own in spans.items():
        free = _exact(_busy(document, stage)[machine])
        for start, end in sorted(own):
            assert start >= free
            free = end
    (objective, value), (_, count) = solution["objectives"].items()
    assert _exact(value) == objective_of(document, ends, objective)
    assert count == sum(len(operation["sublots"]) for operation in operations.values())


def run_lot(document, index, stage, sizes, free, unit_ready):
    """Return when each unit of a lot is done, on a machine that is free from then."""
    lot, unit_done = document["lots"][index], []
    clock = free + lot["setup"][stage]
    for size in sizes:
        wait = lot["setup"][stage] if document["setup_mode"] == "attached" and not unit_done else 0
        clock = (
            max(clock, max(unit_ready[len(unit_done) : len(unit_done) + size]) + wait) + size * lot["unit_time"][stage]
        )
        unit_done += [clock] * size
    return unit_done


def _ready(document, index, stage, unit_done):
    lot = document["lots"][index]
    return (
        [done + lot["transport"][stage - 1] for done in unit_done] if stage else [lot.get("release", 0)] * lot["units"]
    )


def _useful_setup(document, index, stage, sizes, unit_done):
    arrival = _ready(document, index, stage, unit_done)[sizes[index][stage][0] - 1]
    return arrival if document["setup_mode"] == "attached" else arrival - document["lots"][index]["setup"][stage]


def decode_as_the_paper_does(document, order, sizes, decoder):
    """Return each lot's end. `sizes` is indexed [lot][stage]."""
    done = dict.fromkeys(order)
    for stage in range(len(document["machines"])):
        free = _busy(document, stage)
        usable = sorted(sorted(range(len(free)), key=free.__getitem__)[: len(order)])
        if stage and decoder == "arrival":
            order = sorted(order, key=lambda index: _useful_setup(document, index, stage, sizes, done[index]))
        elif stage:
            order = sorted(order, key=lambda index: done[index][0 if decoder.startswith("SP") else -1])
        for index in order:
            ready = _ready(document, index, stage, done[index])
            runs = {
                machine: run_lot(document, index, stage, sizes[index][stage], free[machine], ready)
                for machine in usable
            }
            rank = {m: (runs[m][-1], -free[m], m) if decoder.endswith("FC") else (free[m], m) for m in usable}
            machine = min(usable, key=rank.get)
            done[index], free[machine] = runs[machine], runs[machine][-1]
    return [done[index][-1] for index in sorted(done)]


def decode_by_rules(document, order, sizes, priority, machine_choice):
    """Return each lot's end. Both rules get all their numbers as one dict."""
    done, lots, own_order = dict.fromkeys(order), document["lots"], list(order)
    for stage in range(len(document["machines"])):
        free = _busy(document, stage)
        usable = sorted(sorted(range(len(free)), key=free.__getitem__)[: len(order)])
        urgency = {}
        for index in order:
            lot, ready = lots[index], _ready(document, index, stage, done[index])
            work, *later = (lot["units"] * time for time in lot["unit_time"][stage:])
            known = {"arrival": ready[0], "last_arrival": ready[-1], "work": work, "remaining_work": sum(later)}
            known |= {"setup": lot["setup"][stage], "due": lot["due"], "position": own_order.index(index)}
            urgency[index] = stage and priority(known | {"lot": index, "stage": stage})
        for index in (order := sorted(order, key=urgency.get)):
            ready, own, runs, fitness = _ready(document, index, stage, done[index]), sizes[index][stage], {}, {}
            for number, machine in enumerate(usable):
                runs[machine] = ends = run_lot(document, index, stage, own, free[machine], ready)
                known = {"free": free[machine], "start": ends[0] - own[0] * lots[index]["unit_time"][stage]}
                known |= {"finish": ends[-1], "setup": lots[index]["setup"][stage], "machine": number}
                fitness[machine] = machine_choice(known | {"lot": index, "stage": stage}), free[machine]
            machine = min(usable, key=fitness.get)
            done[index], free[machine] = runs[machine], runs[machine][-1]
    return [done[index][-1] for index in sorted(done)]


def _splits(units, most, equal):
    for count in range(1, min(units, most) + 1):
        for cuts in itertools.combinations(range(1, units), count - 1):
            sizes = [after - before for before, after in itertools.pairwise([0, *cuts, units])]
            if not equal or max(sizes) - min(sizes) <= 1:
                yield tuple(sizes)


def brute_force_front(document, objective):
    """Try every split, order and choice of machines, stage by stage."""
    lots, mode = document["lots"], document["sublot_mode"]
    choices = list(
        itertools.product(*(_splits(lot["units"], document["max_sublots"], mode == "equal") for lot in lots))
    )
    states = {(0, None, (None,) * len(lots))}
    for stage, machines in enumerate(document["machines"]):
        reached = set()
        for (count, kept, done), order in itertools.product(states, itertools.permutations(range(len(lots)))):
            for sizes, places in itertools.product(
                [kept] if kept else choices, itertools.product(range(machines), repeat=len(lots))
            ):
                free, now = _busy(document, stage), list(done)
                for index in order:
                    ready = _ready(document, index, stage, done[index])
                    now[index] = tuple(run_lot(document, index, stage, sizes[index], free[places[index]], ready))
                    free[places[index]] = now[index][-1]
                reached.add((count + sum(map(len, sizes)), None if mode == "variable" else sizes, tuple(now)))
        states = reached
    points = {(objective_of(document, [each[-1] for each in done], objective), count) for count, _, done in states}
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
