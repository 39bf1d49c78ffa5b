"""A log's times of day that are written as numbers, or that have AM or PM in a column of its own."""

import re
import statistics
from collections.abc import Sequence
from functools import partial
from typing import Any

from xlavail.notes import reading
from xlavail.readers.header_names import bare
from xlavail.readers.headers import Header
from xlavail.readers.log_moments import side_of
from xlavail.readers.numbers import as_text, fold
from xlavail.readers.profiles import Profile
from xlavail.readers.units import unit_factor
from xlavail.readers.vocabulary import ideas_in, mentions, plain_words

_HOUR = {"hour", "hr", "time", "stunde", "uhrzeit", "heure", "hora"}
_DOTTED = re.compile(r"(?:[01]?\d|2[0-4])\.[0-5]\d")
_TWELVE_HOURS = re.compile(r"(?:.*[ T])?(?:0?[1-9]|1[0-2]):\d\d(?::\d\d)?")


def respell_times(header: Header) -> None:
    keys = {match.index: match for match in header.matches.values()}
    twins = [index for index, text in enumerate(header.texts) if _has_twin(header, text)]
    sides = {side_of(t)[0] for t, p in zip(header.texts, header.profiles, strict=True) if p.is_numeric and _is_sided(t)}
    for index, (text, profile) in enumerate(zip(header.texts, header.profiles, strict=True)):
        match = keys.get(index)
        lasting = any(unit_factor(word, "time") for word in re.findall(r"[(\[].*|\w{3,}s\b|\bmin\b", fold(text)))
        if (match and match.column.kind != "date") or (lasting and not (match and match.basis == "flag")):
            continue
        named = bool(match and match.column.key.endswith("_time"))
        sided = _is_sided(text) and (not mentions(text, "outage") or len(sides) > 1)  # "Stop" may be a code
        dated = any(other.has_days for other in header.profiles)
        in_hours = (index in twins and (sided or len(twins) > 1)) or bool(named and match and match.basis == "flag")
        if (named or (sided and dated) or in_hours) and (minutes := _minute_digits(profile, in_hours)) is not None:
            header.respell(index, partial(_as_clock, index, minutes))
            said = f'"{text}" has times of day, such as {profile.texts[0]} for {header.profiles[index].texts[0]}.'
            header.notes.append(reading("times-of-day", said, header.grid.place))
        elif index and _has_halves(text, profile) and header.profiles[index - 1].share(_is_of_twelve_hours) == 1:
            header.respell(index - 1, partial(_with_half, index - 1))
            header.helping.add(index)


def _is_sided(text: str) -> bool:
    allowed = {"start", "end", "time", "hour", "outage", "failure"}
    return mentions(text, "start", "end") and all(ideas & allowed for ideas in ideas_in(text))


def _has_twin(header: Header, text: str) -> bool:
    """Such as "Hour up" beside "Date up"."""
    words = {*plain_words(text)}
    dates = (other for other, profile in zip(header.texts, header.profiles, strict=True) if profile.has_days)
    return bool(words & _HOUR and side_of(text)[0]) and any(words - _HOUR < {*plain_words(date)} for date in dates)


def _minute_digits(profile: Profile, in_hours: bool) -> int | None:
    """2 for 830 or 8.30, and 0 for a whole hour. Elsewhere, a number below 100 is more likely a duration."""
    if not profile.is_numeric:
        return None
    if all(isinstance(cell, str) and _DOTTED.fullmatch(cell) for cell in profile.filled):
        endings = {text[-2:] for text in profile.texts}
        return 2 if endings == {"00"} or endings - {"00", "25", "50"} else None  # which may be quarters of an hour
    if not profile.is_whole or min(profile.numbers) < 0:
        return None
    if all(x <= 2400 and x % 100 < 60 for x in profile.numbers) and statistics.median(profile.numbers) >= 100:
        return 2
    return 0 if in_hours and max(profile.numbers) <= 24 else None


def _as_clock(index: int, minutes: int, row: Sequence[Any]) -> Any:
    text = as_text(row[index])
    digits = text.replace(".", "") if minutes and _DOTTED.fullmatch(text) else text + "0" * (2 - minutes)
    return f"{digits[:-2]:0>2}:{digits[-2:]:0>2}" if text and digits.isdigit() else row[index]


def _has_halves(text: str, profile: Profile) -> bool:
    """A shift may be AM or PM too."""
    return bool(profile.filled) and not mentions(text, "rank", "type") and {*map(bare, profile.texts)} <= {"am", "pm"}


def _is_of_twelve_hours(cell: Any) -> bool:
    return bool(_TWELVE_HOURS.fullmatch(as_text(cell)))


def _with_half(index: int, row: Sequence[Any]) -> Any:
    return f"{as_text(row[index])} {fold(as_text(row[index + 1]))}".strip() if row[index] != "" else ""
