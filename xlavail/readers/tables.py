"""A grid's table: its rows of data without titles, totals and notes, read column by column."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse
from operator import itemgetter
from typing import Any

from xlavail.errors import InputError, LimitError, Place, listed
from xlavail.model.columns import Column
from xlavail.readers.grid import Grid
from xlavail.readers.headers import find_header
from xlavail.readers.numbers import as_text, decimal_mark, fold
from xlavail.readers.units import PERCENT, unit_factor
from xlavail.readers.values import clean_text, complaint, read_cell

_TOTALS = {
    form(word) + end
    for word in ("total", "totals", "grand total", "subtotal", "sub-total", "sum", "average", "summe", "gesamt")
    for form in (str.lower, str.upper, str.title, str.capitalize)
    for end in ("", ":")
}
_SUBTOTAL = re.compile(r"\S (?:sub-?)?total:?$|^(?:sub-?total|total (?:for|of|system|plant|all))\b", re.IGNORECASE)
_NOTE = re.compile(r"(?:notes?|sources?|remarks?|comments?)(?: \d)?\s*(?::|$)|[*†]|# |```|// ", re.IGNORECASE)
_STATED_UNIT = re.compile(r"(?:\bin |[(\[])([a-z]{3,}\b(?: per [a-z0-9^ ]+?s\b| per [a-z]+)?)")


@dataclass(frozen=True)
class Record:
    """One row's values by column key, blanks left out. `sound` is False if a cell of it could not be read."""

    place: Place
    values: dict[str, Any]
    sound: bool


