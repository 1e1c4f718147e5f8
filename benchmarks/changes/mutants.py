"""Break one core line at a time, in a copy of the checkout, and name the first quick test that notices.

The golden results notice nearly any change, without saying what is wrong, so they are left out.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from common import ROOT, arguments, row

SHOP = "problems/hfsp_vs"
# The file, a piece of it, what takes its place, and the folder of tests to run.
MUTANTS = [
    (
        "aad/kernels/archive.py",
        "first[objective] <= second[objective]",
        "first[objective] < second[objective]",
        "core",
    ),
    ("aad/kernels/budget.py", "evaluations >= search.max_evaluations", "evaluations > search.max_evaluations", "core"),
    (
        "aad/search/run.py",
        "(now - self._started) / self._seconds",
        "(now - self._started) / self._seconds / 2",
        "core",
    ),
    (
        "aad/kernels/calls.py",
        "value > search.bar and is_covered(search, objectives)",
        "value > search.bar",
        "hfsp_vs",
    ),
    ("aad/kernels/calls.py", "if ticket < 0:", "if ticket <= 0:", "core"),
    ("aad/operators/aggregations.py", "span = high[index] - low[index]", "span = high[index]", "core"),
    ("aad/operators/order_crossovers.py", "_reorder(child, second, _coin_marks(first, rng))", "pass", "core"),
    ("aad/operators/order_crossovers.py", "_reorder(child, second, _coin_marks(second, rng))", "pass", "core"),
    ("aad/operators/order_crossovers.py", "if from_second:", "if False:", "core"),
    ("aad/analysis/ranks.py", "np.arange(len(p_values), 0, -1)", "1", "tuners"),
    ("frameworks/mdabc.py", "move[bee] += 1", "move[bee] += 0", "core"),
    ("frameworks/mdabc.py", "scores[one]) > _closeness", "scores[one]) < _closeness", "core"),
    ("frameworks/mdabc.py", "stale[bee] < limit", "stale[bee] <= limit", "core"),
    ("frameworks/parts/acceptance.py", "current - temperature * math", "current + temperature * math", "core"),
    (f"{SHOP}/timing/plain.py", "ends[feeder + ahead] + terms.lag", "ends[feeder + ahead]", "hfsp_vs"),
    (f"{SHOP}/timing/mirrored.py", "tails[first] = tail + terms.hold", "tails[first] = tail", "hfsp_vs"),
    (f"{SHOP}/timing/soft.py", "-terms.hold * rate, 1", "0.0, 1", "hfsp_vs"),
    (f"{SHOP}/solution/initializers.py", "max(1, instance.stages // 2)", "instance.stages", "hfsp_vs"),
    (f"{SHOP}/solution/variation.py", "coins & 0xFFFF < threshold", "coins & 0xFFFF >= threshold", "hfsp_vs"),
    (f"{SHOP}/decoders/dispatch.py", "key = earliest_setup(data, solution, lot, stage + 1)", "pass", "hfsp_vs"),
]


def first_failure(copy, tests):
    words = [
        "-m",
        "pytest",
        "-q",
        "-x",
        "-n",
        "0" if options.tests else "2",
        "-m",
        "not slow",
        "--tb=no",
        f"tests/{tests}",
    ]
    words += ["--hypothesis-profile", "unshrunk"]
    environment = {**os.environ, "PYTHONPATH": str(copy)}
    printed = subprocess.run([sys.executable, *words], cwd=copy, env=environment, capture_output=True, text=True).stdout
    failed = re.search(r"^(?:FAILED|ERROR) (\S+)", printed, re.MULTILINE)
    return failed and failed[1]


options = arguments(__doc__, only="", tests="", tiny={"only": "ranks.py", "tests": "tuners/test_statistics.py"})
for file, old, *_ in MUTANTS:
    if (ROOT / file).read_text(encoding="utf-8").count(old) != 1:
        sys.exit(f"{file} does not have exactly one {old!r}")
chosen, missed = [(*each[:3], options.tests or each[3]) for each in MUTANTS if options.only in each[0]], 0
with tempfile.TemporaryDirectory() as folder:
    copy = shutil.copytree(ROOT, Path(folder) / "copy", ignore=shutil.ignore_patterns(".*", "__pycache__", "runs"))
    for tests in {each[3] for each in chosen}:
        if failure := first_failure(copy, tests):
            sys.exit(f"{failure} fails before anything is broken")
    for file, old, new, tests in chosen:
        source = (copy / file).read_text(encoding="utf-8")
        (copy / file).write_text(source.replace(old, new), encoding="utf-8")
        failure = first_failure(copy, tests)
        (copy / file).write_text(source, encoding="utf-8")
        missed += not failure
        row(file, f"{old} -> {new}", failure or "NOT NOTICED")
print(f"A test failed for {len(chosen) - missed} of {len(chosen)} broken lines.")
sys.exit(bool(missed))
