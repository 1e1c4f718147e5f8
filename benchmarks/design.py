"""Design the defaults of hfsp_vs, and test them against the released ones on shops that no tuning has seen."""

import json
from pathlib import Path
from typing import NamedTuple

from common import arguments, read_json, row, run_aad
from duels import Duel, released_default
from scipy.stats import wilcoxon

from aad.problems.hfsp_vs import presets

TUNE = "--tuner gradient --count 360 --test-count 2 --runs 1"
FROM_SCRATCH = "--from-scratch --time-factor 0.5 --across-lengths"
TABLED = {"decoder": "tabled", "improver": "soft_paths"}
# Each further component would lengthen the first solve, and in a wider space none made a measurable difference.
MOVES = {"move.merge": 8, "move.geometric": 16, "move.stand_in": 16, "move.reorder": 2}
NO_MOVES = {name: 0 for name in presets.stored("makespan_first") if name.startswith("move.")}
SCHEDULE = {
    name: value for name, value in presets.stored("makespan_first").items() if name.startswith(("annealing.", "soft_"))
}


class Design(NamedTuple):
    objective: str
    set_name: str
    budget: int
    flags: str
    space: dict | None = None
    start: dict | None = None


ANNEALING = {"framework": "annealing", **TABLED, "initializer": "unsplit_VSPT"}
# A cost hardly notices gaps in a front, or a poor plan at its end, but a planner does.
WHOLE_FRONT = {"annealing.filling": [0.08, 0.3], "annealing.high_price": [0.08, 1]}
RESTARTS = {"framework": "restarts", **TABLED, "initializer": "unsplit_RI"}
DESIGNS = {
    "makespan_first": Design("makespan", "medium", 9000, FROM_SCRATCH),
    "flow_time": Design("flow_time", "medium", 2500, FROM_SCRATCH),
    "tardiness": Design("tardiness", "medium", 2500, FROM_SCRATCH),
    "makespan": Design(
        "makespan",
        "large",
        7500,
        "--time-factor 0.3 --across-lengths",
        ANNEALING | WHOLE_FRONT | {"move.*": 0} | {name: [1, 2, 4, 8, 16] for name in MOVES},
        SCHEDULE | ANNEALING | NO_MOVES | MOVES | {"annealing.filling": 0.1, "annealing.high_price": 0.15},
    ),
    "classic": Design(
        "makespan",
        "classic",
        400,
        "--time-factor 1.5",
        RESTARTS
        | {
            "tabled.patience": 0,
            "tabled.from_bottleneck": False,
            "soft_paths.cut_heat": 0.2,
            "soft_paths.cut_tries": 4,
        },
        presets.stored("classic") | {"tabled.from_bottleneck": False},
    ),
}


def unsplit(design):
    """From random splits, a shop much larger than those of the tuning never gets to plans with few sublots."""
    return design | {"initializer": "unsplit_" + design["initializer"].partition("_")[2]}


def with_dearer_step(design):
    """Add one price at the top. Without it, the plan with the fewest sublots is some 3% too long."""
    high, low, steps = (design[f"annealing.{name}"] for name in ("high_price", "low_price", "steps"))
    higher = round(high * (high / low) ** (1 / (steps - 1)), 6)
    return design | {"annealing.high_price": higher, "annealing.steps": steps + 1}


def tune(name, design, options):
    out, words = Path(options.out), [*TUNE.split(), *design.flags.split()]
    out.mkdir(parents=True, exist_ok=True)
    for flag, content in (("space", design.space), ("start", design.start)):
        if content:
            (file := out / f"{name}_{flag}.json").write_text(json.dumps(content), encoding="utf-8")
            words += [f"--{flag}", file, *["--from-scratch"] * (flag == "start")]
    words += ["--objective", design.objective, "--set", design.set_name, "--budget", options.budget or design.budget]
    seconds, _ = run_aad(
        "tune",
        "hfsp_vs",
        *words,
        "--seed",
        options.seed,
        "--workers",
        options.workers,
        "--out",
        out / name,
        "--resume",
    )
    winner = unsplit(read_json(out / name / "best.json"))
    winner = with_dearer_step(winner) if name == "makespan" else winner
    (out / name / "default.json").write_text(json.dumps(winner, indent=2) + "\n", encoding="utf-8")
    return winner, seconds


if __name__ == "__main__":
    options = arguments(
        __doc__,
        data=False,
        designs=",".join(DESIGNS),
        budget=0,
        seed=1,
        instances=24,
        runs=3,
        workers=2,
        out="runs/design",
    )
    row("design", "minutes", "ms for each lot and stage", "its cost", "released", "better on", "Wilcoxon p")
    for name in options.designs.split(","):
        design = DESIGNS[name]
        winner, seconds = tune(name, design, options)
        for factor in (0.5, 4) if options.instances else ():
            rivals = [winner, released_default(design.objective)]
            duel = Duel(design.objective, rivals, factor, options.instances, options.runs, design.set_name)
            ours, theirs = duel.costs()
            means, wins = (f"{costs.mean():.4f}" for costs in (ours, theirs)), f"{(ours < theirs).sum()} of {len(ours)}"
            row(name, round(seconds / 60), f"{factor:g}", *means, wins, f"{wilcoxon(ours, theirs).pvalue:.2g}")
