"""`aad space`: a space, printed or exported."""

import io
import json
import warnings
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from aad.cli import flags
from aad.cli.arguments import options_from, uses_scenario
from aad.errors import InputError
from aad.feedback import show
from aad.files.text import assumed_encoding
from aad.files.writing import check_output, write_text
from aad.space.space import Space
from aad.space.tree import tree_lines


def _as_configspace(space: Space, format: str) -> str:
    import yaml

    left_out: list[str] = []
    made, buffer = space.to_configspace(left_out=left_out), io.StringIO()
    if left_out:
        warnings.warn(f"ConfigSpace cannot express, and the export lacks: {'; '.join(left_out)}", stacklevel=1)
    made.to_json(buffer, indent=2)
    if format == "json":
        return buffer.getvalue().rstrip() + "\n"
    # ConfigSpace's own YAML writer emits Python tags, which its reader refuses.
    return yaml.safe_dump(json.loads(buffer.getvalue()), sort_keys=False)


def space(
    problem: flags.MaybeProblem = None,
    scenario: flags.Scenario = None,
    space: flags.Space = None,
    format: Annotated[
        Literal["tree", "json", "yaml", "irace"] | None,
        Option(help="json and yaml are ConfigSpace's; irace is a scenario folder.  [default: by --out, or tree]"),
    ] = None,
    out: Annotated[Path | None, Option(metavar="PATH", help="Write to this file, or this folder for irace.")] = None,
    plugin: flags.Plugin = None,
    option: flags.ProblemOption = None,
    objective: flags.Objective = None,
    parameter_file: flags.ParameterFile = None,
    forbidden_file: flags.ForbiddenFile = None,
    encoding: flags.Encoding = None,
    budget: Annotated[int | None, flags.count("For irace: maxExperiments.  [default: 2000]")] = None,
    evals: flags.Evals = None,
    time_factor: flags.TimeFactor = None,
    instances: flags.Instances = None,
    set: flags.Set = None,
    like: flags.Like = None,
    count: flags.Count = None,
) -> None:
    """Print the space of a problem or a scenario, or export it."""
    options = options_from(locals())
    style = format or {".json": "json", ".yaml": "yaml", ".yml": "yaml"}.get(out.suffix.lower() if out else "", "tree")
    if style == "irace" and (not out or uses_scenario(options)):
        raise InputError("--format irace needs a PROBLEM and --out DIR")
    if out and style != "irace":
        check_output(out)
    with assumed_encoding(encoding):
        if uses_scenario(options):
            from aad.scenario.loading import scenario_space

            shown = scenario_space(options)
        else:
            from aad.registry.choices import narrowed_space
            from aad.studies.setup import load_catalog

            catalog = load_catalog(options)
            shown = narrowed_space(catalog, space or "full")
        if out and style == "irace":
            from aad.scenario.export import export_scenario

            export_scenario(options, catalog, shown, out)
            show(f"Wrote a scenario for irace 3.5 and 4.x: {out / 'scenario.txt'}")
            return
    text = "\n".join(tree_lines(shown)) + "\n" if style == "tree" else _as_configspace(shown, style)
    if out:
        write_text(out, text)
    else:
        print(text, end="")
