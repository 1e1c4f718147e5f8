"""`aad pick`: another point of a saved result, or its files again, without a search."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aad.cli import flags
from aad.cli.instances import delivery
from aad.files.text import assumed_encoding, file_and_part
from aad.studies.options import Options


def pick(
    result: Annotated[Path, Argument(metavar="RESULT", help="A file that aad solve --out wrote.")],
    instance: Annotated[Path | None, Option(metavar="FILE", help="Its instance, if the file does not hold it.")] = None,
    at_most: delivery.AtMost = None,
    at_least: delivery.AtLeast = None,
    knee: delivery.Knee = False,
    out: delivery.Out = None,
    chart: delivery.Chart = None,
    plot_front: delivery.PlotFront = None,
    schedule: delivery.Schedule = None,
    plugin: flags.Plugin = None,
    encoding: flags.Encoding = None,
    declared: delivery.Declared = (),
) -> None:
    """Pick a point of a saved result and export it, without a new search. With no limit, the saved pick stays."""
    given = dict(locals())
    from aad.registry.choices import read_instance
    from aad.solving.delivery import Delivery
    from aad.solving.saved_result import SavedResult
    from aad.studies.setup import load_catalog

    saved = SavedResult(result)
    problem = load_catalog(saved.completing(Options(plugin=plugin or []))).problem
    with assumed_encoding(encoding):
        content = saved.instance(problem, read_instance(problem, instance) if instance else None)
    found, outputs = saved.found(problem), delivery.outputs_from(given, problem, content)
    outputs.check(problem, [result, file_and_part(instance or result)[0]])
    outputs.require_reachable(problem, content, result)
    outputs = replace(outputs, max_solutions=len(found.front))
    delivery.deliver(Delivery(problem, content, found, outputs, saved.content.get("seed", 0)))
