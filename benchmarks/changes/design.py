"""Tune the defaults of hfsp_vs. Each tuning starts from the present default, and its best.json is the next one.

It takes over an hour. The defaults for coupled shops are set by hand, and `untabled` is the winner of
aad tune hfsp_vs --tuner gradient --from-scratch --time-factor 0.5 --across-lengths --count 360 --budget 9000
in a space without the decoder `tabled`, the move `reorder` and the filling of gaps.

Two values were set by hand where the cost misleads, so check that a new design keeps what they are for. `makespan` has
one more price at the top, without which the plan with the fewest sublots is too long. `rich_open` has a wider range of
prices, without which its fronts lose their cheap end.
"""

import json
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


def command(name, out, tiny):
    """Write the space of a design, and return the words of its tuning."""
    design = DESIGNS[name]
    (space := out / f"{name}_space.json").write_text(json.dumps(design.space, indent=2), encoding="utf-8")
    return [
        *("tune", "hfsp_vs", *TUNE.split(), "--objective", design.objective, "--set", design.set_name),
        *("--time-factor", design.time_factor, "--budget", design.budget),
        *("--space", space, "--start", DEFAULTS / f"{name}.json", "--out", out / name, "--resume"),
        *("--budget", 60, "--count", 1, "--time-factor", 0.01) * tiny,
    ]


options = arguments(
    __doc__, designs=",".join(DESIGNS), seed=1, workers=2, out="runs/design", into=str(DEFAULTS),
    tiny={"designs": "makespan", "workers": 1, "into": "runs/design"},
)  # fmt: skip
(out := Path(options.out)).mkdir(parents=True, exist_ok=True)
for name in options.designs.split(","):
    seconds, ending = run_aad(*command(name, out, options.tiny), "--seed", options.seed, "--workers", options.workers)
    shutil.copyfile(out / name / "best.json", Path(options.into, f"{name}.json"))
    print(ending, f"{name}: {seconds / 60:.0f} minutes\n", sep="", flush=True)
