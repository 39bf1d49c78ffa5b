"""Which columns of an outage log have its starts and its ends."""

import re
from dataclasses import dataclass
from itertools import product
from typing import Literal, TypeAlias

import numpy as np

from xlavail.core.domains import Floats
from xlavail.errors import InputError
from xlavail.model.log import SECONDS_PER_HOUR
from xlavail.readers import dates, meanings
from xlavail.readers.date_forms import DAY, month_number
from xlavail.readers.headers import Basis, Header
from xlavail.readers.numbers import fold, unaccented
from xlavail.readers.profiles import MOST, Profile, hours_in
from xlavail.readers.vocabulary import ideas_in, mentions, plain_words

Side: TypeAlias = Literal["start", "end"]
SLOTS: dict[Side, tuple[str, ...]] = {"start": ("start", "start_time", "date"), "end": ("end", "end_time")}
_PARTS = {"year": (1900, 2200), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
# How surely a header's words say that its column is the start, or the end.
_SAID, _IMPLIED, _SILENT, _UNLIKELY = 3, 2, 1, 0
_LONGEST_WAIT = 30 * DAY  # a date further from the outage is of something else, such as the installation


@dataclass(frozen=True)
class _Dated:
    """A column of dates or times of day, or several columns that together have them."""

    index: int
    side: Side | None
    strength: int
    has_days: bool
    has_times: bool
    parts: tuple[int, ...] = ()


def side_of(text: str) -> tuple[Side | None, int]:
    first, *others = plain_words(text) or [""]
    if others and first in ("de", "a") and mentions(text, "span", "date"):  # Spanish and French: from, and to
        return "start" if first == "de" else "end", _SAID
    # On and off may be said of the equipment or of its alarm, so only the values can tell.
    words = [ideas for ideas in ideas_in(re.sub(r"\b(?:on|off)\b", "", " ".join([first, *others]))) if ideas]
    telling = [ideas for ideas in words if "link" not in ideas]
    if any(ideas & {"start", "end", "opening", "closing", "failure", "outage", "repair"} for ideas in telling):
        words = telling
    present = set[str]().union(*words)
    plain = set[str]().union(*(ideas for ideas in words if "outage" not in ideas))  # "stop" may be either side
    side: Side | None = None
    strength = _SILENT
    if "start" in present and not ("closing" in present and "end" not in plain and "opening" not in present):
        side, strength = "start", _SAID
    elif "end" in plain:
        side, strength = "end", _SAID
    elif present & {"closing", "repair"}:
        side, strength = "end", _IMPLIED
    elif present & {"opening", "failure", "outage"} and "end" not in present:
        side, strength = "start", _IMPLIED
    unlikely = present & {"estimate", "update", "other", "rank"} and "actual" not in present
    return side, _UNLIKELY if unlikely else strength


def _subject(text: str) -> Literal["outage", "work", "ticket", ""]:
    """What it is that starts or ends. The work lies within the outage, and a ticket is closed some time after it."""
    if mentions(text, "failure", "outage", "return") and not re.fullmatch(r"stop\W*(?:date|time)?", fold(text)):
        return "outage"
    if mentions(text, "repair", "work") and mentions(text, "start", "end"):
        return "work"
    return "ticket" if mentions(text, "opening") or re.search(r"clos|cl[oô]tur|schlo?u?ss|cierre", fold(text)) else ""


class MomentColumns:
    """Fills the start's and the end's columns: by the words of the headers and, failing those, by which comes first."""

    def __init__(self, header: Header) -> None:
        self.header = header
        self.free = self._spread_dates()
        used = {index for dated in self.free for index in dated.parts}
        for index, text, profile in header.free():
            worded = mentions(text, "date", "time", "start", "end") and not mentions(text, "duration", "id")
            worded = worded and (not mentions(text, "span") or min(profile.numbers, default=0) > 1e9)  # Unix times
            coded = (
                profile.has_coded_days
                and worded
                and not (mentions(text, "outage") and max(profile.numbers) < 1e6 and not side_of(text)[0])
            )
            length = mentions(text, "duration", "total") or (mentions(text, "outage", "span") and not side_of(text)[0])
            length = length or (fold(text).endswith("downtime") and not profile.has_days)
            if index not in used and (profile.has_days or coded or (profile.has_times and not length)):
                timed = profile.has_times or (coded and (not profile.is_whole or max(profile.numbers) > 1e9))
                self.free.append(_Dated(index, *side_of(text), profile.has_days or coded, timed))
        self.free.sort(key=lambda dated: (-dated.strength, not mentions(header.texts[dated.index], "actual")))

    def take(self) -> None:
        matches = self.header.matches
        for key in SLOTS["start"][:2]:  # "Timestamp" and "Time" give way to a header that says that it is the start
            vague = key in matches and matches[key].basis == "header" and side_of(matches[key].header)[0] is None
            alike = [d for d in self.free if vague and d.has_days == self.header.profiles[matches[key].index].has_days]
            if any(dated.side == "start" and dated.strength == _SAID and dated.has_times for dated in alike):
                self.header.drop(key)
        self._prefer_the_outage()
        for side in SLOTS:
            self._fill(
                side, [dated for dated in self.free if dated.side == side and dated.strength > _UNLIKELY], "words"
            )
        days = sorted((d for d in self.free if d.has_days and d.strength > _UNLIKELY), key=self._earliness)
        if not self._has("start", "has_days"):
            self._fill("start", [dated for dated in days if dated.side != "end"][:1], "values")
        self._fill_time("start")
        lengths = (
            [matches["duration"].index]
            if "duration" in matches
            else [i for fit, i in self._durations() if not fit.only_likely]
        )
        later = [d for d in days if d in self.free and d.side != "start" and self._follows_start(d, lengths[:1])]
        self._fill("end", [] if self._has("end") else later[:1], "values")
        self._fill_time("end")
        for side in SLOTS:  # a planned or estimated time is better than none, but never passes in silence
            needed = not self._has(side) and (side == "start" or not ("duration" in matches or self._durations()))
            for dated in [dated for dated in self.free if dated.side == side and needed][:1]:
                self._fill(side, [dated], "words")
                meanings.doubt_meaning(self.header, next(filter(matches.__contains__, SLOTS[side])))
        self._doubt_the_rest()

    def _prefer_the_outage(self) -> None:
        """To the work on it, or to a ticket's time where the other side is the outage's own."""
        header = self.header
        for side, other in zip(SLOTS, reversed(SLOTS), strict=True):
            own = {d: _subject(header.texts[d.index]) for d in self.free if d.side == side and d.strength > _UNLIKELY}
            wide = [d for d, subject in own.items() if subject == "outage"]
            facing = self._subjects(other) or {_subject(header.texts[d.index]) for d in self.free if d.side == other}
            if any(d.strength == _SAID for d in wide) and "outage" in facing:
                for key in filter(header.matches.__contains__, SLOTS[side]):
                    if header.matches[key].basis == "header" and _subject(header.matches[key].header) == "ticket":
                        header.drop(key)
            reported = [d for d, subject in own.items() if subject == "ticket" and side == "start" and not wide]
            for work in [d for d, subject in own.items() if subject == "work"]:
                if any(d.has_times >= work.has_times for d in wide + reported):
                    self.free.remove(work)
                    self.free.append(work)

    def _subjects(self, side: Side) -> set[str]:
        matches = self.header.matches
        return {subject for key in SLOTS[side] if key in matches and (subject := _subject(matches[key].header))}

    def _durations(self) -> list[tuple[meanings.Fit, int]]:
        return meanings.candidates(self.header, "duration")

    def _has(self, side: Side, what: str = "") -> bool:
        """Whether the side has a column at all, or one that has days or times."""
        for key in filter(self.header.matches.__contains__, SLOTS[side]):
            match = self.header.matches[key]
            profile = self.header.profiles[match.index]
            if match.parts:
                has = what != "has_times" or len(match.parts) > 3
            elif profile.is_numeric:
                timed = not (profile.is_whole and profile.has_coded_days and max(profile.numbers) < 1e9)
                has = profile.has_coded_days if what == "has_days" else timed
            else:
                has = not what or not profile.filled or getattr(profile, what)
            if has or not what:
                return True
        return False

    def _fill(self, side: Side, found: list[_Dated], basis: Basis) -> None:
        if SLOTS[side][0] in self.header.settled - set(self.header.matches):
            return
        for dated in found:
            adds_day = dated.has_days and not self._has(side, "has_days")
            adds_time = dated.has_times and not self._has(side, "has_times")
            slots = SLOTS[side] if dated.has_days else (SLOTS[side][1], SLOTS[side][0])
            key = next(filter(self.header.is_open, slots), None)
            # A time of day alone cannot be moved to a date from some other event.
            foreign = dated.has_days and not adds_day and self._has(side) and not self._same_days(side, dated)
            if key and (adds_day or adds_time) and not foreign:
                match = self.header.take(key, dated.index, basis)
                if dated.parts:
                    match.parts, match.header = dated.parts, ", ".join(self.header.texts[i] for i in dated.parts)
                self.free.remove(dated)

    def _fill_time(self, side: Side) -> None:
        """A time of day whose header names no side goes with the date on its left, or else the first with the start."""
        times = sorted((d for d in self.free if not d.has_days and not d.side and d.strength), key=lambda d: d.index)
        own = [self.header.matches[key] for key in SLOTS[side] if key in self.header.matches]
        beside = [dated for dated in times if any(dated.index - 1 in (match.index, *match.parts) for match in own)]
        alone = side == "start" or not (own or "duration" in self.header.matches or self._durations())
        self._fill(side, (beside or times * alone)[:1], "values")

    def _seconds(self, index: int) -> Floats:
        try:
            (moments,), _ = dates.read_columns([[*self.header.profiles[index].cells]], None, lenient=True)
        except InputError:
            return np.full(len(self.header.profiles[index].cells), np.nan)
        return np.asarray(moments.days + np.nan_to_num(moments.times))

    def _earliness(self, dated: _Dated) -> tuple[float, int]:
        """How often the other columns come before it."""
        others = [other for other in self.free if other.has_days and not other.parts]
        late = 0 if dated.parts else sum(np.mean(self._seconds(o.index) < self._seconds(dated.index)) for o in others)
        return round(late), dated.index

    def _side_seconds(self, side: Side) -> Floats:
        columns = [self._seconds(self.header.matches[key].index) for key in SLOTS[side] if key in self.header.matches]
        return np.asarray(np.fmax.reduce(columns)) if columns else np.array([np.nan])

    def _follows_start(self, dated: _Dated, lengths: list[int]) -> bool:
        """And, if there is a column of `lengths`, by just that much in some unit."""
        gaps = (self._seconds(dated.index) - self._side_seconds("start")) / SECONDS_PER_HOUR
        for index in lengths:
            ratios = gaps / np.array([hours_in(cell) or np.nan for cell in self.header.profiles[index].cells])
            return any(np.mean(np.abs(ratios / unit - 1) < 0.05) >= MOST for unit in (1, 1 / 60, 1 / 3600, 24))
        known = gaps[~np.isnan(gaps)]
        return bool(dated.parts) or (len(known) > 0 and bool(np.mean(known >= 0) >= MOST and (known > 0).any()))

    def _same_days(self, side: Side, dated: _Dated) -> bool:
        return bool(np.mean(self._seconds(dated.index) // DAY == self._side_seconds(side) // DAY) >= MOST)

    def _doubt_the_rest(self) -> None:
        """Other columns with as good a claim and other values, or by which the outages would be longer."""
        for dated, side in product(self.free, SLOTS):
            taken = [self.header.matches[key] for key in SLOTS[side] if key in self.header.matches]
            if not (taken and dated.has_days and dated.strength) or any(match.basis == "flag" for match in taken):
                continue
            subject, subjects = _subject(self.header.texts[dated.index]), self._subjects(side)
            finer = dated.has_times and not self._has(side, "has_times")
            closed_later = subject == "ticket" and side == "end" and taken[0].basis != "values"
            if subject in ("work", "ticket") and ("outage" in subjects or closed_later) and not finer:
                continue
            grain = 60 if dated.has_times and len(taken) == 1 else DAY
            beyond = (self._seconds(dated.index) // grain - self._side_seconds(side) // grain) * grain
            beyond = beyond[~np.isnan(beyond)] * (1 if side == "end" else -1)
            guessed = taken[0].basis == "values" and dated.side is None and side == "end"
            claim = dated.side == side and dated.strength >= max(side_of(match.header)[1] for match in taken)
            near = (beyond > 0) & (beyond < _LONGEST_WAIT)
            alike = dated.side == side or (dated.side is None and (side == "start" or "work" in subjects))
            longer = alike and "outage" not in subjects and 2 * near.sum() >= len(beyond)
            if (claim or guessed or longer) and beyond.any():
                self.header.doubt(dated.index, SLOTS[side][0])

    def _spread_dates(self) -> list[_Dated]:
        """Dates in columns of year, month and day, with or without hour and minute."""
        groups: dict[Side | None, dict[str, int]] = {}
        for index, text, profile in self.header.free():
            part = next((part for part in _PARTS if mentions(text, part) and _is_part(part, profile)), None)
            lasting = mentions(text, "duration", "total", "delay") or re.search(
                r"(?i)(?:days|hours|hrs|minutes|mins|tage|stunden|minuten|jours|heures|horas|minutos)\b", text
            )
            if part and not lasting:
                side = side_of(text)[0]
                side = "end" if side is None and part in groups.get(None, {}) and part == "year" else side
                side = "end" if side is None and part in groups.get(None, {}) and "end" in groups else side
                groups.setdefault(side, {}).setdefault(part, index)
        nameless = {index: profile for index, text, profile in self.header.free() if not any(ideas_in(text))}
        for index, profile in nameless.items() if not groups else ():  # in any other language, by their values
            group = dict(zip(("year", "month", "day"), range(index, index + 3), strict=True))
            if (
                all(i in nameless and _is_part(part, nameless[i]) for part, i in group.items())
                and min(profile.numbers) > 1900
            ):
                groups.setdefault(None, group)
        found = []
        for side, group in groups.items():
            group = {part: index for part, index in groups.get(None, {}).items() if part == "year"} | group
            if all(part in group for part in ("year", "month", "day")):
                clock = "hour" in group
                parts = tuple(group[part] for part in list(_PARTS)[: 5 if clock else 3] if part in group)
                found.append(_Dated(group["day"], side, _SAID if side else _SILENT, True, clock, parts))
        return found


def _is_part(part: str, profile: Profile) -> bool:
    if part == "month" and profile.share(lambda cell: month_number(unaccented(fold(str(cell))).rstrip("."))) >= MOST:
        return True
    low, high = _PARTS[part]
    inside = sum(low <= number <= high or (part == "year" and 0 <= number < 100) for number in profile.numbers)
    return profile.is_whole and inside >= 0.9 * len(profile.numbers)
