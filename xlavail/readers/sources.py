"""What a user hands over: a workbook, a text file, a folder of them or DataFrames; each a set of named tables."""

import copy
import datetime
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from xlavail.errors import InputError, Place, did_you_mean
from xlavail.notes import Flags, Note, reading
from xlavail.readers import periods
from xlavail.readers.accounts import account_of
from xlavail.readers.grid import Grid, grid_cell
from xlavail.readers.header_rows import SEARCHED_ROWS, header_score
from xlavail.readers.numbers import fold
from xlavail.readers.options import Options, Reading, tidied
from xlavail.readers.problems import Problem, Refusal
from xlavail.readers.tables import Form, Table
from xlavail.readers.text_files import read_text
from xlavail.readers.workbooks import SUFFIXES, Workbook, open_workbook

if TYPE_CHECKING:
    import pandas as pd

Input: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame]"

OPTIONS_SHEET = "Options"


class Source:
    """`parts` are its sheets, files or DataFrames, by name. A lone table is the one part, and has no name."""

    def __init__(self, given: "Input | Grid | Source", reading: Reading) -> None:
        """Another source may be given, which is then not opened again."""
        self.options = Options(**tidied(reading))
        self.name = ""
        self.book: Workbook | None = None
        self.parts: dict[str, Any] = {"": given}
        self.taken: list[str] = []
        self.tables: list[Table] = []
        self._grids: dict[str, Grid] = {}
        if isinstance(given, Source):
            self.name, self.book, self.parts = given.name, given.book, given.parts
        elif isinstance(given, Mapping):
            self.parts = dict(given)
        elif isinstance(given, str | os.PathLike):
            self._open(Path(given))

    def again(self, options: Options) -> "Source":
        """The same source with nothing read from it yet, which does not open its files again."""
        source = copy.copy(self)
        source.options, source.taken, source.tables = options, [], []
        return source

    def main_table(self, form: Form, options: Options | None = None) -> Table:
        """The part of the form's name or, failing one, the only part that has such a table."""
        options, wanted = options or self.options, self.options.sheet
        part = self.named(wanted or form.name)
        if part is None and wanted:
            raise InputError(Place(self.name).says(f'there is no sheet "{wanted}".{did_you_mean(wanted, self.parts)}'))
        first, *others = self._parts_with(form, options) if part is None else [part]
        if not others:
            return self._table(first, form, options)
        self.taken += [first, *others]
        grids = {part: self.grid(part, form) for part in (first, *others)}
        self.tables.append(Table(periods.stacked(grids, form.columns, options.columns), form, options))
        return self.tables[-1]

    def other_table(self, form: Form, options: Options) -> Table | None:
        part = self.named(form.name)
        return None if part is None or part in self.taken else self._table(part, form, options)

    def table_of(self, grid: Grid, form: Form) -> Table:
        self.tables.append(Table(grid, form, self.options))
        return self.tables[-1]

    def account(self) -> list[Note]:
        """How each table was read; and the parts that were not, if the user may have meant them to be."""
        names = [name for name in self.visible() if name not in (*self.taken, self.named(OPTIONS_SHEET))]
        unread = bool(names) and not (self.book and self.book.generated)
        notes = [note for table in self.tables for note in account_of(table)]
        return notes + [reading("unread-parts", f"did not read {', '.join(names)}.", Place(self.name))] * unread

    def only_a_result(self, lacking: str) -> InputError:
        return InputError(
            Place(self.name).says(f"this is a result of xlavail's, with no {lacking} that it was made from.")
        )

    def visible(self) -> list[str]:
        return self.book.sheet_names(hidden=False) if self.book else list(self.parts)

    def named(self, name: str) -> str | None:
        def stem(part: str) -> str:
            return fold(Path(part).stem if isinstance(self.parts.get(part), Path) else part).removesuffix("s")

        found = [part for part in self.parts if part == name] or [p for p in self.parts if stem(p) == stem(name)]
        if len(found) > 1 and name != OPTIONS_SHEET:
            raise InputError(Place(self.name).says(f"{' and '.join(found)} both look like {name}. Keep one."))
        return found[0] if found else None

    def head(self, part: str, form: Form) -> Grid:
        return self._read(part, form, 10 * SEARCHED_ROWS, head_only=True)

    def grid(self, part: str, form: Form) -> Grid:
        if part not in self._grids:
            self._grids[part] = self._read(part, form, form.most_rows * 11 // 10 + 100)  # room for titles and gaps
        return self._grids[part]

    def _open(self, path: Path) -> None:
        self.name = str(path)
        if path.is_dir():
            files = [
                file for file in sorted(path.iterdir()) if file.suffix.lower() in (".csv", ".tsv", ".txt", *SUFFIXES)
            ]
            # A table saved in an older or other format too is read from the usual one.
            usual = {file.stem for file in files if file.suffix.lower() not in SUFFIXES[2:]}
            files = [file for file in files if file.suffix.lower() not in SUFFIXES[2:] or file.stem not in usual]
            self.parts = {file.name: file for file in files if not file.name.startswith((".", "~$"))}
        elif book := open_workbook(path):
            self.book = book
            self.parts = dict.fromkeys(book.sheet_names(hidden=True))

    def _parts_with(self, form: Form, options: Options) -> list[str]:
        if self.book and self.book.generated and form.name == "Equipment":
            raise self.only_a_result("Equipment sheet. Use the model")
        parts = self.visible()
        parts = [part for part in parts if part != self.named(OPTIONS_SHEET)] or parts
        if len(parts) == 1:
            return parts
        figures = tuple(column for column in form.columns if column.kind != "text")
        heads = {part: self.head(part, form) for part in parts}
        found = [part for part, head in heads.items() if header_score(head.rows, figures, options.columns)[0] >= 2000]
        counts = (
            {} if found else {part: len(keys_in(head, form) & {c.key for c in figures}) for part, head in heads.items()}
        )
        found = found or [part for part, count in counts.items() if count and count >= min(2, max(counts.values()))]
        if len(found) == 1 or (
            form.by_period
            and periods.are_one_table({part: heads[part] for part in found}, form.columns, options.columns)
        ):
            return found
        if (
            self.book
            and self.book.generated
            and form.name == "Log"
            and not any("start" in keys_in(x, form) for x in heads.values())
        ):
            raise self.only_a_result("log in it. Use the log")
        cause = f"{' and '.join(found)} could each be" if found else f"nothing here ({', '.join(parts)}) looks like"
        choices: dict[str, Flags] = {f'For "{part}"': {"sheet": part} for part in found[:8]}
        cause = f'{cause} the {form.name} table. Name one "{form.name}", or give --sheet.'
        raise Refusal([Problem(Place(self.name), cause, {}, choices)])

    def _table(self, part: str, form: Form, options: Options) -> Table:
        self.taken.append(part)
        self.tables.append(Table(self.grid(part, form), form, options))
        return self.tables[-1]

    def _read(self, part: str, form: Form, most_rows: int, head_only: bool = False) -> Grid:
        content = self.parts[part]
        if self.book:
            return self.book.grid(part, most_rows, head_only)
        if isinstance(content, Grid):
            return content
        if not isinstance(content, str | os.PathLike):
            return _frame_grid(content, part)
        path = Path(content)
        if book := open_workbook(path):
            return book.grid(book.sheet_names(hidden=False)[0], most_rows, head_only)

        def score(rows: list[list[str]]) -> int:
            return header_score(rows, form.columns, self.options.columns)[0]

        return read_text(path, self.options.encoding, score, most_rows, head_only)


def keys_in(grid: Grid, form: Form) -> set[str]:
    """Those of the form's columns that the grid has."""
    try:
        table = Table(grid, replace(form, most_rows=len(grid.rows)), Options())
    except InputError:
        return set()
    return set(table.matches)


def _frame_grid(frame: Any, name: str) -> Grid:
    """Rows are counted from 1, below the header. A named index is a column like any other."""
    if not hasattr(frame, "itertuples"):
        raise TypeError(f"expected a path, a DataFrame or a dict of DataFrames, not {type(frame).__name__}")
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "").to_numpy(copy=True)
    for column in cells.T:  # pandas has no type for a date alone
        if all(
            isinstance(cell, datetime.datetime) and cell.time() == datetime.time() and not cell.tzinfo
            for cell in column
            if cell != ""
        ):
            column[:] = [cell and cell.date() for cell in column]
    header = [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in frame.columns]
    return Grid(Place("DataFrame", name), [header, *([*map(grid_cell, row)] for row in cells.tolist())], first_row=0)
