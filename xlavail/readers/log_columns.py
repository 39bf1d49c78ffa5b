"""Which column of an outage log is which."""

import re
import statistics

from xlavail.notes import caution, reading
from xlavail.readers import column_units, meanings, outage_kinds
from xlavail.readers.header_names import unit_in
from xlavail.readers.headers import Header, Match
from xlavail.readers.log_moments import SLOTS, MomentColumns
from xlavail.readers.times_of_day import respell_times
from xlavail.readers.vocabulary import ideas_in, mentions

_CODE = re.compile(r"[^\W\d_]{1,12}[ _.#-]?\d{1,3}[a-zA-Z]?")
# Keys for the second of two columns that make up the duration: its minutes, or the planned part of it.
MINUTES, PLANNED = "duration_minutes", "duration_planned"


def interpret_log(header: Header) -> None:
    respell_times(header)
    dropped = _drop_unsuited(header)
    MomentColumns(header).take()
    _take_duration(header)
    for key, match in dropped.items():  # with nothing in its place, its cells are better named as faults
        side = next((slots for slots in SLOTS.values() if key in slots), SLOTS["end"])
        others = (*side, *["duration"] * (side is SLOTS["end"]))
        if header.matches.keys().isdisjoint(others) and match.index not in header.taken:
            header.matches[key] = match
    column_units.take_unit_columns(header)
    meanings.take_by_words(header, ["cause"])
    outage_kinds.take_kind(header)
    _take_asset(header)
    meanings.take_misspelt(header)
    _doubt_counts(header)


def _drop_unsuited(header: Header) -> dict[str, Match]:
    """A known header can mislead: "Down" may be a duration, "Day" a day of the month, and "Downtime" a date."""
    dropped = {}
    for key, match in list(header.matches.items()):
        if match.basis != "header" or match.column.kind == "text":
            continue
        profile = header.profiles[match.index]
        fractions = profile.is_numeric and max(profile.numbers) <= 1 and not profile.is_whole
        temporal = profile.has_days or profile.has_times or profile.has_coded_days or fractions
        suited = not profile.has_days if key == "duration" else temporal
        if profile.filled and not suited and key not in header.rivals:
            dropped[key] = match
        if (profile.filled and not suited) or (key in header.rivals and key != "duration"):
            header.drop(key)
    return dropped


def _take_duration(header: Header) -> None:
    """Beside an end, a column that is only likely to be the duration is not needed."""
    has_end = not header.matches.keys().isdisjoint(SLOTS["end"])
    if not has_end and header.is_open("duration"):
        _take_planned_and_not(header)
    found = meanings.candidates(header, "duration") if header.is_open("duration") else []
    if has_end and found and not found[0][0].only_likely:
        header.take("duration", found[0][1], "words", found[0][0].unit)
    elif found and not has_end:
        meanings.take_by_words(header, ["duration"])
        if not found[0][0].unknown_words and mentions(header.texts[found[0][1]], "span"):
            header.notes = [note for note in header.notes if note.code != "likely-column"]  # plain "Minutes"
    spans = [
        index
        for index, _, profile in header.free()
        if profile.has_spans and not profile.numbers and not profile.has_times
    ]
    if not (found or has_end) and header.is_open("duration") and len(spans) == 1:  # such as "2 h 30 min"
        header.take("duration", spans[0], "values")
    if has_end and "duration" in header.rivals:  # the end decides, so any of them will do as a check
        del header.rivals["duration"]
    elif "duration" in header.rivals:
        _take_hours_and_minutes(header)
    elif (match := header.matches.get("duration")) and not (has_end or match.is_sure):
        meanings.doubt_seconds(header, ["duration"])


