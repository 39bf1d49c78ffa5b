"""The text of a book's formulas, with addresses or defined names in place of its own names."""

from collections.abc import Iterator

from openpyxl.utils import get_column_letter

from xlavail.formula.native import expand
from xlavail.formula.syntax import Name, Node, folded, parse, render
from xlavail.formula.writer.blocks import Block, Live, address, is_relative, sheet_prefix
from xlavail.formula.writer.book import Book, parse_with_phrases

_ROW = "\0"  # brackets a row's offset in a formula that is written once for a whole column


def column_of_formulas(book: Book, block: Block, column: int) -> Iterator[str | None]:
    """The formula of each cell in one column of the block, or None where it holds a plain value."""
    if not isinstance(block.content, Live):
        forms: dict[str, tuple[str, list[tuple[int, str]]]] = {}
        for row, contents in enumerate(block.content):
            if not isinstance(live := contents[column], Live):
                yield None
            elif live.stage is None:
                yield _at(book, block, book.formula(block, live), row, column)
            else:
                if live.text not in forms:
                    text, marks = _with_fields(_template(book, block, book.formula(block, live), 0, column))
                    forms[live.text] = text, [(int(mark.partition("@")[0]), mark.partition("@")[2]) for mark in marks]
                text, fields = forms[live.text]
                yield text.format(*[offset + (live.rows[key] if key else row) for offset, key in fields])
        return
    node = book.formula(block, block.content)
    yield _at(book, block, node, 0, column)
    if block.height > 1:
        text, offsets = _with_fields(_template(book, block, node, 1, column))
        rows = [range(int(offset) + 1, int(offset) + block.height) for offset in offsets]
        yield from map(text.format, *rows) if rows else [text.format()] * (block.height - 1)


def condition(book: Book, block: Block, formula: str) -> str:
    """A formula for the block's first cell, as a highlighting rule has it."""
    return _at(book, block, parse_with_phrases(formula), 0, 0)


def chart_range(book: Book, sheet: str, selection: str) -> str:
    """The cells of a name. A side that the selector leaves open is taken whole, and `x[0:5]` is five rows."""
    name = parse(selection)
    assert isinstance(name, Name)
    target = book.find(name.id, sheet)
    (top, height), (left, width) = _extent(name.rows, target.height), _extent(name.columns, target.width)
    return sheet_prefix(target.sheet) + address(target.top + top, target.left + left, height, width, "$")


def is_defined(block: Block) -> bool:
    return block.name[:1].isupper()


def _with_fields(template: str) -> tuple[str, list[str]]:
    """For `str.format`, with a field for each of the rows that it marks."""
    pieces = template.replace("{", "{{").replace("}", "}}").split(_ROW)
    marks = list(dict.fromkeys(pieces[1::2]))
    pieces[1::2] = [f"{{{marks.index(mark)}}}" for mark in pieces[1::2]]
    return "".join(pieces), marks


def _at(book: Book, block: Block, node: Node, row: int, column: int) -> str:
    pieces = _template(book, block, node, row, column).split(_ROW)
    pieces[1::2] = [str(int(offset) + row) for offset in pieces[1::2]]
    return "".join(pieces)


def _template(book: Book, block: Block, node: Node, row: int, column: int) -> str:
    def reference(name: Name) -> str:
        target = book.find(name.id, block.sheet)
        whole = target.height * target.width == 1 or name.rows == name.columns == ":"
        if (
            name.id == target.name
            and is_defined(target)
            and whole
            and (target.sheet == block.sheet or not book.is_local(name.id))
        ):
            return name.id
        prefix = "" if target.sheet == block.sheet else sheet_prefix(target.sheet)
        if name.rows[0] == "@":
            letter = get_column_letter(target.left + 1)
            return prefix + ":".join(f"{letter}{_ROW}{target.top + 1}{key}{_ROW}" for key in name.rows.split(":"))
        rows = _ends(name.rows, row, target.height)
        columns = _ends(name.columns, column, target.width)
        if not (0 <= rows[0] < target.height and 0 <= columns[0] < target.width):
            return "0"
        moves_down, moves_along = is_relative(name.rows, target.height), is_relative(name.columns, target.width)
        corners = dict.fromkeys(
            ("" if moves_along or (moves_down and block.width == 1) else "$")
            + get_column_letter(target.left + along + 1)
            + (f"{_ROW}{target.top + down + 1 - row}{_ROW}" if moves_down else f"${target.top + down + 1}")
            for down, along in zip(rows, columns, strict=True)
        )
        return prefix + ":".join(corners)

    return render(folded(expand(node)) if book.formulas == "native" else node, reference)


def _extent(selector: str, size: int) -> tuple[int, int]:
    if selector in (":", "+0"):
        return 0, size
    first, _, end = selector.partition(":")
    return int(first), int(end) - int(first) if end else 1


def _ends(selector: str, own: int, size: int) -> tuple[int, int]:
    if selector == ":":
        return 0, size - 1
    position = int(selector) + own * is_relative(selector, size)
    return position, position
