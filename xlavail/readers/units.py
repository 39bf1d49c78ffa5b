"""Units in headers and cells, as factors to hours, to events per hour, or to a plain number."""

import math
import re
from functools import lru_cache

from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.model.columns import Kind
from xlavail.readers.numbers import fold, unaccented

PERCENT = 0.01

# "m" is missing on purpose: it may be minutes or months. So is "j", which is a French day and a German year.
TIME_WORDS = {
    word: hours
    for hours, words in {
        1 / 3_600_000: "ms msec millis millisecond milliseconds",
        1 / 3600: "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos",
        1 / 60: "min mins mn minute minutes minuten minuto minutos",
        1.0: "h hr hrs hour hours std stunde stunden heure heures hora horas",
        24.0: "d day days tag tage tagen jour jours dia dias",
        168.0: "w wk wks week weeks woche wochen semaine semaines semana semanas",
        HOURS_PER_YEAR / 12: "mo month months monat monate monaten mois mes meses",
        float(HOURS_PER_YEAR): "y yr yrs year years annum jahr jahre jahren an ans annee annees ano anos",
    }.items()
    for word in words.split()
}
_WORD_SCALES = {
    "": 1.0,
    "k": 1e3,
    "thousand": 1e3,
    "million": 1e6,
    "mio": 1e6,
    "mio.": 1e6,
    "billion": 1e9,
    "%": PERCENT,
}
_SCALE = r"[x×*]? ?(k|thousand|million|mio\.?|billion|%|10\^-?\d\d?|10-\d\d?|1?e[+-]?\d\d?|10{0,2}(?:[, ]?000)*|)"
_TIME = rf"{_SCALE} ?(?:operating )?({'|'.join(TIME_WORDS)})\.?"
_EVENTS = (
    r"(?:failures?|fails?|faults?|events?|outages?|occ(?:urrences?|\.)?|f|ausfalle|pannes?|fall[ao]s?|#|no\.?"
    r"|rep(?:airs?|s|\.)?)?"
)
_PER = r"(?:/|per|pro|par|por|al)"
# What makes a time the total of a period, as in "h/yr".
PER_PERIOD = re.compile(
    rf"(?:/|\b(?:per|pro|par|por) ) ?(?:a|año|{'|'.join(word for word, hours in TIME_WORDS.items() if hours >= 24)})\b"
)
_DURATION = re.compile(rf"{_TIME}(?: ?{_PER} ?(?:failure|fault|event|outage|occ\.?|f|repair))?")
_PER_TIME = re.compile(rf"{_SCALE} ?{_EVENTS} ?{_PER} ?{_TIME}")
_INVERSE_TIME = re.compile(rf"{_TIME}\^?-1")
_SMALL_SCALE = re.compile(r"[x×*]? ?(10\^?-\d\d?|1?e-\d\d?)")
_YEARLY = ("annual", "yearly", "annualized", "annualised", "annuel", "anual", "jahrliche", "1/a", "/a", "a^-1", "p.a.")
_NAMED: dict[str, dict[str, float]] = {
    "rate": {"fpmh": 1e-6, "fit": 1e-9, "fits": 1e-9} | dict.fromkeys(_YEARLY, 1 / HOURS_PER_YEAR),
    "fraction": {"%": PERCENT, "percent": PERCENT, "pct": PERCENT, "fraction": 1, "ratio": 1, "0-1": 1},
    "number": dict.fromkeys(["#", "no", "no.", "count", "unit", "units", "pcs", "ea", "each", "qty", "n", "k"], 1),
    "time": {"h:mm": 1, "hh:mm": 1, "hh:mm:ss": 1, "h:mm:ss": 1, "h:m:s": 1},
    "clock": {"h": 1, "hour": 1, "h:mm": 1, "hh:mm": 1},
}


@lru_cache(maxsize=4096)
def unit_factor(text: str, kind: Kind, minutes: bool = False) -> float | None:
    """What to multiply by for a quantity of this kind in the unit `text`, or None if that is no such unit.

    With `minutes`, "m" is minutes.
    """
    unit = re.sub(r"[()\[\]{}_]", " ", unaccented(fold(text)).replace("(s)", "s"))
    unit = " ".join(unit.split()).strip(",:- ").removeprefix("in ").removeprefix("en ")
    if unit in _NAMED.get(kind, {}):
        return _NAMED[kind][unit]
    if kind == "time" and (match := _DURATION.fullmatch("min" if minutes and unit == "m" else unit)):
        return _scale(match[1]) * TIME_WORDS[match[2]]
    if kind == "rate" and (match := _PER_TIME.fullmatch(unit)):
        return _scale(match[1]) / (_scale(match[2]) * TIME_WORDS[match[3]])
    if kind == "rate" and (match := _INVERSE_TIME.fullmatch(unit)):
        return _scale(match[1]) / TIME_WORDS[match[2]]
    if kind == "rate" and (match := _SMALL_SCALE.fullmatch(unit)):
        return _scale(match[1])
    return None


def unit_name(factor: float, kind: Kind) -> str:
    """
    >>> unit_name(1 / 60, "time"), unit_name(1 / 8760, "rate"), unit_name(1e-6, "rate")
    ('minutes', 'per year', 'per 1,000,000 hours')
    """
    if kind == "fraction":
        return "percent" if factor == PERCENT else "fractions"
    hours = 1 / factor if kind == "rate" else factor
    names = ("millisecond", "second", "minute", "hour", "day", "week", "month", "year")
    name = next((name for name in names if math.isclose(TIME_WORDS[name], hours)), None)
    if kind == "rate":
        return f"per {name or f'{hours:,.10g} hours'}"
    return f"{name}s" if name else f"units of {hours:,.10g} hours"


def is_unit(text: str) -> bool:
    kinds: tuple[Kind, ...] = ("time", "rate", "fraction", "number")
    return any(unit_factor(text, kind) is not None for kind in kinds)


def _scale(text: str) -> float:
    if text in _WORD_SCALES:
        return _WORD_SCALES[text]
    return float(re.sub(r"^(?:10\^|10(?=-)|e)", "1e", re.sub("[, ]", "", text)))
