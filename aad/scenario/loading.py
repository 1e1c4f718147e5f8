"""From a scenario and the options that override it, to a subject and a plan."""

import hashlib
import os
import re
import shutil
import warnings
from pathlib import Path
from typing import Any

from aad.errors import InputError, unknown
from aad.scenario.configurations import read_configurations
from aad.scenario.parameters import DEFAULT_DIGITS, MAX_DIGITS, ParameterFile, content_lines, read_parameters
from aad.scenario.program import DEFAULT_COMMAND_LINE, PLACEHOLDER, PLACEHOLDERS, ProgramTarget, split_words
from aad.scenario.settings import RACING_KEYS, Scenario, read_scenario
from aad.space.domains import Integer, Real
from aad.space.space import Space
from aad.studies.options import Options
from aad.studies.subject import Subject
from aad.tuning.driver import Plan
from aad.tuning.targets import Instance

MAX_INSTANCES = 100_000
MAX_LIST_BYTES = 8_000_000
MAX_HASHED_BYTES = 65_536

_COUNT, _SECONDS, _SWITCH = Integer(0, 10**9), Real(0, 1e15), Integer(0, 1)
_FOR_PROBLEMS = (
    *("option", "space", "start", "from_scratch", "set", "count", "test_count"),
    *("evals", "time_factor", "across_lengths"),
)


def open_scenario(options: Options) -> Scenario:
    for name in options.given().keys() & _FOR_PROBLEMS:
        raise InputError(f"--{name.replace('_', '-')} does not apply to a scenario")
    return read_scenario(Path(options.scenario)) if options.scenario else Scenario(Path("scenario.txt"), {})


def parameters_of(scenario: Scenario, options: Options) -> ParameterFile:
    path = Path(options.parameter_file or scenario.path("parameterFile", "./parameters.txt") or "")
    if not options.parameter_file and not path.exists():
        raise scenario.error("parameterFile", f"{path} does not exist; --parameter-file gives another")
    forbidden = Path(options.forbidden_file) if options.forbidden_file else scenario.path("forbiddenFile")
    return read_parameters(path, forbidden, scenario.number("digits", Integer(1, MAX_DIGITS), DEFAULT_DIGITS))


def scenario_space(options: Options) -> Space:
    """Read all that needs neither the runner nor the instances, and return the space."""
    scenario = open_scenario(options)
    space = parameters_of(scenario, options).space
    if initial_path := scenario.path("configurationsFile"):
        read_configurations(initial_path, space)
    return space


def _instance(name: str, words: list[str], folder: Path) -> Instance:
    """An instance is only words to the runner; where the first names a file, its start and size are remembered."""
    content = repr(words[1:]).encode()
    try:
        with (folder / words[0]).open("rb") as file:
            content += b"%d " % os.fstat(file.fileno()).st_size + file.read(MAX_HASHED_BYTES)
    except (OSError, ValueError):
        content += words[0].encode(errors="replace")
    return Instance(name, words, hashlib.sha256(content).hexdigest()[:16])


def _instances(scenario: Scenario, phase: str, override: str | None, work: Path) -> list[Instance]:
    folder_key, file_key = f"{phase}InstancesDir", f"{phase}InstancesFile"
    folder, listing = scenario.path(folder_key), scenario.path(file_key)
    inline = scenario.get("instances" if phase == "train" else "testInstances")
    if override:
        given = Path(override).absolute()
        folder, listing, inline = (folder, given, None) if given.is_file() else (given, None, None)
    lines = [line for _, line in content_lines(listing, MAX_LIST_BYTES)] if listing else []
    lines = lines or ([] if inline is None else inline if isinstance(inline, list) else [str(inline)])
    if len(lines) > MAX_INSTANCES:
        raise scenario.error(file_key, f"there are more than the limit of {MAX_INSTANCES:,} instances")
    if listing and not lines:
        raise scenario.error(file_key, f"{listing} lists no instances")
    customary = scenario.file.absolute().parent / "Instances"  # The default of irace 3.5; 4.x has none.
    if phase == "train" and not folder and (not lines or os.path.exists(customary / lines[0].split(" ")[0])):
        folder = customary
    if not lines and folder:
        files = sorted(path for path in folder.rglob("*") if path.is_file() and not path.name.startswith("."))
        if not files:
            raise scenario.error(folder_key, f"{folder} {'holds no files' if folder.is_dir() else 'is not a folder'}")
        return [_instance(path.relative_to(folder).as_posix(), [str(path)], work) for path in files]
    instances = []
    for line in lines:
        first, *rest = split_words(line) or [line]
        if os.path.exists((folder or work) / first.replace("\\", "/")):
            first = first.replace("\\", "/")
        instances.append(_instance(line, [f"{folder}/{first}" if folder else first, *rest], work))
    if folder and (missing := [each.content[0] for each in instances if not os.path.exists(each.content[0])]):
        warnings.warn(f"{len(missing)} {phase} instances are not files, such as {missing[0]}", stacklevel=1)
    return instances


