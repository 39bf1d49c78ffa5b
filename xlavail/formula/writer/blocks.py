"""A block: a named rectangle of cells, and the parts of it that a formula's selectors pick."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from openpyxl.utils import get_column_letter

from xlavail import wording
from xlavail.core.domains import Domain
from xlavail.formula.writer.styles import Format, Role

_VERDICT_LOOKS = {
    "good": (wording.MEETS, wording.FITS, wording.DEMONSTRATED),
    "bad": (wording.MISSES, wording.CONFLICT, wording.REFUTED),
    "warning": (wording.UNDECIDED, wording.SPLIT, wording.RUN_XLAVAIL),
}


@dataclass(slots=True)
class Live:
    """A formula. Any other text in a sheet is just text.

    In one cell of a column, `x[@item]` is the row of x that `rows` gives for "item", and `x[@first:@last]` a range of
    rows. Such cells are calculated in the order of their `stage`, so a cell may refer to any of an earlier one.
    """

    text: str
    rows: Mapping[str, int] = field(default_factory=dict)
    stage: int | None = None


@dataclass(frozen=True)
class Accepts:
    """What an input takes. `among` names a block that lists the choices; `loose` lets other text in too."""

    domain: Domain | None = None
    choices: tuple[str, ...] = ()
    among: str = ""
    optional: bool = False
    loose: bool = False
    help: str = ""


@dataclass(eq=False)
class Block:
    """`content` is one formula for all the cells, or rows of values and formulas. Rows and columns count from 0.

    A single cell may be merged over `span` columns; 0 reaches the sheet's right edge. While the sheet has a problem
    with its inputs, the formulas of a `guarded` block show nothing.
    """

    sheet: str
    name: str
    top: int
    left: int
    height: int
    width: int
    content: Live | Sequence[Sequence[Any]]
    role: Role
    format: Format
    span: int = 1
    lines: int = 1
    least_width: int = 0
    guarded: bool = True
    accepts: Accepts | None = None
    merged: bool = False  # all its cells are one
    roles: Mapping[int, Role] = field(default_factory=dict)  # of rows that differ from the others
    codes: Sequence[str | None] = ()  # each row's own number format
    levels: Sequence[int] = ()  # each row's depth in a tree: it is indented, and folds into the row above
    aliases: list[str] = field(default_factory=list)
    highlights: list[tuple[str, str]] = field(default_factory=list)

    def highlight(self, condition: str, look: str) -> "Block":
        self.highlights.append((condition, look))
        return self

    def as_verdict(self) -> "Block":
        """Green, red or amber, by the word that each cell starts with."""
        for look, words in _VERDICT_LOOKS.items():
            self.highlight("+".join(f'(LEFT({self.name}, {len(word)})="{word}")' for word in words) + ">0", look)
        return self

    @property
    def area(self) -> str:
        return address(self.top, self.left, self.height, self.width)

    @property
    def absolute(self) -> str:
        return f"{sheet_prefix(self.sheet)}{address(self.top, self.left, self.height, self.width, '$')}"


def address(top: int, left: int, height: int = 1, width: int = 1, fixed: str = "") -> str:
    corners = dict.fromkeys([(top, left), (top + height - 1, left + width - 1)])
    return ":".join(f"{fixed}{get_column_letter(column + 1)}{fixed}{row + 1}" for row, column in corners)


def sheet_prefix(name: str) -> str:
    if name.isascii() and name.isalpha() and len(name) > 3:  # a shorter name might be taken for a column
        return f"{name}!"
    return "'" + name.replace("'", "''") + "'!"


def is_relative(selector: str, size: int) -> bool:
    """Whether the selector moves with the formula's own cell. Along a side of one cell, "+0" stays on that cell."""
    return selector[0] in "+-" and (size > 1 or selector != "+0")
