"""Dates and times in a table's columns, as seconds since 1970.

Each cell is split into its date and its time of day. A log has few distinct ones of either, however long it is, and
each is read only once.
"""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from xlavail.core.domains import Floats
from xlavail.errors import InputError
from xlavail.readers import date_forms
from xlavail.readers.date_forms import DAY, YEARS, tidied

_Reader: TypeAlias = Callable[[Any], tuple[float, float]]

_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d(:\d\d(\.\d+)?)?(Z?)")
_SHORT = re.compile(r"(\d\d)[/-](\d\d)[/-](\d\d)\b")


class OpenOrder(InputError):
    """No date shows whether the day or the month comes first. `months` has an example's month either way."""

    def __init__(self, example: str, first: int, second: int) -> None:
        super().__init__(example)
        self.months = {True: second, False: first}


@dataclass
class Parts:
    """A column's distinct dates and times of day, and which of each every row has."""

    dates: Sequence[Any]
    date_codes: np.ndarray
    times: Sequence[Any]
    time_codes: np.ndarray


@dataclass
class Moments:
    """Seconds, with NaN for what a row lacks; and for each row that cannot be read, why."""

    days: Floats
    times: Floats
    offsets: Floats
    faults: dict[int, str]


def read_columns(
    columns: Sequence[list[Any]], day_first: bool | None, lenient: bool = False
) -> tuple[list[Moments], bool | None]:
    """The columns, and whether the day comes first in them: as given, as they show, or None if it does not matter.

    Where no date shows it, that raises `OpenOrder`; or, if `lenient`, the day is put first.
    """
    uniform = [*map(_uniform_iso, columns)]
    others = [_split(cells) for cells, moments in zip(columns, uniform, strict=True) if moments is None]
    try:
        order = _settle_order(others, day_first)
    except OpenOrder:
        if not lenient:
            raise
        order = True
    read_date, read_time = cache(partial(date_forms.read_date, day_first=order)), cache(date_forms.read_time)
    return [moments or _moments(others.pop(0), read_date, read_time) for moments in uniform], order


def short_year_first(cells: Iterable[Any]) -> str:
    """An example, if these are dates such as 24/03/14 that lie close together only with the year first."""
    found = {m[0]: (int(m[1]), int(m[2]), int(m[3])) for cell in cells if (m := _SHORT.match(str(cell)))}
    if len(found) < 3 or not all(1 <= month <= 12 and 1 <= day <= 31 for _, month, day in found.values()):
        return ""
    firsts, _, lasts = (max(part) - min(part) for part in zip(*found.values(), strict=True))
    return next(iter(found)) if lasts >= 5 + 2 * firsts else ""


def with_century(cell: Any) -> Any:
    return f"20{cell}" if isinstance(cell, str) and _SHORT.match(cell) else cell


def _uniform_iso(cells: list[Any]) -> Moments | None:
    """The usual long log is written by a program, in one ISO form, and pandas reads that much faster."""
    first = _ISO.fullmatch(cells[0]) if isinstance(cells[0], str) else None
    if not first:
        return None
    form = f"%Y-%m-%d{first[1]}%H:%M" + ":%S" * bool(first[2]) + ".%f" * bool(first[3]) + first[4]
    try:
        moments = pd.to_datetime(cells, format=form, cache=False)
    except (ValueError, TypeError):
        return None
    if moments.tz or moments.hasnans or not all(year in YEARS for year in (moments.min().year, moments.max().year)):
        return None
    days, microseconds = np.divmod(moments.as_unit("us").to_numpy().view(np.int64), DAY * 10**6)
    return Moments(days * float(DAY), microseconds / 1e6, np.full(len(cells), 0.0 if first[4] else np.nan), {})


def _split(cells: list[Any]) -> Parts:
    dates, times = (np.fromiter(side, object) for side in zip(*map(date_forms.split, cells), strict=True))
    (date_codes, distinct_dates), (time_codes, distinct_times) = pd.factorize(dates), pd.factorize(times)
    return Parts(distinct_dates.tolist(), date_codes, distinct_times.tolist(), time_codes)


def _settle_order(columns: Iterable[Parts], day_first: bool | None) -> bool | None:
    dates = [date for parts in columns for date in parts.dates]
    pairs = {
        date: (int(m[1]), int(m[2] or m[4])) for date in dates if (m := date_forms.YEAR_LAST.fullmatch(tidied(date)))
    }
    real = [date for date in dates if isinstance(date, datetime.date)]
    if pairs and real and all(date.day <= 12 for date in real) and all(max(pair) > 12 for pair in pairs.values()):
        raise InputError(
            f'dates such as "{tidied(next(iter(pairs)))}" are text, and the others are real dates. The spreadsheet '
            "has probably swapped day and month in those: read the original export instead."
        )
    proofs = [next((tidied(date) for date, pair in pairs.items() if pair[side] > 12), None) for side in (0, 1)]
    if day_first is None and all(proofs):
        raise InputError(f'"{proofs[0]}" has the day first, but "{proofs[1]}" the month. Write all dates one way.')
    if day_first is not None or any(proofs):
        return bool(proofs[0]) if day_first is None else day_first
    if doubtful := next((date for date, (a, b) in pairs.items() if a != b), None):
        if all("." in tidied(date) for date in pairs):  # no country puts the month first between full stops
            return True
        raise OpenOrder(tidied(doubtful), *pairs[doubtful])
    return None


def _moments(parts: Parts, read_date: _Reader, read_time: _Reader) -> Moments:
    faults: dict[int, str] = {}

    def each(distinct: Sequence[Any], codes: np.ndarray, read: _Reader) -> Floats:
        values, reasons = [(math.nan, math.nan)] * len(distinct), {}
        for code, cell in enumerate(distinct):
            try:
                values[code] = read(cell)
            except ValueError as error:
                reasons[code] = str(error)
        faults.update((row, reasons[codes[row]]) for row in np.flatnonzero(np.isin(codes, list(reasons))).tolist())
        return np.array(values).T[:, codes]

    times, offsets = each(parts.times, parts.time_codes, read_time)
    days, fractions = each(parts.dates, parts.date_codes, read_date)
    return Moments(days, np.where(np.isnan(times), fractions, times), offsets, faults)
