"""From a command's arguments to options, and from tables to the terminal."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from aad.errors import InputError
from aad.report.content import Section, Table, cell_text
from aad.studies.options import Options


def options_from(arguments: Mapping[str, Any]) -> Options:
    """Collect a command's own arguments, as `locals()` gives them."""
    names = {field.name for field in dataclasses.fields(Options)}
    given = {name: value for name, value in arguments.items() if name in names and value is not None}
    if arguments.get("objective"):
        given["option"] = [*given.get("option", []), f"objective={arguments['objective']}"]
    if "configs" in given:
        given["configs"] = [name.strip() for name in given["configs"].split(",") if name.strip()]
    return Options(**given)


def uses_scenario(options: Options) -> bool:
    is_scenario = bool(options.scenario or options.parameter_file)
    if is_scenario == bool(options.problem):
        raise InputError("give either a PROBLEM, such as hfsp_vs, or --scenario FILE")
    return is_scenario


def print_table(table: Table) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable

    console = Console(markup=False, highlight=False, emoji=False)
    console.width = console.width if console.is_terminal else 200
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in table.header:
        shown.add_column(name, overflow="fold")
    for row in table.rows:
        shown.add_row(*map(cell_text, row))
    with console.capture() as captured:
        console.print(shown)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_section(section: Section) -> None:
    print(f"\n{section.title}. {section.text}".rstrip())
    if section.table:
        print_table(section.table)
