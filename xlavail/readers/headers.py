"""What is known of a table's columns, while it is being read."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from xlavail.errors import Place
from xlavail.model.columns import ON_REQUEST, Column
from xlavail.notes import Flags, Note, caution
from xlavail.readers.grid import Grid
from xlavail.readers.header_names import LONGEST_HEADER, column_named, is_set_aside, unit_in
from xlavail.readers.problems import Problem, column_flag
from xlavail.readers.profiles import Profile
from xlavail.readers.units import PER_PERIOD, unit_factor

# Why a column was taken for one of ours: a flag said so; its header is known; or by its header's words, or its values.
Basis: TypeAlias = Literal["flag", "header", "words", "values"]


@dataclass
class Match:
    """One of our columns, found in a file. `factor` is None while no unit is known; `unit` may be unreadable.

    A date may be spread over the columns in `parts`, and a figure may have its unit in the column `unit_index`.
    A rate for a unit of length has the lengths in the column `length_index`. A `complement` is 1 less the figure.
    """

    column: Column
    index: int
    header: str
    basis: Basis
    rank: int = 0
    unit: str = ""
    factor: float | None = None
    parts: tuple[int, ...] = ()
    unit_index: int | None = None
    length_index: int | None = None
    complement: bool = False

    @property
    def is_sure(self) -> bool:
        return self.basis in ("flag", "header")

    @property
    def lacks_unit(self) -> bool:
        return self.column.kind in ("time", "rate") and self.factor is None and self.unit_index is None

    def in_unit(self, unit: str) -> Flags:
        """The flag that says what its unit is."""
        return {"columns": {f"{self.column.header} ({unit})": self.header}}


@dataclass
class Header:
    """A table's columns, as far as they are understood. `rivals` has all the matches of a column that has several.

    `respelt` makes, from a row, the usual spelling of a column's cell. `helping` has the columns that serve others.
    """

    grid: Grid
    columns: tuple[Column, ...]
    row: int
    first_data_row: int
    texts: list[str]
    units: dict[int, str] = field(default_factory=dict)  # from a row of units
    matches: dict[str, Match] = field(default_factory=dict)
    rivals: dict[str, list[Match]] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)  # by a flag
    profiles: list[Profile] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    doubted: set[int] = field(default_factory=set)
    respelt: dict[int, Callable[[Sequence[Any]], Any]] = field(default_factory=dict)
    helping: set[int] = field(default_factory=set)

    def column(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    def is_open(self, key: str) -> bool:
        return key not in self.matches and key not in self.settled

    @property
    def taken(self) -> set[int | None]:
        matches = [*self.matches.values(), *(match for rivals in self.rivals.values() for match in rivals)]
        return {i for m in matches for i in (m.index, m.unit_index, m.length_index, *m.parts)} | self.helping

    def respell(self, index: int, cell_of: Callable[[Sequence[Any]], Any]) -> None:
        self.respelt[index] = cell_of
        self.profiles[index] = Profile([*map(cell_of, zip(*(profile.cells for profile in self.profiles), strict=True))])

    def free(self) -> Iterator[tuple[int, str, Profile]]:
        """The columns that have something in them, and that nothing has been taken from."""
        taken = self.taken
        for index, (text, profile) in enumerate(zip(self.texts, self.profiles, strict=True)):
            if index not in taken and profile.filled and 0 < len(text) <= LONGEST_HEADER and not is_set_aside(text):
                yield index, text, profile

    def match(self, column: Column, index: int, basis: Basis, unit: str = "", rank: int = 0) -> Match:
        unit = unit or self.units.get(index, "")
        if column.minutes:  # "Hours down" has its unit, and a log's row may be for a day
            unit = PER_PERIOD.sub("", unit) or unit_in(self.texts[index], column)[1]
        factor = unit_factor(unit, column.kind, column.minutes)
        return Match(column, index, self.texts[index], basis, rank, unit, factor)

    def take(self, key: str, index: int, basis: Basis, unit: str = "") -> Match:
        self.matches[key] = self.match(self.column(key), index, basis, unit)
        return self.matches[key]

    def drop(self, key: str) -> None:
        self.matches.pop(key)
        self.rivals.pop(key, None)

    def place(self, column: str = "") -> Place:
        place = self.grid.at(self.row, column)
        return place if place.row else replace(place, row=None)

    def refuse(self, cause: str, fix: Flags | None = None, choices: dict[str, Flags] | None = None) -> None:
        self.problems.append(Problem(self.place(), cause, fix or {}, choices or {}))

    def refuse_missing(self, keys: Sequence[str], cause: str, choices: dict[str, Flags] | None = None) -> None:
        lacks = tuple(map(self.column, keys))
        sure = {match.index for match in self.matches.values() if match.is_sure}
        free = dict.fromkeys(text for index, text in enumerate(self.texts) if text and index not in sure)
        self.problems.append(Problem(self.place(), cause, {}, choices or {}, (), lacks, tuple(free)))

    def doubt(self, index: int, key: str, why: str = "", code: str = "ignored-column") -> None:
        """Caution that a column which was not taken might be one of ours."""
        text, ours = self.texts[index], self.column(key).header
        if index not in self.doubted and key not in self.settled and not column_named(text, ON_REQUEST):
            self.doubted.add(index)
            keep = column_flag(ours, self.matches[key].header if key in self.matches else "")
            remedy = f"If it is, give {column_flag(ours, text)}; if not, {keep} ends this caution."
            self.notes.append(caution(code, f'"{text}" was ignored{why}, but may be {ours}. {remedy}', self.grid.place))
