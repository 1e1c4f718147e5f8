"""Rich shops on one core. Every schedule is checked by the reference checker.

The first table has the shops in DATA/rich_shops, with the better of the two references for those of one unit a lot. The
second gives each plain reference shop a trace of every feature, and scores the default against the plain shop's best
known front.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
from common import PAPER_TIME_FACTOR, arguments, read_json, reference_instances, reference_module, row

import aad

options = arguments(__doc__, seconds=5.0, seeds=3, share=0.3, trace_seeds=1, config="default")
scoring, problem = reference_module(options.data, "score_front"), aad.load_problem("hfsp_vs")


def front_of(path, config, seconds, seed):
    return scoring.checked_front(
        read_json(path), aad.solve(problem, path, config, seconds=seconds, seed=seed).to_dict()
    )


def with_traces(shop):
    """Bar one machine for one lot, give one pair of lots a changeover of the usual length, and close one minute."""
    stage, stages = max(range(len(shop["machines"])), key=shop["machines"].__getitem__), len(shop["machines"])
    first, second = shop["lots"][:2]
    first["unit_time"][stage] = [None] + [first["unit_time"][stage]] * (shop["machines"][stage] - 1)
    first["family"], second["family"] = "first", "second"
    shop["changeovers"] = [{"first": {"second": second["setup"][0] + 1}}] + [None] * (stages - 1)
    shop["closed"] = [[[] for _ in range(count)] for count in shop["machines"]]
    shop["closed"][stage][0] = [[1000, 1001]]
    return shop


references, ratios = read_json(options.data / "rich_shops/references.txt"), []
row("shop", "lower bound", "default", "paper", "the better reference", "default over it")
for path in sorted((options.data / "rich_shops").glob("*.json")) if options.seeds else ():
    ours = np.mean([min(front_of(path, options.config, options.seconds, seed))[0] for seed in range(options.seeds)])
    paper, best = min(front_of(path, "paper", options.seconds, 0))[0], min(references.get(path.stem, {"": 0}).values())
    ratios += [ours / best] if best else []
    row(
        path.stem,
        problem.bounds(problem.read(path)).ideal[0],
        f"{ours:.0f}",
        paper,
        best or "",
        ours / best if best else "",
    )
row("mean", "", "", "", "", float(np.mean(ratios or [np.nan])))

known, volumes = read_json(options.data / "reference/fronts.json"), []
row("shop with traces", f"hypervolume at {options.share:g} T")
with tempfile.TemporaryDirectory() as folder:
    for path in reference_instances(options.data) if options.trace_seeds else ():
        (traced := Path(folder) / path.name).write_text(json.dumps(shop := with_traces(read_json(path))))
        seconds = options.share * PAPER_TIME_FACTOR * len(shop["lots"]) * len(shop["machines"]) / 1000
        fronts = [front_of(traced, options.config, seconds, seed) for seed in range(options.trace_seeds)]
        volumes.append(np.mean([scoring.score(front, known[path.stem])["hypervolume"] for front in fronts]))
        row(path.stem, float(volumes[-1]))
row("mean", float(np.mean(volumes or [np.nan])))
