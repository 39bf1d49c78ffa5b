"""A workbook in the making: its sheets, and the names that their formulas share."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeAlias

from xlavail.errors import listed
from xlavail.formula.native import TERMS
from xlavail.formula.syntax import Call, Node, folded, parse, substitute
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Block, Live
from xlavail.formula.writer.sheet import PROBLEM, Field, Sheet

Formulas: TypeAlias = Literal["native", "addin", "lambda"]

# Shorthand for putting a figure `x` into a sentence. TEXT is no use here: its format codes differ by language.
_DIGITS = "IF(x<1, MIN(15, MAX(4, 2-INT(LOG10(MIN(1-x, x+1E-12))))), 0)"
_PHRASES = {
    "SAY_HOURS": "FIXED(x, IF(AND(x>1E-12, x<10000), MIN(15, MAX(2, 2-INT(LOG10(x)))), 0))",
    "SAY_NUMBER": "IF(x=INT(x), FIXED(x, 0), ROUND(x, 6))",
    "SAY_WHOLE": "FIXED(x, 0)",
    "SAY_CHANCE": f"ROUND(x, {_DIGITS})",
    # A figure that misses the limit y is rounded away from it, and so never reads as meeting it.
    "SAY_BESIDE": f"IF(x<N(y)-1E-12, IF(ROUND(x, {_DIGITS})<N(y), ROUND(x, {_DIGITS}), ROUNDDOWN(x, {_DIGITS})), "
    f"ROUND(x, {_DIGITS}))",
    "SAY_LIMIT": "IF(x>0, ROUNDDOWN(x, 2-INT(LOG10(x))), 0)",
    "SAY_AT_LEAST": f"ROUNDUP(x, {_DIGITS})",
    "SAY_AT_MOST": f"ROUNDDOWN(x, {_DIGITS})",
}


class Book:
    """`protected` guards the formulas against accidents, without a password."""

    def __init__(self, title: str, formulas: Formulas = "native", protected: bool = False) -> None:
        self.title, self.formulas, self.protected = title, formulas, protected
        self.sheets: dict[str, Sheet] = {}
        self.format = 1
        self.staged: list[Block] = []  # blocks whose cells refer to one another's, and are calculated stage by stage
        self.live_cautions: list[str] = []  # those that a formula of the first sheet words for itself
        self.options: dict[str, Block] = {}  # the blank inputs of its Options sheet, by label
        self.expected: list[tuple[str, Sequence[Any], float]] = []

    def expect(self, name: str, values: Iterable[Any], tolerance: float = 1e-9) -> None:
        """What the analysis found for a block, with None or NaN for any value. The book is saved only if they agree."""
        self.expected.append((name, list(values), tolerance))

    def sheet(self, name: str, title: str, about: str | Live, follows: str = "") -> Sheet:
        self.sheets[name] = Sheet(name, title, about, follows)
        return self.sheets[name]

    def introduce(self, words: str) -> None:
        """Put these before the first sheet's account of itself."""
        about = next(iter(self.sheets.values())).about
        assert not isinstance(about.content, Live)
        about.content = [[f"{words} {about.content[0][0]}".strip()]]

    def terms(self, count: int) -> None:
        """The column that native series run over, if the formulas are native."""
        if self.formulas == "native":
            sheet = self.sheet(TERMS, TERMS, "The terms that each series in this workbook is summed over.")
            sheet.table("terms", count, [Field("j", "j", range(1, count + 1), styles.WHOLE)])["j"].name = TERMS
            sheet.hidden = True

    def find(self, name: str, sheet: str) -> Block:
        """The block of that name on this sheet or, failing one, on the only other sheet that has one."""
        named = self._named[name]
        if sheet not in named and len(named) > 1:
            raise LookupError(f'"{name}" is ambiguous on {sheet}: it is on {listed(named)}. Rename one of them.')
        return named.get(sheet) or next(iter(named.values()))

    def is_local(self, name: str) -> bool:
        return len(self._named[name]) > 1

    def formula(self, block: Block, live: Live) -> Node:
        """What the cell calculates, guard included."""
        node = simplified(live.text)
        if block.guarded and self.sheets[block.sheet].can_have_problem:
            return substitute(parse(f'IF({PROBLEM}<>"", "", body)'), {"body": node})
        return node

    @cached_property
    def _named(self) -> dict[str, dict[str, Block]]:
        named: dict[str, dict[str, Block]] = {}
        for sheet in self.sheets.values():
            for block in sheet.blocks + sheet.unwritten:
                for name in (block.name, *block.aliases):
                    named.setdefault(name, {})[sheet.name] = block
        return named


@lru_cache(maxsize=4096)
def simplified(text: str) -> Node:
    return folded(parse_with_phrases(text))


@lru_cache(maxsize=4096)
def parse_with_phrases(text: str) -> Node:
    def spell_out(node: Node) -> Node:
        if not isinstance(node, Call):
            return node
        args = tuple(map(spell_out, node.args))
        return (
            substitute(parse(_PHRASES[node.name]), dict(zip("xy", args, strict=False)))
            if node.name in _PHRASES
            else Call(node.name, args)
        )

    return spell_out(parse(text))
