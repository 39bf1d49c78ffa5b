"""The value of every cell in a book, each block calculated when it is first needed."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np

from xlavail.errors import LimitError
from xlavail.formula.evaluate import Array, evaluate, tidy
from xlavail.formula.syntax import Call, Name, Node
from xlavail.formula.writer.blocks import Block, Live, is_relative
from xlavail.formula.writer.book import Book


class Values:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._known: dict[Block, Array] = {}
        self._unfinished: list[Block] = []

    def of(self, block: Block) -> Array:
        """Rows and columns of floats, text and None. A block may refer to its own earlier cells."""
        assert block not in self._unfinished[:-1], f"{block.name} is in a circular reference"
        if block not in self._known:
            self._unfinished.append(block)
            cells = self._known[block] = np.full((block.height, block.width), None, dtype=object)
            for rows, columns, node in self._pieces(block, cells):
                result = evaluate(node, lambda name: self._lookup(name, block, rows, columns))  # noqa: B023
                if result.dtype == object:
                    result = np.where(result == None, 0.0, result)  # noqa: E711 (a reference to a blank gives 0)
                cells[rows.start : rows.stop, columns.start : columns.stop] = result[:, :, 0, 0]
            self._known[self._unfinished.pop()] = tidy(cells)
        return self._known[block]

    def check(self) -> None:
        """The formulas are a second working of the analysis, and the two must never part unnoticed."""
        for name, expected, tolerance in self.book.expected:
            block = self.book.find(name, next(iter(self.book.sheets)))
            for row, (ours, theirs) in enumerate(zip(self.of(block).flat, expected, strict=False), block.top + 1):
                if theirs is None or theirs != theirs or _agree(ours, theirs, tolerance):
                    continue
                problem = self.of(self.book.sheets[block.sheet].problem).item()
                raise LimitError(
                    f"The workbook was not written: in {block.sheet}, row {row}, its formulas give "
                    f"{'nothing' if ours in (None, '') else ours} where the analysis gives {theirs}. "
                    f"{problem or ''}Leave out -o to get the figures."
                )

    def _pieces(self, block: Block, cells: Array) -> Iterator[tuple[range, range, Node]]:
        """Fills in the plain values, and yields the formulas in an order that they can be calculated in."""
        if isinstance(block.content, Live):
            node = self.book.formula(block, block.content)
            step = 1 if _mentions(node, block.name) else block.height
            for start in range(0, block.height, step):
                yield range(start, start + step), range(block.width), node
            return
        for row, contents in list(enumerate(block.content))[:: -1 if block.bottom_up else 1]:
            for column, content in enumerate(contents):
                if isinstance(content, Live):
                    yield range(row, row + 1), range(column, column + 1), self.book.formula(block, content)
                elif content is not None and content == content and content != "":
                    cells[row, column] = float(content) if isinstance(content, Real) else content

    def _lookup(self, name: Name, block: Block, rows: range, columns: range) -> Array:
        target = self.book.find(name.id, block.sheet)
        down = _positions(name.rows, rows, target.height)[:, None, :, None]
        along = _positions(name.columns, columns, target.width)[None, :, None, :]
        inside = (down >= 0) & (down < target.height) & (along >= 0) & (along < target.width)
        picked = self.of(target)[down % target.height, along % target.width]
        return picked if inside.all() else np.where(inside, picked, 0.0)


def _agree(ours: Any, theirs: Any, tolerance: float) -> bool:
    if isinstance(ours, str) and isinstance(theirs, str):
        return ours.startswith(theirs)
    numbers = isinstance(ours, Real) and isinstance(theirs, Real)
    return numbers and math.isclose(ours, theirs, rel_tol=tolerance, abs_tol=1e-12)


def _positions(selector: str, own: range, size: int) -> Array:
    """Along one side of a block: for each of the formula's own cells, the positions that it reads."""
    if selector == ":":
        return np.arange(size)[None, :]
    return (
        np.arange(own.start, own.stop)[:, None] + int(selector)
        if is_relative(selector, size)
        else np.array([[int(selector)]])
    )


def _mentions(node: Node, name: str) -> bool:
    if isinstance(node, Call):
        return any(_mentions(arg, name) for arg in node.args)
    return isinstance(node, Name) and node.id == name
