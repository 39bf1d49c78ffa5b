"""Which of the rows below a header are data: not empty rows, totals or notes, nor rows that --where leaves out."""

import re
from collections.abc import Sequence
from itertools import filterfalse
from typing import Any

from xlavail.errors import did_you_mean, listed
from xlavail.notes import caution
from xlavail.readers.header_names import column_named, indices_of
from xlavail.readers.headers import Header
from xlavail.readers.numbers import as_text, fold
from xlavail.readers.profiles import Profile, bare_number
from xlavail.readers.values import clean_text

_TOTALS = {
    form(word) + end
    for word in ("total", "totals", "grand total", "subtotal", "sub-total", "sum", "average", "summe", "gesamt", "suma")
    for form in (str.lower, str.upper, str.title, str.capitalize)
    for end in ("", ":")
}
_SUBTOTAL = re.compile(r"\S (?:sub-?)?total:?$|^(?:sub-?total|total (?:for|of|system|plant|all))\b", re.IGNORECASE)
_NOTE = re.compile(r"(?:notes?|sources?|remarks?|comments?)(?: \d)?\s*(?::|$)|[*†]|# |```|// ", re.IGNORECASE)
_SAMPLED_ROWS = 400
A_NOTE, NO_FIGURES, TOTALS = "a note", "nothing in the columns taken", "a totals row"


def unwanted_rows(header: Header, conditions: Sequence[str]) -> dict[int, str]:
    """The rows that fail a condition such as "Status=Stop,Fault" or "Status!=ok", each with that condition."""
    rows = header.grid.rows
    unwanted: dict[int, str] = {}
    for condition in conditions:
        name, _, listing = condition.partition("=")
        name, wanted = name.removesuffix("!").strip(), not name.endswith("!")
        ours = column_named(name, header.columns)
        known = [match.index for match in header.matches.values() if match.column is ours]
        if not (found := indices_of(name, header.texts) or known):
            header.refuse(f'--where {condition}: no column is headed "{name}".{did_you_mean(name, header.texts)}')
            continue
        index, start = found[0], header.first_data_row
        cells = [row[index] if index < len(row) else "" for row in rows[start:]]
        keys = {cell: _comparable(cell) for cell in set(cells)}
        values = [listing] if _comparable(listing) in keys.values() else listing.split(",")
        named = {*map(_comparable, values)}
        for value in (value.strip() for value in values if _comparable(value) not in keys.values()):
            present = sorted({*map(clean_text, keys)} - {""})
            text = f'--where {condition}: no row has "{value}" in "{header.texts[index]}", which has {listed(present)}.'
            if wanted and named.isdisjoint(keys.values()):
                header.refuse(text)
            else:
                header.notes.append(caution("where-unmatched", text, header.grid.place))
        failing = {cell for cell, key in keys.items() if (key in named) != wanted}
        unwanted |= {row: f"--where {condition}" for row, cell in enumerate(cells, start) if cell in failing}
    return unwanted


def _comparable(cell: Any) -> Any:
    text = fold(clean_text(cell))
    number = bare_number(text) if re.fullmatch(r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?", text) else None
    return text if number is None else number


def sampled_profiles(header: Header, unwanted: dict[int, str]) -> list[Profile]:
    """From rows spread over the whole table, leaving out those that are plainly not data."""
    rows, width = header.grid.rows, len(header.texts)
    wanted: Sequence[int] = range(header.first_data_row, len(rows))
    wanted = list(filterfalse(unwanted.__contains__, wanted)) if unwanted else wanted
    sample = [rows[index] for index in wanted[:: max(1, len(wanted) // _SAMPLED_ROWS)]]
    sample = [
        (*row, *[""] * (width - len(row)))
        for row in sample
        if len(filled := [cell for cell in row if cell != ""]) > 1
        if filled[0] not in _TOTALS and row != rows[header.row]
    ]
    return [Profile([row[index] for row in sample]) for index in range(width)]


def data_rows(header: Header) -> tuple[list[int], dict[int, str]]:
    """The indices of the rows of data; and of those left out, with what each is. Empty rows are in neither."""
    grid, start = header.grid, header.first_data_row
    rows, titles = grid.rows, grid.rows[header.row]
    used = [m.index for m in header.matches.values() if m.is_sure or m.column.kind != "text"] or list(
        range(len(titles))
    )
    first = min(used)
    # A usual row has its first cells filled, and neither is a label: only the others need a closer look.
    labels = {"", titles[0], titles[first], *_TOTALS}
    unusual = [i for i, row in enumerate(rows) if len(row) <= first or row[0] in labels or row[first] in labels]
    empty = {index for index in unusual if rows[index].count("") == len(rows[index])}
    indices = list(filterfalse(empty.__contains__, range(start, len(rows))))
    left_out: dict[int, str] = {}
    while not grid.plain and indices and _is_note(header, indices):
        left_out[indices.pop()] = A_NOTE
    for index in set(unusual) - empty - set(left_out):
        if index >= start and (reason := _why_no_data(header, rows[index], used)):
            left_out[index] = reason
    if not grid.plain and (names := [header.matches[key].index for key in ("id", "name") if key in header.matches]):
        labelled = (i for i in indices if any(_SUBTOTAL.search(as_text(c)) for n in names for c in rows[i][n : n + 1]))
        left_out |= dict.fromkeys(labelled, TOTALS)
    return [index for index in indices if index not in left_out] if left_out else indices, left_out


def _why_no_data(header: Header, row: Sequence[Any], used: list[int]) -> str | None:
    if not any(clean_text(row[index]) for index in used if index < len(row)):
        return A_NOTE if isinstance(row[0], str) and _NOTE.match(row[0]) else NO_FIGURES
    if row == header.grid.rows[header.row]:
        return "the header again"
    names = [m for m in header.matches.values() if m.column.kind == "text" and any(row[m.index :][:1]) and not m.parts]
    labelled = next(cell for cell in row if cell != "") in _TOTALS and len(names) <= 1
    return TOTALS if labelled and not header.grid.plain else None


def _is_note(header: Header, indices: list[int]) -> bool:
    """Whether the last row is prose. A lone name right below the table is more likely a row left half done."""
    rows = header.grid.rows
    cells = [cell for cell in rows[indices[-1]] if cell != ""]
    if isinstance(cells[0], str) and _NOTE.match(cells[0]) and len(cells) <= 2:
        return True
    needs_figures = any(column.kind != "text" and (column.needed or column.key == "mtbf") for column in header.columns)
    if not _is_prose(rows[indices[-1]]) or not needs_figures:
        return False
    position = len(indices) - 1
    while position and indices[position - 1] == indices[position] - 1 and _is_prose(rows[indices[position - 1]]):
        position -= 1
    first = next(cell for cell in rows[indices[position]] if cell != "")
    set_apart = position > 0 and indices[position - 1] < indices[position] - 1
    words = len(" ".join(cells).split())
    return bool(_NOTE.match(first)) or (set_apart and words > 2) or (len(cells) == 1 and words > 5)


def _is_prose(row: Sequence[Any]) -> bool:
    return all(isinstance(cell, str) and not re.match(r"\s*[\d.,]+(?:$|[^ .)])", cell) for cell in row)
