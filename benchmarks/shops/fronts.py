"""The default configuration's fronts at shares of the paper's time T, scored and checked by the reference scripts."""

import numpy as np
from common import arguments, read_json, reference_instances, reference_module, row

import aad

options = arguments(__doc__, shares="0.01,0.1,1", config="default", seeds=1, picture="")
scoring, known = reference_module(options.data, "score_front"), read_json(options.data / "reference" / "fronts.json")
problem, found = aad.load_problem("hfsp_vs"), {}
row("share of T", "instance", "covers", "hypervolume", "best makespan over the bound")
for share in map(float, options.shares.split(",")):
    volumes = []
    for path in reference_instances(options.data):
        shop, scores = problem.read(path), []
        for seed in range(options.seeds):
            result = aad.solve(problem, shop, options.config, seconds=0.2 * problem.size(shop) * share, seed=seed)
            front = scoring.checked_front(read_json(path), result.to_dict())
            found.setdefault(path.stem, (share, front))
            scores.append(list(scoring.score(front, known[path.stem]).values()))
        covers, volume, over_bound = np.mean(scores, axis=0).tolist()
        volumes.append(volume)
        row(f"{share:g}", path.stem, covers, volume, over_bound)
    row(f"{share:g}", "mean", "", float(np.mean(volumes)), "")

if options.picture:
    from matplotlib.figure import Figure

    from aad.report import look

    with look.style():
        figure = Figure(figsize=(9, 3), layout="constrained")
        for axes, name in zip(figure.subplots(1, 3), ("n20_m3_t4", "n40_m8_t4", "n100_m10_t4")):
            share, front = found[name]
            axes.plot(*np.array(front).T[::-1], ".", color=look.COLOURS[0], label=f"aad, in {share:.0%} of the time")
            theirs = np.array(known[name]["baseline"]).T[::-1]
            axes.plot(*theirs, "s", color=look.COLOURS[1], markersize=4, label="our reconstruction of MDABC, in C++")
            axes.axhline(known[name]["makespan_bound"], color="grey", linestyle=":", label="lower bound")
            axes.set(title="{} lots, {} stages".format(*(part[1:] for part in name.split("_"))), xlabel="sublots")
        figure.axes[0].set_ylabel("makespan")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
        figure.savefig(options.picture, dpi=110)
