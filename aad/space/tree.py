"""A space as an indented tree: each parameter under the one that switches it on."""

from collections.abc import Iterator

from aad.space.domains import Parameter
from aad.space.expressions import names_in, render
from aad.space.space import Space


def _label(parameter: Parameter) -> str:
    domain, condition = parameter.domain, parameter.condition
    text = f"{parameter.name} = {domain.default} (fixed)" if domain.fixed else f"{parameter.name}: {domain.describe()}"
    if condition is None:
        return text
    if condition[0] == "in" and condition[1][0] == "name":
        return f"{text}   [if {condition[1][1]} is {' or '.join(map(str, condition[2]))}]"
    return f"{text}   [if {render(condition)}]"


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
