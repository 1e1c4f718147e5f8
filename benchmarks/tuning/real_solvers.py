"""Tuners on real solvers.

The SAT solver minisat is tuned on random 3-SAT formulas, and clasp on colourings of random graphs. A winner's *score*
is the mean logarithm of the solver's work on 150 instances that no tuning saw, so 0.1 less is 10% less work. These are
means ± the standard error. R irace is version 3.5 with its defaults. `guided` was adjusted on other instances of these
two solvers, and no other tuner was.
"""

import functools
import math
import re
import subprocess

import numpy as np
from common import arguments, require_programs, sentence
from tuning._contests import HERE, Target, hold

from aad.scenario.program import parameter_text, split_words
from aad.space.formats.parameter_file import read_parameters

CONTESTS = "r_irace:1000:10,ifrace:1000:6,guided:1000:6,guided:250:10,ifrace:250:10,smac:250:4,random:250:10"
MOST_CONFLICTS = 3000


def _dimacs(variables, clauses):
    return f"p cnf {variables} {len(clauses)}\n" + "".join(" ".join(map(str, each)) + " 0\n" for each in clauses)


@functools.cache
def formula(instance):
    size = (rng := np.random.default_rng([1, instance])).integers(95, 120)
    shape = int(4.5 * size), 3
    return _dimacs(size, rng.integers(1, size + 1, shape) * rng.choice([-1, 1], shape))


@functools.cache
def colouring(instance):
    size = (rng := np.random.default_rng([2, instance])).integers(60, 80)
    colours = np.arange(1, 4 * size + 1).reshape(size, 4)
    edges = (rng.choice(size, 2, replace=False) for _ in range(int(4.7 * size)))
    return _dimacs(colours.size, [*colours, *(pair for edge in edges for pair in -colours[edge].T)])


def minisat(words, instance, seed):
    """Its work is its propagations."""
    command = ["minisat", f"-rnd-seed={1 + seed}", *words]
    printed = subprocess.run(command, input=formula(instance), capture_output=True, text=True).stdout
    return math.log1p(int(re.search(r"^propagations *: (\d+)", printed, re.MULTILINE)[1]))


def clasp(words, instance, seed):
    """Its work is its choices and conflicts. A run that is cut off costs 1 more."""
    command = ["clasp", "-q", "--stats", f"--solve-limit={MOST_CONFLICTS}", f"--seed={seed}", *words]
    printed = subprocess.run(command, input=colouring(instance), capture_output=True, text=True).stdout
    choices, conflicts = re.findall(r"^c (?:Choices|Conflicts) *: (\d+)", printed, re.MULTILINE)
    return math.log1p(int(choices) + int(conflicts)) + ("UNKNOWN" in printed)


def target_of(solver):
    switches = read_parameters(HERE / f"spaces/{solver.__name__}.txt").switches

    def cost(configuration, instance, seed):
        return solver(split_words(parameter_text(configuration, switches)), instance, seed)

    return Target(solver.__name__, cost, lambda best: np.mean([cost(best, each, each) for each in unseen]))


options = arguments(__doc__, contests=CONTESTS, first_seed=301, tests=150, tiny={"contests": "random:8:1", "tests": 2})
require_programs(minisat="minisat", clasp="clasp")
unseen, targets = range(1001, 1001 + options.tests), {each.__name__: target_of(each) for each in (minisat, clasp)}
sentence(
    "With their own defaults, minisat scores {:.3f} and clasp {:.3f}.".format(*(t.score({}) for t in targets.values()))
)
hold(targets, options.contests, options.first_seed)
