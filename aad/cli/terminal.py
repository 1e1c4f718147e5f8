"""Tables and sections of a report, on the terminal."""

import textwrap

from aad.feedback import printable, show
from aad.report.content import Section, Table, cell_text


def print_table(table: Table) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable

    console = Console(markup=False, highlight=False, emoji=False)
    console.width = console.width if console.is_terminal else 200
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in table.header:
        shown.add_column(printable(name), overflow="fold")
    for row in table.rows:
        shown.add_row(*(printable(cell_text(cell)) for cell in row))
    with console.capture() as captured:
        console.print(shown)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_section(section: Section) -> None:
    show(f"\n{section.title}{'' if section.title.endswith('?') else '.'} {section.text}".rstrip())
    if section.code:
        show(textwrap.indent(section.code, "  "))
    if section.table:
        print_table(section.table)
    if section.closing:
        show(section.closing)
