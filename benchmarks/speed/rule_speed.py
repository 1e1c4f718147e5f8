"""A priority rule from a plugin, in evaluations a second over those of the decoder SP_FA, in the same search."""

import numpy as np
from common import NO_IMPROVER, arguments, reference_instances, row

import aad
from aad.problems.hfsp_vs import presets

options = arguments(__doc__, operations=3_000_000, rounds=7)


@aad.component("priority", problem="hfsp_vs")
def soon_and_long(arrival, work, remaining_work):
    return arrival + 0.2 * work - 0.1 * remaining_work


@aad.component("priority", problem="hfsp_vs")
def far_from_sorted(work, remaining_work, setup):
    return (work + setup) / (1 + remaining_work)


problem, ratios = aad.load_problem("hfsp_vs"), []
# With annealing, solutions have few sublots, which makes the rest of a decode short and the rule's share large.
SEARCHES = {"paper": {}, "annealing": {**presets.stored("untabled"), **NO_IMPROVER}}
CASES = [(search, rule) for search in SEARCHES for rule in ("soon_and_long", "far_from_sorted")]
row("shop", *(f"{search}, {rule}" for search, rule in CASES))
for path in reference_instances(options.data):
    shop = problem.read(path)
    budget = options.operations // problem.size(shop)

    def seconds(search, seed, shop=shop, budget=budget, **choices):
        return aad.solve(problem, shop, SEARCHES[search] | choices, evaluations=budget, seed=seed).seconds

    def ratio(search, rule, seed):
        return seconds(search, seed, decoder="SP_FA") / seconds(search, seed, decoder="rules", priority=rule)

    ratios.append([np.median([ratio(*case, seed) for seed in range(options.rounds)]) for case in CASES])
    row(path.stem, *ratios[-1])
row("geometric mean", *np.exp(np.log(ratios).mean(axis=0)))
