"""One cell, read as what its column should hold. A `ValueError` here has words that can follow the quoted cell."""

import datetime
import re
import unicodedata
from dataclasses import replace
from typing import Any

from xlavail.errors import did_you_mean
from xlavail.model.columns import Column
from xlavail.readers.grid import Formatted, Unsaved
from xlavail.readers.money import without_currency
from xlavail.readers.numbers import OpenMark, as_text, fold, percent, read_number
from xlavail.readers.units import PERCENT, unit_factor

# Without their spaces and full stops. "Unknown" and "?" are not among them: they say that there is a figure.
_NOTHING = re.compile(
    r"[-–—_/]*|n/?a|n/?d|\\n|[(<\[]?(?:none|null|nil|nan|nat|na|blank|empty)[)>\]]?|notapplicable|nothing"
    r"|keine?r?|ka|entf(?:ä|ae)llt|ohne|aucune?|néant|neant|s/?o|sansobjet|ningun[oa]|ningún|nada|noaplica"
)
# In a column of figures, these too say that there is none.
_NO_FIGURE = re.compile(r"no|never|not (?:required|needed|used)|nein|nie|non|jamais|nunca")
_ENDLESS = re.compile(r"inf(?:inity|inite)?|∞")
_NEVER = ("never", "nie", "jamais", "nunca")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])m| ?(?:h|hrs?))?")
_DAYS_AND_CLOCK = re.compile(r"(\d+)(?: ?(?:d|days?|tage?|jours?|d[ií]as?),? ?|[.: ](?=\d\d?:\d\d:\d\d))(\d\d?:.*)")
_ISO_SPAN = re.compile(r"p(?:([\d.]+)w)?(?:([\d.]+)d)?(?:t(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s)?)?")
_OTHER_WORDS = {
    "active": (
        *("hot", "hotstandby", "parallel", "activeactive", "dutyduty", "dutyassist", "loadsharing"),
        *("aktiv", "heiss", "actif", "chaud", "activo", "activa"),
    ),
    "standby": (
        *("cold", "coldstandby", "warm", "warmstandby", "passive", "activepassive", "activestandby", "dutystandby"),
        *("passiv", "kalt", "passif", "froid", "pasiva"),
    ),
    "exponential": ("exp",),
    "fixed": ("constant", "deterministic"),
    "yes": ("y", "true", "1", "ja", "oui", "si", "sí"),
    "no": ("n", "false", "0", "nein", "non"),
}


def read_cell(cell: Any, column: Column, factor: float | None, mark: str | None) -> Any:
    """Text, a choice or a number in the column's domain; None for a blank. `factor` is the unit of the header."""
    if isinstance(cell, Unsaved):
        raise ValueError("is a formula with no saved value. Open the workbook in a spreadsheet and save it")
    text = clean_text(cell)
    if not text or (says_none(cell, column) and (column.can_be_none or column.kind != "text")):
        return None
    if re.fullmatch(r"#[A-Z/0_]+[!?]|#N/A|Err:\d+", text):
        raise ValueError("is a spreadsheet error. Mend the formula behind it")
    if column.kind == "text":
        return text
    if column.kind == "choice":
        return _choice(text, column)
    number = _quantity(cell, column, factor, mark)
    if number not in column.domain:
        misplaced = ". A required availability belongs on the Functions sheet" * (
            column.key == "required" and 0 < number < 1
        )
        raise ValueError(f"is not {column.domain}{column.domain.percent_hint(number)}{misplaced}")
    return int(number) if column.domain.whole else number


def is_nothing(cell: Any) -> bool:
    return isinstance(cell, str) and len(cell) < 20 and bool(_NOTHING.fullmatch(re.sub(r"[ .]", "", fold(cell))))


def says_none(cell: Any, column: Column) -> bool:
    figure = column.can_be_none and column.kind != "text" and "no" not in column.choices
    if not (figure and isinstance(cell, str)):
        return is_nothing(cell)
    word = fold(cell)
    return is_nothing(cell) or bool(_NO_FIGURE.fullmatch(word) or (column.endless and _ENDLESS.fullmatch(word)))


def says_endless(cell: Any, column: Column) -> bool:
    """No figure, but one that no default may stand in for."""
    return column.endless and isinstance(cell, str) and bool(_ENDLESS.fullmatch(fold(cell)) or fold(cell) in _NEVER)


