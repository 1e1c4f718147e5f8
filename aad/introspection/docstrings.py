"""What a component's docstring tells a reader: its meaning, its source, and its pseudocode."""

import re
import textwrap
from typing import NamedTuple

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}$", re.MULTILINE)
_SOURCE = re.compile(r"^Source:(.*(?:\n.+)*)", re.MULTILINE)
_FOR_PROGRAMMERS = re.compile(r"^(?:Args|Arguments|Returns|Raises):$(?:\n .*)*|^:(?:param|type|r\w+)\b.*", re.MULTILINE)


class Docstring(NamedTuple):
    """`meaning` is all the prose, of which `summary` is the first paragraph."""

    summary: str
    meaning: str
    source: str
    pseudocode: list[str]


def _one_line(text: str) -> str:
    return " ".join(text.split())


def read_docstring(text: str) -> Docstring:
    """The source is a paragraph that starts with ``Source:``, or NumPy's section References."""
    found = _SOURCE.search(text)
    prose, *rest = _HEADING.split(_FOR_PROGRAMMERS.sub("", _SOURCE.sub("", text)))
    sections = dict(zip(rest[::2], rest[1::2]))
    source = found[1] if found else sections.get("References", "")
    pseudocode = textwrap.dedent(sections.get("Pseudocode", "")).strip("\n").splitlines()
    return Docstring(_one_line(prose.split("\n\n")[0]), _one_line(prose), _one_line(source).rstrip("."), pseudocode)
