"""Speeds that should be equal: a plugin against the same code inside aad, and plain against constrained shops."""

import dataclasses
import importlib
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
from common import ROOT, arguments

import aad
from aad.problems.hfsp_vs.instances.generator import random_shop

options = arguments(__doc__, data=False, evaluations=20_000, rounds=15)
problem, shop = aad.load_problem("hfsp_vs"), random_shop(np.random.default_rng(0), 20, 3, 4)


def speed_ratio(first, second):
    """The median over interleaved rounds of the first's evaluations a second over the second's."""
    seconds = [
        [aad.solve(*each, evaluations=options.evaluations, seed=seed).seconds for each in (first, second)]
        for seed in range(options.rounds)
    ]
    return np.median([theirs / ours for ours, theirs in seconds])


example = ROOT / "examples" / "new_crossover.py"
aad.load_plugin(example)
inside = sys.modules.setdefault("aad.operators.inside", ModuleType("aad.operators.inside"))
exec(compile(example.read_text().replace("riffle", "inside"), "inside.py", "exec"), vars(inside))
ratio = speed_ratio((problem, shop, {"order_crossover": "riffle"}), (problem, shop, {"order_crossover": "inside"}))
print(f"the example crossover as a plugin, over the same code as a module of aad: {ratio:.3f}")


# A twin of the paper's decoder from which the branches for other objectives are folded away, as if they did not exist.
DECODER = """
import aad

@aad.component("decoder", problem="hfsp_vs")
def makespan_only(search, instance, solution, order, objectives):
    return forward(search, instance, solution, len(order), objectives, BY_FIRST_SUBLOT, False)
"""


def twin_of(name, changes, more=""):
    """Import a changed copy of one of the shop's modules."""
    module = importlib.import_module(f"aad.problems.hfsp_vs.{name}")
    source = Path(module.__file__).read_text()
    for old, new in changes.items():
        if old not in source:
            sys.exit(f"{module.__file__} no longer has {old!r}")
        source = source.replace(old, new)
    twin = sys.modules.setdefault(f"{module.__name__}_twin", ModuleType(f"{module.__name__}_twin"))
    twin.__package__ = module.__package__
    exec(compile(source + more, "twin.py", "exec"), vars(twin))


twin_of("timing.forward", {"max(start, terms.lag + terms.hold)": "start", "data.busy_until[stage, machine]": "0"})
twin_of(
    "dispatch", {"data.objective == MAKESPAN": "True", "timing.forward import": "timing.forward_twin import"}, DECODER
)


for lots, stages in ((20, 3), (60, 8)):
    shop = random_shop(np.random.default_rng(0), lots, stages, 4)
    options.evaluations = 1_200_000 // (lots * stages)
    ratio = speed_ratio((problem, shop, "paper"), (problem, shop, {"decoder": "makespan_only"}))
    print(f"{shop.name}, plain: the decoder over a twin without objectives, releases and busy machines: {ratio:.3f}")
    running = dataclasses.replace(shop, release=np.arange(lots), busy_until=((0, 5, 9),) * stages)
    print(f"{shop.name}: with releases and busy machines over plain: ", end="")
    print(f"{speed_ratio((problem, running, 'paper'), (problem, shop, 'paper')):.3f}")
