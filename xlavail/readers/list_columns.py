"""Which column of an equipment list is which."""

import re
import statistics
from itertools import combinations

from xlavail.notes import caution, reading
from xlavail.readers import meanings
from xlavail.readers.headers import Header, Match
from xlavail.readers.problems import column_flag
from xlavail.readers.profiles import MOST, Profile, bare_number
from xlavail.readers.units import PERCENT, unit_factor, unit_name
from xlavail.readers.vocabulary import ideas_in, mentions, spaced
from xlavail.wording import shell_word

FAILURE_KEYS = ("mtbf", "failure_rate", "availability")
_OPTIONAL = ["required", "total", "redundancy", "aldt", "mtbpm", "pm_time", "switchover", "duty_cycle"]
_ARRANGEMENT = re.compile(r"\d+ ?(?:oo|of|out of|aus|v|sur) ?\d+|\d?n ?\+ ?\d|2n|parallel|redundant|stand-?by", re.I)
_INCLUSION = re.compile(r"includ|exclud|enabled|in.?use|in.?scope|in.?service|activ|aktiv|critical|used", re.I)
_LENGTH = re.compile(r"length|länge|laenge|longueur|longitud|\bkm\b", re.I)
_PER_LENGTH = re.compile(r" ?(?:/|per |[*·.-]) ?(km|mile)s?\b")
_YES, _NO = {"yes", "y", "true", "1", "x", "ja", "oui", "si", "sí"}, {"no", "n", "false", "0", "nein", "non"}


def interpret_list(header: Header) -> None:
    was_complete = "mttr" in header.matches and not header.matches.keys().isdisjoint(FAILURE_KEYS[:2])
    _take_rate_per_length(header)
    meanings.take_by_words(header, ["mtbf", "failure_rate", "mttr", "repair_rate", "availability"])
    _take_r(header)
    meanings.take_by_words(header, _OPTIONAL, optional=True)
    total = header.matches.get("total")
    if total and total.header.casefold() == "number" and header.profiles[total.index].is_counter:
        header.drop("total")
    meanings.take_misspelt(header)
    meanings.take_unit_columns(header)
    meanings.drop_unfit(header)
    meanings.doubt_seconds(header, ["mtbf", "failure_rate", "mttr", "total"])
    for index, text, profile in list(header.free()):
        if ideas_in(text) == ideas_in("function") and profile.has_labels and header.is_open("functions"):
            # It would split a list that is complete without it, and may only describe what each item does.
            header.doubt(index, "functions") if was_complete else header.take("functions", index, "words")
    _take_identity(header)
    _settle_units(header)
    meanings.doubt_lookalikes(header)
    _doubt_the_rest(header)


def _take_rate_per_length(header: Header) -> None:
    """Lines and pipes fail at so much a kilometre, and a column has their lengths."""
    for index, text in enumerate(header.texts):
        words, known = spaced(text).replace("_", " "), header.matches.get("failure_rate")
        if not (per := _PER_LENGTH.search(words)):
            continue
        fit = meanings.fit_of(_PER_LENGTH.sub("", words), header.column("failure_rate"))
        lengths = [
            i for i, other, p in header.free() if p.is_numeric and _LENGTH.search(other) and per[1] in other.lower()
        ]
        lengths = [other for other in lengths if not _PER_LENGTH.search(header.texts[other].lower().replace("_", " "))]
        is_free = header.is_open("failure_rate") or (known and known.index == index and known.lacks_unit)
        if fit and fit.unit and len(lengths) == 1 and is_free:
            header.take("failure_rate", index, "words", fit.unit).length_index = lengths[0]
            said = f'"{text}" is for a unit of length, so it was multiplied by "{header.texts[lengths[0]]}".'
            header.notes.append(reading("per-length", said, header.grid.place))


