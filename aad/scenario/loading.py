"""From a scenario and the options that override it, to a subject and a plan."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from aad.errors import InputError
from aad.files.documents import read_settings
from aad.scenario.configurations import read_configurations
from aad.scenario.instances import KEYS, scenario_instances
from aad.scenario.launching import command_template, find_runner
from aad.scenario.program import ProgramTarget
from aad.scenario.settings import RACING_KEYS, Scenario, read_scenario
from aad.space.domains import Integer, Real
from aad.space.formats.parameter_file import DEFAULT_DIGITS, MAX_DIGITS, ParameterFile, at_line
from aad.space.formats.pcs import read_any_parameters
from aad.space.space import Configuration, Space, configuration_key
from aad.studies.options import Options
from aad.studies.subject import Subject
from aad.tuning.plan import Plan

_COUNT, _SECONDS, _SWITCH = Integer(0, 10**9), Real(0, 1e15), Integer(0, 1)
_FOR_PROBLEMS = (
    *("option", "space", "from_scratch", "set", "count", "test_count"),
    *("evals", "time_factor", "across_lengths"),
)


_OVERRIDDEN = {
    "budget": ("maxExperiments", "minExperiments", "maxTime"),
    "seed": ("seed",),
    "workers": ("parallel",),
    "timeout": ("targetRunnerTimeout",),
    "parameter_file": ("parameterFile", "parameters"),
    "forbidden_file": ("forbiddenFile",),
    "instances": KEYS["train"],
    "test_instances": KEYS["test"],
}


def open_scenario(options: Options) -> Scenario:
    for name in options.given().keys() & _FOR_PROBLEMS:
        raise InputError(f"--{name.replace('_', '-')} does not apply to a scenario")
    overridden = [key for name in options.given() for key in _OVERRIDDEN.get(name, ())]
    return read_scenario(Path(options.scenario), overridden) if options.scenario else Scenario(Path("scenario.txt"), {})


def parameters_of(scenario: Scenario, options: Options) -> ParameterFile:
    path = Path(options.parameter_file or scenario.path("parameterFile", "./parameters.txt") or "")
    if not options.parameter_file and not path.exists():
        raise scenario.error("parameterFile", f"{path} does not exist; --parameter-file gives another")
    forbidden = Path(options.forbidden_file) if options.forbidden_file else scenario.path("forbiddenFile")
    return read_any_parameters(path, forbidden, scenario.number("digits", Integer(1, MAX_DIGITS), DEFAULT_DIGITS))


def scenario_space(options: Options) -> Space:
    """Read all that needs neither the runner nor the instances, and return the space."""
    scenario = open_scenario(options)
    space = parameters_of(scenario, options).space
    if initial_path := scenario.path("configurationsFile"):
        read_configurations(initial_path, space)
    return space


def _is_capped(scenario: Scenario) -> bool:
    """Tell whether irace 4 would cap runs."""
    by_default = scenario.get("maxTime") and scenario.get("boundMax") and scenario.number("elitist", _SWITCH, 1)
    return bool(scenario.number("capping", _SWITCH, by_default))


def _target(scenario: Scenario, options: Options, switches: dict[str, str], needs_time: bool) -> ProgramTarget:
    runner, folder = find_runner(scenario), scenario.path("execDir", "./")
    if not folder or not folder.is_dir():
        raise scenario.error("execDir", f"{folder} is not a folder")
    penalty = scenario.number("boundPar", _SECONDS, 1)
    if penalty != 1 and not _is_capped(scenario):
        warnings.warn(str(scenario.error("boundPar", "as in irace, it has no effect without capping")), stacklevel=1)
    return ProgramTarget(
        runner,
        command_template(scenario, runner),
        switches,
        folder,
        timeout=options.timeout or scenario.number("targetRunnerTimeout", _SECONDS, 0) or None,
        retries=scenario.number("targetRunnerRetries", Integer(0, 1000), 0),
        needs_time=needs_time,
        bound=scenario.number("boundMax", _SECONDS, 0) or None,
        bound_penalty=penalty if _is_capped(scenario) else 1,
    )


def _first_configurations(scenario: Scenario, options: Options, parameters: ParameterFile) -> dict[str, Configuration]:
    """Return them by the labels under which they would be tested."""
    space, path = parameters.space, scenario.path("configurationsFile")
    found = {} if parameters.defaults is None else {"defaults": parameters.defaults}
    for number, configuration in enumerate(read_configurations(path, space) if path else [], 1):
        found["first initial configuration" if number == 1 else f"initial configuration {number}"] = configuration
    for start in options.start:
        try:
            given = read_settings(Path(start))
        except InputError as error:
            raise InputError(
                f"{error} (--start takes JSON or YAML; irace's tables go into configurationsFile)"
            ) from None
        with at_line(Path(start), None):
            found[f"start {len(found) + 1}" if "start" in found else "start"] = space.complete(given)
    return found


def _racing_settings(scenario: Scenario) -> dict[str, Any]:
    settings = {key: scenario.get(key) for key in RACING_KEYS if key in scenario.values}
    if "postselection" in settings:  # A share of the budget in 3.5, a switch in 4.x.
        settings["postselection"] = int(scenario.number("postselection", Real(0, 100), 0) > 0)
    if _is_capped(scenario):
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
    first = _first_configurations(scenario, options, parameters)
    initial = list({configuration_key(each): each for each in first.values()}.values())
    least = 0 if options.budget else scenario.number("minExperiments", _COUNT, 0)
    budget = options.budget or max(scenario.number("maxExperiments", _COUNT, 0), least)
    max_time = 0 if options.budget else scenario.number("maxTime", _SECONDS, 0)
    if budget and max_time:
        raise scenario.error("maxTime", "a budget in runs is set too; keep only one of the two")
    if not (budget or max_time or options.seconds):
        raise scenario.error("maxExperiments", "there is no budget; set this or maxTime, or give --budget or --seconds")
    target = _target(scenario, options, parameters.switches, bool(max_time))
    subject = Subject(
        scenario.file.absolute().parent.name,
        parameters.space,
        target,
        scenario_instances(scenario, "train", options.instances, target.folder),
        scenario_instances(scenario, "test", options.test_instances, target.folder),
        baselines={label: each for label, each in first.items() if not label.startswith("initial")},
        test_runs=options.runs or 1,
        test_elites=scenario.number("testNbElites", _COUNT, 1),
        test_iteration_elites=bool(scenario.number("testIterationElites", _SWITCH, 0)),
    )
    seed = abs(scenario.number("seed", Integer(-(2**63), 2**63), 0)) if options.seed is None else options.seed
    deterministic = bool(scenario.number("deterministic", _SWITCH, 0))
    settings = _racing_settings(scenario)
    plan = Plan("ifrace", parameters.space, budget or None, seed, max_time or None, initial, deterministic, settings)
    return (
        subject,
        replace(plan, budget_may_rise=bool(least)),
        max(1, scenario.number("parallel", Integer(0, 10_000), 1)),
    )
