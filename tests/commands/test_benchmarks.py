"""Every benchmark runs at a tiny size, on stand-ins for the public data."""

import os
import re
import shutil

import pytest
from support import ROOT, write
from warm_start import run_warm

pytestmark = pytest.mark.slow

FOLDER = ROOT / "benchmarks"
NAMES = [f"{path.parent.name}/{path.stem}" for path in sorted(FOLDER.glob("[a-z]*/[a-z]*.py"))]
PUBLIC_FILES = (FOLDER / "SHA256SUMS").read_text().split()[1::2]


def tour(cities):
    return "EUC_2D\nNODE_COORD_SECTION\n" + "".join(f"{at} {at * 37 % 101} {at * 59 % 103}\n" for at in range(cities))


STAND_INS = {
    "binpack": "1\nu\n10 4 2\n6 5 4 3\n",
    "carlier_neron": "3 2\n2 1\n4 5 6\n3 2 1\n",
    "cvrp": "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 9\nNODE_COORD_SECTION\n1 0 0\n2 4 3\n3 0 3\n4 4 0\n"
    "DEMAND_SECTION\n1 0\n2 4\n3 5\n4 6\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "fjsp": "2 2\n2  1 1 3  1 2 2\n1  2 1 3 2 3\n",
    "fronts": "0,1\n1,0\n",
    "irace": 'rate "--rate " r (0, 1)\n',
    "jobshop": "2 2\n0 3  1 2\n1 4  0 1\n",
    "naderi": "3\n2\n2 1\n4 3\n5 2\n6 1\n",
    "taillard": "3 2\n4 5 6\n3 2 1\n",
    "tsplib": tour(9),
}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    for path in PUBLIC_FILES:
        write(folder / path, "" if "forbidden" in path else STAND_INS[path.partition("/")[0]])
    write(folder / "tsplib/pcb442.tsp", tour(201))
    for listing in folder.glob("*/best_known.csv"):
        names = [min(path.name for path in listing.parent.iterdir() if path != listing)]
        names += ["pcb442.tsp"] * (listing.parent.name == "tsplib")
        write(listing, "file,best\n" + "".join(f"{name},1\n" for name in names))
    return folder


def benchmark(*words, cwd=None):
    return run_warm([FOLDER / "__main__.py", *words], cwd)


@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_runs_at_a_tiny_size(name, data, tmp_path):
    needs_data = re.search(r"\bdata=", (FOLDER / f"{name}.py").read_text(encoding="utf-8"))
    done = benchmark(name, *[data] * bool(needs_data), "--tiny", cwd=tmp_path)
    if "apt install" in done.stderr and not os.environ.get("CI"):
        pytest.skip(done.stderr)
    assert done.returncode == 0, done.stderr
    assert re.search(r"\d", done.stdout)


def test_missing_data_is_named_with_its_source_and_other_data_warned_of(data, tmp_path):
    shutil.copytree(data / "naderi", tmp_path / "naderi")
    done = benchmark("shops/public_sets", tmp_path, "--sets", "naderi,taillard")
    assert done.returncode == 2
    assert "lacks taillard/best_known.csv, taillard/ta001.fsp" in done.stderr and "go-taillard" in done.stderr
    assert "other checksums than those of the figures: naderi/" in done.stderr


def test_recording_puts_what_a_benchmark_prints_on_the_page_and_keeps_the_rest(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "benchmarks")
    page = write(tmp_path / "docs/reference/figures.md", "<!-- speed/scale -->\nkept\n<!-- end -->")
    write(tmp_path / "benchmarks/speed/threads.py", '"""A title.\n\nA method."""\nprint(6 * 7)')
    done = run_warm([tmp_path / "benchmarks/__main__.py", "record", "speed/threads"])
    assert done.returncode == 0, done.stderr
    text = page.read_text(encoding="utf-8")
    assert "\nkept\n" in text and re.search(r"A title\n\nA method.*speed/threads -->\n42\n\n\*Run on", text, re.DOTALL)
