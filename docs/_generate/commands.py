"""The reference of the commands, from their own help."""

import typer

from aad.cli.app import build_app

HEAD = """# Commands

`aad COMMAND --help` prints the same. PROBLEM is a registered name, such as `hfsp_vs`, or the path of a plugin. Progress
goes to standard error. [Files and settings](files.md) has the formats and the exit statuses."""


def _option(option):
    names = ", ".join([*option.opts, *option.secondary_opts])
    value = "" if option.is_flag else f" {option.metavar or option.name.upper()}"
    return f"- `{names}{value}`: {' '.join((option.help or '').split())}"


def page():
    yield HEAD
    for name, command in typer.main.get_command(build_app()).commands.items():
        if not command.hidden:
            arguments = [each for each in command.params if each.param_type_name == "argument"]
            usage = " ".join(["aad", name, *(each.metavar or each.name.upper() for each in arguments), "[OPTIONS]"])
            yield from (f"## aad {name}", f"`{usage}`", command.help)
            yield "\n".join(_option(each) for each in command.params if each not in arguments)
