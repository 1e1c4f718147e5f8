"""scenario.txt: assignments of constants, checked against irace's keys."""

import os
import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aad.errors import InputError, brief, unknown
from aad.files.text import read_text
from aad.scenario.text_functions import text_functions
from aad.space.domains import Numeric
from aad.space.expressions import as_text
from aad.space.formats.parameter_file import MAX_FILE_BYTES, at_line
from aad.space.formats.r_syntax import Parser

RACING_KEYS = (
    *("nbIterations", "minNbSurvival", "nbConfigurations", "nbExperimentsPerIteration", "mu", "blockSize"),
    *("firstTest", "eachTest", "testType", "confidence", "elitist", "elitistNewInstances", "elitistLimit"),
    *("softRestart", "softRestartThreshold", "sampleInstances", "postselection"),
)
_USED = (
    *("parameterFile", "forbiddenFile", "configurationsFile", "digits", "execDir", "seed", "parallel", "deterministic"),
    *("trainInstancesDir", "trainInstancesFile", "testInstancesDir", "testInstancesFile", "instances", "testInstances"),
    *("targetRunner", "targetRunnerLauncher", "targetRunnerLauncherArgs", "targetCmdline", "targetRunnerRetries"),
    *(
        "targetRunnerTimeout",
        "maxExperiments",
        "minExperiments",
        "maxTime",
        "testNbElites",
        "testIterationElites",
        "boundMax",
        "boundPar",
    ),
)
_HARMLESS = (
    *("logFile", "debugLevel", "quiet", "loadBalancing", "scenarioFile", "budgetEstimation", "minMeasurableTime"),
    *("cappingType", "cappingAfterFirstTest", "boundType", "boundDigits", "boundAsTimeout"),
)
_WARNED = {
    "capping": "adaptive capping is not supported; every run gets the whole boundMax, which is slower but valid",
    "recoveryFile": "R's recovery files cannot be read, so tuning starts afresh; --resume goes on with a run of aad",
    "mpi": "MPI is not supported, so trials run on this machine; --scheduler uses a cluster",
}
_REFUSED = {
    "targetEvaluator": "let the target runner print the cost",
    "batchmode": "use --scheduler for a cluster",
    "targetRunnerParallel": "use parallel or --scheduler",
    "targetRunnerData": "it serves only R functions",
    "repairConfiguration": "use forbidden rules or dependent bounds",
    "aclib": "use a plain target runner",
    "iterationCallback": "aad.tune takes a Python function as its callback",
    "parameters": "use parameterFile",
    "forbiddenExps": "use forbiddenFile, or [forbidden] in the parameter file",
    "initConfigurations": "use configurationsFile",
}


@dataclass(frozen=True)
class Scenario:
    """`values` holds what is set, with its line; empty text and NA count as not set."""

    file: Path
    values: dict[str, tuple[Any, int]]

    def get(self, key: str, default: Any = None) -> Any:
        return self.values[key][0] if key in self.values else default

    def error(self, key: str, cause: str) -> InputError:
        line = f"line {self.values[key][1]}: " if key in self.values else ""
        return InputError(f"{self.file}: {line}{key}: {cause}")

    def number(self, key: str, domain: Numeric, default: Any) -> Any:
        value = self.get(key)
        try:
            return default if value is None else domain.parse(int(value) if isinstance(value, bool) else value)
        except InputError as error:
            raise self.error(key, str(error)) from None

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self.get(key, default), str):
            raise self.error(key, f"expected text in quotes, not {brief(value)}")
        return value

    def path(self, key: str, default: str = "") -> Path | None:
        """Paths are relative to the scenario file; backslashes are read as Windows means them."""
        if not (text := self.text(key, default)):
            return None
        if os.name != "nt" and re.match(r"[A-Za-z]:[\\/]", text):
            raise self.error(key, f"{text} is a Windows path; write it relative to the scenario file")
        if len(text) > 1000 or any(len(part.encode()) > 255 for part in re.split(r"[\\/]", text)):
            raise self.error(key, "the path is too long")
        return Path(os.path.abspath(self.file.parent / os.path.expanduser(text.replace("\\", "/"))))


_OF_SMAC = ("algo", "ta", "paramfile", "pcs_fn")
_FOR_FUNCTIONS = {**_REFUSED, "targetRunner": "make it a script, or give aad.tune a Python function"}


def _key(parser: Parser) -> str:
    name, sign = parser.take(), parser.take()
    if name.kind != "name" or sign.text not in ("=", "<-"):
        what = (
            f"the R function {name.text[:40]}() is not supported" if sign.text == "(" else f"found {brief(name.text)}"
        )
        raise InputError(f"expected key = value; {what}")
    known = (*RACING_KEYS, *_USED, *_HARMLESS, *_WARNED, *_REFUSED)
    if name.text not in known and not name.text.startswith("."):
        if name.text in _OF_SMAC:
            raise InputError(f"{name.text} is a key of SMAC; write irace's targetRunner and parameterFile instead")
        raise InputError(f"{unknown('key', name.text, known)} (a variable of your own starts with a dot)")
    return name.text


def _value(parser: Parser, key: str, is_needed: bool) -> Any:
    """A value that nothing needs may be any R code."""
    start, is_function = parser.place, parser.next.text == "function"
    try:
        value = parser.constant()
    except InputError as error:
        if is_needed:
            way_out = _REFUSED.get(key) or (is_function and _FOR_FUNCTIONS.get(key))
            raise InputError(f"{key}: {error}{f'; {way_out}' if way_out else ''}") from None
        parser.skip_statement(start)
        return None
    return list(map(as_text, value)) or None if isinstance(value, list) else value


def read_scenario(file: Path, overridden: Collection[str] = ()) -> Scenario:
    text = read_text(file, MAX_FILE_BYTES, may_be_empty=True)
    variables: dict[str, Any] = {}
    with at_line(file, None):
        parser = Parser(text, functions=text_functions(file.absolute().parent), values=variables)
    lines = {}
    while not parser.finished:
        if parser.next.kind == "end":
            parser.take()
            continue
        with at_line(file, line := parser.next.line):
            key = _key(parser)
            variables[key], lines[key] = _value(parser, key, key not in (*_HARMLESS, *overridden)), line
    scenario = Scenario(file, {key: (value, lines[key]) for key, value in variables.items() if value not in (None, "")})
    for key in scenario.values:
        if scenario.get(key) not in (0, "0") and key in _REFUSED:
            raise scenario.error(key, f"this is not supported; {_REFUSED[key]}")
        if scenario.get(key) not in (0, "0") and key in _WARNED:
            warnings.warn(str(scenario.error(key, _WARNED[key])), stacklevel=1)
    return scenario
