"""Tune the three defaults for rich shops, and test each against the plain default's annealing on unseen shops.

Each tuning starts from the present default. The rival is the first design for plain shops, with the decoder and
the improver that aad puts in place of those that do not serve a rich one. `--budget 0` only tests the present defaults.
"""

import json
import warnings
from pathlib import Path

from common import arguments, read_json, row, run_aad
from duels import Duel
from scipy.stats import wilcoxon

from aad.problems.hfsp_vs import presets

DESIGNS = {
    "rich_open": ("makespan", "rich_open", "soft_splices"),
    "rich_closed": ("makespan", "rich", "plan_edits"),
    "rich_sums": ("tardiness", "rich", "plan_edits"),
}
TUNE = "--tuner gradient --time-factor 3 --count 120 --test-count 2 --runs 1"
SPACE = {
    "framework": "annealing",
    "decoder": "thrifty",
    "initializer": ["unsplit_NEH", "unsplit_VSPT", "unsplit_GRASP"],
}
# Half the open shops cannot split a lot, and their tuning narrowed the prices until fronts lost their cheap end.
WIDER = {"rich_open": {"annealing.sweeps": 2, "annealing.steps": 9, "annealing.high_price": 0.3, "move.merge": 8}}

if __name__ == "__main__":
    options = arguments(
        __doc__, data=False, designs=",".join(DESIGNS), budget=900, seed=1, instances=24, out="runs/rich"
    )
    warnings.filterwarnings("ignore", ".*does not serve")
    row("design", "minutes", "design", "plain default", "better on", "Wilcoxon p")
    for name in options.designs.split(","):
        (objective, instance_set, improver), folder = DESIGNS[name], Path(options.out) / name
        folder.mkdir(parents=True, exist_ok=True)
        seconds, design = 0.0, presets.stored(name)
        if options.budget:
            (space := folder / "space.json").write_text(json.dumps(SPACE | {"improver": improver}), encoding="utf-8")
            words = ["--objective", objective, "--set", instance_set, "--space", space, "--budget", options.budget]
            seconds, _ = run_aad(
                "tune", "hfsp_vs", *TUNE.split(), *words, "--seed", options.seed, "--out", folder, "--resume"
            )
            design = read_json(folder / "best.json") | WIDER.get(name, {})
            (folder / "default.json").write_text(json.dumps(design, indent=2) + "\n", encoding="utf-8")
        rivals = [design, presets.stored("makespan_first" if objective == "makespan" else objective)]
        ours, theirs = Duel(objective, rivals, 6, options.instances, 2, instance_set).costs()
        means, wins = (f"{costs.mean():.3f}" for costs in (ours, theirs)), f"{(ours < theirs).sum()} of {len(ours)}"
        row(name, round(seconds / 60), *means, wins, f"{wilcoxon(ours, theirs).pvalue:.2g}")
