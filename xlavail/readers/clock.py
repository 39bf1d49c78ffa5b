"""When each row of a log starts and ends, by its dates and times alone."""

import calendar
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlavail.core.domains import Floats, Mask
from xlavail.errors import InputError
from xlavail.notes import Flags, Note, caution, reading
from xlavail.readers import dates, zones
from xlavail.readers.date_forms import DAY
from xlavail.readers.grid import grid_cell
from xlavail.readers.log_moments import SLOTS, Side
from xlavail.readers.numbers import as_text
from xlavail.readers.problems import Problem
from xlavail.readers.tables import Table
from xlavail.readers.values import complaint
from xlavail.wording import rows_named


class Clock:
    """Reads all of a log's dates, and those of the flags, in one order of day and month and in one time zone.

    If `checking`, the end only checks the duration, so a cell of it that cannot be read is no fault.
    """

    def __init__(self, table: Table, day_first: bool | None, zone: str | None, checking: bool) -> None:
        self.table, self.local = table, zone
        self.quiet = SLOTS["end"] if checking else ()
        self.notes: list[Note] = []
        if zone and not zones.is_zone(zone):
            raise InputError(f'--timezone: there is no zone "{zone}". Use a name such as Europe/Berlin.')
        keys = [key for side in SLOTS.values() for key in side if key in table.matches or key in table.defaults]
        cells = [*map(self._cells, keys)]
        sample = (
            c for key in keys if key in table.matches for c in table.header.profiles[table.matches[key].index].filled
        )
        if day_first is None and (example := dates.short_year_first(sample)):
            cells = [[*map(dates.with_century, column)] for column in cells]
            text = (
                f'took the year to come first in "{example}", since the dates would otherwise lie many years apart. '
                "If it does not, give --day-first or --month-first; a year of four digits ends this caution."
            )
            self.notes.append(caution("date-order", text, table.grid.place))
        self.stated = zones.StatedZones(table, zone)
        self.moments = dict(zip(keys, self._read(cells, day_first), strict=True))
        for (key, moments), column in zip(self.moments.items(), cells, strict=True):
            for row, fault in moments.faults.items():
                self.refuse(row, key, complaint(column[row], ValueError(fault)))
        counted = [moments for key, moments in self.moments.items() if key not in self.quiet]
        zoned = self.stated.count or any(np.isfinite(moments.offsets).any() for moments in counted)
        self.zone = zone or ("UTC" if zoned else None)
        self.dates_only = not any(np.isfinite(moments.times).any() for moments in counted)
        self.all_midnight = not any(np.nan_to_num(moments.times).any() for moments in counted)

    def refuse(self, row: int, key: str, cause: str, fix: Flags | None = None) -> None:
        if row not in self.table.bad and key not in self.quiet:
            self.table.refuse(row, key, cause, fix)

    def rows(self, chosen: Any) -> list[int]:
        """The file's numbers of these rows."""
        return [self.table.grid.first_row + self.table.indices[row] for row in np.flatnonzero(chosen).tolist()]

    def starts_and_ends(self) -> tuple[Floats, Floats, Any]:
        """With NaN where there is none; and which ends have a date but lack the time that the others have."""
        start_keys, end_keys = ([key for key in slots if key in self.moments] for slots in SLOTS.values())
        days, times, offsets = self._parts(start_keys)
        days = self._carried_down(days, times)
        for row in np.flatnonzero(np.isnan(days)).tolist():
            self.refuse(row, start_keys[0], "the outage has no start date.")
        sound = np.ones(len(days), dtype=bool)
        sound[list(self.table.bad)] = False
        if (
            (untimed := sound & np.isnan(times) & ~np.isnan(days)).any()
            and len(start_keys) > 1
            and not self.all_midnight
        ):
            text = f"the start has no time of day in {rows_named(self.rows(untimed))}, so 00:00 was taken."
            self.notes.append(caution("no-time", text, self.table.grid.place))
        starts = self._moment("start", days + np.nan_to_num(times), offsets)
        end_days, end_times, offsets = self._parts(end_keys)
        undated = np.isnan(end_days) & ~np.isnan(end_times)  # an end that is only a time of day is the next such time
        if (overnight := undated & (end_times < times)).any():
            text = f"took {rows_named(self.rows(overnight))} to end on the next day."
            self.notes.append(reading("overnight", text, self.table.grid.place, self.rows(overnight)))
            self._doubt_overnight(overnight, times, end_times)
        end_days = np.where(undated, days + overnight * DAY, end_days)
        ends = self._moment("end", end_days + np.nan_to_num(end_times), offsets)
        return (
            starts,
            ends,
            sound & np.isnan(end_times) & ~np.isnan(ends) & (len(end_keys) > 1 and not self.all_midnight),
        )

    def flag(self, name: str, given: object) -> float | None:
        if given is None:
            return None
        try:
            (moments,), _ = dates.read_columns([[grid_cell(given)]], self.order)
        except dates.OpenOrder:
            raise InputError(
                f'--{name}: "{given}" may have the day or the month first. Write it as 2024-05-31.'
            ) from None
        offsets = moments.offsets if self.local else np.nan_to_num(moments.offsets)
        seconds = float(self._universal(moments.days + np.nan_to_num(moments.times), offsets)[0])
        if moments.faults or np.isnan(seconds):
            raise InputError(f"--{name}: {complaint(given, ValueError(moments.faults.get(0, 'is not one moment')))}")
        return seconds

    def _cells(self, key: str) -> list[Any]:
        table, match = self.table, self.table.matches.get(key)
        cells: list[Any] = table.cells(key) if match else [""] * len(table.indices)
        if match and match.parts:
            cells = [_joined(*map(as_text, row)) for row in zip(*map(table.cells_at, match.parts), strict=True)]
        return table.filled(key, cells, (cell == "" for cell in cells))

    def _read(self, cells: Sequence[list[Any]], day_first: bool | None) -> list[dates.Moments]:
        try:
            columns, self.order = dates.read_columns(cells, day_first)
        except dates.OpenOrder as doubt:
            choices = {
                f'If "{doubt}" is in {calendar.month_name[month]}': {"day_first": first}
                for first, month in doubt.months.items()
            }
            cause = (
                f'no date shows whether "{doubt}" has the day or the month first. Give --day-first or --month-first.'
            )
            self.table.header.problems.append(Problem(self.table.grid.place, cause, {}, choices))
            self.table.raise_problems()
        except InputError as error:
            self.table.header.problems.append(Problem(self.table.grid.place, str(error)))
            self.table.raise_problems()
        if self.order is not None and day_first is None:
            text = f"took the {'day' if self.order else 'month'} to come first in dates."
            self.notes.append(reading("date-order", text, self.table.grid.place))
        return columns

    def _parts(self, keys: Sequence[str]) -> tuple[Floats, Floats, Floats]:
        """Day, time and zone, each from the first column that has it."""
        days = times = offsets = np.full(len(self.table.indices), np.nan)
        for moments in map(self.moments.__getitem__, keys):
            days = np.where(np.isnan(days), moments.days, days)
            times = np.where(np.isnan(times) | (times == 0), np.fmax(times, moments.times), times)
            offsets = np.where(np.isnan(offsets), moments.offsets, offsets)
        return days, times, offsets

    def _carried_down(self, days: Floats, times: Floats) -> Floats:
        """A date may stand only in its day's first row, and the later times of that day below it."""
        later = np.isnan(days) & (times > np.r_[np.nan, times[:-1]])
        later[list(self.table.bad)] = False
        if not later.any():
            return days
        above = np.maximum.accumulate(np.where(later, 0, np.arange(len(days))))
        if rows := self.rows(later & ~np.isnan(days[above])):
            text = f"took the date of {rows_named(rows)} from the row above."
            self.notes.append(reading("date-above", text, self.table.grid.place, rows))
        return days[above]

    def _doubt_overnight(self, overnight: Mask, times: Floats, end_times: Floats) -> None:
        """10:05 to 10:00 is more likely a slip than a day; and 11:00 to 1:00, with no hour after 12, two hours."""
        twelve_hours = np.fmax(times, end_times)[~np.isnan(times)].max() < DAY * 13 / 24
        doubtful = overnight & (twelve_hours | (times - end_times < DAY / 8))
        if doubtful.any() and "duration" not in self.table.matches:
            remedy = "No time is after 12:59: if some are PM, say so" if twelve_hours else "If that is a slip, mend it"
            text = (
                f"the end is earlier in the day than the start in {rows_named(self.rows(doubtful))}, and was taken to "
                f"be on the next day. {remedy}. A date with the end settles it."
            )
            self.notes.append(caution("overnight", text, self.table.grid.place))

    def _moment(self, side: Side, seconds: Floats, offsets: Floats) -> Floats:
        if self.stated.count:
            offsets = np.where(np.isnan(offsets), self.stated.offsets(side, seconds), offsets)
        universal = self._universal(seconds, offsets)
        remedy = (
            "happened twice or never, as the clocks changed: add its offset"
            if self.local
            else "has no time zone, but others do: give --timezone"
        )
        for row in np.flatnonzero(np.isnan(universal) & ~np.isnan(seconds)).tolist():
            self.refuse(row, next(filter(self.moments.__contains__, SLOTS[side])), f"this time {remedy}.")
        return universal

    def _universal(self, seconds: Floats, offsets: Floats) -> Floats:
        if not self.local:
            return seconds - offsets if self.zone else seconds
        return seconds - np.where(np.isnan(offsets), zones.local_offsets(self.local, seconds), offsets)


def _joined(year: str, month: str, day: str, hour: str = "", minute: str = "") -> str:
    if not (year and month and day):
        return ""
    year = year if len(year) > 2 else f"{19 if year.zfill(2) >= '70' else 20}{year:0>2}"
    return f"{year}-{month}-{day}" + f" {hour}:{minute:0>2}" * bool(hour)
