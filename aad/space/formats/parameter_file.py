"""parameters.txt and forbidden.txt, of irace 3.5 and 4.x."""

import contextlib
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from aad.errors import InputError, brief, unknown
from aad.files.text import read_text
from aad.space.domains import Categorical, Domain, Integer, Ordinal, Parameter, Real
from aad.space.expressions import Expression, evaluate, names_in
from aad.space.formats.r_syntax import parse_expression
from aad.space.space import Configuration, Space

MAX_FILE_BYTES = 500_000
MAX_PARAMETERS = 2000
MAX_DIGITS = 15
DEFAULT_DIGITS = 4

_HEAD = re.compile(r'([A-Za-z0-9._]+)\s+"([^"]*)"\s*([A-Za-z]+(?:\s*,\s*[A-Za-z]+)?)\s*\(')
_TYPES = ("i", "r", "c", "o", "i,log", "r,log")


@dataclass(frozen=True)
class ParameterFile:
    """Only a PCS file has `defaults`."""

    space: Space
    switches: dict[str, str]
    defaults: Configuration | None = None


@contextlib.contextmanager
def at_line(path: Path, line: int | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {f'line {line}: ' if line else ''}{error}") from None


def content_lines(path: Path, limit: int = MAX_FILE_BYTES, blanks: str | None = None) -> list[tuple[int, str]]:
    """Return the numbered lines that are left without comments. As in irace, # starts one even inside quotes."""
    lines = read_text(path, limit, may_be_empty=True).replace("\xa0", " ").split("\n")
    texts = enumerate((line.partition("#")[0] for line in lines), 1)
    return [(number, text.strip(blanks)) for number, text in texts if text.strip()]


def is_irace_parameter(line: str) -> bool:
    return bool(_HEAD.match(line))


def _split_domain(text: str) -> tuple[list[str], str]:
    """Split what follows the opening bracket into the domain's items and the rest of the line."""
    items, start, depth, quoted = [], 0, 0, False
    for index, sign in enumerate(text):
        quoted ^= sign == '"'
        if not quoted and depth == 0 and sign in ",)":
            items.append(text[start:index].strip())
            start = index + 1
            if sign == ")":
                return items, text[start:].strip()
        elif not quoted:
            depth += (sign == "(") - (sign == ")")
    raise InputError("the domain's bracket or a quote is not closed")


def _unquoted(item: str) -> str:
    return item[1:-1] if len(item) > 1 and item[0] == item[-1] == '"' else item


def _discrete(name: str, kind: str, items: list[str]) -> Domain:
    if "" in items[:-1]:
        warnings.warn(f'as in irace, a gap among the values of {name} is no value; "" is an empty one', stacklevel=1)
    values = [_unquoted(item) for item in items if item]
    if kind == "c":
        return Categorical(values)
    numbers = []
    with contextlib.suppress(ValueError):
        numbers = list(map(float, values))
    if numbers != sorted(numbers):
        raise InputError("the values of an ordinal look like numbers, so they must ascend")
    return Ordinal(values)


def _numeric(name: str, kind: str, items: list[str], digits: int, names: Collection[str]) -> Domain:
    if len(items) != 2:
        raise InputError(f"a numeric domain is (lower, upper), with two bounds, not {len(items)}")
    nodes = [_checked(parse_expression(_unquoted(item), names), names) for item in items]
    low, high = bounds = [node if names_in(node) else evaluate(node, {}) for node in nodes]
    domain = (Integer if kind[0] == "i" else Real)(low, high, log=kind.endswith("log"))
    if domain.has_formula and domain.log:
        raise InputError("a log scale cannot have bounds that depend on other parameters")
    if kind[0] == "i":
        low, high = (bound if isinstance(bound, tuple) else int(bound) for bound in bounds)
        return Integer(low, high, log=domain.log)
    needed = max(
        -int(Decimal(f"{bound:.15g}").as_tuple().exponent) if isinstance(bound, float) else 0 for bound in bounds
    )
    if needed > MAX_DIGITS:
        raise InputError(f"a bound needs {needed} decimals, and the limit is {MAX_DIGITS}; rescale the parameter")
    if needed > digits:
        warnings.warn(
            f"the bounds of {name} need {needed} decimals, so it gets those instead of {digits}", stacklevel=1
        )
    return Real(low, high, log=domain.log, digits=max(digits, needed))


def _checked(node: Expression, names: Collection[str]) -> Expression:
    for name in sorted(names_in(node)):
        if name not in names:
            raise InputError(f"{unknown('parameter', name, names)} (a text value needs quotes)")
    return node


def _parameter(line: str, digits: int, names: Collection[str]) -> tuple[Parameter, str]:
    if not (head := _HEAD.match(line)):
        raise InputError(f'expected: name "switch" type (domain) [| condition], but found {brief(line)}')
    name, switch, kind = head[1], head[2], re.sub(r"\s", "", head[3])
    if kind not in _TYPES:
        raise InputError(f"{name}: {unknown('type', kind, _TYPES)}")
    try:
        items, rest = _split_domain(line[head.end() :])
        domain = _discrete(name, kind, items) if kind in "co" else _numeric(name, kind, items, digits, names)
        if rest and not rest.startswith("|"):
            raise InputError(f"expected | before the condition {brief(rest)}")
        condition = _checked(parse_expression(rest[1:], names), names) if rest else None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return Parameter(name, domain, None if condition == ("value", True) else condition), switch


def _sections(path: Path) -> dict[str, list[tuple[int, str]]]:
    sections: dict[str, list[tuple[int, str]]] = {"": [], "forbidden": [], "global": []}
    current = ""
    for number, line in content_lines(path):
        if not line.startswith("["):
            sections[current].append((number, line))
        elif (current := line.strip("[] ").lower()) not in ("forbidden", "global"):
            raise InputError(f"{path}: line {number}: {unknown('section', line, ('[forbidden]', '[global]'))}")
    if not 0 < len(sections[""]) <= MAX_PARAMETERS:
        raise InputError(f"{path}: expected 1 to {MAX_PARAMETERS} parameters, found {len(sections[''])}")
    return sections


def _text_comparisons(node: Expression | None, discrete: Collection[str]) -> Iterator[str]:
    if node and node[0] in ("<", "<=", ">", ">="):
        yield from (side[1] for side in node[1:] if side[0] == "name" and side[1] in discrete)
    elif node and node[0] in ("&", "|", "!"):
        for child in node[1:]:
            yield from _text_comparisons(child, discrete)


def read_parameters(path: Path, forbidden_path: Path | None = None, digits: int = DEFAULT_DIGITS) -> ParameterFile:
    sections = _sections(path)
    for number, line in sections["global"]:
        with at_line(path, number):
            if not (setting := re.fullmatch(r"digits\s*(?:=|<-)\s*(\S+)", line)):
                raise InputError(f"[global] takes only digits = N, not {brief(line)}")
            digits = Integer(1, MAX_DIGITS).parse(setting[1])
    names = {line.split()[0] for _, line in sections[""]}
    parameters, switches = [], {}
    for number, line in sections[""]:
        with at_line(path, number):
            parameter, switch = _parameter(line, digits, names)
            if parameter.name in switches:
                raise InputError(f"the parameter {parameter.name!r} is declared twice")
        parameters.append(parameter)
        switches[parameter.name] = switch
    rules = rules_in(path, sections["forbidden"], names)
    rules += rules_in(forbidden_path, content_lines(forbidden_path), names) if forbidden_path else []
    discrete = {parameter.name for parameter in parameters if isinstance(parameter.domain, Categorical | Ordinal)}
    for parameter in parameters:
        for name in sorted(parameter.domain.depends_on & discrete):
            raise InputError(f"{path}: the bounds of {parameter.name} use {name}, which is not numeric")
    for name in {
        n: None for node in [*rules, *(p.condition for p in parameters)] for n in _text_comparisons(node, discrete)
    }:
        warnings.warn(
            f"{path}: {name} is compared by < or > as text, as R does; as.numeric() avoids that", stacklevel=1
        )
    with at_line(path, None):
        return ParameterFile(Space(parameters, rules), switches)


def rules_in(path: Path, lines: list[tuple[int, str]], names: Collection[str]) -> list[Expression]:
    rules = []
    for number, line in _whole_rules(lines):
        with at_line(path, number):
            rules.append(_checked(parse_expression(line, names), names))
    return rules


def _whole_rules(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Join a rule that goes on after an operator or inside brackets."""
    parts: list[str] = []
    first = open_brackets = 0
    for number, line in lines:
        first = first if parts else number
        parts.append(line)
        bare = re.sub(r""""[^"]*"|'[^']*'""", "", line)
        open_brackets += bare.count("(") - bare.count(")")
        if open_brackets <= 0 and not line.endswith(("&", "|")):
            yield first, " ".join(parts)
            parts, open_brackets = [], 0
    if parts:
        yield first, " ".join(parts)
