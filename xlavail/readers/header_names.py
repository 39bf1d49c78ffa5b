"""Which of our columns a header names exactly, and in what unit."""

import re
from collections.abc import Sequence
from functools import lru_cache

from xlavail.model.columns import NOT_USED, Column
from xlavail.readers.numbers import fold
from xlavail.readers.units import PER_PERIOD, unit_factor
from xlavail.readers.vocabulary import spaced

LONGEST_HEADER = 100
_BRACKETED = re.compile(r"\s*[(\[].*[)\]]\s*")


def is_set_aside(text: str) -> bool:
    return text.endswith(NOT_USED)


def bare(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))


def indices_of(theirs: str, texts: Sequence[str]) -> list[int]:
    """Of the headers that are spelt just so or, failing any, alike but for case and punctuation."""
    exact = [index for index, text in enumerate(texts) if text == theirs]
    return exact or [index for index, text in enumerate(texts) if bare(text) == bare(theirs)]


@lru_cache(maxsize=32)
def _spellings(columns: tuple[Column, ...]) -> dict[str, tuple[Column, int]]:
    return {
        bare(name): (column, rank)
        for column in reversed(columns)
        for rank, name in reversed(list(enumerate((column.header, *column.synonyms))))
    }


def recognise(text: str, columns: tuple[Column, ...]) -> tuple[Column, int, str] | None:
    """The column that a header names, how far down its synonyms that name is, and the text of its unit."""
    if len(text) > LONGEST_HEADER or is_set_aside(text):
        return None
    spellings, folded = _spellings(columns), spaced(text)
    for word in reversed(list(re.finditer(r"[^\W_]+", folded))):
        name, rest = folded[: word.end()], folded[word.end() :].lstrip(")]").strip(" *:.?")
        if bare(name) in spellings:
            column, rank = spellings[bare(name)]
            if unit_factor(name, column.kind) is not None and column.kind == "rate":
                rest = name  # a header such as FIT is its own unit
            if not rest or unit_factor(rest, column.kind, column.minutes) is not None or _BRACKETED.fullmatch(rest):
                return column, rank, rest
    if re.search(r"[\W_]id$", folded) and "id" in spellings:
        return spellings["id"][0], len(spellings), ""
    return None


def column_named(name: str, columns: tuple[Column, ...]) -> Column | None:
    found = recognise(name, columns)
    return found[0] if found else None


def unit_in(text: str, column: Column) -> tuple[str, str]:
    """A header without the longest part of it that is a unit for this column; and that part, if any."""
    folded = spaced(text).replace("_", " ")
    if column.kind not in ("time", "rate", "fraction"):
        return folded, ""
    if column.kind == "time" and (period := PER_PERIOD.search(folded)):
        name, unit = unit_in(f"{folded[: period.start()]} {folded[period.end() :]}", column)
        return (
            name,
            unit if column.minutes else f"{unit.strip('([ )]')} {period[0]}".strip(),
        )  # a log's row is the period
    tokens = [token.span() for token in re.finditer(r"[^\W_]+|\S", folded)]
    spans = sorted(((a, b) for a, _ in tokens for _, b in tokens if a < b), key=lambda s: (s[0] - s[1], -s[0]))
    for start, end in spans:
        if unit_factor(folded[start:end], column.kind, column.minutes and start > 0) is not None:
            return f"{folded[:start]} {folded[end:]}", folded[start:end].strip()
    return folded, ""


def is_minimum(text: str, texts: list[str]) -> bool:
    """Beside "MTTR max", "MTTR min" is not in minutes."""
    return bare(text).endswith("min") and f"{bare(text)[:-3]}max" in map(bare, texts)
