"""An outage log from its table."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from xlavail.core.domains import Floats, Mask
from xlavail.errors import InputError
from xlavail.model.log import LOG, SECONDS_PER_HOUR, Log
from xlavail.notes import Flags, Note, caution, reading
from xlavail.readers import durations, log_states, meanings, outage_kinds
from xlavail.readers.attempts import attempt
from xlavail.readers.clock import Clock
from xlavail.readers.date_forms import DAY
from xlavail.readers.log_columns import MINUTES, PLANNED, interpret_log
from xlavail.readers.log_moments import SLOTS
from xlavail.readers.problems import column_flag
from xlavail.readers.sources import Source
from xlavail.readers.tables import Form, Table
from xlavail.readers.values import clean_text, is_nothing
from xlavail.readers.vocabulary import mentions
from xlavail.wording import rows_named, shell_word

OUTAGES = Form("Log", LOG, most_rows=1_000_000, interpret=interpret_log, by_period=True)
Backwards = Literal["refuse", "skip", "swap"]
Unfinished = Literal["refuse", "skip", "extend"]
_DONE = {"swap": "start and end swapped", "extend": "extended to the end of the period", "skip": "skipped"}
_NO_NAME = re.compile(
    r"(?i)\W*(?:unnamed|unknown|unassigned|unspecified|tb[acd]|not (?:given|known|set)"
    r"|unbekannt|inconnue?|desconocido|\?)\W*"
)
_LONGEST_OUTAGE = 5 * 8766 * SECONDS_PER_HOUR


@dataclass(frozen=True)
class LogOptions:
    start: object = None
    end: object = None
    day_first: bool | None = None
    timezone: str | None = None
    backwards: Backwards = "refuse"
    unfinished: Unfinished = "refuse"
    planned: Sequence[str] | None = None


def read_log(source: Source, options: LogOptions, need_period: bool = True) -> Log:
    def read(source: Source, flags: Flags) -> tuple[Log, list[Note]]:
        log = _Reader(source.main_table(OUTAGES), replace(options, **flags)).log(need_period)
        return log, [*source.account(), *log.notes]

    log, notes = attempt(source, read)
    return replace(log, notes=tuple(notes))


def first_outages(table: Table, options: LogOptions, count: int) -> pd.DataFrame:
    """As they are understood, whatever is wrong with other rows. Nothing, if the columns are not understood."""
    try:
        reader = _Reader(table, options)
        starts, ends = (times[:count] for times in reader.outages())
    except InputError:
        return pd.DataFrame()
    rows: dict[str, Any] = {"Row": [table.grid.first_row + index for index in table.indices[:count]]}
    for header, times in (("Start", starts), ("End", ends)):
        moments = pd.to_datetime(np.round(times), unit="s", utc=True).tz_convert(reader.clock.zone)
        rows[header] = [None if pd.isna(moment) else f"{moment:%Y-%m-%d %H:%M:%S %Z}".strip() for moment in moments]
    rows["Hours"] = np.round((ends - starts) / SECONDS_PER_HOUR, 6)
    texts = [column for column in LOG if column.kind == "text" and column.key in table.matches]
    return pd.DataFrame(rows | {column.header: table.values(column.key)[:count] for column in texts})


class _Reader:
    def __init__(self, table: Table, options: LogOptions) -> None:
        self.table, self.options, self.place = table, options, table.grid.place
        self.changes = log_states.column_of_changes(table) if table.lacks(*SLOTS["end"], "duration") else None
        _require_columns(table, needs_end=self.changes is None)
        matches = table.matches
        has_end = any(key in matches or key in table.defaults for key in SLOTS["end"])
        # Of a duration and an end, the one whose header is surer counts, and the other checks it.
        known = {key for key, match in matches.items() if match.is_sure}
        self.checking = (
            has_end and "duration" in known and known.isdisjoint(SLOTS["end"]) and bool(known & {*SLOTS["start"]})
        )
        self.clock = Clock(table, options.day_first, options.timezone, self.checking)
        self.notes = self.clock.notes
        self.assets = self._categories("asset", "Unnamed" if "asset" in matches else "System")
        self.shifts, self.planned_parts = np.zeros((2, len(table.indices)))
        self.up = np.zeros(len(table.indices), dtype=bool)

    def log(self, need_period: bool) -> Log:
        table = self.table
        starts, ends = self.outages()
        kept, adjusted = self._settled(starts, ends)
        table.raise_problems()
        if not kept.any():
            raise InputError(self.place.says("no row is left."))
        period = self._period(starts[kept], ends[kept], need_period)
        self._doubt_placeholders(starts, ends, kept)
        kept &= ~self.up
        ends = np.where(np.isnan(ends), np.maximum(starts, period[1]), ends)
        lasting = kept & (ends > starts)
        self.notes += log_states.doubt_states(table, starts, ends, self.assets.codes, lasting)
        kinds = self._categories("kind", "not given")
        key = next((key for key in ("cause", "kind", "asset") if key in table.matches), "cause")
        causes = kinds if key == "kind" else self._categories(key, "not given")
        planned = outage_kinds.planned_rows(table, self.options.planned, kinds, causes, lasting)
        rows = np.flatnonzero(kept)
        starts, ends, planned = starts[rows], ends[rows], planned[rows]
        if (tails := self.planned_parts[rows]).any():  # a row with both kinds of downtime is two outages
            whole = np.isclose(tails, ends - starts, rtol=0, atol=1e-3) & (tails > 0)
            split, turns = (tails > 0) & ~whole, ends - tails
            starts, ends = np.r_[starts, turns[split]], np.r_[np.where(split, turns, ends), ends[split]]
            planned, rows = np.r_[planned | whole, split[split]], np.r_[rows, rows[split]]
        assets = self.assets[rows].remove_unused_categories()
        return Log(
            starts=starts,
            ends=ends,
            shifts=self.shifts[rows],
            assets=assets,
            causes=causes[rows],
            planned=planned,
            period=period,
            zone=self.clock.zone,
            adjusted=adjusted,
            notes=tuple(self.notes),
            doubts=self._doubts(),
            unnamed=tuple(name for name in assets.categories if is_nothing(name) or _NO_NAME.fullmatch(name)),
        )

    def outages(self) -> tuple[Floats, Floats]:
        table, clock = self.table, self.clock
        starts, ends, untimed = clock.starts_and_ends()
        if self.changes is not None:
            ends, self.up, notes = log_states.until_next(table, self.changes, starts, self.assets.codes)
            self.notes += notes
            return starts, ends
        if (
            (ends < starts).sum() > max(1, 20 * (ends > starts).sum())
            and self.options.backwards == "refuse"
            and not self.checking
        ):
            starts, ends = ends, starts
            self.notes.append(
                caution("swapped", "the rows end before they start, so the two columns were swapped.", self.place)
            )
            for row in np.flatnonzero(np.isnan(starts)).tolist():
                clock.refuse(row, "end", "the outage has no start date.")
        has_lengths = "duration" in table.matches or "duration" in table.defaults
        repeats = (
            has_lengths and clock.all_midnight and pd.MultiIndex.from_arrays([starts, self.assets.codes]).has_duplicates
        )
        dates_only = clock.dates_only or repeats  # one asset's outages cannot all have begun at midnight
        if dates_only:
            self.notes.append(
                reading("dates-only", "no date has a time of day, so each is taken at 00:00.", self.place)
            )
        if has_lengths:
            return self._with_lengths(starts, ends, untimed, dates_only)
        if untimed.any():
            text = f"the end has no time of day in {rows_named(clock.rows(untimed))}, so 00:00 was taken."
            self.notes.append(caution("no-time", text, self.place))
        unknown = (starts == ends) & clock.all_midnight
        cause = "the outage ends on the day it starts, so its length is unknown"
        if unknown.all():
            table.header.refuse(f"in every row {cause}. Add times, or a Duration.")
        elif unknown.any():
            text = f"in {rows_named(clock.rows(unknown))} {cause}, and it counts as none. Add times, or a Duration."
            self.notes.append(caution("no-length", text, self.place))
        return starts, ends

    def _with_lengths(self, starts: Floats, ends: Floats, untimed: Mask, dates_only: bool) -> tuple[Floats, Floats]:
        table = self.table
        coarse = dates_only or not any(
            np.isfinite(self.clock.moments[key].times).any() for key in SLOTS["end"] if key in self.clock.moments
        )
        by_dates = not (self.checking or coarse)
        spans = np.where(untimed, np.nan, ends - starts)
        lengths: Floats = np.full(len(starts), np.nan)
        if "duration" in table.matches:
            lengths = durations.read_lengths(table, spans, coarse, np.isnan(spans) | (not by_dates))
            durations.doubt_lengths(table, lengths, spans, coarse, by_dates)
        for key in filter(table.matches.__contains__, (MINUTES, PLANNED)):
            part = durations.read_lengths(table, spans, coarse, np.isnan(spans), key)
            lengths = np.where(np.isnan(part), lengths, np.nan_to_num(lengths) + part)
            self.planned_parts[:] = np.nan_to_num(part) * (key == PLANNED)
        lacking = np.isnan(lengths) & np.isnan(ends)
        hours = (
            table.filled("duration", (lengths / SECONDS_PER_HOUR).tolist(), lacking.tolist())
            if "duration" in table.defaults
            else None
        )
        lengths = lengths if hours is None else np.array(hours) * SECONDS_PER_HOUR
        if dates_only:
            # Nothing says that one day's outages overlapped, so they follow one another, a second apart.
            spaced = pd.Series(np.nan_to_num(lengths) + (lengths > 0))
            before, own = (
                (spaced.groupby(by).cumsum() - spaced).to_numpy() for by in (starts, [starts, self.assets.codes])
            )
            if (before > 0).any():
                self.notes.append(reading("same-day", "took the outages of one day to follow one another.", self.place))
            self.shifts = np.where(np.isnan(lengths), 0, np.nan_to_num(before - own))
            starts = np.where(np.isnan(lengths), starts, starts + np.nan_to_num(before))
        return starts, np.where(np.isnan(lengths) | (by_dates & ~np.isnan(spans)), ends, starts + lengths)

    def _settled(self, starts: Floats, ends: Floats) -> tuple[Mask, pd.DataFrame]:
        """Which rows to keep, and those that a flag settled. Swaps in place; an extended row keeps no end."""
        table, options = self.table, self.options
        kept, adjusted = np.ones(len(starts), dtype=bool), []
        kept[list(table.bad)] = False
        column = next(
            (key for key in ("duration", *SLOTS["end"])[not self.checking :] if key in table.matches), "duration"
        )
        for faulty, fault, flag, other in (
            (kept & (ends < starts), "ends before it starts", "backwards", "swap"),
            (kept & np.isnan(ends), "has no end", "unfinished", "extend"),
        ):
            action, rows = getattr(options, flag), self.clock.rows(faulty)
            if action == "refuse":
                cause = f"the outage {fault}. Mend it, or give --{flag} skip or --{flag} {other}."
                for row in np.flatnonzero(faulty).tolist():
                    table.refuse(row, column, cause, {flag: "skip"} if 2 * len(rows) <= len(starts) else None)
            elif rows:
                adjusted += [(row, fault, _DONE[action]) for row in rows]
                text = f"where the outage {fault}: {_DONE[action]}, by --{flag} ({rows_named(rows)})."
                self.notes.append(caution("adjusted-rows", text, self.place))
                self.notes += [reading("left-out", f"{_DONE[action]}: {rows_named(rows)}.", self.place, rows)] * (
                    len(rows) > 12
                )
            if action == "swap":
                starts[faulty], ends[faulty] = ends[faulty], starts[faulty]
            kept &= ~(faulty & (action in ("skip", "refuse")))
        adjusted += [(p[0].place.row or 0, f"cannot be read: {p[0].cause}", "skipped") for p in table.bad.values() if p]
        return kept, pd.DataFrame(sorted(adjusted), columns=["row", "fault", "action"])

    def _period(self, starts: Floats, ends: Floats, needed: bool) -> tuple[float, float]:
        flags = [self.clock.flag(name, getattr(self.options, name)) for name in ("start", "end")]
        first = float(starts.min()) if flags[0] is None else flags[0]
        last = float(np.fmax(starts, ends).max()) if flags[1] is None else flags[1]
        if needed and not first < last:
            raise InputError("The period has no length. Give a --start, and an --end after it.")
        ways = ("starts with the first outage", "ends with the last outage")
        if defaults := [words for words, flag in zip(ways, flags, strict=True) if flag is None]:
            text = f"The period {' and '.join(defaults)}, which understates the uptime: give --start and --end."
            self.notes.append(caution("default-period", text))
        if np.nanmax(starts, initial=first) < time.time() + DAY < last and flags[1] is not None:  # in any time zone
            text = (
                "The period ends in the future, and the time until then counts as up. So the figures and any verdict "
                "are too good: give the day up to which the log is complete as --end."
            )
            self.notes.append(caution("future-period", text))
        return first, last

    def _categories(self, key: str, blank: str) -> pd.Categorical:
        """Spellings that differ only in letter case are one, under the first of them."""
        codes, names = pd.factorize(np.array(self.table.filled(key, self.table.values(key)), dtype=object))
        spellings: dict[str, str] = {}
        merged: Any = pd.Categorical([spellings.setdefault(name.casefold(), name) for name in [*names, blank]])
        return pd.Categorical(merged[codes])

    def _doubt_placeholders(self, starts: Floats, ends: Floats, kept: Mask) -> None:
        """Exports write 1970-01-01, 1900-01-01 or 2099-12-31 for a date that they lack."""
        if not (endless := kept & (ends - starts > _LONGEST_OUTAGE)).any():
            return
        row, usual = int(np.argmax(endless)), np.nanmedian(np.concatenate([starts[kept], ends[kept]]))
        side = SLOTS["start" if usual - starts[row] > ends[row] - usual else "end"]
        key = next((key for key in (*side, "duration") if key in self.table.matches), "")
        text = f"the outage lasts for more than five years in {rows_named(self.clock.rows(endless))}."
        if key and not self.table.matches[key].parts:
            cell = clean_text(self.table.cells(key)[row])
            condition = shell_word(f"{self.table.header_of(key)}!={cell}")
            text += f' If "{cell}" only stands for a blank, mend it, or leave such rows out with --where {condition}.'
        self.notes.append(caution("placeholder-date", text, self.place))

    def _doubts(self) -> tuple[str, ...]:
        """What to try if the availability comes out too low to believe."""
        header, doubts = self.table.header, []
        labels = [
            text
            for _, text, profile in header.free()
            if profile.has_labels and 1 < profile.distinct < len(profile.filled)
        ]
        if "asset" not in header.matches and labels:
            doubts.append(
                f"If the log is of several assets, name their column, as in {column_flag('Asset', labels[0])}, "
                "and give --fleet."
            )
        return (*doubts, 'If some rows are not outages, keep the others with a flag such as --where "Status=Stop".')


def _require_columns(table: Table, needs_end: bool) -> None:
    header = table.header
    if table.lacks(*SLOTS["start"]):
        table.refuse_missing("start")
    if needs_end and table.lacks(*SLOTS["end"], "duration"):
        spans = [
            text
            for _, text, p in header.free()
            if p.has_spans and not (p.is_counter or mentions(text, "id", "money", "rank", "count", "start", "end"))
        ]
        worked = [text for text in spans if meanings.is_uptime(text, header.column("duration"))]
        spans = [text for text in spans if text not in worked]
        choices = {
            f'If "{text}" is the duration in {unit}': {"columns": {f"Duration ({unit})": text}}
            for text in spans[:3]
            for unit in ("minutes", "hours")
        }
        remedy = f"Name it, with any unit, as in {column_flag('Duration (min)', 'its header')}."
        if worked and not spans:
            remedy = f'"{worked[0]}" is time up, not down: add a column Downtime, with the hours that were lost.'
        header.refuse_missing(("end", "duration"), f"there is no End or Duration column. {remedy}", choices)
    if table.header.problems or not table.indices:
        table.raise_problems()
