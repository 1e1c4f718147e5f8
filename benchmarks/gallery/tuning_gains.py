"""What a short tuning gains.

Five examples that have only variables and a decoder are each tuned once, for 4 minutes on all cores and on generated
instances. `best.json` and the default then run in turn for 2 s on one core, with 4 seeds. The test instances are 5 of
TSPLIB, Brandimarte's 10, 10 other generated knapsacks, 10 of ta01 to ta20, and 10 of CVRPLIB's set X. The figures are
mean gaps to the best known. One tuning says little about the next: on the tour and the job shops, the gains are near
what 4 minutes can prove, and a tuning may keep the default, whose framework is `adaptive_annealing`. The ratios have no
test, and timed runs differ even with one configuration and seed.
"""

import tempfile
from pathlib import Path

import numpy as np
from common import arguments, on_all_cores, read_json, row, run_aad, sentence, table
from gallery import _cases as examples

import aad

SETS = {"tsp": "tsplib", "flexible_job_shop": "fjsp", "knapsack": None, "job_shop": "jobshop", "giant_tour": "cvrp"}
SHOWN_SLOTS = ("framework", "acceptance", "perturbation", "improver", "surrogate")
options = arguments(
    __doc__, data=lambda options: filter(None, map(SETS.get, options.problems.split(","))), problems=",".join(SETS),
    tuning=240.0, seed=0, seconds=2.0, seeds=4, out="",
    tiny={"problems": "flexible_job_shop", "seconds": 0.01, "seeds": 1},
)  # fmt: skip


def write_flexible_shops(folder, count=24):
    """They have the ranges of sizes, times and flexibility that Brandimarte (1993) gives for his."""
    folder.mkdir(exist_ok=True)
    for index in range(count):
        rng = np.random.default_rng([2000, index])
        jobs, machines, longest = rng.choice([10, 15, 20]), rng.integers(5, 16), rng.choice([10, 20])
        flexibility, steps, lines = rng.integers(2, 6), rng.integers(5, 16), [f"{jobs} {machines}"]
        for _ in range(jobs):
            words = [operations := rng.integers(-(-2 * steps // 3), steps + 1)]
            for able in rng.integers(1, flexibility + 1, operations):
                pairs = zip(1 + rng.permutation(machines)[:able], rng.integers(1 + longest // 5, longest, able))
                words += [able, *np.ravel(list(pairs))]
            lines.append(" ".join(map(str, words)))
        (folder / f"{index}.txt").write_text("\n".join(lines))
    return folder


def tests_of(name):
    if name == "knapsack":
        return examples.knapsacks(10)
    cases = examples.listed(f"{name}.py", options.data / SETS[name])
    return cases[:5] if name == "tsp" else cases[:20:2] if name == "job_shop" else cases


def tuned(name, folder):
    if not ((run := folder / f"{name}-{options.seed}") / "report.html").exists():
        generates = name != "flexible_job_shop"
        given = ["--test-count", 6] if generates else ["--instances", write_flexible_shops(folder / "shops")]
        length = ["--budget", 12, "--evals", 20, "--tuner", "random"] if options.tiny else ["--seconds", options.tuning]
        run_aad(
            "tune", examples.EXAMPLES / f"{name}.py", *given, *length, "--runs", 1, "--seed", options.seed, "--out", run
        )
    return read_json(run / "best.json")


def both_gaps(index, seed):
    case, budget = tests[index], {"seconds": options.seconds, "seed": seed, "quiet": True}
    return [case.measure(aad.solve(case.problem, case.instance, each, **budget).front) for each in ("default", best)]


ratios = []
table("problem", "the default", "tuned", "ratio", "`best.json` has")
with tempfile.TemporaryDirectory() as scratch:
    (folder := Path(options.out or scratch)).mkdir(exist_ok=True)
    for name in options.problems.split(","):
        best, tests = tuned(name, folder), tests_of(name)
        before, after = np.mean(on_all_cores(both_gaps, list(np.ndindex(len(tests), options.seeds))), axis=0)
        ratios.append(after / before)
        parts = ", ".join(f"`{best[slot]}`" for slot in SHOWN_SLOTS if best.get(slot, "none") != "none")
        row(f"`{name}.py`", f"{before:.2f}%", f"{after:.2f}%", f"{ratios[-1]:.2f}", parts)
sentence(f"The mean ratio is {np.mean(ratios):.2f}, and the worst {max(ratios):.2f}.")
