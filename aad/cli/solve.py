"""`aad solve`: one search of one instance."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from aad.cli.shared import flags
from aad.cli.shared.arguments import options_from
from aad.cli.shared.printing import print_table
from aad.errors import InputError
from aad.feedback import Progress
from aad.files.numbers import read_number
from aad.files.text import assumed_encoding
from aad.problem import CapFlag, ChartFlag
from aad.studies.options import Cap, assignments

Declared = Sequence[tuple[CapFlag | ChartFlag, Any]]  # The problems' flags that were given, each with its value.


def _caps(at_most: Sequence[str], at_least: Sequence[str], declared: Declared) -> list[Cap]:
    caps = [Cap(flag.name, flag.objective, most) for flag, most in declared if isinstance(flag, CapFlag)]
    for flag, side, items in (("--at-most", 1, at_most), ("--at-least", -1, at_least)):
        for item in items:
            ((objective, text),) = assignments([item], flag).items()
            try:
                caps.append(Cap(flag, objective, float(read_number(text, ".")), side))
            except InputError as error:
                raise InputError(f"{flag} {item}: {error}") from None
    return caps


def solve(
    problem: flags.Problem,
    instance: Annotated[Path, Argument(metavar="INSTANCE", help="An instance file.")],
    config: flags.Config = "default",
    evals: flags.Evals = None,
    seconds: Annotated[float | None, flags.amount("S", "Seconds of search.  [default: 2 to 20, by size]")] = None,
    exact: Annotated[bool, Option("--exact", help="Use the exact model, for 60 s unless --seconds is given.")] = False,
    start: Annotated[
        list[str] | None, Option(metavar="FILE", help="Start from a result file, or from values by variable.")
    ] = None,
    at_most: Annotated[
        list[str] | None,
        Option(metavar="OBJECTIVE=VALUE", help="Pick the best point that keeps this limit; repeatable."),
    ] = None,
    at_least: Annotated[
        list[str] | None, Option(metavar="OBJECTIVE=VALUE", help="The same, for a limit from below.")
    ] = None,
    knee: Annotated[bool, Option("--knee", help="Pick the knee of the front, as is the default.")] = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the front with its solutions, as JSON.")] = None,
    chart: Annotated[list[Path] | None, Option(metavar="FILE", help="Draw the pick, as the problem does.")] = None,
    plot_front: Annotated[Path | None, Option(metavar="FILE", help="Plot the front: .png, .svg or .pdf.")] = None,
    plot_convergence: Annotated[Path | None, Option(metavar="FILE", help="Plot the best so far, likewise.")] = None,
    schedule: Annotated[list[Path] | None, Option(metavar="FILE", help="Export the pick: .csv or .xlsx.")] = None,
    max_solutions: Annotated[int | None, flags.count("Keep at most N solutions.  [default: by size]")] = None,
    timeout: flags.Patience = None,
    plugin: flags.Plugin = None,
    option: flags.ProblemOption = None,
    objective: flags.Objective = None,
    encoding: flags.Encoding = None,
    seed: flags.Seed = None,
    declared: Declared = (),
) -> None:
    """Search one instance, print its front, and pick a point. Ctrl-C keeps the front so far."""
    options = options_from(locals())
    from aad.registry.choices import configuration_of, read_instance
    from aad.studies.delivering import Delivery, Outputs
    from aad.studies.setup import load_catalog
    from aad.studies.starts import starting_solutions
    from aad.studies.watched_search import search, solve_exactly

    charts = [*(chart or []), *(path for flag, paths in declared if isinstance(flag, ChartFlag) for path in paths)]
    caps = _caps(at_most or [], at_least or [], declared)
    outputs = Outputs(out, charts, schedule or [], caps, knee, max_solutions, plot_front, plot_convergence)
    if exact and (plot_convergence or start):
        raise InputError("--exact makes no search of ours, so it takes neither --start nor --plot-convergence")
    catalog = load_catalog(options)
    outputs.check(catalog.problem, [instance] if exact else [instance, Path(config)])
    with assumed_encoding(encoding):
        content = read_instance(catalog.problem, instance)
        configuration = None if exact else configuration_of(catalog, config)
    outputs.require_reachable(catalog.problem, content, instance)
    if configuration is None:
        found = solve_exactly(catalog.problem, content, options, seconds)
    else:
        starts = [each for file in start or () for each in starting_solutions(catalog.problem, content, file)]
        found = search(catalog, configuration, content, options, seconds, starts)
    delivery = Delivery(catalog.problem, content, found, outputs, seed or 0)
    delivery.write_result()
    delivery.write_plots()
    delivery.require_feasible()
    table, summary = delivery.table()
    print_table(table)
    for line in filter(None, [summary, *delivery.variables()]):
        print(line)
    for remark in delivery.remarks():
        Progress().say(remark)
    delivery.write_pick()
