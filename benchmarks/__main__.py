"""Run a benchmark, as in ``python benchmarks speed/first_solve --help``. Without a name, list them."""

import ast
import runpy
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
SCRIPTS = {f"{path.parent.name}/{path.stem}": path for path in sorted(FOLDER.glob("[a-z]*/[a-z]*.py"))}

if len(sys.argv) > 1 and sys.argv[1] in SCRIPTS:
    runpy.run_module(sys.argv.pop(1).replace("/", "."), run_name="__main__", alter_sys=True)
else:
    for name, path in SCRIPTS.items():
        print(f"{name}: {ast.get_docstring(ast.parse(path.read_text(encoding='utf-8'))).splitlines()[0]}")
    sys.exit(2 if sys.argv[1:] else 0)
