"""Finding a table's header row, and which of our columns each of its headers is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import islice
from typing import Any

from xlavail.errors import InputError, did_you_mean
from xlavail.model.columns import Column
from xlavail.readers.grid import Grid
from xlavail.readers.numbers import as_text, fold, readings
from xlavail.readers.units import is_unit, unit_factor

SEARCHED_ROWS = 60
_LONGEST_HEADER = 100
_DASHES = ("-", "–", "[-]", "(-)")
_BRACKETED = re.compile(r"\s*[(\[].*[)\]]\s*")


@dataclass
class Match:
    """One of our columns, found in a file. `factor` is None while no unit is stated; `unit` may be unreadable."""

    column: Column
    index: int
    header: str
    rank: int = 0
    unit: str = ""
    factor: float | None = None


@dataclass
class Header:
    row: int
    first_data_row: int
    texts: list[str]
    matches: dict[str, Match] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def header_score(rows: Sequence[Sequence[Any]], columns: tuple[Column, ...], chosen: dict[str, str]) -> tuple[int, int]:
    """The most columns that any of the first rows names, and the index of the first such row."""
    theirs = {_key(header) for header in chosen.values()} - {""}

    def score(row: Sequence[Any]) -> int:
        texts = [cell for cell in row if isinstance(cell, str) and cell]
        ours = {found[0].key for text in texts if (found := _recognise(text, columns))}
        return len(ours) + sum(_key(text) in theirs for text in texts)

    filled = ((index, row) for index, row in enumerate(rows) if row.count("") < len(row))
    best, index = max(((score(row), -index) for index, row in islice(filled, SEARCHED_ROWS)), default=(0, 0))
    return best, -index


def find_header(grid: Grid, columns: tuple[Column, ...], chosen: dict[str, str]) -> Header:
    """`chosen` holds the user's own pairs of our header and the file's."""
    score, row = header_score(grid.rows, columns, chosen)
    if not any(map(any, grid.rows)):
        raise InputError(grid.place.says("there is nothing in it."))
    if score == 0:
        ours = ", ".join(column.header for column in columns[:9])
        raise InputError(grid.place.says(f"no row has headers such as {ours}. Add them, or give --column."))
    texts = [" ".join(as_text(cell).split()) for cell in grid.rows[row]]
    above = grid.rows[row - 1] if row else []
    for index, cell in enumerate(above):  # the first line of a header that takes two rows
        if texts[index : index + 1] == [""] and isinstance(cell, str) and _recognise(cell, columns):
            texts[index] = cell
    header = Header(row, row + 1, texts)
    settled = _take_chosen(header, grid, columns, chosen)
    _take_recognised(header, grid, columns, settled)
    _take_units_row(header, grid)
    _refuse_unreadable_units(header, grid)
    _refuse_lookalikes(header, grid, [column for column in columns if column.key not in {*settled, *header.matches}])
    return header


def column_named(name: str, columns: tuple[Column, ...]) -> Column | None:
    found = _recognise(name, columns)
    return found[0] if found else None


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))


@lru_cache(maxsize=32)
def _spellings(columns: tuple[Column, ...]) -> dict[str, tuple[Column, int]]:
    return {
        _key(name): (column, rank)
        for column in reversed(columns)
        for rank, name in reversed(list(enumerate((column.header, *column.synonyms))))
    }


def _recognise(text: str, columns: tuple[Column, ...]) -> tuple[Column, int, str] | None:
    """The column that a header names, how far down its synonyms that name is, and the text of its unit."""
    if len(text) > _LONGEST_HEADER:
        return None
    spellings = _spellings(columns)
    folded = fold(re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])", " ", text))
    for word in reversed(list(re.finditer(r"[^\W_]+", folded))):
        name, rest = folded[: word.end()], folded[word.end() :].lstrip(")]").strip(" *:.?")
        if _key(name) in spellings:
            column, rank = spellings[_key(name)]
            if unit_factor(name, column.kind) is not None and column.kind == "rate":
                rest = name  # a header such as FIT is its own unit
            if not rest or unit_factor(rest, column.kind) is not None or _BRACKETED.fullmatch(rest):
                return column, rank, rest
    if re.search(r"[\W_]id$", folded) and "id" in spellings:
        return spellings["id"][0], len(spellings), ""
    return None


def _match(column: Column, index: int, header: str, rank: int, unit: str) -> Match:
    return Match(column, index, header, rank, unit, unit_factor(unit, column.kind))


def _take_chosen(header: Header, grid: Grid, columns: tuple[Column, ...], chosen: dict[str, str]) -> set[str]:
    settled = set()
    for ours, theirs in chosen.items():
        found = _recognise(ours, columns)
        if found is None:
            hint = did_you_mean(ours, [column.header for column in columns])
            raise InputError(f'--column {ours}={theirs}: xlavail has no column "{ours}" here.{hint}')
        column, _, unit = found
        settled.add(column.key)
        if not theirs:
            continue
        indices = [index for index, text in enumerate(header.texts) if text == theirs]
        indices = indices or [index for index, text in enumerate(header.texts) if _key(text) == _key(theirs)]
        if len(indices) != 1:
            cause = "several columns are" if indices else "no column is"
            hint = " Rename one." if indices else did_you_mean(theirs, header.texts)
            raise InputError(grid.at(header.row).says(f'--column {ours}={theirs}: {cause} headed "{theirs}".{hint}'))
        text = header.texts[indices[0]]
        header.matches[column.key] = _match(column, indices[0], text, 0, unit or _trailing_unit(text))
    return settled


def _trailing_unit(text: str) -> str:
    starts = [match.start() for match in re.finditer(r"(?<=[\s_,])\S|[(\[/%]", text)]
    return next((text[start:] for start in [0, *starts] if is_unit(text[start:])), "")


def _take_recognised(header: Header, grid: Grid, columns: tuple[Column, ...], settled: set[str]) -> None:
    taken = {match.index for match in header.matches.values()}
    candidates: dict[str, list[Match]] = {}
    for index, text in enumerate(header.texts):
        found = None if index in taken else _recognise(text, columns)
        if found and found[0].key not in settled:
            candidates.setdefault(found[0].key, []).append(_match(found[0], index, text, found[1], found[2]))
    for key, matches in candidates.items():
        best = header.matches[key] = min(matches, key=lambda match: match.rank)
        # Among names for a text, the nearest wins. Between two sets of figures, only the user can choose.
        rivals = [match for match in matches if best.column.kind != "text" or match.rank == best.rank]
        if len(rivals) > 1:
            names, ours = " and ".join(f'"{match.header}"' for match in rivals), best.column.header
            remedy = f'Rename one, or choose with --column "{ours}={best.header}".'
            header.problems.append(grid.at(header.row).says(f"{names} both look like {ours}. {remedy}"))


def _take_units_row(header: Header, grid: Grid) -> None:
    """A row below the header is its units if some figure's column has a unit there, and none has a number."""
    row = grid.rows[header.first_data_row] if header.first_data_row < len(grid.rows) else []
    units = [
        (match, row[match.index])
        for match in header.matches.values()
        if match.column.kind not in ("text", "choice") and match.index < len(row)
        if row[match.index] not in ("", *_DASHES, match.header)
    ]
    if not all(isinstance(cell, str) and (is_unit(cell) or not readings(cell)[0]) for _, cell in units):
        return
    if not any(is_unit(cell) for _, cell in units) and not ({*row} - {""} and {*row} <= {"", *_DASHES}):
        return
    header.first_data_row += 1
    for match, cell in units:
        factor = unit_factor(cell, match.column.kind)
        if match.factor not in (None, factor):
            cause = f'the unit "{cell}" contradicts the header. Keep one of them.'
            header.problems.append(grid.at(header.row + 1, match.header).says(cause))
        match.unit, match.factor = cell, factor


