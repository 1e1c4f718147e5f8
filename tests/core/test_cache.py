"""The compile cache: never stale, never poisoned, and healed when damaged."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest
from support import SMALL_SPACE, aad_command, refusal, stored_trials, write

from aad.compiler import cache_files

pytestmark = pytest.mark.slow

HEAD = """
import enum, aad, numba
from numba.experimental import jitclass
from numba.extending import overload, overload_method
"""
# Each defines value(), which returns NUMBER.
EXTENSIONS = {
    "jitclass": """
@jitclass([("base", numba.int64)])
class Box:
    def __init__(self):
        self.base = 0
    def get(self):
        return self.base + NUMBER
def value():
    return Box().get()
""",
    "overload": """
def stub():
    raise NotImplementedError
@overload(stub)
def compiled_stub():
    return lambda: NUMBER
def value():
    return stub()
""",
    "overload_method": """
@overload_method(numba.types.Integer, "plus")
def plus(number):
    return lambda number: number + NUMBER
def value():
    return len(range(0)).plus()
""",
    "fixed signature": """
@numba.njit("int64()")
def fixed():
    return NUMBER
def value():
    return fixed()
""",
    "enum member": """
class Level(enum.Enum):
    LOW = NUMBER
CHOSEN = Level.LOW
def value():
    return CHOSEN.value
""",
}
SHOW = "print(aad.compile_for(value)())\n"
UNCOMPILABLE = """
import fractions, aad
@aad.component("move")
def slow(order):
    aad.relocate(order, 0, int(fractions.Fraction(1)))
"""


def python(script, cache, **environment):
    environment = {**os.environ, "AAD_CACHE_DIR": str(cache), **environment}
    return subprocess.check_output([sys.executable, "-c", script], text=True, env=environment, timeout=300).split()


@pytest.mark.parametrize("kind", EXTENSIONS)
def test_an_edit_behind_an_extension_of_numba_takes_effect(kind, tmp_path):
    for number in ("1", "2"):
        assert python(HEAD + EXTENSIONS[kind].replace("NUMBER", number) + SHOW, tmp_path) == [number]


@pytest.mark.parametrize("kind", ["jitclass", "overload", "overload_method", "fixed signature"])
def test_so_does_a_constant_that_changes_while_python_runs(kind, tmp_path):
    assert python(f"{HEAD}NUMBER = 1{EXTENSIONS[kind]}{SHOW}NUMBER = 2\n{SHOW}", tmp_path) == ["1", "2"]


def test_extensions_reach_workers(tmp_path):
    kinds = zip(("jitclass", "overload_method", "overload"), "abc")
    helpers = "".join(EXTENSIONS[kind].replace("value", name) for kind, name in kinds)
    move = '@aad.component("move")\ndef mine(order):\n    aad.relocate(order, 0, a() * b() * c())'
    plugin = write(tmp_path / "mine.py", f"{HEAD}NUMBER = 1{helpers}{move}")
    space = write(tmp_path / "space.json", {**SMALL_SPACE, "move.mine": 1})
    words = ["--plugin", plugin, "--space", space, "--set", "small", "--count", 3, "--evals", 200, "--budget", 50]
    assert "warning" not in aad_command("tune", "hfsp_vs", *words, "--out", tmp_path / "run").stderr
    assert set(stored_trials(tmp_path / "run", "failure")) == {(None,)}


@pytest.mark.parametrize(
    "damage",
    [lambda content: content[: len(content) // 2], lambda content: b"\xff" * 99, lambda c: c.replace(b"\xc3", b"\xcc")],
    ids=["cut short", "overwritten", "other machine code"],
)
def test_damaged_files_are_built_again(damage, tmp_path):
    script = f"{HEAD}def value():\n    return 7\n{SHOW}print(len(aad.compile_for(value).stats.cache_hits))"
    assert python(script, tmp_path) == ["7", "0"]
    for file in tmp_path.rglob("*.*"):
        file.write_bytes(damage(file.read_bytes()))
    assert python(script, tmp_path) == ["7", "0"]
    assert python(script, tmp_path) == ["7", "1"]


def test_only_a_fault_of_the_code_is_remembered(tmp_path):
    script = f"""{HEAD}import os
def stub():
    pass
@overload(stub)
def needs_a_library():
    if os.getenv("LIBRARY") == "missing":
        raise ImportError("no such library")
    return lambda: 7
def value():
    return stub()
def faulty():
    return open("file")
for function in (value, faulty):
    try:
        print(aad.compile_for(function)())
    except Exception:
        print("failed")
