"""configurations.txt: a table of configurations to try first."""

import csv
import math
import re
import warnings
from pathlib import Path
from typing import Any

from aad.errors import InputError, unknown
from aad.space.domains import Discrete, Domain
from aad.space.expressions import render
from aad.space.formats.parameter_file import at_line, content_lines
from aad.space.space import Configuration, Space, configuration_key

_CELL = re.compile(r""""([^"]*)"|'([^']*)'|(\S+)""")
_DECIMAL_COMMA = re.compile(r"^(-?\d+),(\d+)$")
_MISSING = ("NA", "<NA>", "")


def _cells(line: str) -> list[str]:
    return [match[match.lastindex or 0] for match in _CELL.finditer(line)]


def _rows(lines: list[str]) -> list[list[str]]:
    """Spaces part the cells, as in irace; a spreadsheet's table, whose cells may be empty, has another sign."""
    spaced = list(map(_cells, lines))
    for sign in ",;\t":
        if sign in lines[0]:
            rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=sign, skipinitialspace=True)]
            has_gaps = len({len(row) for row in spaced}) > 1 and len({len(row) for row in rows}) == 1
            if len(rows) == len(lines) and (sign != "\t" or has_gaps):
                return [row if sign != ";" else [_DECIMAL_COMMA.sub(r"\1.\2", cell) for cell in row] for row in rows]
    return spaced


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _value(domain: Domain, cell: str) -> Any:
    if not isinstance(domain, Discrete):
        return domain.nearest(domain.parse(cell))
    same = [value for value in domain.values if _number(value) == _number(cell)]  # R writes the category 2.0 as 2.
    return domain.parse(same[0] if len(same) == 1 else cell)


def _configuration(space: Space, row: dict[str, str]) -> Configuration:
    values: Configuration = {}
    for parameter in space.ordered:
        name, cell = parameter.name, row.get(parameter.name)
        try:
            domain = parameter.domain_given(values)
            is_missing = cell is None or (cell in _MISSING and cell not in getattr(domain, "values", ()))
            if domain is None and not is_missing:
                raise InputError(f"it is inactive here, so its value must be NA, not {cell}")
            if domain is not None and is_missing and not domain.fixed:
                raise InputError("it is active here, and needs a value")
            if domain is not None:
                values[name] = domain.default if is_missing else _value(domain, str(cell))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return values


def read_configurations(path: Path, space: Space) -> list[Configuration]:
    lines = content_lines(path, blanks=" \r")
    if not lines:
        return []
    header, *rows = _rows([line for _, line in lines])
    with at_line(path, lines[0][0]):
        for name in header:
            if name not in space.parameters and name not in (".ID.", ".PARENT.", ""):
                raise InputError(unknown("parameter", name, space.parameters))
        if len(set(named := list(filter(None, header)))) < len(named):
            raise InputError("a column is named twice")
    found: dict[str, tuple[int, Configuration]] = {}
    has_ids = all(len(row) == len(header) + 1 for row in rows)
    for (number, _), row in zip(lines[1:], rows):
        if not any(row):
            continue
        with at_line(path, number):
            if len(cells := row[has_ids:]) != len(header):
                raise InputError(f"expected {len(header)} values, found {len(cells)}")
            configuration = _configuration(space, dict(zip(header, cells)))
            if (key := configuration_key(configuration)) in found:
                raise InputError(f"this repeats the configuration of line {found[key][0]}")
        if rule := space.broken_rule(configuration):
            warnings.warn(f"{path}: line {number} is left out, being forbidden by {render(rule)[:200]}", stacklevel=1)
        else:
            found[key] = number, configuration
    return [configuration for _, configuration in found.values()]