def _take_r(header: Header) -> None:
    """Beside a failure rate, "r" is the power engineer's repair time. With a unit of time it can be nothing else."""
    if header.is_open("mttr") and "repair_rate" not in header.matches and "failure_rate" in header.matches:
        for index, text, _ in list(header.free()):
            if (found := re.fullmatch(r"r\b[ _]?(.+)", text)) and unit_factor(found[1], "time"):
                header.take("mttr", index, "words", found[1])


def _take_identity(header: Header) -> None:
    """The ID is a column that tells the rows apart. "Group ID" may not, and a column of any other name may."""
    identity = header.matches.get("id")
    if identity and identity.basis == "header" and identity.rank > len(identity.column.synonyms):
        apart = [match for match in header.rivals.get("id", [identity]) if _is_unique(header.profiles[match.index])]
        header.drop("id")
        if apart:
            header.matches["id"] = apart[0]
    labels = sorted(
        (index for index, text, profile in header.free() if _is_label(text, profile)),
        key=lambda index: (not mentions(header.texts[index], "name", "equipment", "id"), index),
    )
    unique = [index for index in labels if _is_unique(header.profiles[index])]
    if header.is_open("name"):
        worded = [index for index in labels if mentions(header.texts[index], "name", "equipment")]
        worded = [i for i in worded if header.profiles[i].has_labels and not mentions(header.texts[i], "id")]
        fallback = [] if "id" in header.matches else [i for i in unique + labels if header.profiles[i].has_labels]
        for index in (sorted(worded, key=lambda index: index not in unique) + fallback)[:1]:
            header.take("name", index, "words" if index in worded else "values")
    name = header.matches.get("name")
    if not header.is_open("id"):
        return
    unique, labels = ([index for index in each if not name or index != name.index] for each in (unique, labels))
    if name and _is_unique(header.profiles[name.index]):
        unique = [
            index
            for index in unique
            if mentions(header.texts[index], "id") and header.profiles[index].has_labels and not name.is_sure
        ]
    elif name and not unique:
        _take_pair(header, name, labels)
    for index in unique[:1]:
        header.take("id", index, "values")


def _take_pair(header: Header, name: Match, labels: list[int]) -> None:
    """Where names repeat, a name and its subsystem may still tell the rows apart."""
    for others in (*combinations(labels, 1), *combinations(labels[:6], 2)):
        parts = (*others, name.index)
        if len(set(zip(*(header.profiles[index].cells for index in parts), strict=True))) == len(
            header.profiles[0].cells
        ):
            match = header.take("id", name.index, "values")
            match.parts, match.header = parts, " / ".join(header.texts[index] for index in parts)
            if varying := [i for i in others if re.search(r"scenario|case|variant|option|year", header.texts[i], re.I)]:
                text, first = header.texts[varying[0]], header.profiles[varying[0]].texts[0]
                said = (
                    f'each name stands once for each "{text}", and all those rows were counted. To count one set, give '
                    f"a flag such as --where {shell_word(f'{text}={first}')}."
                )
                header.notes.append(caution("repeated-names", said, header.grid.place))
            return


def _is_label(text: str, profile: Profile) -> bool:
    if len(profile.filled) < len(profile.cells) or mentions(text, "remark", "money"):
        return False
    return profile.has_labels or (
        profile.is_whole and mentions(text, "id", "equipment") and not mentions(text, "count")
    )


def _is_unique(profile: Profile) -> bool:
    return profile.distinct == len(profile.filled)


