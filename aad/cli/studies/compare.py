"""`aad compare`: tuners against each other."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from aad.cli import flags
from aad.cli.arguments import options_from
from aad.feedback import Progress, duration


def compare(
    problem: flags.MaybeProblem = None,
    scenario: flags.Scenario = None,
    tuners: Annotated[str | None, Option(metavar="A,B,...", help="[default: ifrace,smac,random]")] = None,
    repeats: Annotated[int | None, flags.count("Tunings by each tuner.  [default: 5]", 10_000)] = None,
    budget: flags.Budget = None,
    evals: flags.Evals = None,
    time_factor: flags.TimeFactor = None,
    instances: flags.Instances = None,
    test_instances: flags.TestInstances = None,
    space: flags.Space = None,
    plugin: flags.Plugin = None,
    option: flags.ProblemOption = None,
    objective: flags.Objective = None,
    start: flags.Start = None,
    setting: flags.Setting = None,
    set: flags.Set = None,
    like: flags.Like = None,
    count: flags.Count = None,
    test_count: flags.TestCount = None,
    runs: flags.Runs = None,
    best_known: flags.BestKnown = None,
    timeout: flags.Timeout = None,
    parameter_file: flags.ParameterFile = None,
    forbidden_file: flags.ForbiddenFile = None,
    encoding: flags.Encoding = None,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    run_ahead: flags.RunAhead = None,
    seed: flags.Seed = None,
    out: flags.Out = None,
    resume: flags.Resume = False,
    trust_changes: flags.TrustChanges = None,
) -> None:
    """Compare tuners on the same budget and instances, over several repeats."""
    options = options_from(locals())
    from aad.cli.studies import steps
    from aad.studies.comparison import (
        BUDGET,
        REPEATS,
        TIME_FACTOR,
        TUNERS,
        check_comparison,
        estimate_seconds,
        run_comparison,
        tuner_names,
    )

    options, folder, resume = steps.locate("compare", options, out, resume)
    names = tuner_names(options.tuners or TUNERS)
    repeats = options.repeats or REPEATS
    if options.problem and not (options.evals or options.time_factor):
        options = replace(options, time_factor=TIME_FACTOR)
    subject, plan, workers = steps.set_up(options, names, BUDGET, folder if resume else None)
    plan = replace(plan, start=None, falls_back=False)  # A shared start would hide the tuners' differences.
    if not subject.test:
        Progress().say("There are no test instances, so winners are scored on the training instances with new seeds.")
        subject = replace(subject, test=subject.training)
    with steps.working(subject, workers, options, "compare", folder) as workforce:
        check_comparison(subject, plan, names, repeats, folder, resume, bool(options.trust_changes), workforce.progress)
        estimate = duration(estimate_seconds(subject, plan, names, repeats, workforce))
        workforce.progress.say(
            f"Comparing {', '.join(names)} over {repeats} repeats, into {folder}. "
            f"Estimate: about {estimate} in all, plus any compiling."
        )
        data = run_comparison(subject, plan, names, repeats, workforce, folder, resume, steps.facts("compare", options))
    steps.conclude(data, folder)
