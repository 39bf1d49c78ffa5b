"""An outage log from its table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from xlavail.core.domains import Floats
from xlavail.errors import InputError, did_you_mean, listed
from xlavail.model.log import LOG, SECONDS_PER_HOUR, Log
from xlavail.readers import dates
from xlavail.readers.grid import Reading, grid_cell
from xlavail.readers.sources import Input, Source
from xlavail.readers.tables import Table
from xlavail.readers.values import complaint

MOST_ROWS = 1_000_000
Backwards = Literal["refuse", "skip", "swap"]
Unfinished = Literal["refuse", "skip", "extend"]
_PLANNED = re.compile(r"\b(?:planned|scheduled|prevent(?:at)?ive|pm|inspection|routine)\b", re.IGNORECASE)
_NOT = re.compile(r"\b(?:un|non|not)\b|\b(?:fail|fault|correct|breakdown|emergenc|forced)", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    start: object = None
    end: object = None
    day_first: bool | None = None
    timezone: str | None = None
    backwards: Backwards = "refuse"
    unfinished: Unfinished = "refuse"
    planned: Sequence[str] | None = None


def read_log(given: Input, reading: Reading, options: LogOptions) -> Log:
    for name, kind in (("backwards", Backwards), ("unfinished", Unfinished)):
        if getattr(options, name) not in get_args(kind):
            raise InputError(f"--{name} must be one of {', '.join(get_args(kind))}.")
    source = Source(given, reading)
    table = source.main_table("Log", LOG, most_rows=MOST_ROWS)
    if not {"date", "start", "start_time"} & set(table.matches):
        raise InputError(table.no_column("Start"))
    if not {"end", "end_time", "duration"} & set(table.matches):
        raise InputError(table.no_column("End or Duration"))
    clock = _Clock(table, options)
    starts, ends = clock.starts_and_ends()
    kept, adjusted = _settle(table, starts, ends, clock.unread, options)
    table.raise_problems()
    if not kept.any():
        raise InputError(table.grid.place.says("no row is left."))
    period, period_note = _period(clock.flags, starts[kept], ends[kept])
    kinds = _categories(table, "kind", "not given")
    planned, kinds_note = _planned(kinds, options.planned)
    causes = next((key for key in ("cause", "kind", "asset") if key in table.matches), "cause")
    return Log(
        starts=starts[kept],
        ends=np.where(np.isnan(ends), np.maximum(starts, period[1]), ends)[kept],
        assets=_categories(table, "asset", "Unnamed" if "asset" in table.matches else "System")[
            kept
        ].remove_unused_categories(),
        causes=(kinds if causes == "kind" else _categories(table, causes, "not given"))[kept],
        planned=planned[kept],
        period=period,
        zone=clock.zone,
        period_note=period_note,
        adjusted=adjusted,
        notes=(
            *(note.replace(source.name, Path(source.name).name) for note in table.notes + source.unread()),
            *[kinds_note] * ("kind" in table.matches),
            *clock.notes,
        ),
        name=Path(source.name).name,
    )


class _Clock:
    """Reads all of a log's dates, and those of the flags, in one order of day and month and in one time zone."""

    def __init__(self, table: Table, options: LogOptions) -> None:
        self.table = table
        self.unread = np.zeros(len(table.indices), dtype=bool)
        keys = [key for key, match in table.matches.items() if match.column.kind == "date"]
        try:
            columns, order = dates.read_columns([*map(table.cells, keys)], options.day_first)
        except InputError as error:
            raise InputError(table.grid.place.says(str(error))) from None
        self.moments = dict(zip(keys, columns, strict=True))
        for key, moments in self.moments.items():
            cells = table.cells(key) if moments.faults else []
            for row, fault in moments.faults.items():
                self.refuse(row, key, complaint(cells[row], ValueError(fault)))
        self.local = options.timezone
        try:
            self.local and ZoneInfo(self.local)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(
                f'--timezone: there is no zone "{self.local}". Use a name such as Europe/Berlin.'
            ) from None
        has_offsets = any(np.isfinite(moments.offsets).any() for moments in self.moments.values())
        self.dates_only = not any(np.isfinite(moments.times).any() for moments in self.moments.values())
        self.notes = ["No date has a time of day, so each is taken at 00:00."] * self.dates_only
        self.zone = self.local or ("UTC" if has_offsets else None)
        self.flags = [self._flag(name, getattr(options, name), order) for name in ("start", "end")]

    def refuse(self, row: int, key: str, cause: str) -> None:
        if not self.unread[row]:
            self.unread[row] = True
            self.table.refuse(self.table.place(row, key), cause)

    def starts_and_ends(self) -> tuple[Floats, Floats]:
        keys = [key for key in ("start", "start_time", "date") if key in self.moments]
        days, times, offsets = self._parts(keys)
        starts = self._moment(keys[0], days, times, offsets)
        for row in np.flatnonzero(np.isnan(starts)).tolist():
            self.refuse(row, keys[0], "the outage has no start date." if np.isnan(days[row]) else "it has no time.")
        ends = self._ends(days, times)
        if "duration" in self.table.matches:
            return self._with_durations(starts, ends)
        for row in np.flatnonzero((starts == ends) & self.dates_only).tolist():
            self.refuse(
                row, "end", "the outage ends on the day it starts, so its length is unknown. Add times, or a Duration."
            )
        return starts, ends

    def _ends(self, start_days: Floats, start_times: Floats) -> Floats:
        """An end that is only a time of day is the next such time."""
        keys = [key for key in ("end", "end_time") if key in self.moments]
        days, times, offsets = self._parts(keys)
        undated = np.isnan(days) & ~np.isnan(times)
        if (overnight := undated & (times < start_times)).any():
            rows = listed(self.table.place(row).row for row in np.flatnonzero(overnight).tolist())
            self.notes.append(f"Taken to end on the next day: rows {rows}.")
        days = np.where(undated, start_days + overnight * dates.DAY, days)
        return self._moment(keys[0] if keys else "", days, times, offsets)

    def _with_durations(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        lengths = np.array(self.table.values("duration"), dtype=float) * SECONDS_PER_HOUR
        self.unread[list(self.table.unsound)] = True
        slack = 180 + 0.01 * np.abs(ends - starts) + dates.DAY * self.dates_only
        for row in np.flatnonzero(np.abs(ends - starts - lengths) > slack).tolist():
            hours = (ends[row] - starts[row]) / SECONDS_PER_HOUR
            self.refuse(
                row,
                "duration",
                f'the start and end are {hours:.6g} h apart. To go by those, give --column "Duration=".',
            )
        if not self.dates_only:
            return starts, np.where(np.isnan(ends), starts + lengths, ends)
        # Nothing says that one day's outages overlapped, so they follow one another, a second apart.
        spaced = pd.Series(np.nan_to_num(lengths) + 1)
        before = (spaced.groupby(starts).cumsum() - spaced).to_numpy()
        self.notes += ["Outages of the same day are taken to follow one another."] * bool((before > 0).any())
        return starts + before, np.where(np.isnan(lengths), ends, starts + before + lengths)

    def _parts(self, keys: Sequence[str]) -> tuple[Floats, Floats, Floats]:
        """Day, time and zone, each from the first column that has it. Where a time has a column, it is needed."""
        days = times = offsets = np.full(len(self.unread), np.nan)
        for moments in map(self.moments.__getitem__, keys):
            days = np.where(np.isnan(days), moments.days, days)
            times = np.where(np.isnan(times) | (times == 0), np.fmax(times, moments.times), times)
            offsets = np.where(np.isnan(offsets), moments.offsets, offsets)
        return (
            days,
            times if len(keys) > 1 and not self.dates_only else np.where(np.isnan(days), times, np.nan_to_num(times)),
            offsets,
        )

    def _moment(self, key: str, days: Floats, times: Floats, offsets: Floats) -> Floats:
        seconds = days + times
        universal = self._universal(seconds, offsets)
        remedy = (
            "happened twice or never, as the clocks changed: add its offset"
            if self.local
            else "has no time zone, but others do: give --timezone"
        )
        for row in np.flatnonzero(np.isnan(universal) & ~np.isnan(seconds)).tolist():
            self.refuse(row, key, f"this time {remedy}.")
        return universal

    def _universal(self, seconds: Floats, offsets: Floats) -> Floats:
        if not self.local:
            return seconds - offsets if self.zone else seconds
        on_the_wall = pd.to_datetime(np.floor(seconds), unit="s")
        in_utc = on_the_wall.tz_localize(self.local, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
        return seconds - np.where(np.isnan(offsets), (on_the_wall - in_utc).total_seconds(), offsets)

    def _flag(self, name: str, given: object, order: bool | None) -> float | None:
        if given is None:
            return None
        try:
            (moments,), _ = dates.read_columns([[grid_cell(given)]], order)
        except InputError as error:
            raise InputError(f"--{name}: {error}") from None
        offsets = moments.offsets if self.local else np.nan_to_num(moments.offsets)
        seconds = float(self._universal(moments.days + np.nan_to_num(moments.times), offsets)[0])
        if moments.faults or np.isnan(seconds):
            raise InputError(f"--{name}: {complaint(given, ValueError(moments.faults.get(0, 'is not one moment')))}")
        return seconds


def _settle(table: Table, starts: Floats, ends: Floats, unread: Any, options: LogOptions) -> tuple[Any, pd.DataFrame]:
    """Which rows to keep, and a list of those that a flag settled. Swaps in place; an extended row keeps no end."""
    kept, adjusted = np.ones(len(starts), dtype=bool), []
    column = next(key for key in ("end", "end_time", "duration") if key in table.matches)
    for faulty, fault, action, remedy in (
        (ends < starts, "ends before it starts", options.backwards, "--backwards skip or --backwards swap"),
        (np.isnan(ends), "has no end", options.unfinished, "--unfinished skip or --unfinished extend"),
    ):
        for row in np.flatnonzero(faulty & ~unread).tolist():
            if action == "refuse":
                table.refuse(table.place(row, column), f"the outage {fault}. Mend it, or give {remedy}.")
            done = {"swap": "start and end swapped", "extend": "extended to the end of the period"}.get(
                action, "skipped"
            )
            adjusted.append((table.place(row).row, fault, done))
        kept &= ~(faulty & (action == "skip"))
        if action == "swap":
            starts[faulty], ends[faulty] = ends[faulty], starts[faulty]
    return kept, pd.DataFrame(sorted(adjusted), columns=["row", "fault", "action"])


def _period(flags: list[float | None], starts: Floats, ends: Floats) -> tuple[tuple[float, float], str]:
    first = float(starts.min()) if flags[0] is None else flags[0]
    last = float(np.fmax(starts, ends).max()) if flags[1] is None else flags[1]
    if not first < last:
        raise InputError("The period has no length. Give a --start, and an --end after it.")
    defaults = [
        words
        for words, flag in zip(("starts with the first outage", "ends with the last outage"), flags, strict=True)
        if flag is None
    ]
    note = (
        f"The period {' and '.join(defaults)}, which understates the uptime: give --start and --end."
        if defaults
        else ""
    )
    return (first, last), note


def _categories(table: Table, key: str, blank: str) -> pd.Categorical:
    """Spellings that differ only in letter case are one, under the first of them."""
    codes, names = pd.factorize(np.array(table.values(key), dtype=object))
    spellings: dict[str, str] = {}
    merged: Any = pd.Categorical([spellings.setdefault(name.casefold(), name) for name in [*names, blank]])
    return pd.Categorical(merged[codes])


def _planned(kinds: pd.Categorical, named: Sequence[str] | None) -> tuple[Any, str]:
    present = list(kinds.remove_unused_categories().categories)
    for name in named or ():
        if name.casefold() not in map(str.casefold, present):
            raise InputError(f'--planned: no row has the type "{name}".{did_you_mean(name, present)}')
    if named is None:
        planned = [
            kind
            for kind in present
            if _PLANNED.search(kind.replace("_", " ")) and not _NOT.search(kind.replace("_", " "))
        ]
    else:
        planned = [kind for kind in present if kind.casefold() in map(str.casefold, named)]
    failures = [kind for kind in present if kind not in planned]
    return kinds.isin(
        planned
    ), f"Planned work: {listed(planned) or 'none'}. Failures: {listed(failures) or 'none'}. --planned changes that."
