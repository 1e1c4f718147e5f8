"""The description of an algorithm, as text, Markdown, LaTeX or sections of a report. A user's words stay words."""

import re
import textwrap
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from aad.report.content import Section, Table

WIDTH = 100

_NAME = re.compile(r"`([\w.]+)`")
_LATEX = {
    **{sign: "\\" + sign for sign in "{}$&#_%"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_GREEK_CAPITALS = ("gamma", "delta", "theta", "lambda", "xi", "pi", "sigma", "phi", "psi", "omega")
_MATHEMATICS = {
    "LEFTWARDS ARROW": "leftarrow",
    "RIGHTWARDS ARROW": "rightarrow",
    "INFINITY": "infty",
    "ELEMENT OF": "in",
    "LESS-THAN OR EQUAL TO": "leq",
    "GREATER-THAN OR EQUAL TO": "geq",
    "NOT EQUAL TO": "neq",
    "ALMOST EQUAL TO": "approx",
    "N-ARY SUMMATION": "sum",
    "SQUARE ROOT": "surd",
}
_KNOWN_TO_PDFLATEX = re.compile("[\0-\u017f\u2013\u2014\u2018\u2019\u201c\u201d]")


def _marked(text: str, escape: Callable[[str], str], name: Callable[[str], str]) -> str:
    return "".join(name(part) if index % 2 else escape(part) for index, part in enumerate(_NAME.split(text)))


def _plain(text: str) -> str:
    return _NAME.sub(r"\1", text)


def markdown_text(text: str) -> str:
    return _marked(text, lambda part: re.sub(r"([\\`*_\[\]<>|#&~$])", r"\\\1", part), "`{}`".format)


def _latex_sign(sign: str) -> str:
    name = unicodedata.name(sign, "")
    letter = name.rpartition(" ")[2].lower().replace("lamda", "lambda")
    if name == f"GREEK SMALL LETTER {name.rpartition(' ')[2]}" and letter != "omicron":
        return f"$\\{letter}$"
    if name.startswith("GREEK CAPITAL") and letter in _GREEK_CAPITALS:
        return f"$\\{letter.title()}$"
    return f"$\\{_MATHEMATICS[name]}$" if name in _MATHEMATICS else _LATEX.get(sign, sign)


def _latex_escaped(text: str) -> str:
    return "".join(map(_latex_sign, text.replace("<-", "\N{LEFTWARDS ARROW}")))


def _latex(text: str) -> str:
    return _marked(text, _latex_escaped, lambda part: f"\\texttt{{{_latex_escaped(part)}}}")


def _about(component: Mapping[str, Any]) -> str:
    return f"{component['meaning']} Source: {component['source']}.".lstrip()


def _settings(component: Mapping[str, Any]) -> list[str]:
    return [
        f"`{name}` = {value}" + (f": {meaning}" if meaning else "") for name, value, meaning in component["parameters"]
    ]


def as_text(description: Mapping[str, Any]) -> str:
    def wrapped(text: str, first: str, later: str) -> str:
        return textwrap.fill(text, WIDTH, initial_indent=first, subsequent_indent=later)

    lines = [wrapped(" ".join(description["sentences"]), "", ""), "", *description["pseudocode"]]
    for component in description["components"]:
        lines += ["", f"{component['name']} ({component['slot']})", wrapped(_about(component), "    ", "    ")]
        lines += [wrapped(setting, "    - ", "      ") for setting in _settings(component)]
    return "\n".join(lines)


def as_markdown(description: Mapping[str, Any]) -> str:
    lines = [markdown_text(" ".join(description["sentences"])), ""]
    lines += [*(f"    {line}".rstrip() for line in description["pseudocode"]), ""]
    for component in description["components"]:
        lines.append(
            f"- **`{component['name']}`** ({markdown_text(component['slot'])}). {markdown_text(_about(component))}"
        )
        lines += [f"  - {markdown_text(setting)}" for setting in _settings(component)]
    return "\n".join(lines)


def as_latex(description: Mapping[str, Any]) -> str:
    """A fragment that needs no package."""
    lines = [
        _latex(" ".join(description["sentences"])),
        "",
        r"\begin{quote}\small\raggedright\setlength{\parskip}{0pt}",
    ]
    for line in description["pseudocode"]:
        indent = (len(line) - len(line.lstrip())) / 4
        hanging = f"\\leftskip={indent:g}em\\hangindent=2em\\noindent "
        lines.append(f"{{{hanging}{_latex_escaped(line.strip())}\\par}}" if line else r"\medskip")
    lines += [r"\end{quote}", "", r"\begin{description}"]
    for component in description["components"]:
        label = _latex(f"`{component['name']}` ({component['slot']})")
        lines.append(f"\\item[{label}] {_latex(_about(component))}")
        if settings := _settings(component):
            lines += [r"\begin{itemize}", *(f"\\item {_latex(setting)}" for setting in settings), r"\end{itemize}"]
    text = "\n".join([*lines, r"\end{description}"])
    if foreign := "".join(dict.fromkeys(_KNOWN_TO_PDFLATEX.sub("", text))):
        warnings.warn(f"pdflatex may not know these signs; use xelatex or lualatex: {foreign[:40]}", stacklevel=1)
    return text


FORMATS = {"text": as_text, "markdown": as_markdown, "latex": as_latex}


def description_section(description: Mapping[str, Any]) -> Section:
    rows = [
        [each["slot"], each["name"], _plain("\n".join([each["meaning"], *_settings(each)])), each["source"]]
        for each in description["components"]
    ]
    table = Table(["slot", "component", "what it does", "source"], rows)
    text, code = _plain(" ".join(description["sentences"])), "\n".join(description["pseudocode"])
    return Section("The algorithm in best.json", text, table, code=code)