def complaint(cell: Any, error: ValueError) -> str:
    return f'"{clean_text(cell)[:60]}" {error}' + ("" if str(error).endswith("?") else ".")


def clean_text(cell: Any) -> str:
    """On one line, without the control and invisible characters that exports leave."""
    text = as_text(cell)
    if text.isascii() and text.isprintable():
        return text
    text = re.sub(r"\x1b\[[\d;]*m|[\0-\b\x0e-\x1b\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]", "", text)
    return " ".join(unicodedata.normalize("NFC", text).split())


def _choice(text: str, column: Column) -> str:
    word = re.sub(r"\W", "", fold(text))
    for choice in column.choices:
        if word == choice or word in _OTHER_WORDS.get(choice, ()):
            return choice
    hint = did_you_mean(word, column.choices)
    if column.key == "redundancy" and re.search(r"\d", word):
        hint = " Put the units installed under Total, and those needed under Required"
    raise ValueError(f"is not {' or '.join(column.choices)}{'.' + hint if hint else ''}")


def _quantity(cell: Any, column: Column, factor: float | None, mark: str | None) -> float:
    if isinstance(cell, float):
        return _scaled(cell, factor)
    if column.kind == "money" and isinstance(cell, str):
        cell = without_currency(cell)
    if isinstance(cell, Formatted):
        return _in_unit(cell.value, cell.unit, column)
    if isinstance(cell, datetime.date):
        raise ValueError("is a date. The spreadsheet may have turned a number into one: type it again as a number")
    if isinstance(cell, datetime.timedelta) and column.kind in ("time", "clock"):
        return cell.total_seconds() / 3600
    text = fold(clean_text(cell))
    if _ENDLESS.fullmatch(text):
        raise ValueError(f"is not {column.domain}")
    if column.kind == "time" and len(text) > 2 and (span := _ISO_SPAN.fullmatch(text)):
        return sum(
            float(part or 0) * hours for part, hours in zip(span.groups(), (168, 24, 1, 1 / 60, 1 / 3600), strict=True)
        )
    if column.kind == "time" and (long := _DAYS_AND_CLOCK.fullmatch(text)):
        return 24 * int(long[1]) + _quantity(long[2], column, None, mark)
    if column.kind in ("time", "clock") and (clock := _CLOCK.fullmatch(text)):
        if factor not in (None, 1) and not clock[3]:
            raise ValueError("could be hours and minutes, or minutes and seconds. Write it as h:mm:ss or as a number")
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        return hour + int(clock[2]) / 60 + float((clock[3] or "0").replace(",", ".")) / 3600
    return _typed_quantity(text, column, factor, mark)


def _typed_quantity(text: str, column: Column, factor: float | None, mark: str | None) -> float:
    try:
        number, unit = read_number(text, mark)
    except OpenMark as error:
        error.args = (f"{error}. Write it without a thousands separator, or give --decimal",)
        raise
    if not unit:
        return _scaled(number, factor)
    if column.kind == "time" and (compound := re.fullmatch(r"([^\W\d]+)[.,:]? ?(?:and |und |et |y )?(\d.*)", unit)):
        # 1 h 30 min, or 1h30. Beside another unit, "m" is minutes and "j" is days.
        first, rest = {"m": "min", "j": "d"}.get(compound[1], compound[1]), compound[2]
        if rest.isdigit() and unit_factor(first, "time") != 1:
            raise ValueError("has a number with no unit")
        return _in_unit(number, first, column) + _typed_quantity(rest, replace(column, minutes=True), 1 / 60, mark)
    return _in_unit(number, unit, column)


def _in_unit(number: float, unit: str, column: Column) -> float:
    factor = unit_factor(unit, column.kind, column.minutes) if column.kind != "number" or len(unit) > 1 else None
    if factor is None:
        known = " Use hours, minutes, days or years" * (column.kind == "time")
        raise ValueError(
            f'is not a number in a unit that suits {column.header}: "{unit}" is not one{"." * bool(known)}{known}'
        )
    return _scaled(number, factor)


def _scaled(number: float, factor: float | None) -> float:
    return number if factor is None else percent(number) if factor == PERCENT else number * factor
