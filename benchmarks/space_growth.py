"""Whether the tuners suffer from the size of the space: from scratch, with and without its largest additions."""

import numpy as np
from common import arguments, row
from duels import Duel
from scipy.stats import ttest_ind

import aad

SCHEDULE = "cooling polish_cooling fading polish_fading skew homing polish_trend adaptivity learning"


def smaller_space():
    """Without hybrids and dispatch rules, and with the annealing's schedule fixed."""
    domains = {name: each.domain for name, each in aad.derive_space("hfsp_vs").parameters.items()}
    return {
        "framework": [each for each in domains["framework"].values if each not in ("sequence", "memetic")],
        "decoder": [each for each in domains["decoder"].values if each != "rules"],
        **{f"annealing.{name}": domains[f"annealing.{name}"].default for name in SCHEDULE.split()},
    }


if __name__ == "__main__":
    options = arguments(__doc__, data=False, tuners="ifrace,guided", repeats=6, budget=500, time_factor=0.25)
    shared = {"budget": options.budget, "time_factor": options.time_factor, "from_scratch": True, "quiet": True}
    token = aad.load_problem("hfsp_vs").template()  # A tiny shop keeps each tuning's own test short.
    row("tuner", "smaller space", "full space", "Welch p")
    for tuner in options.tuners.split(","):
        winners = [
            aad.tune("hfsp_vs", space, tuner=tuner, seed=seed, test_instances=[token], **shared).best
            for seed in range(options.repeats)
            for space in (smaller_space(), "full")
        ]
        costs = Duel("makespan", winners, options.time_factor, 36, 1).costs().mean(axis=1).reshape(-1, 2).T
        means = [f"{each.mean():.3f} ± {each.std(ddof=1) / np.sqrt(len(each)):.3f}" for each in costs]
        row(tuner, *means, f"{ttest_ind(*costs, equal_var=False).pvalue:.2g}")
