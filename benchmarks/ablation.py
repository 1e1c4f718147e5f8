"""What earns the default's gain: its cost on unseen shops with one part taken away at a time."""

from common import NO_IMPROVER, arguments, row
from duels import mean_costs, released_default
from scipy.stats import wilcoxon

import aad

RELEASED = released_default("makespan")
REMOVALS = {
    "nothing": {},
    "the moves on cuts and the improver (`change` instead)": {
        **dict.fromkeys(("move.cut", "move.merge", "move.shift", "move.geometric"), 0),
        "move.change": 4,
        **NO_IMPROVER,
    },
    "annealing (MDABC instead)": {"framework": "mdabc"},
    "the improver": NO_IMPROVER,
    "shifting the improver's share (the released share instead)": {
        **NO_IMPROVER,
        "annealing.polish": RELEASED["annealing.polish"],
    },
    "many sweeps (one instead)": {"annealing.sweeps": 1},
    "temperatures that fall over the run": {"annealing.fading": 1, "annealing.polish_fading": 1},
    "going on from the archive's best": {"annealing.homing": 0},
    "learning which moves pay": {"annealing.learning": 0},
    "the moves' weights and aims (the released ones instead)": {
        name: value for name, value in RELEASED.items() if name.startswith(("move.", "cut.", "geometric."))
    },
}

if __name__ == "__main__":
    options = arguments(__doc__, data=False, instances=36, runs=1, time_factor=4.0)
    default = aad.load_problem("hfsp_vs").configurations()["default"]
    rivals = {label: {**default, **change} for label, change in REMOVALS.items()} | {"(the released default)": RELEASED}
    costs = mean_costs("makespan", list(rivals.values()), options.time_factor, options.instances, options.runs)
    row("taken away", "mean cost", "worse on", "Wilcoxon p")
    for label, own in zip(rivals, costs):
        differs = (own != costs[0]).any()
        test = [(own > costs[0]).sum(), f"{wilcoxon(own, costs[0]).pvalue:.2g}"] if differs else ["", ""]
        row(label, f"{own.mean():.4f}", *test)
