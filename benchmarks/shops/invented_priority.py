"""An invented dispatch rule in the default algorithm.

`hold_back` is a priority that `aad invent` found for tardiness, shortened and freed of its units. It meets two other
priorities and the default's own decoder on 72 unseen shops, with one run each and equal evaluations. The decoder that
calls rules is slower than the default's, so it would gain less in equal time. A lower cost is better.
"""

import numpy as np
from common import arguments, row, table

import aad
from aad.analysis.statistics import signed_rank_p

options = arguments(__doc__, shops=72, lengths="2000,20000,60000", tiny={"shops": 2, "lengths": "50"})
problem, rng = aad.load_problem("hfsp_vs", options={"objective": "tardiness"}), np.random.default_rng(2027)
shops = [problem.generate(rng, problem.sets[0], index) for index in range(options.shops)]
default = problem.default_for(shops[0]) or problem.configurations()["default"]
around = {name: value for name, value in default.items() if not name.startswith(f"{default['decoder']}.")}
contenders = {name: {**around, "decoder": "rules", "priority": name} for name in ("hold_back", "blend", "FIFO")}

table("evaluations", *(f"`{name}`" for name in contenders), "the default", "the greatest of Wilcoxon's p")
for length in map(int, options.lengths.split(",")):
    costs = aad.benchmark(problem, {**contenders, "default": default}, shops, runs=1, evaluations=length).costs
    ours, *others = every = [np.array(costs[name]) for name in (*contenders, "default")]
    row(length, *(float(each.mean()) for each in every), f"{max(signed_rank_p(ours - each) for each in others):.2g}")
