"""`aad check`: components against their contracts."""

import warnings
from concurrent.futures import as_completed
from typing import Annotated

from typer import Option

from aad.cli import flags
from aad.cli.arguments import options_from
from aad.errors import InputError, unknown, warn_interpreted
from aad.feedback import Progress, show


def check(
    problem: flags.Problem,
    plugin: flags.Plugin = None,
    only: Annotated[
        list[str] | None, Option(metavar="NAME", help="Check only this component or slot; repeatable.")
    ] = None,
    instances: flags.Instances = None,
    option: flags.ProblemOption = None,
    objective: flags.Objective = None,
    workers: flags.Workers = None,
    timeout: flags.Patience = None,
) -> None:
    """Check every component against its slot's contract, with all indexing bounds-checked."""
    options = options_from(locals())
    from aad.checks.rehearsal import rehearse
    from aad.execution.examiner import UNSERVED, check_fully, examiner_for_check, faults_among
    from aad.execution.pools import open_pool
    from aad.introspection.origins import is_ours
    from aad.studies.instances import read_instances
    from aad.studies.setup import load_catalog

    catalog = load_catalog(options)
    entries, faults = catalog.components, []
    names = dict.fromkeys(name for entry in entries for name in (entry.name, entry.slot_name))
    for name in only or ():
        if name not in names:
            raise InputError(f"--only: {unknown('component or slot', name, names)}")
    chosen = [entry for entry in entries if not only or entry.name in only or entry.slot_name in only]
    chosen.sort(key=lambda entry: is_ours(entry.function))  # The user's own first.
    own = read_instances(catalog.problem, instances) if instances else []
    for each in own if any(entry.slot_name == "decoder" for entry in chosen) else ():
        rehearse(catalog, each.content, each.name)  # Unlike the examination, it names the file and the line.
    examiner, skipped = examiner_for_check(catalog, [each.content for each in own], timeout), 0
    with open_pool(workers, None) as pool, Progress().step("compiling and checking", len(chosen)) as advance:
        futures = {pool.submit(check_fully, examiner, entry): entry for entry in chosen}
        for future in as_completed(futures):
            (findings, interpreted), entry = future.result(), futures[future]
            warn_interpreted(interpreted)
            if fault := faults_among(findings):
                faults.append(f"{entry.place}: {entry}: {fault}")
            elif findings:
                warnings.warn(f"{entry.place}: the {entry} {findings[0].text}", stacklevel=1)
            skipped += UNSERVED in findings
            word = "skipped" if UNSERVED in findings else "ok"
            show(f"FAILED  {entry}: {fault}" if fault else f"{word:8}{entry}")
            advance(1)
    if faults:
        raise InputError(f"{len(faults)} of {len(chosen)} components break their contract:\n" + "\n".join(faults))
    if skipped:
        show(f"{len(chosen) - skipped} of {len(chosen)} components were checked, and none breaks its contract.")
    else:
        show("It keeps its contract." if len(chosen) == 1 else f"All {len(chosen)} components keep their contracts.")