def _settle_units(header: Header) -> None:
    """A rate beside its own inverse shows its unit, and an availability above 1 is a percentage."""
    for key, inverse in (("failure_rate", "mtbf"), ("repair_rate", "mttr")):
        rate, time = header.matches.get(key), header.matches.get(inverse)
        if not (rate and time) or rate.unit_index is not None or time.unit_index is not None:
            continue
        pairs = zip(*(map(bare_number, header.profiles[match.index].cells) for match in (rate, time)), strict=True)
        products = [a * b * (rate.factor or 1) * (time.factor or 1) for a, b in pairs if a and b]
        units = {"per hour": 1.0, "per day": 24, "per month": 730, "per year": 8760, "FPMH": 1e6, "FIT": 1e9}
        unit = next(
            (u for u, size in units.items() if products and abs(statistics.median(products) / size - 1) < 0.05), ""
        )
        if rate.lacks_unit and (unit not in ("", "per hour") or (unit and not time.lacks_unit)):
            rate.unit, rate.factor = unit, unit_factor(unit, "rate")
            said = f'"{rate.header}" is {unit_name(rate.factor or 1, "rate")}, as "{time.header}" shows.'
            header.notes.append(reading("unit-inferred", said, header.grid.place))
    if (share := header.matches.get("availability")) and (numbers := header.profiles[share.index].numbers):
        if share.factor is None and min(numbers) > 1:
            share.factor = PERCENT
            said = f'"{share.header}" is above 1, so it was taken as percentages.'
            header.notes.append(reading("unit-inferred", said, header.grid.place))
        elif share.factor == PERCENT and max(numbers) <= 1:
            share.factor = 1
            said = f'"{share.header}" is never above 1, so it was taken as fractions.'
            header.notes.append(reading("unit-inferred", said, header.grid.place))


def _doubt_the_rest(header: Header) -> None:
    """Columns whose values could change the answer, whatever their headers are."""
    for index, text, profile in header.free():
        if index in header.doubted:
            continue
        words = set(map(str.casefold, profile.texts))
        if profile.has_labels and "required" not in header.matches and profile.share(_is_arrangement) > 0.1:
            example = next(filter(_is_arrangement, profile.texts))
            said = (
                f'"{text}" was ignored, but speaks of redundancy ("{example}"). Every unit was taken to be needed: '
                "give the units installed and needed in columns Total and Required."
            )
            header.notes.append(caution("ignored-column", said, header.grid.place))
        elif _INCLUSION.search(text) and words <= _YES | _NO and words & _YES and words & _NO:
            kept = next(
                cell for cell in profile.texts if cell.casefold() in (_NO if "exclud" in text.lower() else _YES)
            )
            said = (
                f'"{text}" was ignored, so all rows count. If it says which should, give --where '
                f"{shell_word(f'{text}={kept}')}."
            )
            header.notes.append(caution("ignored-column", said, header.grid.place))
        elif header.is_open("total") and _could_count(text, profile):
            header.doubt(index, "total")
        elif "required" not in header.matches and mentions(text, "redundancy", "spare") and _is_small_count(profile):
            if not mentions(text, "money", "time", "delay", "rate"):
                said = (
                    f'"{text}" was ignored. If it counts redundant units, give the units installed and needed in '
                    f"columns Total and Required; if not, {column_flag('Required', '')} ends this caution."
                )
                header.notes += [caution("ignored-column", said, header.grid.place)] * header.is_open("required")
        elif "failure_rate" in header.matches and _LENGTH.search(text):
            said = f'"{text}" was ignored. If the failure rates are for a unit of length, multiply them by it first.'
            header.notes += [caution("ignored-column", said, header.grid.place)] * profile.is_numeric


def _is_arrangement(cell: object) -> bool:
    return bool(_ARRANGEMENT.fullmatch(str(cell)))


def _is_small_count(profile: Profile) -> bool:
    return profile.is_whole and 0 < max(profile.numbers) <= 10_000


def _could_count(text: str, profile: Profile) -> bool:
    """Whole numbers from 1 up, under a header that says nothing else."""
    silent = all(not ideas or ideas & {"equipment", "system", "count", "total"} for ideas in ideas_in(text))
    silent = silent or (ideas_in(text) == ideas_in("no") and profile.distinct < MOST * len(profile.filled))
    varied = _is_small_count(profile) and max(profile.numbers) > 1 and 1 <= min(profile.numbers) <= 4
    return silent and varied and not profile.is_counter and not mentions(text, "link")
