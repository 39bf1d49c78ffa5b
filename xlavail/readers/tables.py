"""A grid's table, read column by column."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter
from typing import Any

from xlavail.core.domains import POSITIVE
from xlavail.errors import LimitError, Place, listed
from xlavail.model.columns import Column
from xlavail.notes import Flags, Note, reading
from xlavail.readers import column_units, data_rows, meanings
from xlavail.readers.defaults import read_defaults
from xlavail.readers.grid import Grid
from xlavail.readers.header_names import recognise
from xlavail.readers.header_rows import SEARCHED_ROWS, find_header
from xlavail.readers.headers import Header, Match
from xlavail.readers.numbers import OpenMark, as_text, decimal_mark
from xlavail.readers.options import Options
from xlavail.readers.problems import Problem, Refusal, column_flag, grouped
from xlavail.readers.units import PERCENT, unit_factor
from xlavail.readers.values import clean_text, complaint, read_cell, says_endless, says_none
from xlavail.wording import counted, rows_named

_LENGTH = Column("", "Length", "number", "", POSITIVE)


def interpret_plainly(header: Header) -> None:
    """For a table that has no rules of its own."""
    meanings.take_by_words(header, [column.key for column in header.columns if column.needed or column.instead])
    meanings.take_by_words(header, [column.key for column in header.columns if column.words], optional=True)
    meanings.take_misspelt(header)
    column_units.take_unit_columns(header)
    meanings.doubt_lookalikes(header)


# Under "%", a 0.5 in these is half a percent: as a fraction, it would be far more than is usual.
_SMALL_SHARES, _LARGEST_SMALL_SHARE = ("common_share", "start_failure", "induced_by_maintenance"), 0.3


@dataclass(frozen=True)
class Form:
    """A kind of table. `interpret` finds the columns whose headers are not known exactly.

    One that is kept `by_period` may have a sheet for each month or year. A `dormant` column is taken only by a flag.
    """

    name: str
    columns: tuple[Column, ...]
    most_rows: int = 100_000
    interpret: Callable[[Header], None] = interpret_plainly
    by_period: bool = False
    dormant: tuple[str, ...] = ()


@dataclass(frozen=True)
class Record:
    """One row's values by column key, blanks left out. `sound` is False if a cell of it could not be read."""

    place: Place
    values: dict[str, Any]
    sound: bool
    position: int = 0


