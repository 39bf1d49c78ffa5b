"""Which column of an equipment list is which."""

import re
import statistics
from itertools import combinations

from xlavail.model.columns import ASSEMBLY
from xlavail.notes import caution, reading
from xlavail.readers import column_units, meanings
from xlavail.readers.double_counts import is_for_all_units
from xlavail.readers.header_names import column_named, unit_in
from xlavail.readers.headers import Header, Match
from xlavail.readers.list_doubts import doubt_ignored
from xlavail.readers.numbers import fold
from xlavail.readers.per_length import take_rate_per_length
from xlavail.readers.profiles import Profile, bare_number
from xlavail.readers.tables import interpret_plainly
from xlavail.readers.units import PER_PERIOD, PERCENT, unit_factor, unit_name
from xlavail.readers.vocabulary import ideas_in, mentions, plain_words
from xlavail.wording import shell_word

FAILURE_KEYS = ("mtbf", "failure_rate", "availability")
_OPTIONAL = ["required", "total", "redundancy", "aldt", "mtbpm", "pm_time", "switchover", "duty_cycle"]
_UNAVAILABLE = re.compile(r"(?:un|non\W?)availability|(?:nicht\W?|un)verf\w+gbarkeit|indisponibili\w+")
_STOCK = re.compile(r"stock|on.hand|inventory|lager|bestand|almac[eé]n", re.I)
_MOST_LIKELY_UNITS = 100


def interpret_list(header: Header) -> None:
    was_complete = "mttr" in header.matches and not header.matches.keys().isdisjoint(FAILURE_KEYS[:2])
    # Where they are not taken, the columns of a breakdown must not pass for others.
    theirs = {index for index, text, _ in header.free() if column_named(text, ASSEMBLY)}
    header.helping |= theirs
    column_units.drop_foreign(header)
    take_rate_per_length(header)
    meanings.take_by_words(header, ["mtbf", "failure_rate", "mttr", "repair_rate"])
    _take_unavailability(header)
    meanings.take_by_words(header, ["availability"])
    if (
        (share := header.matches.get("availability"))
        and _UNAVAILABLE.search(fold(share.header))
        and not share.complement
    ):
        header.drop("availability")
    _take_r(header)
    meanings.take_by_words(header, _OPTIONAL, optional=True)
    _drop_two_edged(header)
    meanings.take_misspelt(header)
    column_units.take_unit_columns(header)
    meanings.drop_unfit(header)
    header.doubted |= {index for index, text, _ in header.free() if _is_beside_the_point(header, text)}
    meanings.doubt_seconds(header, ["mtbf", "failure_rate", "mttr", "total"])
    for index, text, profile in list(header.free()):
        if ideas_in(text) == ideas_in("function") and profile.has_labels and header.is_open("functions"):
            # It would split a list that is complete without it, and may only describe what each item does.
            header.doubt(index, "functions") if was_complete else header.take("functions", index, "words")
    _take_identity(header)
    _settle_units(header)
    meanings.doubt_lookalikes(header)
    doubt_ignored(header)
    header.helping -= theirs


def interpret_functions(header: Header) -> None:
    """Unless a mission is required, a column of its name that cannot be read is the user's own."""
    for key in () if "mission_target" in header.matches else ("mission_time", "allowed_downtime"):
        if not (match := header.matches.get(key)) or match.basis == "flag":
            continue
        profile = header.profiles[match.index]
        if (
            (profile.filled and profile.fits(match.column) < 1)
            or (match.unit and not match.factor)
            or key in header.rivals
        ):
            header.drop(key)
            header.doubt(match.index, key, ", since it cannot be read as hours")
    yearly = {index for index, text, _ in header.free() if PER_PERIOD.search(fold(text))}  # no mission's allowance
    header.helping |= yearly
    interpret_plainly(header)
    header.helping -= yearly


def _take_unavailability(header: Header) -> None:
    """It stands in for an availability, and must never be taken for one."""
    column = header.column("availability")
    if (match := header.matches.get("availability")) and _UNAVAILABLE.search(fold(match.header)):
        match.complement = True
    for index, text, profile in list(header.free()):
        name, unit = unit_in(_UNAVAILABLE.sub(" availability ", fold(text)), column)
        if _UNAVAILABLE.search(fold(text)) and all(map(header.is_open, FAILURE_KEYS)):
            fit = meanings.fit_of(name, column)
            if fit and not fit.unknown_words and meanings.suits(profile, column):
                header.take("availability", index, "words", unit).complement = True


def _drop_two_edged(header: Header) -> None:
    """A Number may be a name, and a service need not stop the unit."""
    total, interval = header.matches.get("total"), header.matches.get("mtbpm")
    if total and total.basis == "words" and len(words := plain_words(total.header)) == 1:
        profile = header.profiles[total.index]
        if words[0] in ("number", "nombre") and _is_unique(profile) and len(profile.filled) > 1:
            header.drop("total")
            if profile.is_counter or min(profile.numbers) > _MOST_LIKELY_UNITS:
                header.doubted.add(total.index)
    if interval and interval.basis == "words" and not mentions(interval.header, "preventive", "mtbpm"):
        header.drop("mtbpm")
        header.doubt(interval.index, "mtbpm")


def _is_beside_the_point(header: Header, text: str) -> bool:
    """Parts on the shelf; a Number beside the quantity; or a row's rate, beside that of one unit."""
    numbers = "total" in header.matches and fold(text) == "number"
    return numbers or bool(_STOCK.search(text)) or ("failure_rate" in header.matches and is_for_all_units(text))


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
        elif share.factor == PERCENT and max(numbers) <= 1 and not share.complement:
            share.factor = 1
            said = f'"{share.header}" is never above 1, so it was taken as fractions.'
            header.notes.append(reading("unit-inferred", said, header.grid.place))
