"""`aad trial`: one run, for the runner of an exported irace scenario."""

import warnings
from pathlib import Path
from typing import Annotated

from typer import Argument

from aad.cli import flags
from aad.cli.arguments import options_from
from aad.errors import InputError, warn_interpreted
from aad.feedback import Progress, show
from aad.space.space import Space
from aad.studies.options import assignments


def trial(
    problem: flags.Problem,
    words: Annotated[list[str], Argument(metavar="CONFIGURATION INSTANCE_ID SEED INSTANCE NAME=VALUE...")],
    evals: flags.Evals = None,
    time_factor: flags.TimeFactor = None,
    plugin: flags.Plugin = None,
    option: flags.ProblemOption = None,
) -> None:
    """Run one trial as irace calls a target runner, and print its cost."""
    options = options_from(locals())
    from aad.execution.jobs import Job
    from aad.registry.choices import read_instance
    from aad.studies.setup import algorithm_target, load_catalog

    if len(words) < 4 or not words[2].isdecimal():
        raise InputError("expected: CONFIGURATION INSTANCE_ID SEED INSTANCE NAME=VALUE...")
    warnings.simplefilter("ignore")  # irace reads standard error too, and wants the cost alone.
    catalog = load_catalog(options)
    configuration = Space(catalog.space.parameters.values()).complete(assignments(words[4:], "the parameter"))
    if catalog.space.broken_rule(configuration):
        show("Inf")
        return
    job = Job(configuration, read_instance(catalog.problem, Path(words[3])), int(words[2]))
    target = algorithm_target(catalog, options)
    target.check(Space([]), [configuration], job.instance, Progress(quiet=True))
    warn_interpreted(target.prepare_job(job))  # Silent, unless AAD_STRICT refuses it.
    outcome = target.run(job)
    target.diagnose(job, outcome)
    show(repr(outcome.cost))
