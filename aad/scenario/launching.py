"""Finding a scenario's runner, and the command that starts it."""

import os
import re
import shutil
import sys
import warnings
from pathlib import Path

from aad.errors import unknown
from aad.scenario.program import DEFAULT_COMMAND_LINE, PLACEHOLDER, PLACEHOLDERS, split_words
from aad.scenario.settings import Scenario

_WINDOWS_PROGRAMS = (".exe", ".com", ".bat", ".cmd")
_INTERPRETERS = {".py": "python", ".r": "Rscript", ".sh": "sh", ".pl": "perl"}


def find_runner(scenario: Scenario) -> Path:
    """Look beside the scenario, and for a bare name on the PATH too."""
    name = scenario.text("targetRunner", "./target-runner")
    beside = scenario.path("targetRunner", name) or Path()
    for path in (beside, *(Path(f"{beside}{suffix}") for suffix in _WINDOWS_PROGRAMS if sys.platform == "win32")):
        if path.is_file():
            return path
    if re.search(r"[\\/]", name):
        raise scenario.error("targetRunner", f"{beside} is not a file")
    if not (found := shutil.which(name)):
        raise scenario.error("targetRunner", f"{beside} is not a file, and {name} is not on the PATH")
    return Path(found).absolute()


def _starts_itself(runner: Path) -> bool:
    return runner.suffix.lower() in _WINDOWS_PROGRAMS if sys.platform == "win32" else os.access(runner, os.X_OK)


def _first_line(runner: Path) -> str:
    try:
        with runner.open("rb") as file:
            return file.readline(500).decode("utf-8-sig", errors="replace")
    except OSError:  # A program may be executable and yet not readable.
        return ""


def _interpreter(scenario: Scenario, runner: Path) -> list[str]:
    """Return the words before the runner: none if the system starts it, else by its #! line or its suffix."""
    line = _first_line(runner)
    has_line, has_windows_ends = line.startswith("#!"), line.endswith("\r\n")
    by_suffix = _INTERPRETERS.get(runner.suffix.lower(), "")
    if _starts_itself(runner) and (not has_windows_ends if has_line else by_suffix in ("", "sh")):
        return []
    words = line[2:].split() if has_line else by_suffix.split()
    if words and Path(words[0]).name == "env":
        words = [word for word in words[1:] if word != "-S"]
    if not words:
        raise scenario.error(
            "targetRunner", f"{runner} is not executable; name its interpreter in targetRunnerLauncher"
        )
    name = Path(words[0]).name
    if has_windows_ends and name.endswith("sh") and sys.platform != "win32":
        raise scenario.error("targetRunner", f"{runner} has Windows line ends; save it with LF line ends")
    program = shutil.which(words[0]) or shutil.which(name)
    # On Windows, python3 is mostly a stand-in that opens the app store.
    if name.startswith("python") and (not has_line or not program or sys.platform == "win32"):
        program = sys.executable
    if not program:
        raise scenario.error("targetRunner", f"{runner} needs {name}, which is not on the PATH")
    return [program, *words[1:]]


def _require_placeholders(scenario: Scenario, words: list[str]) -> None:
    key = "targetCmdline" if scenario.get("targetCmdline") else "targetRunnerLauncherArgs"
    used = PLACEHOLDER.findall(" ".join(words))
    for name in used:
        if name not in PLACEHOLDERS:
            raise scenario.error(key, unknown("placeholder", name, PLACEHOLDERS))
    if "targetRunnerArgs" not in used:
        raise scenario.error(key, "it must contain {targetRunnerArgs}, or no parameter would reach the runner")
    for name in ("seed", "instance"):
        if name not in used:
            warnings.warn(str(scenario.error(key, f"it lacks {{{name}}}, so the runner gets no {name}")), stacklevel=1)


def command_template(scenario: Scenario, runner: Path) -> list[str]:
    """Return the whole command, a word each, with irace's placeholders."""
    words = split_words(scenario.text("targetCmdline", DEFAULT_COMMAND_LINE))
    if launcher := scenario.text("targetRunnerLauncher"):
        beside = scenario.path("targetRunnerLauncher")
        start = [str(beside)] if beside and beside.is_file() else split_words(launcher)
        if not start or not shutil.which(start[0]):
            raise scenario.error("targetRunnerLauncher", f"{launcher} is not a program that can be found")
        if not any("{targetRunner}" in word for word in words):
            between = split_words(scenario.text("targetRunnerLauncherArgs", "{targetRunner} {targetRunnerArgs}"))
            # In irace 3.5's launcher arguments, {targetRunnerArgs} stands for all that the runner gets.
            words = [word for part in between for word in (words if part == "{targetRunnerArgs}" else [part])]
    else:
        start = [*_interpreter(scenario, runner), "{targetRunner}"]
        words = words[words[:1] == ["{targetRunner}"] :]
    _require_placeholders(scenario, start + words)
    return start + words
