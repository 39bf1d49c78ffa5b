"""Failure rates for a unit of length, as lines, cables and pipes have."""

import re

from xlavail.notes import caution, reading
from xlavail.readers.headers import Header
from xlavail.readers.meanings import fit_of
from xlavail.readers.problems import Problem
from xlavail.readers.units import TIME_WORDS, unit_factor
from xlavail.readers.vocabulary import spaced

LENGTH = re.compile(r"length|länge|laenge|longueur|longitud|\bkm\b", re.I)
_METRES = {"km": 1000, "kilomet": 1000, "mi": 1609.344, "ft": 0.3048, "feet": 0.3048, "foot": 0.3048, "m": 1}
_UNIT = r"(km|kilomet(?:er|re)s?|miles?|mi|ft|feet|foot|met(?:er|re)s?|m)\b"
_AMOUNT = rf"(10{{1,2}}(?:,?000)?|1,?000)? ?{_UNIT}"
_PER, _TIME = r"(?:/|\b(?:per|pro|par|por) )", rf"(?:a|{'|'.join(TIME_WORDS)})\b"
# The length before the time, as in f/km.yr, or after it; and what stands in its place.
_SPELLINGS = {
    re.compile(rf"{_PER}[ (]*{_AMOUNT}(?! h)(?: ?{_PER}|[ .·*-]+) ?(?={_TIME})"): "/",
    re.compile(rf"(?:{_PER}|[.·*-]) ?{_AMOUNT}(?! ?h)"): "",
}


def take_rate_per_length(header: Header) -> None:
    known, column = header.matches.get("failure_rate"), header.column("failure_rate")
    for index, text in enumerate(header.texts):
        words = spaced(text).replace("_", " ")
        per = next(filter(None, (spelling.search(words) for spelling in _SPELLINGS)), None)
        fit = per and fit_of(words.replace(per[0], _SPELLINGS[per.re]), column)
        is_free = header.is_open("failure_rate") or (known and known.index == index and known.lacks_unit)
        if not (per and fit and is_free and unit_factor(fit.unit, "rate")):
            continue
        lengths = {
            other: re.search(rf"\b{_UNIT}", name)
            for other, title, profile in header.free()
            if profile.is_numeric and LENGTH.search(name := spaced(title).replace("_", " "))
            if not any(spelling.search(name) for spelling in _SPELLINGS)
        }
        alike = {other: unit for other, unit in lengths.items() if unit and _metres(unit[1]) == _metres(per[2])}
        if len(alike or lengths) != 1:
            if known and known.index == index and "mtbf" not in header.matches:
                cause = f"the rate is for a length, so it needs one column of lengths, such as Length ({per[2]})."
                header.problems.append(Problem(header.place(text), cause))
                header.drop("failure_rate")
                header.settled.add("failure_rate")
            continue
        (other, unit), match = (alike or lengths).popitem(), header.take("failure_rate", index, "words", fit.unit)
        share = _metres(unit[1] if unit else per[2]) / _metres(per[2]) / float((per[1] or "1").replace(",", ""))
        match.length_index, match.factor = other, (match.factor or 1) * share
        said = f'"{text}" is for a unit of length, so it was multiplied by "{header.texts[other]}".'
        header.notes.append(reading("per-length", said, header.grid.place))
        if not unit:
            said = f'"{header.texts[other]}" has no unit, and {per[2]} was assumed. Put its unit in its header.'
            header.notes.append(caution("unit-assumed", said, header.grid.place))
        return


def _metres(unit: str) -> float:
    return next(size for start, size in _METRES.items() if unit.startswith(start))
