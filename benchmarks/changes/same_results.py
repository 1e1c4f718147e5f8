"""Whether this aad and another installation, given by its Python, find the same results from the same seeds."""

import hashlib
import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import ROOT, arguments

import aad

PROBLEMS = [
    *(("hfsp_vs", objective) for objective in ("makespan", "flow_time", "tardiness")),
    *(("pfsp", objective) for objective in ("makespan", "makespan+flow_time")),
]


def varied(shop, index, rng):
    """Go through the setup and sublot modes, and give every second pair of shops releases and busy machines."""
    modes = {
        "setup_mode": ("detached", "attached")[index % 2],
        "sublot_mode": ("variable", "consistent", "equal")[index % 3],
    }
    if index % 4 < 2:
        return replace(shop, **modes)
    busy = tuple(tuple(rng.integers(0, 300, count).tolist()) for count in shop.machines)
    return replace(shop, **modes, release=rng.integers(0, 900, shop.lots), busy_until=busy)


def outputs(problem, instance, result, folder):
    """Yield the result, and the first table and the last chart that the problem can write of it."""
    content = {**result.to_dict(), "seconds": 0}
    yield json.dumps(content).encode()
    if problem.export_suffixes:
        problem.export(instance, content["solutions"][0], path := folder / f"table{problem.export_suffixes[0]}")
        yield path.read_bytes()
        first = {**content, "solutions": content["solutions"][:1]}
        problem.chart(instance, first, 0, path := folder / f"chart{problem.chart_suffixes[-1]}")
        yield path.read_bytes()


def digests(folder):
    for name, objective in PROBLEMS[: options.problems]:
        problem, rng = aad.load_problem(name, options={"objective": objective}), np.random.default_rng(0)
        for index in range(options.shops):
            instance = problem.generate(rng, problem.sets[0], index)
            instance = varied(instance, index, rng) if name == "hfsp_vs" else instance
            drawn = [aad.derive_space(problem).sample(rng) for _ in range(options.draws)]
            for number, config in enumerate([*problem.configurations(), *drawn]):
                evaluations = options.evaluations * (50 if config == "default" else 1)
                result = aad.solve(problem, instance, config, evaluations=evaluations, seed=index)
                digest = hashlib.sha256(b"".join(outputs(problem, instance, result, folder))).hexdigest()
                yield f"{name}, {objective}, instance {index}, configuration {number}", digest
    for tuner in options.tuners.split(","):
        tuned = aad.tune(
            "hfsp_vs", "paper", budget=120, evaluations=options.evaluations // 12, tuner=tuner, workers=1, quiet=True
        )
        yield f"tuning with {tuner}", [tuned.elites, tuned.test_costs]


options = arguments(
    __doc__, python=sys.executable, problems=len(PROBLEMS), shops=12, draws=6, evaluations=6000,
    tuners="ifrace,guided,smac,random",
    tiny={"problems": 1, "shops": 1, "draws": 0, "evaluations": 24, "tuners": "random"},
)  # fmt: skip
with tempfile.TemporaryDirectory() as folder:
    printed = json.dumps(dict(digests(Path(folder))))
if not options.python:
    print(printed)
    sys.exit()
words = [options.python, ROOT / "benchmarks", "changes/same_results", *sys.argv[1:], "--python", ""]
ours, theirs = json.loads(printed), json.loads(subprocess.check_output(words))
differing = [case for case in theirs if ours.get(case) != theirs[case]]
print(*differing, f"{len(theirs) - len(differing)} of {len(theirs)} seeded results are the same", sep="\n")
sys.exit(bool(differing))
