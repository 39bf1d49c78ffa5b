"""Column widths and row heights that fit what the cells hold. A spreadsheet fits neither to merged or live text."""

import math
import re
import textwrap
import unicodedata
from typing import Any

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Block
from xlavail.formula.writer.sheet import Sheet
from xlavail.formula.writer.values import Values

# In characters.
_NARROWEST_SHEET = 104
_LONGEST_LINE = 160  # so that it is all in view on a screen 1,366 pixels wide
_FILLER_COLUMN = 12
_TALLEST_ROW = 409  # points: Excel's limit


class Sizes:
    def __init__(self, sheet: Sheet, values: Values) -> None:
        self.widths: list[float] = [0] * max(block.left + block.width for block in sheet.blocks)
        for block in sheet.blocks:
            for column in range(block.width if block.span == 1 else 0):
                needed = _width(block, values.of(block)[:, column].tolist(), set(values.codes(block, column)))
                self.widths[block.left + column] = max(self.widths[block.left + column], needed)
        self.widths = [width or _FILLER_COLUMN for width in self.widths]
        if sheet.widths:
            self.widths = list(sheet.widths)
        while sum(self.widths) < _NARROWEST_SHEET:
            self.widths.append(_FILLER_COLUMN)
        self.heights: dict[int, float] = {}
        for block in sheet.blocks:
            if block.format.is_text and not block.merged:
                self._fit_rows(block, values)

    def span(self, block: Block) -> int:
        """Columns that the block's cell is merged over. Prose stops short of the edge of a very wide sheet."""
        reach = [sum(self.widths[: column + 1]) for column in range(block.left, len(self.widths))]
        return block.span or max(1, sum(width <= _LONGEST_LINE for width in reach))

    def _fit_rows(self, block: Block, values: Values) -> None:
        size = block.role.size
        for column in range(block.width):
            left = block.left + column
            room = sum(self.widths[left : left + self.span(block)]) * 11.8 / size / (1.05 if block.role.bold else 1) - 1
            for row, text in enumerate(values.of(block)[:, column].tolist(), block.top):
                lines = max(block.lines, _lines(text, room) if isinstance(text, str) else 1)
                if lines > 1 or size > 10:
                    self.heights[row] = min(_TALLEST_ROW, max(self.heights.get(row, 0), lines * size * 1.3 + 4))


def _length(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _lines(text: str, room: float) -> int:
    if _length(text) <= room:
        return 1
    return len(textwrap.wrap(text, max(1, int(room * len(text) / _length(text)))))


def _width(block: Block, cells: list[Any], codes: set[str | None]) -> float:
    texts = {cell for cell in cells if isinstance(cell, str)}
    longest = max(map(_length, texts), default=0)
    if block.role is styles.EQUATION:
        return longest / 4.5
    if block.role is styles.HEADER and block.format.is_text:  # it may wrap, to three lines
        word = max((_length(word) for text in texts for word in re.split("[ -]", text)), default=0)
        return max(word + 2 + block.format.indent, longest / 2.4)
    if block.format.is_text:
        return max(block.least_width, min(block.format.width, longest + 2 + block.format.indent), 6)
    largest = max((abs(cell) for cell in cells if type(cell) is float and math.isfinite(cell)), default=0)
    digits = (
        len(f"{min(largest, 1e15):,.{0 if block.format.fit and largest >= 1e4 else 2}f}") + 2
        if "#,##" in block.format.code
        else 0
    )
    digits = max([digits, *(len(code.rpartition(";")[2].lstrip("#,")) + 2 for code in codes if code)])
    return max(block.least_width, block.format.width, digits, longest + 1 + 2 * max(block.levels, default=0))
