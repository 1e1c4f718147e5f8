"""The default configuration's fronts at shares of the paper's time T, scored and checked by the reference scripts."""

from pathlib import Path

import numpy as np
from common import PAPER_TIME_FACTOR, arguments, read_json, reference_instances, reference_module, row

import aad

NAMES = {"mdabc": "MDABC", "nsga2": "NSGA-II", "mocgwo": "MOCGWO", "moead": "MOEA/D", "phmoead": "PHMOEA/D"}
PICTURED = ("n20_m3_t4", "n40_m8_t4", "n100_m10_t4")


def front_of(path, config, share, seed):
    shop = problem.read(path)
    result = aad.solve(problem, shop, config, seconds=PAPER_TIME_FACTOR * problem.size(shop) * share / 1000, seed=seed)
    return scoring.checked_front(read_json(path), result.to_dict())


def draw(share):
    """Beside the default at this share of T stands the rival at all of T."""
    from matplotlib.figure import Figure

    from aad.report import look

    rival = read_json(Path(options.rival))
    with look.style():
        figure = Figure(figsize=(9, 3), layout="constrained")
        for axes, name in zip(figure.subplots(1, 3), PICTURED):
            ours, theirs = found[name, share], front_of(options.data / "hfsp_vs" / f"{name}.json", rival, 1, 0)
            axes.plot(*np.array(ours).T[::-1], ".", color=look.COLOURS[0], label=f"aad, in {share:.0%} of the time")
            label = f"{NAMES[rival['framework']]}, the strongest of the paper's five"
            axes.plot(*np.array(theirs).T[::-1], "s", color=look.COLOURS[1], markersize=3, label=label)
            axes.axhline(known[name]["makespan_bound"], color="grey", linestyle=":", label="lower bound")
            axes.set(title="{} lots, {} stages".format(*(part[1:] for part in name.split("_"))), xlabel="sublots")
            print(f"{name}: the default covers {scoring.covers(ours, theirs):.0%} of the rival's points")
        figure.axes[0].set_ylabel("makespan")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
        figure.savefig(options.picture, dpi=110)


options = arguments(
    __doc__, shares="0.001,0.003,0.01,0.03,0.1", config="default", seeds=3, picture="", pictured_share=0.01,
    rival=str(Path(__file__).with_name("strongest_rival.json")),
)  # fmt: skip
scoring, known = reference_module(options.data, "score_front"), read_json(options.data / "reference" / "fronts.json")
problem, found, covering = aad.load_problem("hfsp_vs"), {}, {}
row("share of T", "instance", "covers", "hypervolume", "best makespan over the bound")
for share in sorted(map(float, options.shares.split(","))):
    volumes = []
    for path in reference_instances(options.data):
        fronts = [front_of(path, options.config, share, seed) for seed in range(options.seeds)]
        scores = [list(scoring.score(front, known[path.stem]).values()) for front in fronts]
        covers, volume, over_bound = np.mean(scores, axis=0).tolist()
        found[path.stem, share] = fronts[0]
        covering[path.stem] = (covering.get(path.stem) or share) if covers == 1 else None
        volumes.append(volume)
        row(f"{share:g}", path.stem, covers, volume, over_bound)
    row(f"{share:g}", "mean", "", float(np.mean(volumes)), "")
print("the share of T from which every run covers the baseline's front:", covering)
if options.picture:
    draw(options.pictured_share)
