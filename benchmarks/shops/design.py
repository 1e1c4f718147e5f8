"""Tune the defaults of hfsp_vs. Each tuning starts from the present default, and its best.json is the next one."""

import json
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

from common import ROOT, arguments, run_aad

DEFAULTS = ROOT / "problems/hfsp_vs/defaults"
TUNE = "--tuner thompson --count 240 --test-count 2 --runs 1"


class Design(NamedTuple):
    objective: str
    set_name: str
    time_factor: float
    budget: int
    space: dict


ANNEALING = {
    "framework": "annealing",
    # From random splits, a shop much larger than those of the tuning never gets to plans with few sublots.
    "initializer": ["unsplit_NEH", "unsplit_VSPT", "unsplit_GRASP"],
    "inserter": "every_position",
}
# Each further component would lengthen the first solve, and in a wider space none made a measurable difference.
FEW_PARTS = {"initializer": "unsplit_VSPT", "move.*": 0} | {
    f"move.{name}": [1, 2, 4, 8, 16] for name in ("merge", "geometric", "stand_in", "reorder")
}
# A cost hardly notices a gap in a front, but a planner who asks for a number of sublots does.
NO_GAPS = {"annealing.filling": [0.08, 0.3]}
TABLED = {"decoder": "tabled", "improver": "soft_paths"}
SPLICES = ANNEALING | {"decoder": "thrifty", "improver": "soft_splices"}
EDITS = ANNEALING | {"decoder": "thrifty", "improver": "plan_edits"}
SUMS = ANNEALING | {"decoder": ["SP_FA", "arrival"], "improver": "descent"}
RESTARTS = {"framework": "restarts", "initializer": "unsplit_RI", "tabled.patience": 0}
DESIGNS = {
    "rich_sums": Design("tardiness", "rich", 5, 2000, EDITS),
    "rich_closed": Design("makespan", "rich", 5, 2000, EDITS),
    "rich_open": Design("makespan", "rich_open", 4, 2000, SPLICES),
    "nearly_plain": Design("makespan", "nearly_plain", 3, 1800, SPLICES),
    "makespan": Design("makespan", "large", 1.5, 3000, {"framework": "annealing"} | TABLED | FEW_PARTS | NO_GAPS),
    "flow_time": Design("flow_time", "medium", 2.5, 1800, SUMS),
    "tardiness": Design("tardiness", "medium", 2.5, 1800, SUMS),
    "classic": Design("makespan", "classic", 1.5, 400, RESTARTS | TABLED),
}


def command(name, out):
    """Write the space of a design, and return the words of its tuning."""
    design = DESIGNS[name]
    (space := out / f"{name}_space.json").write_text(json.dumps(design.space, indent=2), encoding="utf-8")
    return [
        *("tune", "hfsp_vs", *TUNE.split(), "--objective", design.objective, "--set", design.set_name),
        *("--time-factor", design.time_factor, "--budget", design.budget),
        *("--space", space, "--start", DEFAULTS / f"{name}.json", "--out", out / name, "--resume"),
    ]


if __name__ == "__main__":
    options = arguments(__doc__, data=False, designs=",".join(DESIGNS), seed=1, workers=2, out="runs/design")
    (out := Path(options.out)).mkdir(parents=True, exist_ok=True)
    for name in options.designs.split(","):
        words = [*command(name, out), "--seed", options.seed, "--workers", options.workers]
        print(shlex.join(["aad", *map(str, words)]), flush=True)
        seconds, ending = run_aad(*words)
        shutil.copyfile(out / name / "best.json", DEFAULTS / f"{name}.json")
        print(ending, f"{name}: {seconds / 60:.0f} minutes\n", sep="", flush=True)
