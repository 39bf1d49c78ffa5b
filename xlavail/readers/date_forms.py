"""The ways in which one date or one time of day is written. A `ValueError` has words that can follow the cell."""

import datetime
import math
import re
from typing import Any

from xlavail.readers.grid import Unsaved
from xlavail.readers.numbers import fold, unaccented
from xlavail.readers.values import clean_text, is_nothing

DAY = 86_400
YEARS = range(1700, 2250)
_EPOCH = datetime.date(1970, 1, 1)
_EXCEL_EPOCH = 25_569  # 1970-01-01, as a spreadsheet counts days
_LIKELY_SERIALS = (20_000, 80_000)
_MONTHS = (
    "january januar janvier enero",
    "february februar fevrier febrero",
    "march marz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre setiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so|lun|mar|mer|jeu|ven|jue|vie)[a-z]*\.?,? )?"
_YEAR_FIRST = re.compile(rf"{_WEEKDAY}(?:(\d{{4}})[-/.]?(\d\d)[-/.]?(\d\d)|(\d{{4}})[-/. ] ?(\d\d?)[-/. ] ?(\d\d?)\.?)")
# With dashes and a short year, the year might as well come first.
YEAR_LAST = re.compile(rf"{_WEEKDAY}(\d\d?)(?:[/.] ?(\d\d?)[/.] ?(\d\d|\d{{4}})|-(\d\d?)-(\d{{4}}))")
_NAMED_MONTH = re.compile(
    rf"{_WEEKDAY}(?:(\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?([a-z]{{3,10}})[.,]?[-/ ]?"
    rf"|([a-z]{{3,10}})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?[.,]?[-/ ])(\d\d|\d{{4}})"
)
_NAMED_AFTER_YEAR = re.compile(r"(\d{4})[-/ ]([a-z]{3,10})\.?[-/ ](\d\d?)")
_TIME = re.compile(
    r"(\d\d?):([0-5]?\d(?=:)|[0-5]\d)(?::([0-5]?\d(?:[.,]\d+)?))? ?(?:([ap])\.? ?m\.?)? ?([a-z]*) ?"
    r"(?:([+-])(\d\d?):?(\d\d)?)?"
)
# Times of day that are not written as hh:mm after the date, and how they would be.
_RESPELT = (
    (re.compile(r"^(.*?[a-z] +\d\d?),? (\d\d?:\d\d(?::\d\d)?(?: [a-z]+| [+-]\d{4})?) (\d{4})$"), r"\1 \3 \2"),
    (re.compile(r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.*\d[-/. ].*\d)$"), r"\2 \1"),
    (re.compile(r"^(\d\d?[a-z]{3}\d{2,4}):"), r"\1 "),
    (re.compile(r"^((?:19|20)\d{6})[t _]?(\d\d)(\d\d)(\d\d)(z?)$"), r"\1 \2:\3:\4\5"),
    (re.compile(r"^((?:19|20)\d{6})[t _]?(\d\d)(\d\d)$"), r"\1 \2:\3"),
    (re.compile(r"(^| )(\d\d?) ?h ?(\d\d)$"), r"\1\2:\3"),
    (re.compile(r"(^| )(\d\d?) ?(?:h|uhr)$"), r"\1\2:00"),
    (re.compile(r"(\d{4} )(\d\d?)\.(\d\d)\.(\d\d)\b"), r"\1\2:\3:\4"),
    (re.compile(r"([./-]\d{2,4} )(\d\d?)\.(\d\d)\b"), r"\1\2:\3"),
    (re.compile(r"(^| )(\d\d?) ?([ap]\.?m\.?)$"), r"\1\2:00 \3"),
)
# Hours ahead of UTC. Names with several meanings, such as CST and IST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_ZONES |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_NO_ZONE = ("", "uhr", "h", "hrs")
_STILL_OPEN: tuple[str, ...] = ("unknown", "unbekannt", "inconnu", "desconocido", "?")
_STILL_OPEN += ("open", "ongoing", "active", "pending", "tbd", "offen", "laufend", "en cours", "abierto", "en curso")


def split(cell: Any) -> tuple[Any, Any]:
    """A cell's date and its time of day. Either may be ""."""
    if isinstance(cell, str):
        colon = cell.find(":")
        if colon > 7 and cell[colon - 3] in " T" and len(cell) - colon < 7:  # the usual, quickly
            return cell[: colon - 2], cell[colon - 2 :]
        return _split_text(cell)
    if isinstance(cell, datetime.datetime):
        return cell.date(), cell.isoformat().partition("T")[2]
    if isinstance(cell, datetime.time):
        return "", cell.isoformat()
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / DAY, ""
    return _split_text(f"{cell:.0f}") if isinstance(cell, float) and cell >= 1e9 else (cell, "")


def _split_text(text: str) -> tuple[str, str]:
    text = fold(text)
    if unix := re.fullmatch(r"(1\d{9})(?:(\d{3})|\.(\d+))?", text):
        days, seconds = divmod(int(unix[1]), DAY)
        clock = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}.{unix[2] or unix[3] or 0}z"
        return str(_EPOCH + datetime.timedelta(days)), clock
    for pattern, respelt in _RESPELT:
        text = pattern.sub(respelt, text)
    colon = text.find(":")
    return (text[: max(0, colon - 2)], text[max(0, colon - 2) :]) if colon >= 0 else (text, "")


def looks(cell: Any) -> tuple[bool, bool]:
    """Whether the cell is written as a date, and whether it has a time of day. A number alone is neither."""
    if isinstance(cell, float) or (
        isinstance(cell, str) and (len(cell) > 50 or re.fullmatch(r"[\d.,]+\s*h?|\D*", cell))
    ):
        return isinstance(cell, str) and bool(YEAR_LAST.fullmatch(cell) or re.match(r"\d{4}\.\d\d?\.\d", cell)), False
    date, time = split(cell)
    text = tidied(date)
    named = _NAMED_MONTH.fullmatch(text)
    dated = bool(
        isinstance(date, datetime.date)
        or (named and month_number(named[2] or named[3]))
        or any(form.fullmatch(text) for form in (_YEAR_FIRST, YEAR_LAST, _NAMED_AFTER_YEAR))
        or re.fullmatch(r"\d\d-\d\d-\d\d", text)
    )
    return dated, (dated or not text) and bool(_TIME.fullmatch(time.strip()))


def is_coded(number: float) -> bool:
    """A spreadsheet's serial number, a date without separators, or Unix seconds or milliseconds."""
    ranges = (_LIKELY_SERIALS, (19e6, 21e6), (1e9, 2e9), (19e10, 21e10), (1e12, 2e12), (19e12, 21e12))
    return any(low < number < high for low, high in ranges)


def tidied(date: Any) -> str:
    text = unaccented(fold(clean_text(date))).replace(" de ", " ")
    return re.sub(r"(?<=\d)t$|,? (?:at|um|a|a las|-)$|,$", "", text)


def read_date(cell: Any, day_first: bool | None) -> tuple[float, float]:
    """Midnight of that day; and the time of day, if the cell is a spreadsheet's number for a date or a time."""
    if isinstance(cell, datetime.date):
        return (cell - _EPOCH).days * DAY, math.nan
    if isinstance(cell, Unsaved):
        raise ValueError("is a formula with no saved value. Open the workbook in a spreadsheet and save it")
    text = tidied(cell)
    if is_nothing(text) or text in _STILL_OPEN or re.fullmatch(r"00+([-./])00\1(00)+", text):
        return math.nan, math.nan
    if re.fullmatch(r"(?:0|\d{5})(?:[.,]\d+)?|1", text):
        days, time = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        if days <= 1 or _LIKELY_SERIALS[0] < days < _LIKELY_SERIALS[1]:
            return ((days - _EXCEL_EPOCH) * DAY, time) if days > 1 else (math.nan, days * DAY + time)
    year, month, day = _year_month_day(text, day_first)
    try:
        date = datetime.date(year + (2000 if year < 70 else 1900 if year < 100 else 0), month, day)
    except ValueError:
        raise ValueError(f"is not a date: month {month} has no day {day}") from None
    return (date - _EPOCH).days * DAY, math.nan


def _year_month_day(text: str, day_first: bool | None) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, filter(None, match.groups()))
    elif match := YEAR_LAST.fullmatch(text):
        month, day, year = map(int, filter(None, match.groups()))
        month, day = (day, month) if day_first else (month, day)
    elif (match := _NAMED_MONTH.fullmatch(text)) and (month := month_number(match[2] or match[3])):
        day, year = int(match[1] or match[4]), int(match[5])
    elif (match := _NAMED_AFTER_YEAR.fullmatch(text)) and (month := month_number(match[2])):
        day, year = int(match[3]), int(match[1])
    else:
        raise ValueError("is not a date that xlavail can read. 2024-05-31 14:30 always works")
    if year >= 100 and year not in YEARS:
        raise ValueError(f"is in the year {year}")
    return year, month, day


def month_number(name: str) -> int:
    """Of a month's name or its start, or 0."""
    found = [n for n, names in enumerate(_MONTHS, 1) if any(month.startswith(name) for month in names.split())]
    return found[0] if len(found) == 1 else 0


def read_time(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the zone's seconds ahead of UTC."""
    if not text:
        return math.nan, math.nan
    match = _TIME.fullmatch(text) or _TIME.fullmatch(fold(text).removeprefix("t"))
    if not match or int(match[1]) > (12 if match[4] else 23 + (match[2] == "00")):
        raise ValueError("has no time of day that xlavail can read")
    hour, minute, second, half, zone, sign, ahead_hours, ahead_minutes = match.groups()
    if zone not in _NO_ZONE and zone not in _ZONES:
        raise ValueError(
            f'is in the time zone "{zone.upper()}", which is not known or not unique. Write its offset, as in +01:00'
        )
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    ahead = (
        float(f"{sign}1") * (int(ahead_hours) + int(ahead_minutes or 0) / 60) if sign else _ZONES.get(zone, math.nan)
    )
    return hours * 3600 + int(minute) * 60 + float((second or "0").replace(",", ".")), ahead * 3600
