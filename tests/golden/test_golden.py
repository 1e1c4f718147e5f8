"""The presets find from a seed what they found when it was recorded."""

import json
import os
import subprocess
import sys

import pytest
from golden.record import CASES, RECORDED, outcome
from support import ROOT, read_json


@pytest.mark.parametrize("case", CASES)
def test_a_seeded_search_finds_the_recorded_front_and_solutions(case):
    assert outcome(case) == read_json(RECORDED)[case]


@pytest.mark.slow
def test_so_does_one_that_stock_numba_compiles():
    """`AAD_STOCK_NUMBA=1 pytest tests/golden` runs all the cases so, which takes minutes."""
    case = "default: pfsp"
    script = f"import json, sys; from golden.record import outcome; print(json.dumps(outcome({case!r})))"
    script += "; assert 'aad.compiler.overrides' not in sys.modules"
    environment = {**os.environ, "AAD_STOCK_NUMBA": "1", "PYTHONPATH": str(ROOT / "tests")}
    found = subprocess.check_output([sys.executable, "-c", script], env=environment, timeout=600)
    assert json.loads(found) == read_json(RECORDED)[case]
