"""`aad ablate`: what earns a winner's gain."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from aad.cli import flags
from aad.cli.arguments import options_from
from aad.cli.terminal import print_section
from aad.errors import InputError
from aad.feedback import show


def ablate(
    folder: flags.Folder,
    source: Annotated[
        str | None,
        Option("--from", metavar="CONFIG", help="The start.  [default: the problem's baseline, or its default]"),
    ] = None,
    sample: Annotated[int, flags.count("Training runs that judge each change.", 10_000)] = 12,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    trust_changes: flags.TrustChanges = None,
) -> None:
    """Walk from a starting configuration to a run's winner, to show which choices earn the gain."""
    options = options_from(locals())
    from aad.cli.studies import steps
    from aad.report.tuning import ablation_section
    from aad.studies.ablation import run_ablation, starting_point
    from aad.studies.resumption import require_unchanged
    from aad.studies.tuning import tuning_identity
    from aad.tuning.store import Store

    options = steps.locate("tune", options, folder, True)[0]
    with Store.reopen(folder) as store:
        if not store.fact("options") or not store.fact("finished"):
            raise InputError(f"{folder}: ablation needs a finished run of the command aad tune")
        subject, plan, workers = steps.set_up_tuning(options, folder)
        require_unchanged(store, subject, tuning_identity(subject, plan), bool(options.trust_changes))
        space, first = starting_point(subject, source)
        with steps.working(subject, workers, options, "ablate", folder) as workforce:
            replace(subject, baselines={"start": first}).check(workforce.progress)
            data = run_ablation(subject, space, first, sample, workforce, store, folder)
    print_section(ablation_section(data))
    show(f"\nSee {folder / 'ablation.csv'}, {folder / 'report.html'}")
