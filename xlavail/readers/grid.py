"""A sheet of cells as it was found, whatever kind of file it came from."""

import datetime
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlavail.errors import Place
from xlavail.notes import Note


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


class Indented(str):
    """Text without the spaces around it, which remembers how far it was indented."""

    indent = 0


def stripped(text: str, indent: int = 0) -> str:
    """`indent` is that of the cell's format."""
    if not (indent or text[:1].isspace()) or not text.strip():
        return text.strip()
    cell = Indented(text.strip())
    cell.indent = 2 * indent + len(text) - len(text.lstrip())
    return cell


def indent_of(cell: Any) -> int:
    text = cell if isinstance(cell, str) else ""
    return int(getattr(cell, "indent", 0)) + len(text) - len(text.lstrip())


@dataclass(frozen=True)
class Grid:
    """`rows` may differ in length. An empty cell is ""; others are text, floats, dates, times or the types above."""

    place: Place
    rows: Sequence[Sequence[Any]]
    first_row: int = 1
    separator: str | None = None  # of a text file
    plain: bool = False  # known to have no totals or notes among its rows
    notes: tuple[Note, ...] = ()

    def at(self, index: int, column: str = "") -> Place:
        return Place(self.place.file, self.place.sheet, self.first_row + index, column)


def grid_cell(value: Any) -> Any:
    """A Python value as a `Grid` holds it."""
    if isinstance(value, str | float | bool | datetime.date | datetime.time | datetime.timedelta | Formatted):
        return stripped(value) if isinstance(value, str) else value
    is_number = isinstance(value, numbers.Real) and not (isinstance(value, int) and abs(value) > 1e308)
    return "" if value is None else float(value) if is_number else str(value)


def range_grid(name: str, rows: list[list[Any]], header: list[str] | None = None) -> Grid:
    """A function's argument as a grid, below a `header` if it has none of its own."""
    cells = [[*map(grid_cell, row)] for row in rows]
    return Grid(Place(name), [header, *cells] if header else cells, first_row=0 if header else 1, plain=True)
