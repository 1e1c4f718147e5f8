"""How well a race uses its workers.

Two workers meet one on real trials of about 0.2 s. Then 64 workers tune a target that only sleeps, with a budget of
2000 runs, without and with running ahead.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from common import arguments, row, run_aad, sentence, table

import aad
from aad.tuning.store import Store

options = arguments(
    __doc__, budget=200, evaluations=12_000, sleepers=64, sleeps=2000, sleep=0.25,
    tiny={"budget": 50, "evaluations": 10, "sleepers": 2, "sleeps": 50, "sleep": 0.001},
)  # fmt: skip


def trials_of(folder):
    """Return the trials, and the seconds from the start of the first to the end of the last."""
    with Store.read(Path(folder)) as store:
        trials = list(store.trials("tune"))
    return trials, max(t.ended for t in trials) - min(t.ended - t.seconds for t in trials)


def sleeper(configuration, instance, seed):
    rng = np.random.default_rng([seed, int(1e6 * configuration["x0"])])
    time.sleep(options.sleep * rng.uniform(0.8, 1.2))
    return sum((value - 0.3) ** 2 for value in configuration.values()) + 0.1 * rng.normal()


with tempfile.TemporaryDirectory() as folder:
    rates = []
    for workers in (1, 2):  # By evaluations, so that trials slow down if workers compete.
        words = ["--evals", options.evaluations, "--budget", options.budget, "--test-count", 1, "--runs", 1]
        run_aad("tune", "hfsp_vs", "--space", "paper", *words, "--workers", workers, "--out", f"{folder}/{workers}")
        trials, span = trials_of(f"{folder}/{workers}")
        rates.append(len(trials) / span)
    sentence(f"Two workers make {rates[1] / rates[0]:.2f} times the trials of one.")
    space, winners = {f"x{index}": aad.Real(0, 1) for index in range(8)}, []
    table("running ahead", "seconds", "busy", "with runs that count", "unused runs")
    for ahead in (False, True):
        shared = {"budget": options.sleeps, "workers": options.sleepers, "out": f"{folder}/ahead-{ahead}"}
        winners.append(aad.tune(sleeper, space, range(20), run_ahead=ahead, **shared).best)
        trials, span = trials_of(shared["out"])
        busy = (sum(t.seconds for t in trials if every or t.number) / span / options.sleepers for every in (1, 0))
        row(("no", "yes")[ahead], round(span), *(f"{each:.0%}" for each in busy), sum(not t.number for t in trials))
    sentence(f"The two tunings have {'the same winner' if winners[0] == winners[1] else 'different winners'}.")
