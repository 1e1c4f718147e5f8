"""What earns the default's gain.

The default for the makespan runs with one part taken away at a time, on 24 unseen shops of the set `large`, with 3 runs
of 1 ms for each lot and stage. A lower cost is better, and p is that of Wilcoxon's test over the shops.
"""

import warnings

from common import NO_IMPROVER, arguments, row, table
from shops._duels import Duel

import aad
from aad.analysis.statistics import signed_rank_p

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

options = arguments(
    __doc__, instances=24, runs=3, time_factor=1.0, tiny={"instances": 2, "runs": 1, "time_factor": 0.05}
)
warnings.filterwarnings("ignore", ".*inactive")
default = aad.load_problem("hfsp_vs").configurations()["default"]
rivals = [{**default, **change} for change in REMOVALS.values()]
costs = Duel("makespan", rivals, options.time_factor, options.instances, options.runs, "large").costs()
table("taken away", "mean cost", "worse on", "p")
for label, own in zip(REMOVALS, costs):
    test = [(own > costs[0]).sum(), f"{signed_rank_p(own - costs[0]):.2g}"] if label != "nothing" else ["", ""]
    row(label, float(own.mean()), *test)
