"""What a column's values look like, judged from a sample of its cells."""

import datetime
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from xlavail.model.columns import Column
from xlavail.readers import date_forms
from xlavail.readers.grid import Formatted
from xlavail.readers.numbers import readings
from xlavail.readers.units import unit_factor
from xlavail.readers.values import clean_text, is_nothing, read_cell

# The share of its filled cells that makes a column one of dates, numbers or the like. The rest are faults of rows.
MOST = 0.6
_SPAN = Column("", "", "time", "", minutes=True)


class Profile:
    def __init__(self, cells: Sequence[Any]) -> None:
        self.cells = cells
        self.filled = [cell for cell in cells if not is_nothing(cell)]

    def share(self, test: Callable[[Any], object]) -> float:
        return sum(bool(test(cell)) for cell in self.filled) / max(1, len(self.filled))

    @cached_property
    def texts(self) -> list[str]:
        return [*map(clean_text, self.filled)]

    @cached_property
    def distinct(self) -> int:
        return len({text.casefold() for text in self.texts})

    @cached_property
    def numbers(self) -> list[float]:
        """Those that stand alone, with no unit."""
        return [number for cell in self.filled if (number := bare_number(cell)) is not None]

    @cached_property
    def is_numeric(self) -> bool:
        return len(self.numbers) >= MOST * len(self.filled) > 0

    @cached_property
    def is_whole(self) -> bool:
        return self.is_numeric and all(number.is_integer() for number in self.numbers)

    @cached_property
    def is_counter(self) -> bool:
        """Whether it numbers the rows."""
        return self.is_whole and len(self.numbers) > 2 and all(a < b for a, b in pairwise(self.numbers))

    @cached_property
    def has_days(self) -> bool:
        return self.share(lambda cell: date_forms.looks(cell)[0]) >= MOST

    @cached_property
    def has_times(self) -> bool:
        return self.share(lambda cell: date_forms.looks(cell)[1]) >= (1e-9 if self.has_days else MOST)

    @cached_property
    def has_coded_days(self) -> bool:
        """Numbers that a program writes for dates. Only a header can tell them from any other numbers."""
        return self.is_numeric and all(map(date_forms.is_coded, self.numbers))

    @cached_property
    def has_spans(self) -> bool:
        return not self.has_days and self.fits(_SPAN) >= MOST

    @cached_property
    def has_labels(self) -> bool:
        return bool(self.filled) and not (self.is_numeric or self.has_days or self.has_times or self.has_spans)

    def has_units(self, kind: Any) -> bool:
        return self.share(lambda cell: isinstance(cell, str) and unit_factor(cell, kind, minutes=True)) >= MOST

    def fits(self, column: Column) -> float:
        """The share of the filled cells that the column could take, in some unit."""

        def reads(cell: Any) -> bool:
            try:
                return read_cell(cell, column, 0.01 if column.kind == "fraction" else None, ".") is not None
            except ValueError:
                return bare_number(cell) == 0 and column.kind != "choice"

        return self.share(reads)


def hours_in(cell: Any) -> float | None:
    """A number with no unit is taken as it is."""
    try:
        hours: float | None = read_cell(cell, _SPAN, None, ".")
    except ValueError:
        return None
    return hours


def bare_number(cell: Any) -> float | None:
    if isinstance(cell, float):
        return cell
    if isinstance(cell, bool | datetime.date | datetime.time | datetime.timedelta | Formatted):
        return None
    found, rest = readings(str(cell).strip())
    return None if rest or not found else next(iter(found.values()))


def is_value(cell: Any) -> bool:
    """A number, a date or a time: something that no header is."""
    return cell != "" and (not isinstance(cell, str) or bare_number(cell) is not None or any(date_forms.looks(cell)))
