"""How well a race uses its workers: two against one on real trials, and 64 on a sleeping target."""

import tempfile
import time
from pathlib import Path

import numpy as np
from common import arguments, run_aad

import aad
from aad.tuning.store import Store

options = arguments(__doc__, data=False, budget=200, sleepers=64, sleep=0.25)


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
    for workers in (1, 2) if options.budget else ():
        # An evaluation budget, so that trials slow down if workers compete; about 0.2 s each.
        words = ["--space", "paper", "--evals", 12_000, "--budget", options.budget, "--test-count", 1, "--runs", 1]
        run_aad("tune", "hfsp_vs", *words, "--workers", workers, "--out", f"{folder}/{workers}")
        trials, span = trials_of(f"{folder}/{workers}")
        rates.append(len(trials) / span)
        print(
            f"{workers} workers: {rates[-1]:.2f} trials a second, of {np.mean([t.seconds for t in trials]):.2f} s each"
        )
    if rates:
        print(f"two workers over one: {rates[1] / rates[0]:.2f}")
    space, winners = {f"x{index}": aad.Real(0, 1) for index in range(8)}, []
    for ahead in (False, True):
        out = f"{folder}/ahead-{ahead}"
        shared = {"budget": 2000, "workers": options.sleepers, "quiet": True}
        winners.append(aad.tune(sleeper, space, range(20), run_ahead=ahead, out=out, **shared).best)
        trials, span = trials_of(out)
        busy, useful = (
            sum(t.seconds for t in trials if every or t.number) / span / options.sleepers for every in (1, 0)
        )
        spare = sum(not trial.number for trial in trials)
        print(f"run ahead {ahead}: {span:.1f} s, busy {busy:.0%}, on counted runs {useful:.0%}, {spare} spare runs")
    print(f"the same winner: {winners[0] == winners[1]}")
