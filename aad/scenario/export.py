"""A problem's space as a scenario that R irace, 3.5 or 4.x, can run."""

import math
import sys
from pathlib import Path

from aad.errors import InputError
from aad.feedback import command_text
from aad.files.writing import make_folder, write_text
from aad.registry.catalog import Catalog
from aad.scenario.program import spell
from aad.space.domains import Discrete, Integer, Ordinal, Parameter
from aad.space.expressions import as_text, render
from aad.space.formats.parameter_file import DEFAULT_DIGITS
from aad.space.space import Space
from aad.studies.instances import TRAINING, generated_for, read_instances
from aad.studies.options import Options
from aad.studies.setup import algorithm_target

DEFAULT_BUDGET = 2000

_RUNNER = "target-runner.bat" if sys.platform == "win32" else "target-runner"
_SCENARIO = """parameterFile = "./parameters.txt"
targetRunner = "./{runner}"
trainInstancesDir = "./instances"
maxExperiments = {budget}
"""


def _line(parameter: Parameter) -> str:
    domain = parameter.domain
    if isinstance(domain, Discrete) or domain.fixed:
        kind = "o" if isinstance(domain, Ordinal) and not domain.fixed else "c"
        items = [f'"{as_text(value)}"' for value in getattr(domain, "values", [domain.default])]
    else:
        kind, grid = ("i" if isinstance(domain, Integer) else "r") + ",log" * domain.log, 10**DEFAULT_DIGITS
        # The two versions set digits in different files, so bounds move inwards to the default grid.
        low, high = math.ceil(round(domain.low * grid, 6)) / grid, math.floor(round(domain.high * grid, 6)) / grid
        if low >= high:
            raise InputError(f"{parameter.name}: its range is too narrow for irace's {DEFAULT_DIGITS} digits")
        items = [spell(low), spell(high)]
    condition = f" | {render(parameter.condition)}" if parameter.condition else ""
    return f'{parameter.name} "{parameter.name}=" {kind} ({", ".join(items)}){condition}\n'


def _trial_arguments(options: Options, catalog: Catalog) -> list[str]:
    """Return what the runner passes to `aad trial` before irace's own words."""
    target, stored = algorithm_target(catalog, options), options.stored()
    loading = [f"--{name}={item}" for name in ("plugin", "option") for item in stored.get(name, [])]
    length = f"--evals={target.evaluations}" if target.evaluations else f"--time-factor={target.time_factor}"
    return [stored["problem"], *loading, length]


def export_scenario(options: Options, catalog: Catalog, space: Space, folder: Path) -> None:
    """The versions disagree on where forbidden rules go, so the runner answers those with Inf, which both obey."""
    problem, arguments = catalog.problem, _trial_arguments(options, catalog)
    if options.instances:
        instances = read_instances(problem, options.instances)
    else:
        instances = generated_for(problem, options, options.count, TRAINING)
    parameters = "".join(map(_line, space.parameters.values()))
    for name in ("parameters.txt", "scenario.txt", _RUNNER, "instances"):
        if (folder / name).exists():
            raise InputError(f"{folder / name}: exists already; choose another folder")
    make_folder(folder / "instances")
    for number, instance in enumerate(instances, 1):
        problem.write(instance.content, folder / "instances" / f"{number:03d}{problem.suffixes[0]}")
    write_text(folder / "parameters.txt", parameters)
    write_text(folder / "scenario.txt", _SCENARIO.format(runner=_RUNNER, budget=options.budget or DEFAULT_BUDGET))
    command = command_text([sys.executable, "-P", "-m", "aad", "trial", *arguments])
    if sys.platform == "win32":
        write_text(folder / _RUNNER, f"@{command.replace('%', '%%')} -- %*\r\n")
    else:
        write_text(folder / _RUNNER, f'#!/bin/sh\nexec {command} -- "$@"\n')
        (folder / _RUNNER).chmod(0o755)
