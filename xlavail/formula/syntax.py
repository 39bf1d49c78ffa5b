"""Parsing and printing formulas.

The language is Excel's, with names in place of addresses. A name may take a selector for its rows and its columns:
`x[]` is the whole block, `x[3]` its fourth row, `x[-1]` the row above this one, `x[+0,:]` all of this row.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from xlavail.errors import InputError

Constant: TypeAlias = float | str | bool | None  # None is an omitted argument


@dataclass(frozen=True, slots=True)
class Literal:
    value: Constant | tuple[tuple[Constant, ...], ...]


@dataclass(frozen=True, slots=True)
class Name:
    id: str
    rows: str = "+0"
    columns: str = "+0"


@dataclass(frozen=True, slots=True)
class Call:
    """A function, or an operator: "-" with one argument is a sign."""

    name: str
    args: tuple["Node", ...]


Node: TypeAlias = Literal | Name | Call

OMITTED = Literal(None)
LONGEST_TEXT = 255  # Excel's limit on text inside a formula
_LEVELS = ("= <> < <= > >=", "&", "+ -", "* /", "^", ":")
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators.split()}
_SIGN = _PRECEDENCE[":"]
_TOKEN = re.compile(
    r'\s*("(?:[^"]|"")*"|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?%?|[^\W\d][\w.]*(?:\[[^\]]*\])?|<[>=]|>=|\S)'
)
# Functions that came after Excel 2007 are stored with a prefix.
_SINCE_2010 = "BINOM.DIST CHISQ.INV F.INV GAMMA.DIST GAMMA.INV NORM.S.INV POISSON.DIST"
_SINCE_365 = "HSTACK ISOMITTED LAMBDA LET MAP REDUCE SEQUENCE TOCOL"
_PREFIXES = dict.fromkeys(f"{_SINCE_2010} {_SINCE_365}".split(), "_xlfn.") | {"FILTER": "_xlfn._xlws."}


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    parser = _Parser(text)
    node = parser.expression(0)
    parser.expect("")
    return node


def render(node: Node, reference: Callable[[Name], str], level: int = 0) -> str:
    """The formula as a workbook stores it, with no more brackets than it needs."""
    if isinstance(node, Name):
        return reference(node)
    if isinstance(node, Literal):
        return _constant(node.value)
    if node.name not in _PRECEDENCE:
        prefix = _PREFIXES.get(node.name, "")
        return f"{prefix}{node.name}({','.join(render(arg, reference) for arg in node.args)})"
    if len(node.args) == 1:
        return node.name + render(node.args[0], reference, _SIGN)
    own = _PRECEDENCE[node.name]
    text = render(node.args[0], reference, own) + node.name + render(node.args[1], reference, own + 1)
    return f"({text})" if own < level else text


def substitute(node: Node, values: dict[str, Node]) -> Node:
    if isinstance(node, Call):
        return Call(node.name, tuple(substitute(arg, values) for arg in node.args))
    return values.get(node.id, node) if isinstance(node, Name) else node


def folded(node: Node) -> Node:
    """Without the steps that whole numbers make needless, such as 2-1 and x^1."""
    if not isinstance(node, Call):
        return node
    args = tuple(map(folded, node.args))
    if len(args) == 2 and node.name in "+-*/^":
        left, right = (arg.value if isinstance(arg, Literal) and isinstance(arg.value, float) else None for arg in args)
        if node.name in "+-" and left is not None and right is not None and left.is_integer() and 0 <= right <= left:
            return (
                Literal(left + right if node.name == "+" else left - right)
                if right.is_integer()
                else Call(node.name, args)
            )
        if node.name in "*/^" and right == 1:
            return args[0]
        if node.name == "*" and left == 1 and not (isinstance(args[1], Call) and args[1].name in "<>=<="):
            return args[1]
    return Call(node.name, args)


def quoted(text: str) -> str:
    """The project's own words as a formula's text. Users' text never comes here: formulas refer to its cell."""
    pieces = [text[start : start + LONGEST_TEXT] for start in range(0, len(text) or 1, LONGEST_TEXT)]
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


def _constant(value: Constant | tuple[tuple[Constant, ...], ...]) -> str:
    if isinstance(value, tuple):
        return "{" + ";".join(",".join(map(_constant, row)) for row in value) + "}"
    if isinstance(value, str):
        return quoted(value)
    return "" if value is None else (str(value) if isinstance(value, bool) else repr(value).removesuffix(".0")).upper()


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text.strip().removeprefix("=")))]

    def accept(self, *tokens: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in tokens else None

    def expect(self, token: str) -> None:
        if self.accept(token) is None:
            raise self.error(f'"{token}"' if token else "the end of the formula")

    def error(self, wanted: str) -> InputError:
        found = f"found {self.tokens[-1]}" if self.tokens[-1] else "the formula ends"
        return InputError(f"Expected {wanted}, but {found}.")

    def expression(self, level: int) -> Node:
        if sign := self.accept("-", "+"):
            operand = self.expression(_SIGN)
            node: Node = Call("-", (operand,)) if sign == "-" else operand
        else:
            node = self.operand()
        while _PRECEDENCE.get(self.tokens[-1], -1) >= level:
            operator = self.tokens.pop()
            node = Call(operator, (node, self.expression(_PRECEDENCE[operator] + 1)))
        return node

    def operand(self) -> Node:
        if self.accept("("):
            node = self.expression(0)
            self.expect(")")
            return node
        if self.accept("{"):
            return self.array()
        word = re.fullmatch(r"([^\W\d][\w.]*)(?:\[(.*)\])?", self.tokens[-1])
        if not word or word[0].upper() in ("TRUE", "FALSE"):
            return Literal(self.constant())
        self.tokens.pop()
        if self.accept("("):
            return Call(word[1].upper(), self.arguments())
        return Name(word[1], *({None: [], "": [":", ":"]}.get(word[2]) or (word[2] or "+0").split(",")))

    def arguments(self) -> tuple[Node, ...]:
        if self.accept(")"):
            return ()
        args = []
        while True:
            args.append(OMITTED if self.tokens[-1] in (",", ";", ")") else self.expression(0))
            if not self.accept(",", ";"):
                self.expect(")")
                return tuple(args)

    def array(self) -> Literal:
        rows = [[self.constant()]]
        while separator := self.accept(",", ";"):
            if separator == ";":
                rows.append([])
            rows[-1].append(self.constant())
        self.expect("}")
        return Literal(tuple(map(tuple, rows)))

    def constant(self) -> Constant:
        sign = self.accept("-") or ""
        token = self.tokens[-1]
        if re.match(r"\.?\d", token):
            number = float(sign + self.tokens.pop().removesuffix("%"))
            return float(f"{number / 100:.15g}") if token.endswith("%") else number
        if sign or not ((len(token) > 1 and token[0] == '"') or token.upper() in ("TRUE", "FALSE")):
            raise self.error("a number, or text in quotation marks")
        self.tokens.pop()
        return token[1:-1].replace('""', '"') if token[0] == '"' else token.upper() == "TRUE"
