"""From a command's arguments to the options of a study."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from aad.errors import InputError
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
