"""The text of the Logic and Fails when columns, parsed into a tree that says when a function works."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from xlavail.errors import InputError, did_you_mean

MAX_DEPTH = 200

Dialect: TypeAlias = Literal["works", "fails"]
GATE_WORDS: dict[Dialect, tuple[str, str, str]] = {
    "works": ("SERIES", "PARALLEL", "KOFN"),
    "fails": ("OR", "AND", "ATLEAST"),
}
_TOKEN = re.compile(r"""\s*(?:["“]((?:[^"“”]|"")*)["”]|'((?:[^']|'')*)'|([^\s(),;"“”]+)|(\S))""")


@dataclass(frozen=True)
class Vote:
    """Works while at least `required` of its operands work. A text operand names an item or a function."""

    required: int
    operands: tuple["Logic", ...]


Logic: TypeAlias = Vote | str


@dataclass(frozen=True)
class _Token:
    kind: str  # "word", "quoted", "end", or the punctuation mark itself
    text: str
    start: int


def parse(text: str, dialect: Dialect | None = None) -> Logic:
    """Parse a block diagram ("works") or a fault tree ("fails"). By default the first gate decides which.

    >>> parse("OR(PWR; and(A, B))") == parse("SERIES(PWR, PARALLEL(A, B))")
    True
    """
    return _Parser(text, dialect).whole()


def is_fault_tree(text: str) -> bool:
    return text.partition("(")[0].strip().upper() in GATE_WORDS["fails"]


class _Parser:
    def __init__(self, text: str, dialect: Dialect | None) -> None:
        self.text = text.rstrip()
        self.dialect = dialect
        self.tokens = [_token(match) for match in _TOKEN.finditer(self.text)]
        self.tokens.append(_Token("end", "", len(self.text)))
        self.tokens.reverse()

    def whole(self) -> Logic:
        logic = self.operand(0)
        self.expect("the end of the logic", "end")
        return logic

    def operand(self, depth: int) -> Logic:
        token = self.expect("an ID or a gate", "word", "quoted")
        if token.kind == "quoted" or self.tokens[-1].kind != "(":
            return token.text
        if depth == MAX_DEPTH:
            raise self.error(token, f"gates are nested more than {MAX_DEPTH} deep.")
        gate = self.gate_word(token)
        self.tokens.pop()
        count = None
        if gate in ("KOFN", "ATLEAST"):
            count = self.expect(f"the count that {gate} takes first", "word")
            self.expect("a comma and the operands", ",", ";")
        operands = [self.operand(depth + 1)]
        while self.expect("a comma or a closing bracket", ",", ";", ")").kind != ")":
            operands.append(self.operand(depth + 1))
        return Vote(self.required(gate, count, len(operands)), tuple(operands))

    def gate_word(self, token: _Token) -> str:
        word = token.text.upper()
        dialect = next((name for name, words in GATE_WORDS.items() if word in words), None)
        self.dialect = self.dialect or dialect
        allowed = GATE_WORDS[self.dialect] if self.dialect else GATE_WORDS["works"] + GATE_WORDS["fails"]
        if word in allowed:
            return word
        use = f"Use {', '.join(allowed[:-1])} or {allowed[-1]}."
        if dialect is None:
            raise self.error(token, f'"{token.text}" is not a gate. {use}{did_you_mean(word, allowed)}')
        home = "works (the Logic column)" if dialect == "works" else "fails (the Fails when column)"
        raise self.error(token, f"{word} says when a function {home}, and the two kinds do not mix. {use}")

    def required(self, gate: str, count: _Token | None, size: int) -> int:
        if count is None:
            return size if gate in ("SERIES", "OR") else 1
        if not re.fullmatch(r"[0-9]{1,9}", count.text) or not 1 <= int(count.text) <= size:
            cause = f'{gate} starts with a whole number from 1 to its {size} operands, not "{count.text}".'
            raise self.error(count, cause)
        return int(count.text) if gate == "KOFN" else size - int(count.text) + 1

    def expect(self, wanted: str, *kinds: str) -> _Token:
        token = self.tokens.pop()
        if token.kind in kinds:
            return token
        if token.kind in '"“”':
            raise self.error(token, "this quotation mark has no partner.")
        found = "the text ends" if token.kind == "end" else f'found "{token.text}"'
        hint = " Put an ID that has spaces in quotation marks." if token.kind == "word" else ""
        raise self.error(token, f"expected {wanted}, but {found}.{hint}")

    def error(self, token: _Token, cause: str) -> InputError:
        before = self.text[max(0, token.start - 20) : token.start].strip()
        where = f'at character {token.start + 1}, after "{before}"' if before else "at the start"
        return InputError(f"{where}: {cause}")


def _token(match: re.Match[str]) -> _Token:
    double, single, word, mark = match.groups()
    start = match.end() - len(match[0].lstrip())
    if double is not None:
        return _Token("quoted", double.replace('""', '"').strip(), start)
    if single is not None:
        return _Token("quoted", single.replace("''", "'").strip(), start)
    return _Token("word", word, start) if word else _Token(mark, mark, start)