def _take_planned_and_not(header: Header) -> None:
    column = header.column("duration")
    spans = {i: text for i, text, p in header.free() if p.has_spans and not mentions(text, "count", "money", "id")}
    down = {i: text for i, text in spans.items() if mentions(text, "outage", "failure", "maintenance")} or spans
    planned = [index for index, text in down.items() if outage_kinds.is_planned(text)]
    others = [index for index, text in down.items() if outage_kinds.is_unplanned(text)]
    if len(planned) == len(others) == 1:
        for key, index in (("duration", others[0]), (PLANNED, planned[0])):
            header.matches[key] = header.match(column, index, "words", unit_in(down[index], column)[1])
        said = f'took "{down[planned[0]]}" as planned work, which follows the failure in "{down[others[0]]}".'
        header.notes.append(reading("kinds", said, header.grid.place))


def _take_hours_and_minutes(header: Header) -> None:
    hours, minutes, *others = sorted(header.rivals["duration"], key=lambda match: match.index)
    if others or (hours.factor, minutes.factor) != (1, 1 / 60) or meanings.agree(header, hours, minutes):
        return
    names = {ideas_in(unit_in(match.header, match.column)[0]) for match in (hours, minutes)}
    under_an_hour = max(header.profiles[minutes.index].numbers, default=60) < 60
    if len(names) == 1 and header.profiles[hours.index].is_whole and under_an_hour:
        del header.rivals["duration"]
        header.matches |= {"duration": hours, MINUTES: minutes}


def _doubt_counts(header: Header) -> None:
    """A row may sum up a day or a month."""
    for _, text, profile in header.free():
        ideas = ideas_in(text)
        counts = mentions(text, "count") or re.search(r"(?i)(?:s|en|fälle)$", text)
        of_failures = mentions(text, "failure", "outage", "event") and not mentions(text, "time", "span", "duration")
        plain = all(idea & {"failure", "outage", "event", "count", "total"} for idea in ideas)
        if counts and of_failures and plain and profile.is_whole and max(profile.numbers) > 1:
            said = (
                f'"{text}" was ignored, and each row counts as one outage. If a row stands for several, the downtime '
                "is right, but the failures, MTBF, MTTR and bounds are not: give each outage a row of its own."
            )
            header.notes.append(caution("ignored-column", said, header.grid.place))


def _take_asset(header: Header) -> None:
    """By its header's words; or else a column of codes such as P1 and P2."""
    if not header.is_open("asset"):
        return
    ranked = []
    for index, text, profile in header.free():
        ideas = [word for word in ideas_in(text) if word]
        naming = all(word & {"equipment", "system", "id", "name", "link", "failure"} for word in ideas)
        if (
            not naming
            or not meanings.suits(profile, header.column("asset"))
            or profile.is_counter > mentions(text, "equipment")
        ):
            continue
        if statistics.mean(len(name.split()) for name in profile.texts) > 4 and not mentions(text, "equipment"):
            continue
        repeats = profile.distinct < len(profile.filled)
        coded = profile.share(lambda cell: _CODE.fullmatch(str(cell))) > 0.9 and (repeats or len(profile.filled) < 20)
        worded = [mentions(text, idea) for idea in ("equipment", "system")]
        unknown = len(ideas) < len(ideas_in(text))
        numbered = unknown and 2 * profile.distinct <= len(profile.filled) and mentions(text, "id", "name")
        if any(worded) or (coded and (unknown or repeats)) or numbered:
            ranked.append((not worded[0], not (coded or numbered), not worded[1], profile.distinct == 1, index))
    for *_, index in sorted(ranked)[:1]:
        match = header.take(
            "asset", index, "words" if mentions(header.texts[index], "equipment", "system") else "values"
        )
        for other, text, profile in header.free():  # each station may have a unit 1
            pairs = set(zip(profile.cells, header.profiles[index].cells, strict=True))
            if (
                not match.parts
                and ideas_in(text) == ideas_in("plant")
                and len(pairs) > header.profiles[index].distinct + 1
            ):
                match.parts, match.header = (other, index), f"{text} / {match.header}"
