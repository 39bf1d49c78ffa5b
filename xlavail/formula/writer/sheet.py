"""Laying out one sheet from the top: headings, inputs, results, tables and charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlavail.core.domains import Domain
from xlavail.formula.native import inside
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts, Block, Live
from xlavail.formula.writer.charts import Chart
from xlavail.formula.writer.styles import Format, Role
from xlavail.model.columns import Column

PROBLEM = "Problem"
_HIGHEST_FROZEN_ROW = 5


@dataclass(frozen=True)
class Field:
    """A table's column: one formula, or a value or formula for each row. It is an input if it `accepts` something.

    With `across`, it is a grid instead: one column for each value of that field, which stands above it.
    """

    key: str
    header: str
    content: Live | Sequence[Any]
    format: Format = styles.NUMBER
    accepts: Accepts | None = None
    across: "Field | None" = None
    guarded: bool = True
    width: int = 0
    equation: str = ""  # shown above the header
    codes: Sequence[str | None] = ()
    levels: Sequence[int] = ()


def calc(key: str, header: str, formula: str, form: Format = styles.NUMBER, **more: Any) -> Field:
    return Field(key, header, Live(formula), form, **more)


def accepts(column: Column, optional: bool) -> Accepts:
    """What a cell for this column of a model takes."""
    numeric = column.kind not in ("text", "choice")
    advice = " Type hours as a number: 1.5, not 1:30." * (column.kind == "time")
    return Accepts(column.domain if numeric else None, column.choices, optional=optional, help=column.help + advice)


class Sheet:
    """Each method adds rows below the last. A name that starts with a capital becomes a defined name too."""

    def __init__(self, name: str, title: str, about: str | Live, follows: str = "") -> None:
        """`follows` names the formula of a problem elsewhere that stops this sheet as well."""
        self.name = name
        self.blocks: list[Block] = []
        self.unwritten: list[Block] = []
        self.charts: list[tuple[int, Chart]] = []
        self.frozen = (1, 0)
        self.hidden = False
        self.widths: Sequence[float] = ()  # for a drawing, whose columns are not fitted to their text
        self.row = 0
        self.printed_rows = self.printed_columns = 0  # if not all
        self._complaints = [follows] if follows else []
        self._line(title, styles.TITLE)
        self.about = self.note(about)
        self.problem = self._line("", styles.PROBLEM, PROBLEM, guarded=False).highlight(f'{PROBLEM}<>""', "bad")
        self._update_problem()
        self._below_answer = self.row

    @property
    def can_have_problem(self) -> bool:
        return bool(self._complaints)

    @property
    def width(self) -> int:
        return max(block.left + block.width for block in self.blocks)

    @property
    def outline(self) -> dict[int, int]:
        """The level of each row that folds. A spreadsheet has seven."""
        return {
            row: min(7, level) for block in self.blocks for row, level in enumerate(block.levels, block.top) if level
        }

    def complain(self, formula: str) -> None:
        """While this formula gives text, the sheet shows it in red, and shows no results."""
        self._complaints.append(formula)
        self._update_problem()

    def warn(self, formula: str) -> None:
        """While this formula gives text, the sheet shows it in red, above results that stay as they are."""
        self.problem.content = [[Live(formula)]]

    def require(self, condition: str, message: str) -> None:
        self.complain(f'IF(IFERROR({condition}, 0), "", {quoted(message + " ")})')

    def export_problem(self, name: str) -> str:
        """Give the sheet's problem a name by which other sheets can follow it."""
        self.problem.aliases.append(name)
        return name

    def space(self) -> None:
        self.row += self.row > 3

    def heading(self, text: str) -> None:
        self.space()
        self._line(text, styles.HEADING)

    def text(self, content: str | Live, name: str = "", lines: int = 1) -> Block:
        return self._line(content, styles.PROSE, name, lines=lines)

    def note(self, content: str | Live) -> Block:
        return self._line(content, styles.NOTE)

    def answer(self, content: str | Live, name: str = "Answer", good: str = "", bad: str = "", lines: int = 2) -> Block:
        """The sheet's finding in words, green or red while those conditions hold."""
        block = self._line(content, styles.ANSWER, name, lines=lines)
        for condition, look in ((good, "good"), (bad, "bad")):
            if condition:
                block.highlight(f'IF({PROBLEM}="", {condition}, FALSE)', look)
        self._below_answer = self.row
        return block

    def caution(self, lines: Sequence[str]) -> None:
        """Right under the answer, moving down all that is below it. No formula may have a row's number in it."""
        top = self._below_answer
        for block in (*self.blocks, *self.unwritten):
            block.top += len(lines) * (block.top >= top)
        self.charts = [(row + len(lines) * (row >= top), chart) for row, chart in self.charts]
        if self.frozen[0] > top:
            fits = self.frozen[0] + len(lines) <= _HIGHEST_FROZEN_ROW
            self.frozen = (self.frozen[0] + len(lines), self.frozen[1]) if fits else (1, 0)
        for row, line in enumerate(lines, top):
            self.add("", row, 0, [[line]], styles.CAUTION, styles.LONG_TEXT, span=0)
        self.row += len(lines)

    def input(
        self,
        name: str,
        label: str,
        value: Any,
        accepts: Domain | Accepts,
        form: Format = styles.NUMBER,
        note: str | Live = "",
    ) -> Block:
        accepts = accepts if isinstance(accepts, Accepts) else Accepts(accepts)
        block = self._labelled(name, label, value, styles.INPUT, form, note)
        self._validate(block, label, accepts, checked=True)
        return block

    def result(self, name: str, label: str, formula: str, form: Format = styles.NUMBER, note: str | Live = "") -> Block:
        return self.value(name, label, Live(formula), form, note)

    def value(self, name: str, label: str, content: Any, form: Format = styles.NUMBER, note: str | Live = "") -> Block:
        """A constant, or a figure that no formula can give."""
        return self._labelled(name, label, content, styles.CELL, form, note)

    def columns(self, *headers: str) -> None:
        """Headers for the `compared` rows that follow."""
        self.add("", self.row, 0, [headers], styles.HEADER, styles.RIGHT_WORD)
        self.row += 1

    def compared(self, label: str, formulas: Sequence[tuple[str, str | float]], form: Format, note: str = "") -> None:
        """A row of results side by side, each a name and a formula or a number."""
        self.add("", self.row, 0, [[label]], styles.CELL, styles.TEXT)
        for left, (name, formula) in enumerate(formulas, 1):
            self.add(
                name, self.row, left, [[Live(formula) if isinstance(formula, str) else formula]], styles.CELL, form
            )
        self.add("", self.row, len(formulas) + 1, [[note]], styles.CELL_NOTE, styles.INDENTED, span=0)
        self.row += 1

    def table(
        self, name: str, height: int, fields: Sequence[Field], shown_if: str = "", checked: bool = True
    ) -> dict[str, Block]:
        """The blocks are named `name.key`. Where `shown_if` fails, a row's formulas show nothing.

        Inputs are checked one by one, unless `checked` is off because the table has its own check of each row.
        """
        if any(field.equation for field in fields):
            self.add("", self.row, 0, [[field.equation for field in fields]], styles.EQUATION, styles.WORD)
            self.row += 1
        top = self.row + 1 + any(field.across for field in fields)
        blocks: dict[str, Block] = {}
        left = 0
        for field in fields:
            if left and field.format.align == "left":  # clear of a number to its left
                field = replace(field, format=replace(field.format, indent=1))
            width = 1
            if field.across:
                assert not isinstance(field.across.content, Live)
                width = len(field.across.content)
                axis = self._field(name, field.across, top - 1, left, [field.across.content], checked)
                axis.role = axis.role if axis.accepts else styles.HEADER
                blocks[field.across.key] = axis
            elif top > self.row + 1:
                self.add("", self.row, left, [[""]], styles.HEADER, styles.WORD)
            header_format = styles.WORD if field.across else replace(field.format, code="General", is_text=True)
            self.add(
                f"{name}.{field.key}.header",
                top - 1 - bool(field.across),
                left,
                [[field.header]],
                styles.HEADER,
                header_format,
                span=width,
            )
            content = _rows(field, height, shown_if)
            blocks[field.key] = self._field(name, field, top, left, content, checked, height, width)
            left += width
        if shown_if:
            _hide_empty_rows(list(blocks.values()))
        if self.frozen == (1, 0) and top <= _HIGHEST_FROZEN_ROW:
            self.frozen = (top, 0)
        self.row = top + height
        return blocks

    def chart(self, chart: Chart, gap: int = 1) -> None:
        self.charts.append((self.row + gap, chart))
        self.row += chart.rows + gap

    def rows_added(self, name: str, header_row: int, columns: int, below: int = 1000) -> str:
        """For the table just laid out: a formula that is not 0 once it has other rows than it was written with.

        No formula would read a row that is inserted, even at either end, or one that is typed in the rows `below`.
        """
        height = self.row - header_row + 1
        self.unwritten += [
            Block(self.name, f"{name}.whole", header_row, 0, height, 1, (), styles.CELL, styles.TEXT),
            Block(self.name, f"{name}.below", self.row, 0, below, columns, (), styles.CELL, styles.TEXT),
        ]
        return f"IFERROR(COUNTA({name}.below[])+ABS(ROWS({name}.whole[])-{height}), 1)"

    def add(self, name: str, top: int, left: int, content: Any, role: Role, form: Format, **more: Any) -> Block:
        """A block anywhere. The other methods all come down to this."""
        if not isinstance(content, Live):
            more = {"height": len(content), "width": len(content[0])} | more
        self.blocks.append(Block(self.name, name, top, left, content=content, role=role, format=form, **more))
        return self.blocks[-1]

    def _field(self, table: str, field: Field, top: int, left: int, content: Any, checked: bool, *size: int) -> Block:
        role = styles.INPUT if field.accepts else styles.CELL
        more: dict[str, Any] = dict(zip(("height", "width"), size, strict=False))
        name = f"{table}.{field.key}"
        block = self.add(
            name,
            top,
            left,
            content,
            role,
            field.format,
            guarded=field.guarded,
            least_width=field.width,
            codes=field.codes,
            levels=field.levels,
            **more,
        )
        if field.accepts:
            self._validate(block, f'Each "{field.header}"', field.accepts, checked)
        return block

    def _line(self, content: str | Live, role: Role, name: str = "", **more: Any) -> Block:
        self.row += 1
        return self.add(name, self.row - 1, 0, [[content]], role, styles.LONG_TEXT, span=0, **more)

    def _labelled(self, name: str, label: str, content: Any, role: Role, form: Format, note: str | Live) -> Block:
        self.row += 1
        self.add("", self.row - 1, 0, [[label]], styles.CELL, styles.TEXT)
        self.add("", self.row - 1, 2, [[note]], styles.CELL_NOTE, styles.INDENTED, span=0)
        return self.add(name, self.row - 1, 1, [[content]], role, form)

    def _validate(self, block: Block, label: str, accepts: Accepts, checked: bool) -> None:
        block.accepts = accepts
        if not checked or not (accepts.domain or accepts.choices):
            return
        cells = f"{block.name}[]" if block.height * block.width > 1 else block.name
        allowed = str(accepts.domain) if accepts.domain else " or ".join(accepts.choices)
        self.require(
            f"SUMPRODUCT(1-{valid(cells, accepts)})=0", f"{label} must be {allowed}{', or blank' * accepts.optional}."
        )
        block.highlight(f"NOT(IFERROR({valid(block.name, accepts)}, 0))", "bad")

    def _update_problem(self) -> None:
        self.problem.content = [[Live("&".join(self._complaints)) if self._complaints else None]]


def valid(cells: str, accepts: Accepts) -> str:
    """A formula that is 1 where a cell holds what it accepts; and 0, or an error, where not."""
    if accepts.domain is None:
        return "(" + "+".join(f'({cells}="{choice}")' for choice in (*accepts.choices, *[""] * accepts.optional)) + ")"
    return f'(({cells}="")+{inside(cells, accepts.domain)})' if accepts.optional else inside(cells, accepts.domain)


def _hide_empty_rows(blocks: list[Block]) -> None:
    """By the table's own cells, since Excel may drop a highlighting rule that refers to another sheet."""
    shown = "&".join([block.name for block in blocks if isinstance(block.content, Live)][:2]) + '<>""'
    for block in blocks:
        block.role = styles.UNLINED
        block.highlight(shown, "lined")
        if not isinstance(block.content, Live):
            block.highlight(f"NOT({shown})", "unseen")


def _rows(field: Field, height: int, shown_if: str) -> Live | Sequence[Sequence[Any]]:
    if isinstance(field.content, Live):
        return Live(f'IF({shown_if}, {field.content.text}, "")') if shown_if else field.content
    if field.across:
        return list(field.content)
    return [[value] for value in field.content] + [[None]] * (height - len(field.content))
