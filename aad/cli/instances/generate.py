"""`aad generate`: random instances, or a template."""

from pathlib import Path
from typing import Annotated

from typer import Option

from aad.cli import flags
from aad.cli.arguments import options_from
from aad.errors import InputError, unknown
from aad.feedback import Progress, show
from aad.files.writing import check_output, make_folder, require_new


def generate(
    problem: flags.Problem,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write into.")] = Path("instances"),
    template: Annotated[
        Path | None, Option(metavar="FILE", help="Write one small instance to fill in instead.")
    ] = None,
    full: Annotated[bool, Option("--full", help="Let the template show all that the problem can model.")] = False,
    set: flags.Set = None,
    like: flags.Like = None,
    count: flags.Count = None,
    format: Annotated[str | None, Option(metavar="NAME", help="The file format, such as json, csv or xlsx.")] = None,
    plugin: flags.Plugin = None,
    option: flags.ProblemOption = None,
    objective: flags.Objective = None,
    seed: flags.Seed = None,
) -> None:
    """Write random instances, or a template."""
    options = options_from(locals())
    from aad.studies.instances import WRITTEN, generated_for
    from aad.studies.setup import load_catalog

    subject = load_catalog(options).problem
    if full and not template:
        raise InputError("--full goes with --template FILE")
    if template:
        check_output(template, subject.suffixes)
        require_new(template)
        if full:
            subject.write_full_template(template)
        else:
            subject.write(subject.template(), template)
        show(f"Wrote {template}")
        return
    suffix = "." + format.lower().lstrip(".") if format else subject.suffixes[0]
    if suffix not in subject.suffixes:
        raise InputError(f"--format: {unknown('format', format, [each[1:] for each in subject.suffixes])}")
    instances = generated_for(subject, options, count, WRITTEN, seed or 0)
    make_folder(out)
    for instance in instances:
        require_new(out / f"{instance.name}{suffix}")
    with Progress().step("writing", len(instances), after=2.0) as advance:
        for instance in instances:
            subject.write(instance.content, out / f"{instance.name}{suffix}")
            advance(1)
    show(f"Wrote {len(instances)} instance{'s' * (len(instances) > 1)} to {out}")
