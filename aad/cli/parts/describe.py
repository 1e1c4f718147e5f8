"""`aad describe`: an algorithm in words."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from aad.cli import flags
from aad.cli.arguments import options_from
from aad.feedback import show
from aad.files.text import assumed_encoding


def describe(
    problem: flags.Problem,
    config: flags.Config = "default",
    format: Annotated[Literal["text", "markdown", "latex"], Option(help="latex needs no package.")] = "text",
    instance: Annotated[Path | None, Option(metavar="FILE", help="Describe it as it runs on this instance.")] = None,
    plugin: flags.Plugin = None,
    option: flags.ProblemOption = None,
    objective: flags.Objective = None,
    encoding: flags.Encoding = None,
) -> None:
    """Put an algorithm into sentences and pseudocode, with the meaning and the source of each component."""
    options = options_from(locals())
    from aad.registry import descriptions
    from aad.registry.choices import configuration_of, read_instance
    from aad.registry.misfits import fitted
    from aad.report.description import FORMATS
    from aad.studies.setup import load_catalog

    catalog = load_catalog(options)
    with assumed_encoding(encoding):
        instances = [read_instance(catalog.problem, instance)] if instance else []
        configuration = configuration_of(catalog, config, instances)
        for each in instances:
            configuration = fitted(catalog, configuration, each, str(instance))
        show(FORMATS[format](descriptions.describe(catalog, configuration)))
