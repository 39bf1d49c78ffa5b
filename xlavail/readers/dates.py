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
from xlavail.readers.grid import Unsaved
from xlavail.readers.numbers import fold
from xlavail.readers.values import clean_text

_Reader: TypeAlias = Callable[[Any], tuple[float, float]]

DAY = 86_400
_YEARS = range(1700, 2250)
_EPOCH = datetime.date(1970, 1, 1)
_EXCEL_EPOCH = 25_569  # 1970-01-01, as a spreadsheet counts days
_LIKELY_SERIALS = (20_000, 80_000)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)|(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
# With dashes and a short year, the year might as well come first.
_YEAR_LAST = re.compile(rf"{_WEEKDAY}(\d\d?)(?:[/.] ?(\d\d?)[/.] ?(\d\d|\d{{4}})|-(\d\d?)-(\d{{4}}))")
_NAMED_MONTH = re.compile(
    rf"{_WEEKDAY}(?:(\d\d?)(?:st|nd|rd|th|\.)?[- ]([a-z]{{3,9}})"
    rf"|([a-z]{{3,9}})\.? (\d\d?)(?:st|nd|rd|th)?)[.,]?[- ](\d\d|\d{{4}})"
)
_TIME = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?([a-z]*) ?(?:([+-])(\d\d?):?(\d\d)?)?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d(:\d\d(\.\d+)?)?(Z?)")
# Hours ahead of UTC. Names with several meanings, such as CST and IST, are left out.
_ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "cet": 1,
    "cest": 2,
    "est": -5,
    "edt": -4,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}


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


def read_columns(columns: Sequence[list[Any]], day_first: bool | None) -> tuple[list[Moments], bool | None]:
    """The columns, and whether the day comes first in them: as given, as they show, or None if it does not matter."""
    uniform = [*map(_uniform_iso, columns)]
    others = [_split(cells) for cells, moments in zip(columns, uniform, strict=True) if moments is None]
    order = _settle_order(others, day_first)
    read_date, read_time = cache(partial(_date, day_first=order)), cache(_time_of_day)
    return [moments or _moments(others.pop(0), read_date, read_time) for moments in uniform], order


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
    if moments.tz or moments.hasnans or not all(year in _YEARS for year in (moments.min().year, moments.max().year)):
        return None
    days, microseconds = np.divmod(moments.as_unit("us").to_numpy().view(np.int64), DAY * 10**6)
    return Moments(days * float(DAY), microseconds / 1e6, np.full(len(cells), 0.0 if first[4] else np.nan), {})


def _split(cells: list[Any]) -> Parts:
    dates, times = (np.fromiter(side, object) for side in zip(*map(_split_cell, cells), strict=True))
    (date_codes, distinct_dates), (time_codes, distinct_times) = pd.factorize(dates), pd.factorize(times)
    return Parts(distinct_dates.tolist(), date_codes, distinct_times.tolist(), time_codes)


def _settle_order(columns: Iterable[Parts], day_first: bool | None) -> bool | None:
    dates = [date for parts in columns for date in parts.dates]
    pairs = {date: (int(m[1]), int(m[2] or m[4])) for date in dates if (m := _YEAR_LAST.fullmatch(_tidied(date)))}
    real = [date for date in dates if isinstance(date, datetime.date)]
    if pairs and real and all(date.day <= 12 for date in real) and all(max(pair) > 12 for pair in pairs.values()):
        raise InputError(
            f'dates such as "{_tidied(next(iter(pairs)))}" are text, and the others are real dates. The spreadsheet '
            "has probably swapped day and month in those: read the original export instead."
        )
    proofs = [next((_tidied(date) for date, pair in pairs.items() if pair[side] > 12), None) for side in (0, 1)]
    if day_first is None and all(proofs):
        raise InputError(f'"{proofs[0]}" has the day first, but "{proofs[1]}" the month. Write all dates one way.')
    if day_first is not None or any(proofs):
        return bool(proofs[0]) if day_first is None else day_first
    if doubtful := next((date for date, (a, b) in pairs.items() if a != b), None):
        raise InputError(
            f'no date shows whether "{_tidied(doubtful)}" has the day or the month first. Give --day-first or '
            "--month-first."
        )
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


def _split_cell(cell: Any) -> tuple[Any, Any]:
    if isinstance(cell, datetime.datetime):
        return cell.date(), cell.isoformat().partition("T")[2]
    if isinstance(cell, datetime.time):
        return "", cell.isoformat()
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / DAY, ""
    colon = cell.find(":") if isinstance(cell, str) else -1
    return (cell[: max(0, colon - 2)], cell[max(0, colon - 2) :]) if colon >= 0 else (cell, "")


def _tidied(date: Any) -> str:
    return re.sub(r"(?<=\d)t$|,$", "", fold(clean_text(date)))


def _date(cell: Any, day_first: bool | None) -> tuple[float, float]:
    """Midnight of that day; and the time of day, if the cell is a spreadsheet's number for a date or a time."""
    if isinstance(cell, datetime.date):
        return (cell - _EPOCH).days * DAY, math.nan
    if isinstance(cell, Unsaved):
        raise ValueError("is a formula with no saved value. Open the workbook in a spreadsheet and save it")
    text = _tidied(cell)
    if text in ("", "-"):
        return math.nan, math.nan
    if re.fullmatch(r"(?:0|\d{5})(?:[.,]\d+)?|1", text):
        days, time = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        if days <= 1 or _LIKELY_SERIALS[0] < days < _LIKELY_SERIALS[1]:
            return ((days - _EXCEL_EPOCH) * DAY, time) if days > 1 else (math.nan, days * DAY + time)
    year, month, day = _year_month_day(text, day_first)
    try:
        return (
            datetime.date(year + (2000 if year < 70 else 1900 if year < 100 else 0), month, day) - _EPOCH
        ).days * DAY, math.nan
    except ValueError:
        raise ValueError(f"is not a date: month {month} has no day {day}") from None


def _year_month_day(text: str, day_first: bool | None) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, filter(None, match.groups()))
    elif match := _YEAR_LAST.fullmatch(text):
        month, day, year = map(int, filter(None, match.groups()))
        month, day = (day, month) if day_first else (month, day)
    elif (match := _NAMED_MONTH.fullmatch(text)) and (month := _month(match[2] or match[3])):
        day, year = int(match[1] or match[4]), int(match[5])
    else:
        raise ValueError("is not a date that xlavail can read. 2024-05-31 14:30 always works")
    if year >= 100 and year not in _YEARS:
        raise ValueError(f"is in the year {year}")
    return year, month, day


def _month(name: str) -> int:
    return next((number for number, month in enumerate(_MONTHS, 1) if month.startswith(name)), 0)


def _time_of_day(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the zone's seconds ahead of UTC."""
    if not text:
        return math.nan, math.nan
    match = _TIME.fullmatch(text) or _TIME.fullmatch(fold(text).removeprefix("t"))
    if not match or int(match[1]) > (12 if match[4] else 23 + (match[2] == "00")):
        raise ValueError("has no time of day that xlavail can read")
    hour, minute, second, half, zone, sign, ahead_hours, ahead_minutes = match.groups()
    if zone and zone not in _ZONES:
        raise ValueError(
            f'is in the time zone "{zone.upper()}", which is not known or not unique. Write its offset, as in +01:00'
        )
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    ahead = (
        float(f"{sign}1") * (int(ahead_hours) + int(ahead_minutes or 0) / 60) if sign else _ZONES.get(zone, math.nan)
    )
    return hours * 3600 + int(minute) * 60 + float((second or "0").replace(",", ".")), ahead * 3600
