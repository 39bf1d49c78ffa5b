"""A sheet of cells as it was found, whatever kind of file it came from."""

from dataclasses import dataclass
from typing import Any, TypedDict

from xlavail.errors import Place


class Reading(TypedDict, total=False):
    """What the user can say to settle how a file is read."""

    columns: dict[str, str] | None  # our header, with a unit if need be, to the file's; an empty one ignores it
    sheet: str | None
    decimal: str | None
    encoding: str | None


@dataclass(frozen=True)
class Formatted:
    """A number whose cell format gives it a unit: a percentage, or a format such as `0 "min"`."""

    value: float
    unit: str

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit}"


@dataclass(frozen=True)
class Unsaved:
    """A formula that was never calculated."""

    formula: str

    def __str__(self) -> str:
        return self.formula


@dataclass(frozen=True)
class Grid:
    """`rows` may differ in length. An empty cell is ""; others are text, floats, dates, times or the types above."""

    place: Place
    rows: list[list[Any]]
    first_row: int = 1
    separator: str | None = None  # of a text file
    plain: bool = False  # known to have no totals or notes among its rows
    notes: tuple[str, ...] = ()

    def at(self, index: int, column: str = "") -> Place:
        return Place(self.place.file, self.place.sheet, self.first_row + index, column)
