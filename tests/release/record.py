"""Record what a release writes. Run it with that release installed: python tests/release/record.py FOLDER

The folder f1908a6 was made by the commit of that name. Never record it again; a later release gets its own. Its
helper_digests.json has that commit's `Fingerprint(helper).digest` of each public helper, which no later one needs.
Of the release 5b64365, whose files have the same formats, only surface.json is kept.
"""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from public_surface import surface
from support import aad_command, start_study

WORK = Path("/tmp/aad-release")  # Runs store the absolute paths of their inputs.
FEW = "--set small --count 6 --runs 1 --evals 20000 --workers 1"
TESTED = f"{FEW} --test-count 6"
STUDIES = {
    "tune": f"tune hfsp_vs --start paper --budget 200 {TESTED}",
    "plugin": f"tune hfsp_vs --plugin plugin.py --space plugin_space.yaml --budget 100 {TESTED}",
    "cutting": f"tune hfsp_vs --plugin cutting.py --space plugin_space.yaml --budget 100 {TESTED}",
    "scenario": "tune --scenario scenario.txt",
    "compare": f"compare hfsp_vs --space space.yaml --tuners ifrace,random --budget 50 --repeats 2 {TESTED}",
    "benchmark": f"benchmark hfsp_vs {FEW} --runs 4",
}


def record(folder):
    shutil.copytree(Path(__file__).with_name("inputs"), WORK)
    for name, command in STUDIES.items():
        aad_command(*command.split(), "--out", folder / name, cwd=WORK)
        process = start_study(command.split(), folder / f"{name}-unfinished", 12, cwd=WORK)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    aad_command("ablate", folder / "plugin", "--sample", 1)
    subprocess.run([sys.executable, WORK / "function.py", folder / "function"], check=True)
    subprocess.run([sys.executable, WORK / "function.py", folder / "function-unfinished", "30"], capture_output=True)
    aad_command("generate", "hfsp_vs", "--template", folder / "shop.json")
    words = ["--config", "tune/best.json", "--evals", 2000, "--max-solutions", 3, "--out", "result.json"]
    aad_command("solve", "hfsp_vs", "shop.json", *words, cwd=folder)
    for pattern in (".lock", "report.html", "trials.csv"):
        for path in list(folder.rglob(pattern)):
            path.unlink()
    parts = [
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "}"
        for part, entries in surface().items()
    ]
    (folder / "surface.json").write_text("{" + ",\n".join(parts) + "}\n")
    shutil.rmtree(WORK)


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())
