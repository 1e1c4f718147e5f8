"""What earns the default's gain: its cost on unseen shops with one part taken away at a time."""

import warnings

from common import NO_IMPROVER, arguments, row
from scipy.stats import wilcoxon
from shops._duels import Duel, released_default

import aad

REMOVALS = {
    "nothing": {},
    "annealing (MDABC instead)": {"framework": "mdabc"},
    "the improver": NO_IMPROVER,
    "the move `reorder`": {"move.reorder": 0},
    "the decoder `tabled` (`SP_FA` instead)": {"decoder": "SP_FA"},
    "filling the gaps": {"annealing.filling": 0},
    "temperatures that fall over the run": {"annealing.fading": 1, "annealing.polish_fading": 1},
    "going on from the archive's best": {"annealing.homing": 0},
}

if __name__ == "__main__":
    options = arguments(__doc__, data=False, instances=24, runs=3, time_factor=1.0)
    warnings.filterwarnings("ignore", ".*inactive")
    default = aad.load_problem("hfsp_vs").configurations()["default"]
    rivals = {label: {**default, **change} for label, change in REMOVALS.items()}
    rivals |= {"(the released default)": released_default("makespan")}
    duel = Duel("makespan", list(rivals.values()), options.time_factor, options.instances, options.runs, "large")
    costs = duel.costs()
    row("taken away", "mean cost", "worse on", "Wilcoxon p")
    for label, own in zip(rivals, costs):
        differs = (own != costs[0]).any()
        test = [(own > costs[0]).sum(), f"{wilcoxon(own, costs[0]).pvalue:.2g}"] if differs else ["", ""]
        row(label, f"{own.mean():.4f}", *test)
