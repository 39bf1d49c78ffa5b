"""Finding a table's header row, and the headers in it that are known exactly or were named by a flag."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from xlavail.errors import InputError, did_you_mean
from xlavail.model.columns import Column
from xlavail.notes import caution
from xlavail.readers.grid import Grid
from xlavail.readers.header_names import LONGEST_HEADER, bare, indices_of, is_minimum, recognise, unit_in
from xlavail.readers.headers import Header, Match
from xlavail.readers.numbers import as_text, fold, readings
from xlavail.readers.problems import Problem
from xlavail.readers.profiles import is_value
from xlavail.readers.units import is_unit, unit_factor
from xlavail.readers.vocabulary import ideas_in, mentions

SEARCHED_ROWS = 60
_DASHES = ("-", "–", "[-]", "(-)")
_DATE_FORMAT = re.compile(r"\W*(?:(?:y{2,4}|j{2,4}|a{4}|m{2,4}|dd|tt|hh|ss|year|month|day|hour|minute|second)\W*){2,}")


def header_score(rows: Sequence[Sequence[Any]], columns: tuple[Column, ...], chosen: dict[str, str]) -> tuple[int, int]:
    """How much the likeliest of the first rows looks like a header of these columns, and its index."""
    theirs = {bare(header) for header in chosen.values()} - {""}
    filled = list(islice(((i, row) for i, row in enumerate(rows) if row.count("") < len(row)), SEARCHED_ROWS))
    widest = max((len(row) - row.count("") for _, row in filled), default=0)

    def score(row: Sequence[Any]) -> int:
        texts = [cell for cell in row if isinstance(cell, str) and 0 < len(cell) <= LONGEST_HEADER]
        ours = {found[0].key for text in texts if (found := recognise(text, columns))}
        known = len(ours) + sum(bare(text) in theirs for text in texts)
        values = sum(map(is_value, row))
        if known > 1 and (not values or known > values):
            return 1000 * known
        if values or len(texts) < 2:
            return known
        return 10 + 10 * (2 * len(texts) > widest) + known + sum(any(ideas_in(text)) for text in texts)

    best, index = max(((score(row), -index) for index, row in filled), default=(0, 0))
    return best, -index


def find_header(grid: Grid, columns: tuple[Column, ...], chosen: dict[str, str], dormant: Sequence[str] = ()) -> Header:
    """`chosen` holds the user's own pairs of our header and the file's."""
    if not any(map(any, grid.rows)):
        raise InputError(grid.place.says("there is nothing in it."))
    score, row = header_score(grid.rows, columns, chosen)
    if score == 0 or (score < 10 and any(map(is_value, grid.rows[row]))):
        return find_header(_with_headers(grid, columns), columns, chosen, dormant)
    header = Header(grid, columns, row, row + 1, _texts(grid, row, columns))
    _take_second_row(header)
    _take_chosen(header, chosen)
    header.settled.update(dormant)
    _take_recognised(header)
    _take_units_row(header)
    return header


def _with_headers(grid: Grid, columns: tuple[Column, ...]) -> Grid:
    """A table with no headers has its columns known by their numbers."""
    titles = [f"Column {number}" for number in range(1, max(map(len, grid.rows[:SEARCHED_ROWS])) + 1)]
    if len(titles) < 2 or grid.plain:
        ours = ", ".join(column.header for column in columns[:9])
        raise InputError(grid.place.says(f"no row has headers such as {ours}. Add a row of them above the data."))
    note = caution("no-headers", 'no row has headers, so the columns are known as "Column 1" and so on.', grid.place)
    return replace(grid, rows=[titles, *grid.rows], first_row=grid.first_row - 1, notes=(*grid.notes, note))


def _texts(grid: Grid, row: int, columns: tuple[Column, ...]) -> list[str]:
    """Where a header takes two rows, the upper fills a gap, or tells apart headers that are the same."""
    texts = [" ".join(as_text(cell).split()) for cell in grid.rows[row]]
    repeated = {text for text in texts if text and texts.count(text) > 1}
    above = [*(grid.rows[row - 1] if row else ())]
    group = ""
    for index, text in enumerate(texts):
        cell = above[index] if index < len(above) and isinstance(above[index], str) else ""
        group = cell or group
        if not text and recognise(cell, columns):
            texts[index] = cell
        elif text in repeated and len(above) - above.count("") > 1 and mentions(text, "date", "time"):
            texts[index] = f"{group} {text}".strip()
    return texts


def _take_second_row(header: Header) -> None:
    """A header may stand over two columns, which the next row calls Value and Unit."""
    row = next(iter(header.grid.rows[header.first_data_row : header.first_data_row + 1]), ())
    words = {index: ideas_in(as_text(cell)) for index, cell in enumerate(row) if cell != ""}
    units = [
        index for index in words if words.get(index - 1) == ideas_in("value") and mentions(str(row[index]), "unit")
    ]
    if units and len(words) == 2 * len(units):
        header.first_data_row += 1
        header.texts += [""] * (len(row) - len(header.texts))
        for index in units:
            header.texts[index] = f"{header.texts[index - 1]} {row[index]}"


def _take_chosen(header: Header, chosen: dict[str, str]) -> None:
    for ours, theirs in chosen.items():
        found = recognise(ours, header.columns)
        if found is None:
            hint = did_you_mean(ours, [column.header for column in header.columns])
            raise InputError(f'--column {ours}={theirs}: xlavail has no column "{ours}" here.{hint}')
        column, _, unit = found
        header.settled.add(column.key)
        if not theirs:
            continue
        indices = indices_of(theirs, header.texts)
        if len(indices) == 1:
            text = header.texts[indices[0]]
            header.take(column.key, indices[0], "flag", unit or unit_in(text, column)[1])
        else:
            cause = "several columns are" if indices else "no column is"
            hint = " Rename one." if indices else did_you_mean(theirs, header.texts)
            header.refuse(f'--column {ours}={theirs}: {cause} headed "{theirs}".{hint}')


def _take_recognised(header: Header) -> None:
    taken = header.taken
    candidates: dict[str, list[Match]] = {}
    for index, text in enumerate(header.texts):
        found = None if index in taken else recognise(text, header.columns)
        if found and found[0].key not in header.settled and not is_minimum(text, header.texts):
            candidates.setdefault(found[0].key, []).append(header.match(found[0], index, "header", found[2], found[1]))
    for key, matches in candidates.items():
        best = header.matches[key] = min(matches, key=lambda match: match.rank)
        # Among names for a text, the nearest wins. Between two sets of figures, it takes more than their names.
        rivals = [match for match in matches if best.column.kind != "text" or match.rank == best.rank]
        if len(rivals) > 1:
            header.rivals[key] = rivals


def _take_units_row(header: Header) -> None:
    """A row below the header is its units if it has a unit or a date's format above figures, and has no figure."""
    rows = header.grid.rows
    row = rows[header.first_data_row] if header.first_data_row < len(rows) else []
    below = rows[header.first_data_row + 1 : header.first_data_row + 1 + SEARCHED_ROWS]
    ours = {match.index for match in header.matches.values() if match.column.kind not in ("text", "choice")}
    figures = {
        index: cell
        for index, cell in enumerate(row[: len(header.texts)])
        if cell not in ("", *_DASHES, header.texts[index])
        if index in ours or any(is_value(other[index]) for other in below if index < len(other))
    }
    units = {index: cell for index, cell in figures.items() if isinstance(cell, str) and is_unit(cell)}
    others = [cell for index, cell in figures.items() if index not in units and (index in ours or not ours & {*units})]
    if not all(isinstance(cell, str) and not readings(cell)[0] and not is_value(cell) for cell in others):
        return
    formats = any(_DATE_FORMAT.fullmatch(fold(cell)) for cell in others)
    if not (units or formats or ({*row} - {""} and {*row} <= {"", *_DASHES})):
        return
    header.first_data_row += 1
    header.units = {index: cell for index, cell in figures.items() if isinstance(cell, str)}
    for match in (match for match in header.matches.values() if match.index in ours & {*header.units}):
        cell = header.units[match.index]
        factor = unit_factor(cell, match.column.kind, match.column.minutes)
        if match.factor is None:
            match.unit, match.factor = cell, factor
        elif match.factor != factor and match.basis != "flag":
            cause = f'the unit "{cell}" contradicts the header. Keep one of them.'
            header.problems.append(Problem(header.grid.at(header.row + 1, match.header), cause))
