"""Numbers as people type them: with a decimal point or comma, and with or without thousands separators."""

import math
import re
import unicodedata
from collections.abc import Iterable

_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(r"([+-]?(?:\d|[.,]\d)(?:[\d.,']| (?=\d{3}(?!\d)))*)(?:\s*(?:e|[x×*]\s*10\^)([+-]?\d+))?\s*(.*)")
# A number's digits under each decimal mark. Groups of two before the last are the Indian style.
_STYLES = {
    ".": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    ",": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d+)?"),
}
_LONGEST_NUMBER = 200


class OpenMark(ValueError):
    """A number that is one thing with a decimal point, and another with a decimal comma."""

    def __init__(self, text: str, found: dict[str, float]) -> None:
        super().__init__(f"could mean {found['.']:.15g} or {found[',']:.15g}")
        self.choices = {f'If "{text}" means {number:.15g}': {"decimal": mark} for mark, number in found.items()}


def fold(text: str) -> str:
    """Text for comparing: one letter case, one kind of space, dash and digit, and `^` for superscripts."""
    if text.isascii():
        return " ".join(text.lower().split())
    text = _SUPERSCRIPTS.sub(lambda match: "^" + match[0], text)
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("−", "-").replace("’", "'").split())


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


def as_text(cell: object) -> str:
    """A cell that holds a name. The number 101 is "101", whether it was stored as a float or not."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def readings(text: str) -> tuple[dict[str, float], str]:
    """The number that `text` starts with, under each decimal mark that makes sense of it; and the rest of the text."""
    match = _NUMBER.fullmatch(fold(text)) if len(text) <= _LONGEST_NUMBER else None
    if not match:
        return {}, text
    digits, exponent, rest = match.groups()
    return {
        mark: float(re.sub(rf"[^\d{mark}+-]", "", digits).replace(",", ".") + f"e{exponent or 0}")
        for mark, style in _STYLES.items()
        if style.fullmatch(digits)
    }, rest


def decimal_mark(texts: Iterable[str], point_is_usual: bool) -> str | None:
    """The decimal mark that a table's numbers prove, or None if they prove none or both.

    Where the point is usual, as in a comma-separated file, 1.125 alone is taken at its word; but 1,125 is not, and
    nor is 35.000, whose last zero only a thousands separator or a fixed format would have kept.
    """
    proven: set[str] = set()
    for text in texts:
        found, _ = readings(text)
        if len(found) == 1:
            proven.update(found)
        elif len(set(found.values())) == 2 and (found["."] > found[","] or found[","] % 10 == 0):
            point_is_usual = False
    if proven:
        return proven.pop() if len(proven) == 1 else None
    return "." if point_is_usual else None


def read_number(text: str, mark: str | None) -> tuple[float, str]:
    """The number and the text after it. A `ValueError` has words that can follow the quoted text."""
    found, rest = readings(text)
    if not found:
        raise ValueError("is not a number")
    if len(set(found.values())) > 1 and mark is None:
        raise OpenMark(text, found)
    number = found[mark] if mark in found else next(iter(found.values()))
    if not math.isfinite(number):
        raise ValueError("is too large")
    return number, rest


def percent(number: float) -> float:
    """`number` / 100, rounded once, so that 99.9% is the same float as 0.999."""
    digits, _, exponent = repr(number).partition("e")
    return float(f"{digits}e{int(exponent or 0) - 2}")


def read_lone_number(text: str) -> float:
    """A number or percentage with no table around it to settle its decimal mark."""
    number, rest = read_number(text, None if "," in text else ".")
    if rest not in ("", "%"):
        raise ValueError("is not a number")
    return percent(number) if rest else number