"""
    assert python(script, tmp_path, LIBRARY="missing") == ["failed", "failed"]
    assert len(list(tmp_path.glob("*.failed"))) == 1
    assert python(script, tmp_path) == ["7", "failed"]


def test_without_the_compiler_everything_is_interpreted_and_the_cache_stays_empty(tmp_path):
    environment = {**os.environ, "AAD_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DISABLE_JIT": "1"}
    words = ["solve", "pfsp", write(tmp_path / "a.fsp", "3 2\n5 6 1\n2 9 4\n"), "--evals", 50]
    done = aad_command(*words, env=environment)
    assert done.stdout == aad_command(*words).stdout and done.stderr.count("warning") == 1
    assert not list(tmp_path.glob("cache/entry*"))


def test_strict_holds_after_a_lenient_run_has_remembered_the_failure(tmp_path, monkeypatch):
    words = ["--plugin", write(tmp_path / "mine.py", UNCOMPILABLE)]
    solve = ["solve", "pfsp", write(tmp_path / "a.fsp", "3 1\n5 6 1\n"), *words, "--evals", 50, "--config"]
    solve.append(write(tmp_path / "c.json", {"move.slow": 1}))
    monkeypatch.setenv("AAD_STRICT", "0")
    assert "runs interpreted" in aad_command(*solve).stderr
    monkeypatch.setenv("AAD_STRICT", "1")
    space = write(tmp_path / "space.json", {**SMALL_SPACE, "move.slow": 1})
    tune = ["tune", "hfsp_vs", *words, "--space", space, "--out", tmp_path / "run"]
    for command in (solve, tune, ["check", "pfsp", *words, "--only", "slow"]):
        said = refusal(*command)
        assert "AAD_STRICT is set" in said and "'slow'" in said and "nopython" in said


def test_a_helper_that_calls_itself_with_other_types_works_in_a_later_process_too(tmp_path):
    script = f"""{HEAD}
def total(count):
    if count == 0:
        return 0
    return count + total(count - 1)
def value():
    return total(numba.int32(4))
{SHOW}"""
    assert python(script, tmp_path) == python(script, tmp_path) == ["10"]


def test_pruning_takes_what_is_long_unused_or_beyond_the_cap_and_nothing_else(tmp_path, monkeypatch):
    days = {f"entry_{'a' * 24}.py": 90, f"entry_{'a' * 24}.seal": 0, f"checked_{'b' * 24}.json": 2, "notes.txt": 90}
    days |= {f"entry_{'c' * 24}.seal": 5, f"entry_{'d' * 24}.seal": 31, f"entry_{'d' * 24}.py": 90}
    for name, age in days.items():
        os.utime(write(tmp_path / name, "0123456789"), (time.time() - 86_400 * age,) * 2)
    for cap, kept in ((1000, 5), (35, 4), (0, 2)):
        monkeypatch.setattr(cache_files, "MOST_BYTES", cap)
        cache_files.prune(tmp_path)
        assert {path.name for path in tmp_path.iterdir()} == {*list(days)[:kept], "notes.txt"}


def test_compiling_prunes_the_cache_and_loading_counts_as_use(tmp_path):
    script = HEAD + "def value():\n    return {}\n" + SHOW
    for number in (1, 2):
        python(script.format(number), tmp_path)
    for file in tmp_path.rglob("*.*"):
        if file.suffix != ".py":  # numba goes by the time of its source.
            os.utime(file, (0, 0))
    python(script.format(1), tmp_path)
    assert sorted(file.stat().st_mtime > 0 for file in tmp_path.glob("*.seal")) == [False, True]
    for file in tmp_path.glob("*.py"):
        os.utime(file, (0, 0))
    python(script.format(3), tmp_path)
    assert len(list(tmp_path.glob("*.seal"))) == len(list(tmp_path.rglob("*.nbi"))) == 2


def test_a_users_code_and_ours_each_keep_their_own_copy_of_a_kernel(tmp_path):
    """In our entries, the optimiser changes how such a copy is called."""
    script = f"""{HEAD}import numpy as np
from aad.compiler.generator import _indices
def mine(rng, count):
    return rng.choice(count, 3, replace=False)
for function, rest in ((_indices, (3, False, None)), (mine, ())):
    rng = np.random.default_rng(0)
    print(*aad.compile_for(function, rng, 9, *rest)(rng, 9, *rest))
"""
    assert python(script, tmp_path) == 2 * [*map(str, np.random.default_rng(0).choice(9, 3, replace=False))]


def test_other_processes_share_the_compiling_of_a_first_search(tmp_path):
    script = """
import aad, numpy as np
from aad.compiler import cache
from aad.execution import compilation
compilation.available_cores, compilation.BYTES_PER_PROCESS = lambda: 2, 1000
print(aad.solve("pfsp", np.arange(60).reshape(12, 5) * 7 % 23, evaluations=500).front[0, 0])
print(sum(len(entry.stats.cache_hits) for entry in cache._loaded.values()))
"""
    makespan, loaded = python(script, tmp_path)
    assert int(loaded) > 0 and python(script, tmp_path)[0] == makespan
