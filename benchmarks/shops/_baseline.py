"""The C++ rival, and the six shops on which it is met."""

import contextlib
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from common import require_programs

from aad.problems.hfsp_vs.instances.generator import random_shop

SHAPES = [(20, 3, 4), (20, 5, 2), (40, 5, 3), (40, 8, 4), (60, 5, 1), (100, 10, 4)]  # Lots, stages and layout.
SHOPS = [random_shop(np.random.default_rng([2027, *shape]), *shape) for shape in SHAPES]


@contextlib.contextmanager
def built_baseline():
    require_programs(**{"g++": "g++"})
    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).with_name("baseline.cpp")
        subprocess.run(["g++", "-O3", "-march=native", "-o", program := Path(folder, "baseline"), source], check=True)
        yield program


def run_baseline(program, shop, seconds, seed):
    """Return its `evaluations`, `seconds` and `front`."""
    sizes = [shop.lots, shop.stages, shop.max_sublots]
    numbers = (sizes, shop.machines, shop.units, shop.unit_time.T, shop.setup.T, shop.transport.T)
    flat = " ".join(str(number) for each in numbers for number in np.ravel(each))
    return json.loads(subprocess.check_output([program, "mdabc", str(seconds), str(seed)], input=flat, text=True))
