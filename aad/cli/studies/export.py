"""`aad export`: a tuning's algorithm, in a folder of its own."""

from pathlib import Path
from typing import Annotated

from typer import Option

from aad.cli import flags
from aad.feedback import Progress, command_text, show


def export(
    folder: flags.Folder,
    out: Annotated[Path, Option(metavar="FOLDER", help="A new or an empty folder.")],
    designed: Annotated[bool, Option("--designed", help="Export designed.json, and not best.json.")] = False,
    plugin: Annotated[
        list[str] | None, Option(metavar="FILE", help="The run's code, if it has moved or ran in a script; repeatable.")
    ] = None,
    trust_changes: Annotated[bool, Option("--trust-changes", help="Export code that was edited since.")] = False,
) -> None:
    """Write a run's algorithm into a folder that works alone, with its code, its versions and a methods text."""
    from aad.export.bundle import export_run

    with Progress().step("copying the algorithm, and trying the copy", 1) as advance:
        is_default = export_run(folder, out, designed, plugin or [], trust_changes)
        advance(1)
    if is_default:
        show("This is the default, as the tuner's best did not prove better. --designed exports that one.")
    command = command_text(["python", str(out / "solve.py"), "INSTANCE", "--seconds", "10", "--out", "result.json"])
    show(f"Wrote {out}. Its methods.md describes the algorithm, and its README.md the rest. To use it:\n  {command}")
