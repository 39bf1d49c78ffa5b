"""The user's own columns of a model's table, which no figure depends on but which a workbook keeps."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

from xlavail.model.columns import NOT_USED, Column
from xlavail.model.system import Own
from xlavail.readers.grid import Formatted
from xlavail.readers.header_names import recognise
from xlavail.readers.numbers import as_text, readings
from xlavail.readers.tables import Table
from xlavail.readers.values import clean_text
from xlavail.readers.vocabulary import mentions

CHECK = "Check"


def own_cells(table: Table, also: Sequence[str] = ()) -> list[Own]:
    """For each row. `also` has the keys of columns that were taken, but did not count in every row."""
    texts = table.header.texts
    used = {match.unit_index for match in table.matches.values()}
    used |= {match.index for key, match in table.matches.items() if key not in also}
    used |= {texts.index(CHECK)} if table.grid.plain and CHECK in texts else set()
    headers: list[str] = []
    columns = []
    for index, text in enumerate(texts):
        cells = [] if index in used else table.cells_at(index)
        if index not in used and (text or any(cell != "" for cell in cells)):
            name = text.removesuffix(NOT_USED) or f"Column {index + 1}"
            headers.append(f"{name} {index + 1}" if name in headers else name)
            columns.append(_kept(cells, text, table.mark or ("," if table.grid.separator == ";" else ".")))
    rows = [tuple(zip(headers, row, strict=True)) for row in zip(*columns, strict=True)]
    return rows or [()] * len(table.indices)


def own_header(header: str, columns: tuple[Column, ...], written: Sequence[Column]) -> str:
    """As a workbook that has the `written` columns heads it, so that it is never read back as one of ours."""
    column, rank, _ = recognise(header, columns) or (None, 0, "")
    if column is None:
        return header + NOT_USED * (header == CHECK)
    outranked = column in written and column.kind == "text" and rank > 0
    unused = column not in written and (column.since > 1 or column.key == "repair_rate")
    return header if outranked or unused else header + NOT_USED


def _kept(cells: list[Any], header: str, mark: str) -> list[str | float | None]:
    """Text that is a plain number becomes one, unless it is a code, of which a number would lose zeros."""
    number = re.compile(rf"-?(?:0|[1-9]\d{{0,11}})(?:\{mark}\d{{1,12}})?(?:[eE][+-]\d\d)?")
    texts = {cell for cell in cells if isinstance(cell, str) and number.fullmatch(cell.strip())}
    numbers = {text: readings(text)[0][mark] for text in texts}
    is_code = mentions(header, "id", "rank") or any(isinstance(cell, str) and re.match(r"0\d", cell) for cell in cells)
    if is_code and any(as_text(value) != text.strip() for text, value in numbers.items()):
        numbers = {}
    return [numbers[cell] if cell in numbers else _as_cell(cell) for cell in cells]


def _as_cell(cell: Any) -> str | float | None:
    if isinstance(cell, float):
        return cell
    if isinstance(cell, Formatted):
        return str(cell).replace(" %", "%")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return (str(cell).upper() if isinstance(cell, bool) else clean_text(cell)[:32_767]) or None
