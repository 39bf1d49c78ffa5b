"""A log that has a sheet, or a file, for each month, quarter or year."""

import re
from dataclasses import replace

from xlavail.model.columns import Column
from xlavail.notes import reading
from xlavail.readers.date_forms import month_number
from xlavail.readers.grid import Grid
from xlavail.readers.header_rows import header_score
from xlavail.readers.vocabulary import plain_words

_PERIOD = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)|\b(?:q|h|kw|w|wk|week) ?\d\d?\b", re.I)


def are_one_table(heads: dict[str, Grid], columns: tuple[Column, ...], chosen: dict[str, str]) -> bool:
    """Whether they have the same headers, and each is named for a period of its own."""
    titles = {tuple(head.rows[header_score(head.rows, columns, chosen)[1]]) for head in heads.values()}
    named = [_period(name) for name in heads]
    return len(titles) == 1 and all(named) and len({*named}) == len(named)


def _period(name: str) -> tuple[object, ...]:
    months = (month_number(word) for word in plain_words(name) if len(word) > 2)
    return *_PERIOD.findall(name), *filter(None, months)


def stacked(grids: dict[str, Grid], columns: tuple[Column, ...], chosen: dict[str, str]) -> Grid:
    (name, first), *others = grids.items()
    rows, starts = [*first.rows], []
    for other, grid in others:
        starts.append(f"{other} from row {first.first_row + len(rows)}")
        rows += grid.rows[header_score(grid.rows, columns, chosen)[1] + 1 :]
    said = reading("stacked", f"read the others as if they stood below {name}: {', '.join(starts)}.", first.place)
    return replace(first, rows=rows, notes=(*(note for grid in grids.values() for note in grid.notes), said))
