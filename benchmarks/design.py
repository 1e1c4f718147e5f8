"""Design the defaults of hfsp_vs from scratch, in the full space, and test them against the released ones."""

import json
from pathlib import Path

from common import arguments, read_json, row, run_aad
from duels import mean_costs, released_default
from scipy.stats import wilcoxon

BUDGETS = {"makespan": 9000, "flow_time": 2500, "tardiness": 2500}
TUNE = "--tuner gradient --from-scratch --time-factor 0.5 --across-lengths --count 360 --test-count 6 --runs 1"


def unsplit(design):
    """From random splits, a shop much larger than those of the tuning never gets to plans with few sublots."""
    return design | {"initializer": "unsplit_" + design["initializer"].partition("_")[2]}


if __name__ == "__main__":
    options = arguments(
        __doc__, data=False, objectives=",".join(BUDGETS), budget=0, seed=1, instances=36, runs=5, out="runs/design"
    )
    row("objective", "minutes", "ms for each lot and stage", "design", "released", "better on", "Wilcoxon p")
    for objective in options.objectives.split(","):
        folder, budget = Path(options.out) / objective, options.budget or BUDGETS[objective]
        words = ["--objective", objective, "--budget", budget, "--seed", options.seed, "--out", folder, "--resume"]
        seconds, _ = run_aad("tune", "hfsp_vs", *TUNE.split(), *words)
        rivals = [unsplit(read_json(folder / "best.json")), released_default(objective)]
        (folder / "default.json").write_text(json.dumps(rivals[0], indent=2) + "\n", encoding="utf-8")
        for factor in (0.5, 4):
            ours, theirs = mean_costs(objective, rivals, factor, options.instances, options.runs)
            means, wins = (f"{costs.mean():.4f}" for costs in (ours, theirs)), f"{(ours < theirs).sum()} of {len(ours)}"
            row(objective, round(seconds / 60), f"{factor:g}", *means, wins, f"{wilcoxon(ours, theirs).pvalue:.2g}")