def _template(scenario: Scenario, runner: Path) -> list[str]:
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
        start = ["{targetRunner}"]
        words = words[words[:1] == start :]
        if not os.access(runner, os.X_OK):
            raise scenario.error("targetRunner", f"{runner} is not executable; run chmod +x on it, or set a launcher")
        with runner.open("rb") as file:
            if re.fullmatch(rb"#!.*\r\n", file.readline(500)):
                raise scenario.error("targetRunner", f"{runner} has Windows line ends; save it with LF line ends")
    for name in PLACEHOLDER.findall(" ".join(start + words)):
        if name not in PLACEHOLDERS:
            raise scenario.error("targetCmdline", unknown("placeholder", name, PLACEHOLDERS))
    return start + words


def _target(scenario: Scenario, options: Options, switches: dict[str, str], needs_time: bool) -> ProgramTarget:
    runner, folder = scenario.path("targetRunner", "./target-runner"), scenario.path("execDir", "./")
    if not runner or not runner.is_file():
        raise scenario.error("targetRunner", f"{runner} is not a file")
    if not folder or not folder.is_dir():
        raise scenario.error("execDir", f"{folder} is not a folder")
    return ProgramTarget(
        runner,
        _template(scenario, runner),
        switches,
        folder,
        timeout=options.timeout or scenario.number("targetRunnerTimeout", _SECONDS, 0) or None,
        retries=scenario.number("targetRunnerRetries", Integer(0, 1000), 0),
        needs_time=needs_time,
        bound=scenario.number("boundMax", _SECONDS, 0) or None,
        bound_penalty=scenario.number("boundPar", _SECONDS, 1),
    )


def _racing_settings(scenario: Scenario) -> dict[str, Any]:
    settings = {key: scenario.get(key) for key in RACING_KEYS if key in scenario.values}
    if "postselection" in settings:  # A share of the budget in 3.5, a switch in 4.x.
        settings["postselection"] = int(scenario.number("postselection", Real(0, 100), 0) > 0)
    if scenario.get("capping", scenario.get("maxTime") and scenario.get("boundMax")):
        settings.setdefault("testType", "t-test")
        if "capping" not in scenario.values:
            warnings.warn(
                "irace 4 would cap runs adaptively here; aad gives every run the whole boundMax", stacklevel=1
            )
    return {"fitBudget": 0, **settings}


def scenario_study(options: Options) -> tuple[Subject, Plan, int]:
    """Return the subject, the plan, and the number of workers that the scenario asks for."""
    scenario = open_scenario(options)
    parameters = parameters_of(scenario, options)
    initial_path = scenario.path("configurationsFile")
    initial = read_configurations(initial_path, parameters.space) if initial_path else []
    budget = options.budget or scenario.number("maxExperiments", _COUNT, 0)
    max_time = 0 if options.budget else scenario.number("maxTime", _SECONDS, 0)
    if bool(budget) == bool(max_time):
        raise scenario.error("maxExperiments", "set exactly one of maxExperiments and maxTime, or give --budget")
    target = _target(scenario, options, parameters.switches, bool(max_time))
    subject = Subject(
        scenario.file.absolute().parent.name,
        parameters.space,
        target,
        _instances(scenario, "train", options.instances, target.folder),
        _instances(scenario, "test", options.test_instances, target.folder),
        baselines={"first initial configuration": initial[0]} if initial else {},
        test_runs=options.runs or 1,
        test_elites=scenario.number("testNbElites", _COUNT, 1),
        test_iteration_elites=bool(scenario.number("testIterationElites", _SWITCH, 0)),
    )
    seed = abs(scenario.number("seed", Integer(-(2**63), 2**63), 0)) if options.seed is None else options.seed
    deterministic = bool(scenario.number("deterministic", _SWITCH, 0))
    settings = _racing_settings(scenario)
    plan = Plan("ifrace", parameters.space, budget or None, seed, max_time or None, initial, deterministic, settings)
    return subject, plan, max(1, scenario.number("parallel", Integer(0, 10_000), 1))