def _refuse_unreadable_units(header: Header, grid: Grid) -> None:
    advice = {"time": "s, min, h, days, weeks, months or years", "rate": "per hour, per year, FPMH or FIT"}
    for match in header.matches.values():
        if match.unit and match.factor is None and match.column.kind in advice:
            cause = (
                f'"{match.unit}" is not a unit that xlavail knows for {match.column.header}. Use '
                f'{advice[match.column.kind]}; or, if it is no unit, --column "{match.column.header}={match.header}".'
            )
            header.problems.append(grid.at(header.row, match.header).says(cause))


def _refuse_lookalikes(header: Header, grid: Grid, missing: list[Column]) -> None:
    """Ignoring a misspelt or reworded header would quietly put a default in place of the user's figures."""
    taken = {match.index for match in header.matches.values()}
    sample = grid.rows[header.first_data_row : header.first_data_row + SEARCHED_ROWS]
    for index, text in enumerate(header.texts):
        if index in taken or len(text) > _LONGEST_HEADER:
            continue
        has_numbers = any(readings(as_text(cell))[0] for row in sample for cell in row[index : index + 1])
        stem = _key(text.removesuffix(_trailing_unit(text)))
        for column in missing:
            misspelt = SequenceMatcher(None, stem, _key(column.header)).ratio() >= 0.85 and len(stem) > 3
            named = column.kind in ("time", "rate", "fraction") and _key(column.header) in stem
            cued = column.cues and re.search(rf"(?<![a-z])(?:{column.cues})(?![a-z])", fold(text))
            if misspelt or ((named or cued) and has_numbers) or sorted(stem) == sorted(_key(column.header)):
                ours = column.header
                remedy = f'If it is, rename it or give --column "{ours}={text}"; if not, give --column "{ours}=".'
                header.problems.append(grid.at(header.row).says(f'"{text}" looks like {ours}. {remedy}'))
                break
