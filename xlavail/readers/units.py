"""Units in headers and cells, as factors to hours, to events per hour, or to a plain number."""

import re

from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.model.columns import Kind
from xlavail.readers.numbers import fold

PERCENT = 0.01

# "m" is missing on purpose: it may be minutes or months.
_HOURS = {
    word: hours
    for hours, words in {
        1 / 3600: "s sec secs second seconds",
        1 / 60: "min mins minute minutes",
        1.0: "h hr hrs hour hours std",
        24.0: "d day days",
        168.0: "w wk wks week weeks",
        HOURS_PER_YEAR / 12: "mo month months",
        float(HOURS_PER_YEAR): "y yr yrs year years annum",
    }.items()
    for word in words.split()
}
_WORD_SCALES = {"": 1.0, "k": 1e3, "thousand": 1e3, "million": 1e6, "billion": 1e9, "%": PERCENT}
_SCALE = r"[x×]? ?(k|thousand|million|billion|%|10\^-?\d\d?|1?e[+-]?\d\d?|1(?:[, ]?000)*|)"
_TIME = rf"{_SCALE} ?(?:operating )?({'|'.join(_HOURS)})\.?"
_DURATION = re.compile(_TIME)
_PER_TIME = re.compile(rf"{_SCALE} ?(?:failures?|fails?|events?|f)? ?(?:/|per) ?{_TIME}")
_INVERSE_TIME = re.compile(rf"{_TIME}\^?-1")
_NAMED: dict[str, dict[str, float]] = {
    "rate": {"fpmh": 1e-6, "fit": 1e-9, "fits": 1e-9},
    "fraction": {"%": PERCENT, "percent": PERCENT, "pct": PERCENT, "fraction": 1, "ratio": 1, "0-1": 1},
    "number": dict.fromkeys(["#", "no", "no.", "count", "unit", "units", "pcs", "ea", "each", "qty", "n", "k"], 1),
    "time": {"h:mm": 1, "hh:mm": 1, "hh:mm:ss": 1},
    "clock": {"h": 1, "hour": 1, "h:mm": 1, "hh:mm": 1},
}


def unit_factor(text: str, kind: Kind) -> float | None:
    """What to multiply by for a quantity of this kind in the unit `text`, or None if that is no such unit."""
    unit = re.sub(r"[()\[\]{}_]", " ", fold(text))
    unit = " ".join(unit.split()).strip(",:- ").removeprefix("in ")
    if unit in _NAMED.get(kind, {}):
        return _NAMED[kind][unit]
    if kind == "time" and (match := _DURATION.fullmatch(unit)):
        return _scale(match[1]) * _HOURS[match[2]]
    if kind == "rate" and (match := _PER_TIME.fullmatch(unit)):
        return _scale(match[1]) / (_scale(match[2]) * _HOURS[match[3]])
    if kind == "rate" and (match := _INVERSE_TIME.fullmatch(unit)):
        return _scale(match[1]) / _HOURS[match[2]]
    return None


def is_unit(text: str) -> bool:
    kinds: tuple[Kind, ...] = ("time", "rate", "fraction", "number")
    return any(unit_factor(text, kind) is not None for kind in kinds)


def _scale(text: str) -> float:
    if text in _WORD_SCALES:
        return _WORD_SCALES[text]
    return float(re.sub(r"^(?:10\^|e)", "1e", re.sub("[, ]", "", text)))
