"""The part of R's syntax that irace's files use. It is parsed into expression trees, and never run as code."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from aad.errors import InputError, brief
from aad.space.expressions import COMPARISONS, FUNCTIONS, Expression, evaluate, names_in

MAX_DEPTH = 60
MAX_TOKENS = 50_000
MAX_RANGE = 1000

_TOKEN = re.compile(
    r"""(?P<skip>[^\S\n]+|\#[^\n]*)|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?L?)
    |(?P<name>[A-Za-z.][A-Za-z0-9._]*|`[^`\n]+`)|(?P<text>"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')
    |(?P<end>[\n;])|(?P<symbol><-|[<>=!]=|&&|\|\||%[^%\n]{0,10}%|[-+*/^<>=!&|(),:])|(?P<other>.)""",
    re.VERBOSE,
)
_BINDING = {"|": 1, "&": 2, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
_BINDING |= {"%%": 7, "%/%": 7, "%in%": 7, ":": 8, "^": 10}
_NOT, _SIGN = 3, 9
_CONSTANTS = {"TRUE": True, "FALSE": False, "T": True, "F": False, "NA": None, "NULL": None, "Inf": float("inf")}
_ARGUMENT_COUNTS = {"min": range(1, 1000), "max": range(1, 1000), "round": range(1, 3)}


class Token(NamedTuple):
    kind: str
    text: str
    line: int


def _tokens(source: str) -> list[Token]:
    tokens: list[Token] = []
    line, open_brackets = 1, 0
    for match in _TOKEN.finditer(source):
        kind, text = str(match.lastgroup), match.group()
        open_brackets += (text == "(") - (text == ")")
        goes_on = open_brackets > 0 or not tokens or (tokens[-1].kind in ("symbol", "end") and tokens[-1].text != ")")
        if kind != "skip" and not (text == "\n" and goes_on):
            tokens.append(Token(kind, text[0] if text in ("&&", "||") else text, line))
        line += text == "\n"
        if len(tokens) > MAX_TOKENS:
            raise InputError(f"more than the limit of {MAX_TOKENS:,} words and signs")
    return [*tokens, Token("end", "", tokens[-1].line if tokens else 1)]


def _unquoted(text: str) -> str:
    """Only a doubled backslash and an escaped quote are escapes, so that a Windows path survives either way."""
    return re.sub(r"""\\([\\"'])""", r"\1", text[1:-1])


class Parser:
    """`variables` are names that win over R's T and F. A vector is the node ``("vector", constants)``.

    The names in `values` stand for those constants, and calls of `functions` are worked out as they are read.
    """

    def __init__(
        self,
        source: str,
        variables: Collection[str] = (),
        functions: Mapping[str, Callable[..., Any]] | None = None,
        values: Mapping[str, Any] | None = None,
    ) -> None:
        self._tokens, self.place, self._variables = _tokens(source), 0, variables
        self._functions, self._values = functions or {}, {} if values is None else values

    @property
    def next(self) -> Token:
        return self._tokens[min(self.place, len(self._tokens) - 1)]

    @property
    def finished(self) -> bool:
        return self.place >= len(self._tokens) - 1

    def take(self) -> Token:
        token, self.place = self.next, self.place + 1
        return token

    def unexpected(self, token: Token) -> InputError:
        if token.kind == "end":
            return InputError("the expression ends too early")
        hints = {"=": "; compare with ==", "<-": "; put a space between < and -", '"': "; a quote is not closed"}
        return InputError(f"unexpected {brief(token.text)}{hints.get(token.text, '')}")

    def constant(self) -> Any:
        """Read a statement's value: a constant, or a list of them."""
        node = self.expression()
        if self.next.kind != "end":
            raise self.unexpected(self.next)
        return _value_of(node)

    def skip_statement(self, start: int) -> None:
        self.place, open_brackets = start, 0
        while not self.finished and (open_brackets > 0 or self.next.kind != "end"):
            text = self.take().text
            open_brackets += (text in ("(", "{")) - (text in (")", "}"))
        if open_brackets > 0:
            raise InputError("a bracket is not closed")

    def expression(self, binding: int = 0, depth: int = 0) -> Expression:
        left = self._operand(depth + 1)
        while self.next.kind == "symbol" and _BINDING.get(self.next.text, 0) > binding:
            symbol = self.take().text
            if symbol in ("&", "|"):  # A chain stays flat, however long.
                parts = [left, self.expression(_BINDING[symbol], depth + 1)]
                while self.next.text == symbol and self.take():
                    parts.append(self.expression(_BINDING[symbol], depth + 1))
                left = (symbol, *map(scalar, parts))
                continue
            depth += 1
            right = self.expression(_BINDING[symbol] - (symbol == "^"), depth)
            if symbol == "%in%":
                left = ("in", scalar(left), _constants(right))
            else:
                left = _range(left, right) if symbol == ":" else (symbol, scalar(left), scalar(right))
        return left

    def _operand(self, depth: int) -> Expression:
        if depth > MAX_DEPTH:
            raise InputError(f"the expression is nested deeper than the limit of {MAX_DEPTH}")
        token = self.take()
        if token.kind == "number":
            return ("value", float(token.text.rstrip("L")))
        if token.kind == "text":
            return ("value", _unquoted(token.text))
        if token.kind == "name" and self.next.text == "(":
            return self._call(token.text, depth)
        if token.kind == "name":
            name = token.text.strip("`")
            if name in self._values:
                return _node_of(self._values[name])
            return ("value", _CONSTANTS[name]) if name in _CONSTANTS and name not in self._variables else ("name", name)
        if token.text in ("!", "-", "+"):
            operand = scalar(self.expression(_NOT if token.text == "!" else _SIGN, depth))
            return operand if token.text == "+" else ("!" if token.text == "!" else "negate", operand)
        if token.text != "(":
            raise self.unexpected(token)
        inner = self.expression(0, depth)
        if (token := self.take()).text != ")":
            raise self.unexpected(token)
        return inner

    def _call(self, name: str, depth: int) -> Expression:
        if name not in (*FUNCTIONS, *self._functions, "c", "is.na"):
            what = "R functions are" if name == "function" else f"the R function {name[:40]}() is"
            raise InputError(f"{what} not supported: these files are parsed, never run")
        arguments: list[Expression] = []
        named: dict[str, Any] = {}
        token = self.take()
        while token.text != ")":
            if token.text not in ("(", ",") or (token.text == "(" and (arguments or named)):
                raise self.unexpected(token)
            if name in self._functions and self.next.kind == "name" and self._tokens[self.place + 1].text == "=":
                label, _ = self.take(), self.take()
                named[label.text] = _value_of(self.expression(0, depth))
            elif arguments or self.next.text != ")":
                arguments.append(self.expression(0, depth))
            token = self.take()
        if name in self._functions:
            constants = list(map(_value_of, arguments))
            try:
                return _node_of(self._functions[name](*constants, **named))
            except TypeError:
                raise InputError(f"{name}() is not supported with these arguments") from None
        if name == "c":
            members = tuple(member for argument in arguments for member in _constants(argument))
            if len(members) > MAX_TOKENS:
                raise InputError(f"a vector is longer than the limit of {MAX_TOKENS:,}")
            return ("vector", members)
        if len(arguments) not in _ARGUMENT_COUNTS.get(name, (1,)):
            raise InputError(f"{name}() cannot take {len(arguments)} arguments")
        return (name, *map(scalar, arguments))


def _node_of(value: Any) -> Expression:
    return ("vector", tuple(value)) if isinstance(value, list) else ("value", value)


def _value_of(node: Expression) -> Any:
    if node[0] == "vector":
        return list(node[1])
    if names := names_in(node):
        raise InputError(f"{brief(min(names))} is not defined; text needs quotes")
    return evaluate(node, {})


def scalar(node: Expression) -> Expression:
    if node[0] != "vector":
        return node
    if len(node[1]) != 1:
        raise InputError("a vector c(...) can only follow %in%")
    return ("value", node[1][0])


def _constants(node: Expression) -> tuple[Any, ...]:
    if node[0] == "vector":
        return tuple(node[1])
    if names := names_in(node):
        raise InputError(f"a list may hold only constants; is {brief(min(names))} missing its quotes?")
    return () if (value := evaluate(node, {})) is None else (value,)


def _range(first: Expression, last: Expression) -> Expression:
    ends = [*_constants(scalar(first)), *_constants(scalar(last))]
    if len(ends) != 2 or not all(isinstance(end, float) and end.is_integer() for end in ends):
        raise InputError("a range a:b needs two whole numbers")
    if max(ends) - min(ends) > MAX_RANGE:
        raise InputError(f"a range a:b is longer than the limit of {MAX_RANGE}")
    return ("vector", tuple(map(float, range(int(min(ends)), int(max(ends)) + 1))))


def parse_expression(source: str, variables: Collection[str]) -> Expression:
    parser = Parser(source, variables)
    node = scalar(parser.expression())
    if not parser.finished:
        raise parser.unexpected(parser.next)
    return node
