"""The API reference, from the docstrings of the public names."""

import ast
import dataclasses
import importlib
import inspect
import itertools
import re
import sys
import textwrap
from pathlib import Path

import aad
from aad.api.display import Displayed

FIRST = (
    *("Problem", "Permutation", "BitVector", "IntegerVector", "RealVector", "component", "Real", "Integer"),
    *("Categorical", "below", "solve", "Result", "tune", "InputError"),
)
# The other names of `aad`, by where they are defined.
GROUPS = {
    "For problems": ("problem", "planning", "variables", "files", "kernels.feasibility"),
    "For components": ("registry", "compiler", "execution", "kernels.arrays"),
    "For frameworks and improvers": ("kernels", "types"),
    "For studies and tuners": ("",),
}
MODULES = {
    "aad.problems.hfsp_vs": "The hybrid flow shop",
    "aad.problems.pfsp": "The permutation flow shop",
    "aad.operators": "Moves that your own may call",
    "aad.files": "Readers and writers",
    "aad.errors": "Messages about bad input",
    "aad.feedback": "Progress bars",
    "aad.report": "Charts",
    "aad.space": "Spaces, for tuners",
    "aad.tuning": "Trials, for tuners",
    "aad.analysis": "Statistics, for tuners",
    "aad.compiled": "Raw memory, where no index is checked",
}
WIDTH = 120  # A longer signature gets a line for each argument.
ONLY_RETURNED = ("Result", "TuningResult", "InventionResult")
HEAD = """# Python API

These are all the public names; anything else may change in any release. Most scripts need only the first section.
The [glossary](glossary.md) explains the words."""


def markdown(docstring):
    """Turn NumPy's sections into lists."""
    prose, *sections = re.split(r"^(\w+)\n-{3,}\n", docstring, flags=re.MULTILINE)
    parts = [prose.strip()]
    for title, body in zip(sections[::2], sections[1::2]):
        entries = re.findall(r"^(\S.*)\n((?: +.*\n?)+)", body, re.MULTILINE)
        parts += [f"{title}:", "\n".join(f"- `{name}`: {' '.join(text.split())}" for name, text in entries)]
    return "\n\n".join(parts).replace("``", "`")


def definition_of(value):
    """Annotations are taken from the source, where they are short and the same under every version of Python."""
    return ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]


def fields_of(kind):
    annotated = (
        statement
        for base in reversed(kind.__mro__[:-1])
        if base.__module__.startswith("aad.")
        for statement in definition_of(base).body
        if isinstance(statement, ast.AnnAssign)
    )
    return {statement.target.id: statement.annotation for statement in annotated}


def call(name, value, is_block=False):
    if dataclasses.is_dataclass(value):
        annotations, returned = fields_of(value), None
    else:
        definition = definition_of(value.__init__ if inspect.isclass(value) else value)
        annotations = {each.arg: each.annotation for each in [*definition.args.args, *definition.args.kwonlyargs]}
        returned = None if inspect.isclass(value) else definition.returns
    words = []
    for each in inspect.signature(value).parameters.values():
        if each.kind == each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if each.name != "self":
            word = f"*{each.name}" if each.kind == each.VAR_POSITIONAL else each.name
            word += f": {ast.unparse(annotations[each.name])}" if annotations.get(each.name) else ""
            default = each.default.__name__ if inspect.isclass(each.default) else repr(each.default)
            words.append(word if each.default is each.empty else f"{word} = {default}".replace("<factory>", "{}"))
    is_context = hasattr(value, "__wrapped__")
    ending = " (use it in a with statement)" if is_context else ""
    arrow = f" -> {ast.unparse(returned)}" if returned and not is_context else ""
    if is_block and len(", ".join(words)) > WIDTH:
        return "\n".join([f"```python\n{name}(", *(f"    {word}," for word in words), f"){arrow}\n```", ending]).strip()
    return f"`{name}({', '.join(words)}){arrow}`{ending}"


def constant_docstring(module, name):
    """A constant cannot carry a docstring, so the string that follows it in the source serves."""
    for source in sorted(Path(module.__file__).parent.glob("*.py")):
        for statement, after in itertools.pairwise(ast.parse(source.read_text(encoding="utf-8")).body):
            if isinstance(statement, ast.Assign) and ast.unparse(statement.targets) == name:
                return ast.literal_eval(after.value)
    raise LookupError(f"{module.__name__}.{name} has no docstring")


def members(kind):
    bases = [base for base in kind.__mro__ if issubclass(base, Displayed)]
    shared = {name: member for base in bases for name, member in vars(base).items()}
    for name, member in {**vars(kind), **shared}.items():
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)) and member.__doc__:
            label = f"`{name}`" if isinstance(member, property) else call(name, member)
            required = " (required)" if getattr(member, "__isabstractmethod__", False) else ""
            yield f"- {label}{required}: {' '.join(markdown(inspect.getdoc(member)).split())}"


def entry(module, name):
    value = getattr(module, name)
    if not (inspect.isfunction(value) or inspect.isclass(value)) or not value.__module__.startswith("aad."):
        return [f"### {name}", constant_docstring(module, name)]
    if not value.__doc__ or value.__doc__.startswith(f"{name}("):  # The latter is what a dataclass makes up.
        sys.exit(f"{module.__name__}.{name} has no docstring")
    is_called = inspect.isfunction(value) or (inspect.isfunction(value.__init__) and name not in ONLY_RETURNED)
    listed = "\n".join(members(value)) if inspect.isclass(value) else ""
    signature = call(name, value, is_block=True) if is_called else ""
    return [f"### {name}", signature, markdown(inspect.getdoc(value)), listed and "Members:", listed]


def group_of(name):
    home = getattr(getattr(aad, name), "__module__", "").removeprefix("aad.")
    return next(title for title, homes in GROUPS.items() if home.startswith(homes))


def page():
    sections = [("Start here", aad, FIRST)]
    rest = sorted(set(aad.__all__) - set(FIRST))
    sections += [(title, aad, [name for name in rest if group_of(name) == title]) for title in GROUPS]
    for module in map(importlib.import_module, MODULES):
        sections.append((MODULES[module.__name__], module, sorted(set(module.__all__) - set(aad.__all__))))
    yield HEAD
    for title, module, names in sections:
        yield from (f"## {title}", f"These are in `{module.__name__}`.")
        yield from (part for name in names for part in entry(module, name))