class Table:
    """Faults gather in `problems`, so that the user hears of all at once. Rows are known by their `position`."""

    def __init__(self, grid: Grid, form: Form, options: Options) -> None:
        self.header = header = find_header(grid, form.columns, options.columns, form.dormant)
        self.grid, self.form, self.options = header.grid, form, options
        self.matches = header.matches
        self.bad: dict[int, list[Problem]] = {}
        self.notes: list[Note] = []
        self.can_skip = True
        self.choices: dict[str, Flags] = {}  # ways past the faults of its rows
        self.defaults = read_defaults(options.default, form.columns)
        unwanted = data_rows.unwanted_rows(header, options.where)
        header.profiles = data_rows.sampled_profiles(header, unwanted)
        if options.inferring:
            form.interpret(header)
        meanings.settle_rivals(header)
        column_units.settle_units(header)
        self.indices, self.left_out = data_rows.data_rows(header)
        notes = [index for index, reason in self.left_out.items() if reason == data_rows.A_NOTE]
        column_units.take_stated_units(header, () if self.grid.plain else (*range(header.row), *notes))
        column_units.doubt_mixed_units(header)
        if unwanted:
            self.left_out |= {index: unwanted[index] for index in self.indices if index in unwanted}
            self.indices = [index for index in self.indices if index not in unwanted]
        if len(self.indices) > form.most_rows:
            limit = f"{len(self.indices):,} rows are more than the limit of {form.most_rows:,}."
            raise LimitError(grid.place.says(limit))
        for column in form.columns:
            if column.needed and self.lacks(column.key):
                self.refuse_missing(column.key)
        self._refuse_shifted_rows()

    def leave_out(self, positions: set[int], reason: str) -> None:
        """Before any column is read."""
        reasons = self.left_out | {self.indices[position]: reason for position in positions}
        self.choose({*self.indices} - {*reasons}, reasons)

    def choose(self, indices: set[int], reasons: dict[int, str]) -> None:
        """Only these rows of the grid count, and the others are left out for those reasons."""
        self.indices, self.left_out = sorted(indices), {i: why for i, why in reasons.items() if i not in indices}
        self.__dict__.pop("rows", None)
        self.bad.clear()
        self._refuse_shifted_rows()

    def lacks(self, *keys: str) -> bool:
        """Whether none of these has a column or a default. One that was refused for some other fault is not lacking."""
        return not any(key in self.matches or key in self.defaults or self._was_refused(key) for key in keys)

    def refuse_missing(self, *keys: str, choices: dict[str, Flags] | None = None) -> None:
        """Any one of these would do."""
        ours = [self.header.column(key).header for key in keys]
        flags = " or ".join(column_flag(name, "its header") for name in ours)
        headless = "no row has headers, so " * any(note.code == "no-headers" for note in self.grid.notes)
        cause = f"{headless}there is no {' or '.join(ours)} column. Rename the column that has it, or give {flags}."
        self.header.refuse_missing(keys, cause, choices)

    def refuse(self, position: int, key: str, cause: str, fix: Flags | None = None) -> None:
        """A fault of one row, which --skip-bad-rows leaves out."""
        place = self.place(position, key)
        self.bad.setdefault(position, []).append(Problem(place, cause, fix or {}, rows=(place.row or 0,)))

    def refuser(self, record: Record) -> Callable[[str, str], None]:
        return lambda key, cause: self.refuse(record.position, key, cause)

    @property
    def is_skipping(self) -> bool:
        return self.options.skip_bad_rows and len(self.bad) < len(self.indices)

    @property
    def problems(self) -> list[Problem]:
        if second := self._second_headers():
            return [*self.header.problems, *second]
        of_rows = [] if self.is_skipping else grouped(self.row_problems(), len(self.indices))
        if self.choices and of_rows:
            of_rows[0] = replace(of_rows[0], choices=self.choices)
        elif self.can_skip and 2 * len(self.bad) <= len(self.indices):  # a fault in most rows is not the rows' fault
            of_rows = [replace(problem, fix=problem.fix or {"skip_bad_rows": True}) for problem in of_rows]
        empty = self.can_skip and not self.indices and not self.header.problems
        cause = "--where leaves no row." if self.options.where else "there are headers, but no rows below them."
        return [*self.header.problems, *of_rows, *[Problem(self.grid.place, cause)] * empty]

    def raise_problems(self) -> None:
        raise_problems([self])

    def place(self, position: int, key: str = "") -> Place:
        return self.grid.at(self.indices[position], self.header_of(key))

    def header_of(self, key: str) -> str:
        """The column's header in the file, or ours if the file has no such column."""
        if key in self.matches:
            return self.matches[key].header
        return next((column.header for column in self.form.columns if column.key == key), "")

    def cells_at(self, index: int) -> list[Any]:
        return list(map(self.header.respelt.get(index) or itemgetter(index), self.rows))

    def cells(self, key: str) -> list[Any]:
        match = self.matches[key]
        if match.parts and match.column.kind == "text":
            return [" / ".join(map(clean_text, row)) for row in zip(*map(self.cells_at, match.parts), strict=True)]
        return self.cells_at(match.index)

    def values(self, key: str, wanted: Sequence[bool] | None = None) -> list[Any]:
        """The column read, with None for a blank or unreadable cell. Only in `wanted` rows is the latter a fault."""
        if key not in self.matches:
            return [None] * len(self.indices)
        match, cells = self.matches[key], self.cells(key)
        if match.column.kind != "text":
            cells = [str(cell).upper() if cell is True or cell is False else cell for cell in cells]
        if match.unit_index is not None:
            cells = list(zip(cells, self.cells_at(match.unit_index), strict=True))
        read: dict[Any, Any] = {}
        faults: dict[Any, str] = {}
        open_marks: dict[Any, dict[str, Flags]] = {}  # not the fault of their rows, but of the whole file
        for cell in dict.fromkeys(cells):  # each distinct cell is read only once
            try:
                read[cell] = self._read(cell, match)
            except ValueError as error:
                faults[cell] = complaint(cell[0] if match.unit_index is not None else cell, error)
                open_marks |= {cell: error.choices} if isinstance(error, OpenMark) else {}
        for position, cell in enumerate(cells if faults else ()):
            if cell not in faults or position in self._shifted or (wanted is not None and not wanted[position]):
                continue
            if cell not in open_marks:
                self.refuse(position, key, faults[cell])
            elif not any("decimal" in flags for p in self.header.problems for flags in p.choices.values()):
                self.header.problems.append(Problem(self.place(position, key), faults[cell], {}, open_marks[cell]))
            self.bad.setdefault(position, [])
        self._doubt_column(match, cells, read)
        read = {cell: value and 1 - value for cell, value in read.items()} if match.complement else read
        values = list(map(read.get, cells))
        return values if match.length_index is None else self._times_length(key, values)

    def filled(self, key: str, values: list[Any], blank: Iterable[bool] | None = None) -> list[Any]:
        """With the --default, if there is one, in each row that has no value; or in each that is `blank`."""
        if key not in self.defaults:
            return values
        blank = [value is None for value in values] if blank is None else list(blank)
        default, column = self.defaults[key], self.header.column(key)
        shown = f"{as_text(default)}{ {'time': ' h', 'rate': ' per hour'}.get(column.kind, '') }"
        text = f"{column.header} is {shown} in {counted(sum(blank), 'row')} that had none, by --default."
        self.notes.append(reading("default", text, self.grid.place))
        return [default if empty else value for value, empty in zip(values, blank, strict=True)]

    def records(self, fallbacks: Sequence[str] = ()) -> list[Record]:
        """A column in `fallbacks` counts only in rows that have nothing in those that it stands in for."""
        columns = {key: self.values(key) for key in self.matches if key not in fallbacks}
        for key in [*filter(self.matches.__contains__, fallbacks), *self.defaults]:
            others = [self.has(other) for other in self.header.column(key).instead if other in self.matches]
            alone = [not any(row) for row in zip(*others, strict=True)] or [True] * len(self.indices)
            if key not in columns and key in self.matches:
                read = self.values(key, alone)
                columns[key] = [value if wanted else None for value, wanted in zip(read, alone, strict=True)]
            has = self.has(key) if key in self.matches else [False] * len(alone)
            if key in self.matches and (column := self.matches[key].column).endless:
                has = [given or says_endless(cell, column) for given, cell in zip(has, self.cells(key), strict=True)]
            blank = (lone and not given for lone, given in zip(alone, has, strict=True))
            columns[key] = self.filled(key, columns.get(key, [None] * len(alone)), blank)
        for column in self.form.columns:
            for position, value in enumerate(columns.get(column.key, ()) if column.needed else ()):
                if value is None and position not in self.bad:
                    self.refuse_blank(position, column.key)
        return [
            Record(
                self.grid.at(index),
                {key: value for key, value in zip(columns, values, strict=True) if value is not None},
                position not in self.bad,
                position,
            )
            for position, (index, *values) in enumerate(zip(self.indices, *columns.values(), strict=True))
        ]

    def refuse_blank(self, position: int, key: str, fix: Flags | None = None, remedy: str = "") -> None:
        cell = clean_text(self.rows[position][self.matches[key].index]) if key in self.matches else ""
        found = f'"{cell}" is not a number' if cell and self.header.column(key).kind != "text" else "the cell is empty"
        self.refuse(position, key, f"{found}. Every row needs its {self.header.column(key).header}.{remedy}", fix)

    def assumed(self) -> list[Match]:
        """The columns that have figures, and nothing that says in which unit."""
        return [m for m in self.matches.values() if m.lacks_unit and self.header.profiles[m.index].numbers]

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark of the table's numbers."""
        figures = [key for key, match in self.matches.items() if match.column.kind not in ("text", "choice", "date")]
        own = [key for key in figures if self.matches[key].column.key not in ("availability", "repair_rate")]
        texts = {cell for key in own or figures for cell in self.cells(key) if isinstance(cell, str)}
        return self.options.decimal or decimal_mark(texts, point_is_usual=self.grid.separator in (",", None))

    @cached_property
    def rows(self) -> list[Sequence[Any]]:
        rows, width = list(map(self.grid.rows.__getitem__, self.indices)), len(self.header.texts)
        if min(map(len, rows), default=width) < width:
            rows = [(*row, *[""] * (width - len(row))) for row in rows]
        return rows

    def _times_length(self, key: str, rates: list[Any]) -> list[Any]:
        index = self.matches[key].length_index or 0
        for position, (rate, cell) in enumerate(zip(rates, self.cells_at(index), strict=True)):
            try:
                rates[position] = rate and rate * (read_cell(cell, _LENGTH, None, self.mark) or math.nan)
                if rates[position] != rates[position]:
                    raise ValueError("is no length")
            except ValueError as error:
                rates[position] = None
                self.refuse(position, key, f'in "{self.header.texts[index]}", {complaint(cell, error)}')
        return rates

    def _was_refused(self, key: str) -> bool:
        return key in self.header.settled and bool(self.header.problems)

    def has(self, key: str) -> list[bool]:
        column, cells = self.matches[key].column, self.cells(key)
        empty = {cell for cell in set(cells) if not clean_text(cell) or says_none(cell, column)}
        return [cell not in empty for cell in cells]

    def row_problems(self) -> Iterable[Problem]:
        return (problem for problems in self.bad.values() for problem in problems)

    def _read(self, cell: Any, match: Match) -> Any:
        column, mark = match.column, None if match.column.kind == "text" else self.mark
        if match.unit_index is None:
            return read_cell(cell, column, match.factor, mark)
        factor = unit_factor(clean_text(cell[1]), column.kind, minutes=True)
        value = read_cell(cell[0], column, factor, mark)
        if factor is None and value and value != read_cell(cell[0], column, 2, mark):
            raise ValueError(f'has "{clean_text(cell[1])}" for its unit, which is not one')
        return value

    def _doubt_column(self, match: Match, cells: list[Any], read: dict[Any, Any]) -> None:
        column = match.column
        if match.factor == PERCENT and not match.complement:
            self._doubt_percent(match, [value for cell, value in read.items() if value and "%" not in str(cell)])
        words = {cell for cell, value in read.items() if value is None and isinstance(cell, str) and clean_text(cell)}
        if words and not column.can_be_none and "Blank" in column.help:
            rows = [
                self.grid.first_row + index for index, cell in zip(self.indices, cells, strict=True) if cell in words
            ]
            text = f'took "{min(words)}" as a blank in {rows_named(rows)}. {column.help[column.help.index("Blank") :]}'
            self.notes.append(reading("nothing", text, self.grid.place.at(match.header), rows))

    def _doubt_percent(self, match: Match, bare: list[float]) -> None:
        """Fractions are often typed under a header that says %."""
        as_said = match.in_unit("%")
        most = _LARGEST_SMALL_SHARE if match.column.key in _SMALL_SHARES else 1
        if not bare or max(bare) > most * PERCENT or as_said["columns"].items() <= self.options.columns.items():
            return
        typed = as_text(max(bare) * 100)
        choices = {
            f"If {typed} means {max(bare) * 10_000:.10g}%": match.in_unit("fraction"),
            f"If it means {typed}%": as_said,
        }
        cause = f"the unit is %, yet no value is above {most}. Write fractions without the unit, or put % in each cell."
        self.header.problems.append(Problem(self.header.place(match.header), cause, {}, choices))

    def _second_headers(self) -> list[Problem]:
        """Such a row is no bad row to skip: the rows below it may have other columns or units."""
        cause = "a second table starts here, with headers of its own. Put all rows under one header, in the same units."
        found = []
        for position in sorted(self.bad)[:SEARCHED_ROWS]:
            known = (recognise(cell, self.form.columns) for cell in self.rows[position] if isinstance(cell, str))
            if len({column.key for column, *_ in filter(None, known) if column.kind != "text"}) > 1:
                found.append(Problem(self.place(position), cause))
        return found

    def _refuse_shifted_rows(self) -> None:
        """In a text file, a separator typed inside a cell pushes the rest of its row one column to the right."""
        self._shifted: set[int] = set()
        width = len(self.header.texts)
        lengths = Counter(map(len, self.rows)) if self.grid.separator else Counter()
        if max(lengths, default=0) <= width:
            return
        for position, row in enumerate(self.rows):
            if len(row) > width and (any(row[width:]) or len(lengths) > 1):
                self._shifted.add(position)
                remedy = f'Put quotation marks around a cell that has a "{self.grid.separator}" in it.'
                self.refuse(position, "", f"{len(row)} cells under {width} headers. {remedy}")


def raise_problems(tables: Iterable[Table], others: Iterable[str] = ()) -> None:
    """One refusal for all the tables, and for the `others`, which are whole lines."""
    found, headers = [], []
    for table in tables:
        if problems := table.problems:
            found += problems
            headers.append(table.grid.place.says(f"its headers are {listed(filter(None, table.header.texts), 60)}."))
    if found := found + [Problem(Place(), line) for line in others]:
        raise Refusal(found, headers)
