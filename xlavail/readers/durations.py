"""A log's column of durations: its unit, and whether it agrees with the starts and ends."""

import re

import numpy as np

from xlavail.core.domains import Floats, Mask
from xlavail.model.log import SECONDS_PER_HOUR
from xlavail.notes import caution, reading
from xlavail.readers.date_forms import DAY
from xlavail.readers.log_columns import PLANNED
from xlavail.readers.problems import column_flag
from xlavail.readers.profiles import MOST, bare_number
from xlavail.readers.tables import Table
from xlavail.readers.units import unit_name
from xlavail.wording import rows_named, say_hours

_UNITS = (1.0, 1 / 60, 1 / 3600, 24.0, 1 / 3_600_000)


def read_lengths(table: Table, spans: Floats, dates_only: bool, needed: Mask, key: str = "duration") -> Floats:
    """In seconds, with NaN for none. `spans` has each end minus its start. Only a `needed` cell can be at fault."""
    match, place = table.matches[key], table.grid.place
    lengths: Floats = np.array(table.values(key, needed.tolist()), dtype=float) * SECONDS_PER_HOUR
    if not match.lacks_unit:
        return lengths
    cells = table.cells(key)
    kinds = {cell: (bare_number(cell) is not None, _is_short_clock(cell)) for cell in set(cells)}
    bare, clock = np.array([*map(kinds.__getitem__, cells)]).T
    for chosen, units in ((bare, _UNITS), (clock, _UNITS[:2])):
        shown = _unit_shown(lengths[chosen], spans[chosen], units, dates_only)
        lengths[chosen] *= shown or 1
        if shown and (chosen is bare or shown != 1):
            match.factor, name = shown, unit_name(shown, "time") if chosen is bare else "minutes and seconds"
            table.notes.append(
                reading("unit-inferred", f'"{match.header}" is in {name}, as the starts and ends show.', place)
            )
    if match.lacks_unit and np.nan_to_num(lengths[bare & needed]).any():
        minutes, hours = (column_flag(f"Duration ({unit})", match.header) for unit in ("min", "h"))
        text = (
            f'"{match.header}" has no unit, and hours was assumed. If it is in minutes, give {minutes}; if in hours, '
            f"{hours} ends this caution."
        )
        if PLANNED in table.matches:  # a flag would name only one of the two
            text = f'"{match.header}" has no unit, and hours was assumed. Put its unit in its header.'
        table.notes.append(caution("unit-assumed", text, place))
    return lengths


def _is_short_clock(cell: object) -> bool:
    """30:00 may be hours and minutes, or minutes and seconds."""
    return isinstance(cell, str) and bool(re.fullmatch(r"\d+:\d\d", cell.strip()))


def _unit_shown(lengths: Floats, spans: Floats, units: tuple[float, ...], dates_only: bool) -> float | None:
    """The unit in which most lengths are their spans. Dates alone show it only by outages of some days."""
    telling = (lengths > 0) & (spans >= (2 * DAY if dates_only else 1))
    if not telling.any():
        return None
    lengths, spans = lengths[telling], spans[telling]
    unit = min(units, key=lambda unit: np.median(np.abs(np.log(lengths * unit / spans))))
    near = np.abs(np.log(lengths * unit / spans)) < np.log(3)  # far nearer than in any other unit
    return unit if np.mean(near | ~_apart(lengths * unit, spans, 0)) >= MOST else None


def _apart(lengths: Floats, spans: Floats, rounding: float) -> Mask:
    return np.asarray(np.abs(spans - lengths) > 180 + 0.01 * np.abs(spans) + rounding)


def doubt_lengths(table: Table, lengths: Floats, spans: Floats, dates_only: bool, by_dates: bool) -> None:
    """Cautions if the two ways of telling how long the outages were do not agree."""
    match = table.matches["duration"]
    both = ~np.isnan(lengths) & (spans >= 0)
    unit = SECONDS_PER_HOUR * (match.factor or 1)
    tenths = lengths[both] / unit * 10
    step = unit / 10 if np.allclose(tenths, np.round(tenths), rtol=0, atol=1e-6) else 0
    step *= 10 if np.allclose(tenths / 10, np.round(tenths / 10), rtol=0, atol=1e-6) and by_dates else 1
    apart = both & _apart(lengths, spans, DAY if dates_only else 0.99 * step)
    if not apart.any():
        return
    rows = [table.grid.first_row + table.indices[row] for row in np.flatnonzero(apart).tolist()]
    own, dated = (say_hours(hours[both].sum() / SECONDS_PER_HOUR).removesuffix(".00") for hours in (lengths, spans))
    ends = [table.matches[key].column.header for key in ("end", "end_time") if key in table.matches]
    other = " ".join(column_flag(ours, "") for ours in (ends if by_dates else ["Duration"]))
    text = (
        f'"{match.header}" contradicts the start and end in {rows_named(rows)}. It adds up to {own} h, and the dates '
        f"give {dated} h. The {'dates' if by_dates else 'durations'} were taken. To go by the "
        f"{'durations' if by_dates else 'dates'}, give {other}."
    )
    table.notes.append(caution("contradiction", text, table.grid.place))
