"""No-wait, blocking and limited buffers.

The first table has one of Taillard's flow shops of each size, against CP-SAT and against a run of our own of 60 s. For
no-wait, CP-SAT gets the shop as a travelling salesman problem. The second has generated shops of the set `coupled`,
named by their rule, lots and stages, against PyJobShop. The rivals get 60 s on all cores, with eight workers. Our short
runs are means of two runs of 5 s on one core. The defaults were set on other shops.
"""

import itertools

import numpy as np
from common import arguments, on_all_cores, row, say, sentence, table
from shops._hybrids import against_pyjobshop, checked_makespan, mean_makespans
from shops._rivals import blocking_line, no_wait_line

import aad

options = arguments(
    __doc__, data=lambda options: ["taillard"] * ("lines" in options.parts), parts="lines,hybrid,mixed", seconds=5.0,
    long=60.0, seeds=2, lines="ta001,ta011,ta021,ta031,ta041,ta051", shops=10, mixed=600,
    tiny={"seconds": 0.05, "long": 0.3, "seeds": 1, "lines": "ta001", "shops": 1, "mixed": 2},
)  # fmt: skip


def lines():
    shops, rivals, rules = {}, {}, {"no-wait": ("max_wait", no_wait_line), "blocking": ("buffers", blocking_line)}
    for name, (rule, (field, rival)) in itertools.product(options.lines.split(","), rules.items()):
        say(f"CP-SAT on {name}, {rule}")
        times = aad.load_problem("pfsp").read(options.data / f"taillard/{name}.fsp").tolist()
        key, zeros = (name, f"{len(times)} x {len(times[0])}", rule), [0] * len(times[0])
        lots = [{"units": 1, "unit_time": own, "setup": zeros, "transport": zeros[1:]} for own in times]
        shops[key] = {"machines": [1] * len(zeros), "max_sublots": 1, field: zeros, "lots": lots}
        rivals[key] = rival(times, options.long)
    short = mean_makespans([*shops.values()], options.seconds, range(options.seeds))
    table("shop", "size", "rule", "CP-SAT", "our long run", "our short runs", "over the better")
    for (key, rival), own, long in zip(rivals.items(), short, mean_makespans([*shops.values()], options.long, [99])):
        row(*key, rival or "none", f"{long:.0f}", f"{own:.1f}", own / min(rival or long, long))


def mixed_shop(rng):
    """Its attached setups are short enough for the limits."""

    def some(*values):
        return values[rng.integers(len(values))]

    def table():
        return some(None, {one: {other: int(rng.integers(6)) for other in "ABC"} for one in "ABC"})

    counts, is_attached = rng.integers(1, 4, rng.integers(2, 6)).tolist(), rng.random() < 0.3
    lots = [
        {
            "name": f"L{lot}",
            "units": int(rng.integers(1, 13)),
            "unit_time": [
                some(2, 3, [*(some(None, 1, 4) for _ in range(count - 1)), 5], None if stage else 1)
                for stage, count in enumerate(counts)
            ],
            "setup": rng.integers(6, size=len(counts)).tolist(),
            "transport": rng.integers(4, size=len(counts) - 1).tolist(),
            "family": some(*"ABC"),
            "container": some(1, 1, 3),
            "release": some(0, 0, 20),
            "after": [f"L{other}" for other in range(lot) if rng.random() < 0.1],
        }
        for lot in range(rng.integers(2, 13))
    ]
    return {
        "machines": counts,
        "max_sublots": some(1, 2, 4),
        "sublot_mode": some("variable", "consistent", "equal"),
        "setup_mode": "attached" if is_attached else "detached",
        "max_wait": [some(None, 5 * is_attached, 5, 30) for _ in counts],
        "buffers": [some(None, int(is_attached), 1, 2) for _ in counts],
        "changeovers": [some(table(), [table() for _ in range(count)]) for count in counts],
        "closed": [
            [[[at, at + 15] for at in range(some(10, 40), some(0, 400), 70)] for _ in range(count)] for count in counts
        ],
        "busy_until": [[some(0, 0, 12) for _ in range(count)] for count in counts],
        "lots": lots,
    }


def mixed():
    jobs = [(mixed_shop(np.random.default_rng(seed)), None, seed, 2000) for seed in range(options.mixed)]
    sentence(
        f"The whole fronts of {len(on_all_cores(checked_makespan, jobs))} shops that mix all rules pass the checker."
    )


for part in options.parts.split(","):
    {"lines": lines, "hybrid": lambda: against_pyjobshop("coupled", options), "mixed": mixed}[part]()
