"""What a user hands over: a workbook, a text file, a folder of them or DataFrames; each a set of named tables."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from xlavail.errors import FileError, InputError, LimitError, Place, did_you_mean
from xlavail.model.columns import Column
from xlavail.readers.grid import Grid, Reading, grid_cell
from xlavail.readers.headers import SEARCHED_ROWS, header_score
from xlavail.readers.numbers import fold
from xlavail.readers.tables import Table
from xlavail.readers.text_files import read_text
from xlavail.readers.xlsx_files import MOST_UNPACKED_BYTES, XlsxFile

if TYPE_CHECKING:
    import pandas as pd

Input: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame]"

MOST_ROWS = 100_000
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


class Source:
    """`parts` are its sheets, files or DataFrames, by name. A lone table is the one part, and has no name."""

    def __init__(self, given: "Input | Grid", reading: Reading) -> None:
        if unknown := set(reading) - set(Reading.__annotations__):
            raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
        if reading.get("decimal") not in (None, ".", ","):
            raise InputError(f'--decimal must be "." or ",", not "{reading.get("decimal")}".')
        self.reading = reading
        self.name = ""
        self.book: XlsxFile | None = None
        self.parts: dict[str, Any] = {"": given}
        self.taken: list[str] = []
        if isinstance(given, Mapping):
            self.parts = dict(given)
        elif isinstance(given, str | os.PathLike):
            self._open(Path(given))

    def main_table(
        self, name: str, columns: tuple[Column, ...], chosen: dict[str, str] | None = None, most_rows: int = MOST_ROWS
    ) -> Table:
        """The part of that name or, failing one, the only part that has such a table."""
        chosen = (self.reading.get("columns") or {}) if chosen is None else chosen
        wanted = self.reading.get("sheet")
        part = self._named(wanted or name)
        if part is None and wanted:
            raise InputError(Place(self.name).says(f'there is no sheet "{wanted}".{did_you_mean(wanted, self.parts)}'))
        table = self._table(
            self._only_part(name, columns, chosen) if part is None else part, columns, chosen, most_rows
        )
        if not table.indices:
            raise InputError(table.grid.place.says("there are headers, but no rows below them."))
        return table

    def other_table(self, name: str, columns: tuple[Column, ...], chosen: dict[str, str]) -> Table | None:
        part = self._named(name)
        return None if part is None or part in self.taken else self._table(part, columns, chosen, MOST_ROWS)

    def unread(self) -> list[str]:
        """A note on the parts that were not read, if the user may have meant them to be."""
        names = [name for name in self._visible() if name not in self.taken]
        generated = self.book is not None and self.book.generated
        return [Place(self.name).says(f"did not read {', '.join(names)}.")] if names and not generated else []

    def _open(self, path: Path) -> None:
        self.name = str(path)
        if path.is_dir():
            files = [file for file in sorted(path.iterdir()) if file.suffix.lower() in _SUFFIXES]
            self.parts = {file.name: file for file in files if not file.name.startswith((".", "~$"))}
        elif book := _workbook(path):
            self.book = book
            self.parts = dict.fromkeys(book.sheet_names(hidden=True))

    def _visible(self) -> list[str]:
        return self.book.sheet_names(hidden=False) if self.book else list(self.parts)

    def _named(self, name: str) -> str | None:
        def stem(part: str) -> str:
            return fold(Path(part).stem if isinstance(self.parts.get(part), Path) else part).removesuffix("s")

        found = [part for part in self.parts if part == name] or [p for p in self.parts if stem(p) == stem(name)]
        if len(found) > 1:
            raise InputError(Place(self.name).says(f"{' and '.join(found)} both look like {name}. Keep one."))
        return found[0] if found else None

    def _only_part(self, name: str, columns: tuple[Column, ...], chosen: dict[str, str]) -> str:
        parts = self._visible()
        if len(parts) == 1:
            return parts[0]
        figures = tuple(column for column in columns if column.kind != "text")
        heads = {part: self._grid(part, columns, chosen, 10 * SEARCHED_ROWS, head_only=True) for part in parts}
        found = [part for part, head in heads.items() if header_score(head.rows, figures, chosen)[0] >= 2]
        if len(found) == 1:
            return found[0]
        cause = f"{' and '.join(found)} could each be" if found else f"nothing here ({', '.join(parts)}) looks like"
        raise InputError(Place(self.name).says(f'{cause} the {name} table. Name one "{name}", or give --sheet.'))

    def _table(self, part: str, columns: tuple[Column, ...], chosen: dict[str, str], most_rows: int) -> Table:
        self.taken.append(part)
        grid = self._grid(part, columns, chosen, most_rows + most_rows // 10)  # room for titles and empty rows
        return Table(grid, columns, chosen, self.reading.get("decimal"), most_rows)

    def _grid(
        self, part: str, columns: tuple[Column, ...], chosen: dict[str, str], most_rows: int, head_only: bool = False
    ) -> Grid:
        content = self.parts[part]
        if self.book:
            return self.book.grid(part, most_rows, head_only)
        if isinstance(content, Grid):
            return content
        if not isinstance(content, str | os.PathLike):
            return _frame_grid(content, part)
        path = Path(content)
        if book := _workbook(path):
            return book.grid(book.sheet_names(hidden=False)[0], most_rows, head_only)
        encoding = self.reading.get("encoding")
        return read_text(path, encoding, lambda rows: header_score(rows, columns, chosen)[0], most_rows, head_only)


def _workbook(path: Path) -> XlsxFile | None:
    """The file as a workbook, or None if it is text. Its first bytes decide, whatever its name ends in."""
    place = Place(str(path))
    try:
        with path.open("rb") as file:
            start = file.read(8)
        size = path.stat().st_size
    except FileNotFoundError:
        siblings = [file.name for file in path.parent.glob("*")] if path.parent.is_dir() else []
        raise FileError(place.says(f"there is no such file.{did_you_mean(path.name, siblings)}")) from None
    except OSError as error:
        raise FileError(
            place.says(f"cannot be opened ({error.strerror}). Close it if another program has it.")
        ) from None
    if not start:
        raise FileError(place.says("the file is empty."))
    if size > MOST_UNPACKED_BYTES:
        raise LimitError(place.says("the file is larger than the limit of 1 GB."))
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old .xls workbook, or one with a password. Save it as .xlsx without a password."
        raise FileError(place.says(cause))
    if start.startswith(b"PK\3\4") or path.suffix.lower() in (".xlsx", ".xlsm"):
        return XlsxFile(path)
    return None


def _frame_grid(frame: Any, name: str) -> Grid:
    """Rows are counted from 1, below the header. A named index is a column like any other."""
    if not hasattr(frame, "itertuples"):
        raise TypeError(f"expected a path, a DataFrame or a dict of DataFrames, not {type(frame).__name__}")
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    header = [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in frame.columns]
    return Grid(Place("DataFrame", name), [header, *([*map(grid_cell, row)] for row in cells)], first_row=0)
