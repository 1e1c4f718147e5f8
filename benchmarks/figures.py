"""The page of figures: each benchmark's docstring, and what it printed when it was last recorded."""

import ast
import datetime
import platform
import re
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

from common import ROOT, cores, refuse

FOLDER, PAGE = Path(__file__).parent, ROOT / "docs/reference/figures.md"
SCRIPTS = {f"{path.parent.name}/{path.stem}": path for path in sorted(FOLDER.glob("[a-z]*/[a-z]*.py"))}
SUBJECTS = {"tuning": "Tuners", "gallery": "Your own problems", "shops": "Shops", "speed": "Speed"}
MEASURED = [name for subject in SUBJECTS for name in SCRIPTS if name.startswith(f"{subject}/")]
HEAD = """# Figures

Each section gives a benchmark's method, its command, and what that printed. `python benchmarks record NAME` writes it.
[The evidence](../explanation/evidence.md) says what the figures amount to, and how to rerun them.
"""


def docstring_of(name):
    return ast.get_docstring(ast.parse(SCRIPTS[name].read_text(encoding="utf-8")))


def needs_data(name):
    return bool(re.search(r"\bdata=", SCRIPTS[name].read_text(encoding="utf-8")))


def recorded():
    return dict(re.findall(r"<!-- (\S+) -->\n(.*?)\n<!-- end -->", PAGE.read_text(encoding="utf-8"), re.DOTALL))


def page(outputs):
    parts = [HEAD.strip()]
    for subject, heading in SUBJECTS.items():
        parts.append(f"## {heading}")
        for name in (name for name in MEASURED if name.startswith(f"{subject}/")):
            title, _, method = docstring_of(name).partition("\n")
            command = f"```sh\npython benchmarks {name}{' DATA' * needs_data(name)}\n```"
            output = f"<!-- {name} -->\n{outputs.get(name, 'This has not been recorded yet.')}\n<!-- end -->"
            parts += [f"### {title.rstrip('.')}", method.strip(), command, output]
    return "\n\n".join(parts) + "\n"


def _stamp():
    commit = subprocess.run(["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, capture_output=True, text=True).stdout
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = f"Python {platform.python_version()} and numba {version('numba')}"
    machine = f"{len(cores())} cores of {named[1] if named else platform.machine()}"
    return f"Run on {datetime.date.today()} at commit {commit.strip() or 'unknown'}, with {versions}, on {machine}"


def record(words):
    """Run benchmarks at their full size, and put what they print on the page. A last word may be the folder of data."""
    names, data = [word for word in words if word in MEASURED], [word for word in words if word not in MEASURED]
    if not names or len(data) != any(map(needs_data, names)):
        refuse("name the benchmarks to record, and then the folder of public data if one of them needs it")
    stamp = _stamp()
    for name in names:
        started, command = time.perf_counter(), [sys.executable, FOLDER, name, *data * needs_data(name)]
        done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8")
        if done.returncode:
            sys.exit(done.returncode)
        output = f"{done.stdout.strip()}\n\n*{stamp}, in {max((time.perf_counter() - started) / 60, 1):.0f} min.*"
        PAGE.write_text(page(recorded() | {name: output}), encoding="utf-8")
        print(output)
