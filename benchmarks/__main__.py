"""Run a benchmark, as in ``python benchmarks speed/scale --help``, or record some. Without a name, list them."""

import runpy
import sys

from common import refuse
from figures import SCRIPTS, docstring_of, record

if sys.argv[1:2] == ["record"]:
    record(sys.argv[2:])
elif sys.argv[1:] and sys.argv[1] in SCRIPTS:
    try:
        runpy.run_module(sys.argv.pop(1).replace("/", "."), run_name="__main__", alter_sys=True)
    except ModuleNotFoundError as error:
        refuse(f"this needs the package {error.name}; run: pip install '.[benchmarks]'")
else:
    for name in SCRIPTS:
        print(f"{name}: {docstring_of(name).splitlines()[0]}")
    sys.exit(2 if sys.argv[1:] else 0)
