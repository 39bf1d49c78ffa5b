"""The value of every cell in a book, each block calculated when it is first needed."""

import math
from collections import defaultdict
from collections.abc import Sequence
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
        self._codes: dict[tuple[Block, int], list[str | None]] = {}
        self._unfinished: list[Block] = []

    def of(self, block: Block) -> Array:
        """Rows and columns of floats, text and None. A block may refer to its own earlier cells."""
        assert block not in self._unfinished[:-1], f"{block.name} is in a circular reference"
        if block not in self._known:
            self._unfinished.append(block)
            together = self.book.staged if block in self.book.staged else [block]
            self._calculate(together)
            self._unfinished.pop()
            self._known |= {each: tidy(self._known[each]) for each in together}
        return self._known[block]

    def codes(self, block: Block, column: int) -> Sequence[str | None]:
        """The number format of each cell that has its own; or nothing, if none has."""
        form = block.format
        if block.codes or not (form.fit or form.loses_sign):
            return block.codes
        if (block, column) not in self._codes:
            cells = self.of(block)[:, column].tolist()
            self._codes[block, column] = [
                form.code_for(x) if type(x) is float and math.isfinite(x) else None for x in cells
            ]
        return self._codes[block, column]

    def check(self) -> None:
        """The formulas are a second working of the analysis, and the two must never part unnoticed."""
        for name, expected, tolerance in self.book.expected:
            block = self.book.find(name, next(iter(self.book.sheets)))
            for row, (ours, theirs) in enumerate(zip(self.of(block).flat, expected, strict=False), block.top + 1):
                if theirs is None or theirs != theirs or _agree(ours, theirs, tolerance):
                    continue
                if problem := self.of(self.book.sheets[block.sheet].problem).item():
                    raise LimitError(f"The workbook was not written, since it would give no result. {problem}".strip())
                raise LimitError(
                    f"The workbook was not written: in {block.sheet}, row {row}, its formulas give "
                    f"{'nothing' if ours in (None, '') else ours} where the analysis gives {theirs}. "
                    "That is a fault in xlavail, and not in your file. The command without -o still gives the figures."
                )

    def _calculate(self, blocks: Sequence[Block]) -> None:
        """Cells that have the same formula are calculated together, as far as the order allows."""
        batches: defaultdict[tuple[int, int, int, str, int], list[tuple[int, Live]]] = defaultdict(list)
        for number, block in enumerate(blocks):
            cells = self._known[block] = np.full((block.height, block.width), None, dtype=object)
            if isinstance(block.content, Live):
                self._fill(block, block.content)
                continue
            for row, contents in enumerate(block.content):
                for column, content in enumerate(contents):
                    if isinstance(content, Live):
                        stage = row if content.stage is None else content.stage
                        batches[stage, number, column, content.text, row * (":@" in content.text)].append(
                            (row, content)
                        )
                    elif content is not None and content == content and content != "":
                        cells[row, column] = content if isinstance(content, str) else float(content)
        for (_, number, column, _, _), batch in sorted(batches.items()):
            rows, lives = np.array([row for row, _ in batch]), [live for _, live in batch]
            self._evaluate(blocks[number], self.book.formula(blocks[number], lives[0]), rows, np.array([column]), lives)

    def _fill(self, block: Block, live: Live) -> None:
        node = self.book.formula(block, live)
        step = 1 if _mentions(node, block.name) else block.height
        for start in range(0, block.height, step):
            self._evaluate(block, node, np.arange(start, start + step), np.arange(block.width), ())

    def _evaluate(self, block: Block, node: Node, rows: Array, columns: Array, lives: Sequence[Live]) -> None:
        def look_up(name: Name) -> Array:
            target = self.book.find(name.id, block.sheet)
            values = self._known[target] if target in self.book.staged and target in self._known else self.of(target)
            down = _positions(name.rows, rows, target.height, lives)[:, None, :, None]
            along = _positions(name.columns, columns, target.width, ())[None, :, None, :]
            if name.rows[0] == "@":
                return tidy(values[down, along % target.width])
            inside = (down >= 0) & (down < target.height) & (along >= 0) & (along < target.width)
            picked = values[down % target.height, along % target.width]
            return picked if inside.all() else np.where(inside, picked, 0.0)

        result = evaluate(node, look_up)
        if result.dtype == object:
            result = np.where(result == None, 0.0, result)  # noqa: E711 (a reference to a blank gives 0)
        self._known[block][rows[:, None], columns] = result[:, :, 0, 0]


def _agree(ours: Any, theirs: Any, tolerance: float) -> bool:
    if isinstance(ours, str) and isinstance(theirs, str):
        return ours.startswith(theirs)
    numbers = isinstance(ours, Real) and isinstance(theirs, Real)
    return numbers and math.isclose(ours, theirs, rel_tol=tolerance, abs_tol=1e-12)


def _positions(selector: str, own: Array, size: int, lives: Sequence[Live]) -> Array:
    """Along one side of a block: for each of the formula's own cells, the positions that it reads."""
    if selector == ":":
        return np.arange(size)[None, :]
    if selector[0] == "@":
        first, _, last = selector[1:].partition(":@")
        if last:
            return np.arange(lives[0].rows[first], lives[0].rows[last] + 1)[None, :]
        return np.array([live.rows[first] for live in lives])[:, None]
    return own[:, None] + int(selector) if is_relative(selector, size) else np.array([[int(selector)]])


def _mentions(node: Node, name: str) -> bool:
    if isinstance(node, Call):
        return any(_mentions(arg, name) for arg in node.args)
    return isinstance(node, Name) and node.id == name