class Table:
    """Faults gather in `problems`, so that the user hears of all at once; `notes` say how the table was read."""

    def __init__(
        self, grid: Grid, columns: tuple[Column, ...], chosen: dict[str, str], decimal: str | None, most_rows: int
    ) -> None:
        self.grid, self.columns, self.decimal = grid, columns, decimal
        self.header = find_header(grid, columns, chosen)
        self.matches = self.header.matches
        self._problems: list[tuple[int, str]] = []
        self.unsound: set[int] = set()
        self.notes = [*grid.notes, self._columns_taken()]
        self._require_columns()
        self.indices = self._data_rows()
        if len(self.indices) > most_rows:
            raise LimitError(grid.place.says(f"{len(self.indices):,} rows are more than the limit of {most_rows:,}."))
        self._refuse_shifted_rows()

    @property
    def problems(self) -> list[str]:
        return [problem for _, problem in sorted(self._problems, key=itemgetter(0))]

    def refuse(self, place: Place, cause: str) -> None:
        self._problems.append((place.row or 0, place.says(cause)))

    def refuser(self, record: Record) -> Callable[[str, str], None]:
        """A function that refuses one of the record's cells, given its column's key and the cause."""
        return lambda key, cause: self.refuse(record.place.at(self.header_of(key)), cause)

    def raise_problems(self) -> None:
        if self._problems:
            raise InputError(*self.problems)

    def place(self, position: int, key: str = "") -> Place:
        return self.grid.at(self.indices[position], self.header_of(key))

    def header_of(self, key: str) -> str:
        """The column's header in the file, or ours if the file has no such column."""
        if key in self.matches:
            return self.matches[key].header
        return next((column.header for column in self.columns if column.key == key), "")

    def cells(self, key: str) -> list[Any]:
        return list(map(itemgetter(self.matches[key].index), self._rows))

    def values(self, key: str) -> list[Any]:
        """The column read, with None for a blank or unreadable cell. Each distinct cell is read only once."""
        if key not in self.matches:
            return [None] * len(self.indices)
        match, cells = self.matches[key], self.cells(key)
        if match.column.kind != "text":
            cells = [str(cell).upper() if cell is True or cell is False else cell for cell in cells]
        read: dict[Any, Any] = {}
        faults: dict[Any, str] = {}
        for cell in set(cells):
            try:
                read[cell] = read_cell(cell, match.column, match.factor, self._mark)
                if read[cell] is None and match.column.needed:
                    faults[cell] = f"the cell is empty. Every row needs its {match.column.header}."
            except ValueError as error:
                faults[cell] = complaint(cell, error)
        for position, cell in enumerate(cells if faults else ()):
            if cell in faults and position not in self._shifted:
                self.unsound.add(position)
                self.refuse(self.place(position, key), faults[cell])
        if match.factor == PERCENT:
            self._refuse_doubtful_percentages(key, read)
        return list(map(read.get, cells))

    def records(self) -> list[Record]:
        columns = {key: self.values(key) for key in self.matches}
        return [
            Record(
                self.grid.at(index),
                {key: value for key, value in zip(columns, values, strict=True) if value is not None},
                position not in self.unsound and position not in self._shifted,
            )
            for position, (index, *values) in enumerate(zip(self.indices, *columns.values(), strict=True))
        ]

    @cached_property
    def _rows(self) -> list[Sequence[Any]]:
        rows, width = list(map(self.grid.rows.__getitem__, self.indices)), len(self.header.texts)
        if min(map(len, rows), default=width) < width:
            rows = [(*row, *[""] * (width - len(row))) for row in rows]
        return rows

    @cached_property
    def _mark(self) -> str | None:
        figures = [key for key, match in self.matches.items() if match.column.kind not in ("text", "choice", "date")]
        texts = {cell for key in figures for cell in self.cells(key) if isinstance(cell, str)}
        return self.decimal or decimal_mark(texts, point_is_usual=self.grid.separator in (",", None))

    def _columns_taken(self) -> str:
        taken = sorted(self.matches.values(), key=lambda match: match.index)
        names = [m.header if m.header == m.column.header else f'"{m.header}" as {m.column.header}' for m in taken]
        used = {match.index for match in taken}
        ignored = [text for index, text in enumerate(self.header.texts) if text and index not in used]
        return self.grid.place.says(
            f"took {', '.join(names)}" + f"; ignored {', '.join(ignored)}" * bool(ignored) + "."
        )

    def _require_columns(self) -> None:
        missing = [column.header for column in self.columns if column.needed and column.key not in self.matches]
        problems = self.header.problems or [self.no_column(name) for name in missing]
        if problems:
            raise InputError(*problems)

    def no_column(self, name: str) -> str:
        found = ", ".join(filter(None, self.header.texts))
        remedy = f'Rename one, or give --column "{name.split(" or ")[0]}=its header".'
        return self.grid.at(self.header.row).says(f"there is no {name} column among: {found}. {remedy}")

    def _data_rows(self) -> list[int]:
        rows, start = self.grid.rows, self.header.first_data_row
        used = [match.index for match in self.matches.values()]
        first, header = min(used), rows[self.header.row]
        # A usual row has its first cells filled, and neither is a label: only the others need a closer look.
        labels = {"", header[0], header[first], *_TOTALS}
        unusual = [i for i, row in enumerate(rows) if len(row) <= first or row[0] in labels or row[first] in labels]
        empty = {index for index in unusual if rows[index].count("") == len(rows[index])}
        indices = list(filterfalse(empty.__contains__, range(start, len(rows))))
        left_out: dict[int, str] = {}
        while not self.grid.plain and indices and self._is_note(indices):
            left_out[indices.pop()] = "a note"
        self._refuse_units_in_prose([*range(self.header.row), *left_out])
        for index in set(unusual) - empty - set(left_out):
            if index >= start and (reason := self._why_no_data(rows[index], used)):
                left_out[index] = reason
        if not self.grid.plain and (
            names := [self.matches[key].index for key in ("id", "name") if key in self.matches]
        ):
            labelled = (
                i for i in indices if any(_SUBTOTAL.search(as_text(c)) for n in names for c in rows[i][n : n + 1])
            )
            left_out |= dict.fromkeys(labelled, "a totals row")
        indices = [index for index in indices if index not in left_out] if left_out else indices
        for reason in sorted(set(left_out.values())):
            numbers = [self.grid.at(index).row for index in sorted(left_out) if left_out[index] == reason]
            rows_named = f"row{'s' * (len(numbers) > 1)} {listed(numbers, 20)}"
            self.notes.append(self.grid.place.says(f"left out {rows_named}: {reason}."))
        return indices

    def _why_no_data(self, row: Sequence[Any], used: list[int]) -> str | None:
        if not any(clean_text(row[index]) for index in used if index < len(row)):
            return "nothing in the columns taken"
        if row == self.grid.rows[self.header.row]:
            return "the header again"
        names = [row[m.index] for m in self.matches.values() if m.column.kind == "text" and any(row[m.index :][:1])]
        labelled = next(cell for cell in row if cell != "") in _TOTALS and len(names) <= 1
        return "a totals row" if labelled and not self.grid.plain else None

    def _is_note(self, indices: list[int]) -> bool:
        """Whether the last row is prose. A lone name right below the table is more likely a row left half done."""
        cells = [cell for cell in self.grid.rows[indices[-1]] if cell != ""]
        if isinstance(cells[0], str) and _NOTE.match(cells[0]) and len(cells) <= 2:
            return True
        if not self._is_prose(indices[-1]) or all(column.kind == "text" for column in self.columns if column.needed):
            return False
        position = len(indices) - 1
        while position and indices[position - 1] == indices[position] - 1 and self._is_prose(indices[position - 1]):
            position -= 1
        first = next(cell for cell in self.grid.rows[indices[position]] if cell != "")
        set_apart = position > 0 and indices[position - 1] < indices[position] - 1
        words = len(" ".join(cells).split())
        return bool(_NOTE.match(first)) or (set_apart and words > 2) or (len(cells) == 1 and words > 5)

    def _is_prose(self, index: int) -> bool:
        return all(
            isinstance(cell, str) and not re.match(r"\s*[\d.,]+(?:$|[^ .)])", cell) for cell in self.grid.rows[index]
        )

    def _refuse_units_in_prose(self, indices: list[int]) -> None:
        """A title or note such as "All times in minutes" does not say which columns it means."""
        for index in () if self.grid.plain else indices:
            for unit in _STATED_UNIT.findall(fold(" ".join(map(as_text, self.grid.rows[index])))):
                for match in self.matches.values():
                    factor = unit_factor(unit, match.column.kind) if match.column.kind in ("time", "rate") else None
                    if match.factor is None and factor not in (None, 1):
                        remedy = f'Put the unit in the header, as in "{match.header} ({unit})".'
                        self.refuse(self.grid.at(index), f'"{unit}" may be meant for {match.header}. {remedy}')

    def _refuse_shifted_rows(self) -> None:
        """In a text file, a separator typed inside a cell pushes the rest of its row one column to the right."""
        self._shifted: set[int] = set()
        width = len(self.header.texts)
        lengths = Counter(map(len, self._rows)) if self.grid.separator else Counter()
        if max(lengths, default=0) <= width:
            return
        for position, row in enumerate(self._rows):
            if len(row) > width and (any(row[width:]) or len(lengths) > 1):
                self._shifted.add(position)
                remedy = f'Put quotation marks around a cell that has a "{self.grid.separator}" in it.'
                self.refuse(self.place(position), f"{len(row)} cells under {width} headers. {remedy}")

    def _refuse_doubtful_percentages(self, key: str, read: dict[Any, Any]) -> None:
        bare = [value for cell, value in read.items() if value and "%" not in str(cell)]
        if bare and max(bare) <= PERCENT:
            cause = "the unit is %, yet no value is above 1. Write fractions without the unit, or put % in each cell."
            self.refuse(self.grid.at(self.header.row, self.header_of(key)), cause)
