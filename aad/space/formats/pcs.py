"""PCS, the parameter files of SMAC and AClib, in the older and the newer syntax."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from aad.errors import InputError, brief, unknown
from aad.space.domains import Categorical, Domain, Integer, Ordinal, Parameter, Real
from aad.space.expressions import Expression, join
from aad.space.formats.parameter_file import (
    DEFAULT_DIGITS,
    MAX_PARAMETERS,
    ParameterFile,
    at_line,
    content_lines,
    is_irace_parameter,
    read_parameters,
    rules_in,
)
from aad.space.formats.pcs_rules import NAME, parse_rule, values_in
from aad.space.space import Space

_DECLARATION = re.compile(
    rf"(?P<name>{NAME})\s*+(?P<kind>[A-Za-z]*+)\s*+(?:\{{(?P<values>[^{{}}]*+)\}}|\[(?P<range>[^][]*+)\])"
    r"\s*+(?:\[(?P<default>[^][]*+)\])?\s*+(?P<flags>[A-Za-z ]*+)"
)
_CONDITION = re.compile(rf"({NAME})\s*\|(.*)")
_HEADING = re.compile(r"(?:conditionals?|conditions|forbiddens?)\s*:?", re.IGNORECASE)
_KINDS = {"categorical": Categorical, "ordinal": Ordinal, "integer": Integer, "real": Real}
_KINDS |= {name[0]: kind for name, kind in _KINDS.items()}
_FLAGS = ("", "i", "l", "il", "li", "log")


def _domain(match: re.Match[str]) -> Domain:
    word, flags, is_list = match["kind"].lower(), match["flags"].replace(" ", "").lower(), match["range"] is None
    if word and word not in _KINDS:
        raise InputError(unknown("type", word, [name for name in _KINDS if len(name) > 1]))
    if flags not in _FLAGS:
        raise InputError(f"expected i, l, il or log after the default, not {brief(flags)}")
    if not (default := (match["default"] or "").strip()):
        raise InputError("its default is missing; write it last, in square brackets")
    kind = _KINDS.get(word, Categorical if is_list else Integer if "i" in flags else Real)
    if is_list != (kind in (Categorical, Ordinal)):
        raise InputError(f"the type {word} takes {'[low, high]' if is_list else '{a list, of values}'}")
    if is_list:
        values = values_in(match["values"])
        return kind(values, (values_in(default) or [default])[0])  # type: ignore[no-any-return]
    if len(bounds := match["range"].split(",")) != 2:
        raise InputError(f"a range is [low, high], with two bounds, not {len(bounds)}")
    low, high = (kind(-(2**63), 2**63).parse(bound.strip()) for bound in bounds)
    return kind(low, high, default, "l" in flags)  # type: ignore[no-any-return]


def _domains(path: Path, lines: list[tuple[int, str]]) -> dict[str, Domain]:
    if not 0 < len(lines) <= MAX_PARAMETERS:
        raise InputError(f"{path}: expected 1 to {MAX_PARAMETERS} parameters, found {len(lines)}")
    domains: dict[str, Domain] = {}
    for number, line in lines:
        with at_line(path, number):
            if not (match := _DECLARATION.fullmatch(line)):
                forms = "name [low, high] [default], or name {a, b} [default]"
                raise InputError(f"expected {forms}, but found {brief(line)}")
            if (name := match["name"]) in domains:
                raise InputError(f"the parameter {name!r} is declared twice")
            try:
                domains[name] = _domain(match)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    return domains


def _rules(
    path: Path, lines: list[tuple[int, str]], domains: Mapping[str, Domain]
) -> tuple[dict[str, list[Expression]], list[Expression]]:
    """Return each parameter's conditions, all of which must hold, and the forbidden rules."""
    conditions: dict[str, list[Expression]] = {}
    forbidden = []
    for number, line in lines:
        with at_line(path, number):
            if match := _CONDITION.fullmatch(line):
                if match[1] not in domains:
                    raise InputError(unknown("parameter", match[1], domains))
                conditions.setdefault(match[1], []).append(parse_rule(match[2], domains))
            elif line.endswith("}"):
                forbidden.append(parse_rule(line[1:-1], domains))
            else:
                raise InputError("a forbidden rule must end with }")
    return conditions, forbidden


def _is_rule(line: str) -> bool:
    return line.startswith("{") or bool(_CONDITION.match(line))


def read_pcs(path: Path, forbidden_path: Path | None = None) -> ParameterFile:
    """As SMAC does, the runner is given each parameter as ``-name value``."""
    lines = [(number, line) for number, line in content_lines(path) if not _HEADING.fullmatch(line)]
    domains = _domains(path, [each for each in lines if not _is_rule(each[1])])
    conditions, forbidden = _rules(path, [each for each in lines if _is_rule(each[1])], domains)
    forbidden += rules_in(forbidden_path, content_lines(forbidden_path), domains) if forbidden_path else []
    with at_line(path, None):
        parameters = [Parameter(name, domain) for name, domain in domains.items()]
        space = Space(
            [replace(p, condition=join("&", conditions[p.name])) if p.name in conditions else p for p in parameters],
            forbidden,
        )
        try:
            defaults = space.complete({})
        except InputError as error:
            raise InputError(f"with the defaults, {error}") from None
    return ParameterFile(space, {name: f"-{name} " for name in domains}, defaults)


def read_any_parameters(path: Path, forbidden_path: Path | None = None, digits: int = DEFAULT_DIGITS) -> ParameterFile:
    """Read irace's format or PCS, whichever the first line has."""
    first = next((line for _, line in content_lines(path)), "")
    looks_like_pcs = path.suffix.lower() == ".pcs" or ('"' not in first and _DECLARATION.match(first))
    if looks_like_pcs and not is_irace_parameter(first):
        return read_pcs(path, forbidden_path)
    return read_parameters(path, forbidden_path, digits)
