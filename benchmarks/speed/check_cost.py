"""The share of a default tuning that goes into checking fronts, timed inside one run in one process."""

import time

from common import arguments

import aad
import aad.algorithm

options = arguments(__doc__, data=False, budget=1200, seed=0)
check, spent = aad.algorithm.require_valid_front, []


def timed(*given):
    started = time.perf_counter()
    check(*given)
    spent.append(time.perf_counter() - started)


aad.tune("hfsp_vs", budget=60, evaluations=1, workers=0, quiet=True)  # Loads all compiled code before the clock starts.
aad.algorithm.require_valid_front, started = timed, time.perf_counter()
aad.tune("hfsp_vs", budget=options.budget, seed=options.seed, workers=0)
total = time.perf_counter() - started
print(f"{len(spent)} fronts checked in {sum(spent):.2f} s of {total:.0f} s: {sum(spent) / total:.2%}")
print(f"The slowest check took {1000 * max(spent):.0f} ms.")
