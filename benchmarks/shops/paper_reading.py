"""The readings of the paper's MDABC.

Every combination of five [open choices](../explanation/paper.md#the-open-choices) runs on 8 generated shops, for 1.5
million evaluations each. The *D-metric* (IGD) is the mean distance from the front of all runs to a run's own front. The
table has the best reading, those that differ from it in one choice, and two other bounds that are no reading of the
text. The best is picked on these same shops, and Wilcoxon's p is not corrected for that or for the number of tests.
"""

import itertools

import numpy as np
from common import arguments, on_all_cores, row, sentence, table

import aad
from aad.analysis.indicators import indicators
from aad.analysis.statistics import signed_rank_p

MOVES = ("change", "insert_change", "swap_change")
CHOICES = {
    "ties": [{"mdabc.ties": each} for each in (False, True)],
    "opening": [{f"{move}.opens": each for move in MOVES} for each in (False, True)],
    "mutation": [{"mdabc.child_mutation": each} for each in (0, 0.2)],
    "challenging parents": [{"mdabc.challenges_parents": each} for each in (False, True)],
    "full descents": [{"mdabc.full_descent": each} for each in (False, True)],
}
# The paper normalises between fixed extremes, so these are only run for comparison.
OTHER_BOUNDS = {
    "the population's bounds": [{"mdabc.extreme_bounds": True}, {"mdabc.extreme_bounds": False}],
    "instance_bounds": [{}, {"mdabc.extreme_bounds": False, "mdabc.instance_bounds": True}],
}
RELATED_CODE = frozenset({"opening", "mutation", "challenging parents"})
PRESET = frozenset(CHOICES) - {"opening"}
TRAINING_SEED = 1


def configuration_of(reading):
    chosen = (settings[name in reading] for name, settings in (CHOICES | OTHER_BOUNDS).items())
    return problem.configurations()["paper"] | {name: value for each in chosen for name, value in each.items()}


def front_of(reading, index):
    shop = problem.generate(np.random.default_rng([TRAINING_SEED, index]), "medium", index)
    return aad.solve(problem, shop, configuration_of(reading), evaluations=options.evaluations, seed=index).front


def distances_after(readings):
    """Run these too, and return the D-metric of all readings so far on each shop."""
    runs = iter(on_all_cores(front_of, list(itertools.product(readings, range(options.shops)))))
    fronts.update({reading: list(itertools.islice(runs, options.shops)) for reading in readings})
    found = [indicators({each: [own[at]] for each, own in fronts.items()}).distance for at in range(options.shops)]
    return {reading: np.array([each[reading] for each in found]) for reading in fronts}


options = arguments(__doc__, shops=8, evaluations=1_500_000, tiny={"shops": 1, "evaluations": 300})
problem, fronts = aad.load_problem("hfsp_vs"), {}
aad.solve(problem, problem.template(), "paper", evaluations=1)
subsets = (itertools.compress(CHOICES, flags) for flags in itertools.product((0, 1), repeat=len(CHOICES)))
scores = distances_after(list(map(frozenset, subsets)))
best = min(scores, key=lambda reading: scores[reading].mean())
scores = distances_after([best | {name} for name in OTHER_BOUNDS])
sentence(f"The best reading has: {', '.join(sorted(best)) or 'none of them'}.")
table("reading", "mean D-metric", "worse than the best on", "p")
for reading in sorted(scores, key=lambda each: scores[each].mean()):
    words = [f"{'with' if name in reading else 'without'} {name}" for name in sorted(reading ^ best)]
    notes = " (as the related code)" * (reading == RELATED_CODE) + " (the preset `paper`)" * (reading == PRESET)
    if len(words) <= 1 or notes:
        gaps = scores[reading] - scores[best]
        label = (", ".join(words) or "the best") + notes
        row(label, float(scores[reading].mean()), int((gaps > 0).sum()), signed_rank_p(gaps))
