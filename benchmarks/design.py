"""Design the defaults of hfsp_vs, and test them against the released ones on shops that no tuning has seen."""

import json
from pathlib import Path
from typing import NamedTuple

from common import arguments, read_json, row, run_aad
from duels import mean_costs, released_default
from scipy.stats import wilcoxon

from aad.problems.hfsp_vs import presets

TUNE = "--tuner gradient --count 360 --test-count 2 --runs 1"
FROM_SCRATCH = "--from-scratch --time-factor 0.5 --across-lengths"
TABLED = {"decoder": "tabled", "improver": "soft_paths"}
SLOW_TO_COMPILE = {f"move.{name}": 0 for name in ("change", "insert_change", "swap_change")}


class Design(NamedTuple):
    objective: str
    set_name: str
    budget: int
    flags: str
    space: dict | None = None
    start: dict | None = None


ANNEALING = {"framework": "annealing", **TABLED, **SLOW_TO_COMPILE}
RESTARTS = {"framework": "restarts", **TABLED, "initializer": "unsplit_RI"}
DESIGNS = {
    "makespan_first": Design("makespan", "medium", 9000, FROM_SCRATCH),
    "flow_time": Design("flow_time", "medium", 2500, FROM_SCRATCH),
    "tardiness": Design("tardiness", "medium", 2500, FROM_SCRATCH),
    "makespan": Design(
        "makespan",
        "large",
        4500,
        "--time-factor 0.3 --across-lengths",
        # A cost hardly notices gaps in a front, but a planner does.
        ANNEALING
        | {
            "initializer": ["unsplit_RI", "unsplit_NEH"],
            "inserter": "every_position",
            "annealing.filling": [0.08, 0.3],
        },
        presets.stored("makespan_first") | ANNEALING | {"move.reorder": 1, "annealing.filling": 0.1},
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


def lean(design):
    """Leave out what is slow to compile and makes no measurable difference, so that a first solve starts sooner."""
    kept = {name: value for name, value in design.items() if name not in ("inserter", "cut.aim")}
    return kept | {"initializer": "unsplit_VSPT", "move.insert": 0, "move.swap": 0, "move.cut": 0}


def tune(name, design, options):
    out, words = Path(options.out), [*TUNE.split(), *design.flags.split()]
    out.mkdir(parents=True, exist_ok=True)
    for flag, content in (("space", design.space), ("start", design.start)):
        if content:
            (file := out / f"{name}_{flag}.json").write_text(json.dumps(content), encoding="utf-8")
            words += [f"--{flag}", file, *["--from-scratch"] * (flag == "start")]
    words += ["--objective", design.objective, "--set", design.set_name, "--budget", options.budget or design.budget]
    seconds, _ = run_aad(
        "tune", "hfsp_vs", *words, "--seed", options.seed, "--workers", options.workers, "--out", out / name, "--resume"
    )
    winner = unsplit(read_json(out / name / "best.json"))
    winner = lean(winner) if name == "makespan" else winner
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
            ours, theirs = mean_costs(
                design.objective, rivals, factor, options.instances, options.runs, design.set_name
            )
            means, wins = (f"{costs.mean():.4f}" for costs in (ours, theirs)), f"{(ours < theirs).sum()} of {len(ours)}"
            row(name, round(seconds / 60), f"{factor:g}", *means, wins, f"{wilcoxon(ours, theirs).pvalue:.2g}")
