"""Two threads against one.

Two threads get 0.6 of the time of one, which has 2 ms for each lot and stage, on 40 unseen shops with 3 seeds.
"""

import numpy as np
from common import arguments, say, sentence
from shops._duels import ratio, unseen_shops

import aad
from aad.analysis.indicators import shares_of_best

options = arguments(__doc__, instances=40, seeds=3, time_factor=2.0, tiny={"instances": 2, "seeds": 1})
problem, scores = aad.load_problem("hfsp_vs"), []
for shop in unseen_shops(problem, "large", options.instances):
    say(shop.name)
    seconds = options.time_factor * problem.size(shop) / 1000
    fronts = [
        aad.solve(problem, shop, seconds=share * seconds, seed=seed, threads=threads).front
        for seed in range(options.seeds)
        for threads, share in ((2, 0.6), (1, 1))
    ]
    scores.append(shares_of_best(fronts).reshape(-1, 2).mean(axis=0))
sentence(f"Their hypervolume is {ratio(*np.transpose(scores))} times that of the one thread (95%).")
