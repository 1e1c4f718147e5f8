"""A space as an indented tree: each parameter under the one that switches it on."""

from collections.abc import Iterator

from aad.space.domains import Parameter
from aad.space.expressions import Expression, names_in, render
from aad.space.space import Space


def in_words(condition: Expression) -> str:
    """Spell out the conditions of a derived space; any other stays in R's syntax."""
    if condition[0] == "in" and condition[1][0] == "name":
        return f"{condition[1][1]} is {' or '.join(map(str, condition[2]))}"
    return ", or ".join(map(in_words, condition[1:])) if condition[0] == "|" else render(condition)


def _label(parameter: Parameter) -> str:
    domain, condition = parameter.domain, parameter.condition
    text = f"{parameter.name} = {domain.default} (fixed)" if domain.fixed else f"{parameter.name}: {domain.describe()}"
    return text if condition is None else f"{text}   [if {in_words(condition)}]"


def tree_lines(space: Space) -> Iterator[str]:
    children: dict[str | None, list[Parameter]] = {}
    for parameter in space.parameters.values():
        parents = names_in(parameter.condition)
        children.setdefault(parents.pop() if len(parents) == 1 else None, []).append(parameter)
    pending = [(parameter, "", "") for parameter in reversed(children.get(None, []))]
    while pending:
        parameter, branch, trunk = pending.pop()
        yield branch + _label(parameter)
        for index, child in enumerate(reversed(children.get(parameter.name, []))):
            pending.append((child, trunk + ("├─ " if index else "└─ "), trunk + ("│  " if index else "   ")))
    for rule in space.forbidden:
        yield f"forbidden: {render(rule)}"
    yield f"{len(space.tuned)} tuned parameters, {len(space.parameters) - len(space.tuned)} fixed"
