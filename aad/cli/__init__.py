"""The command line, with a file for each command. A command imports its work only when it runs, so help is quick."""

import sys

from aad.execution.interrupts import stop_on_signals
from aad.execution.watchdog import PULSE, run_watched

__all__ = ["main"]


def main() -> None:
    stop_on_signals()
    try:
        if not PULSE.connect() and sys.argv[1:2] == ["solve"]:
            sys.exit(run_watched(sys.argv[1:]))
        from aad.cli.app import run

        run()
    except KeyboardInterrupt:
        sys.exit(130)
