"""An outage log from its table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from xlavail.core.domains import Floats, Mask
from xlavail.errors import InputError, did_you_mean, listed
from xlavail.model.log import LOG, SECONDS_PER_HOUR, Log
from xlavail.notes import Flags, Note, caution, reading
from xlavail.readers import durations, outage_kinds
from xlavail.readers.attempts import attempt
from xlavail.readers.clock import Clock
from xlavail.readers.log_columns import SLOTS, interpret_log
from xlavail.readers.problems import column_flag
from xlavail.readers.sources import Source
from xlavail.readers.tables import Form, Table
from xlavail.readers.values import clean_text
from xlavail.readers.vocabulary import mentions
from xlavail.wording import counted, rows_named, shell_word

OUTAGES = Form("Log", LOG, most_rows=1_000_000, interpret=interpret_log)
Backwards = Literal["refuse", "skip", "swap"]
Unfinished = Literal["refuse", "skip", "extend"]
_DONE = {"swap": "start and end swapped", "extend": "extended to the end of the period", "skip": "skipped"}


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
    for name, kind in (("backwards", Backwards), ("unfinished", Unfinished)):
        if getattr(options, name) not in get_args(kind):
            raise InputError(f"--{name} must be one of {', '.join(get_args(kind))}.")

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
        _require_columns(table)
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
        self.shifts = np.zeros(len(table.indices))

    def log(self, need_period: bool) -> Log:
        table = self.table
        starts, ends = self.outages()
        kept, adjusted = self._settled(starts, ends)
        table.raise_problems()
        if not kept.any():
            raise InputError(self.place.says("no row is left."))
        period = self._period(starts[kept], ends[kept], need_period)
        ends = np.where(np.isnan(ends), np.maximum(starts, period[1]), ends)
        self._doubt_states(kept & (ends > starts))
        kinds = self._categories("kind", "not given")
        causes = next((key for key in ("cause", "kind", "asset") if key in table.matches), "cause")
        return Log(
            starts=starts[kept],
            ends=ends[kept],
            shifts=self.shifts[kept],
            assets=self.assets[kept].remove_unused_categories(),
            causes=(kinds if causes == "kind" else self._categories(causes, "not given"))[kept],
            planned=self._planned(kinds, kept & (ends > starts))[kept],
            period=period,
            zone=self.clock.zone,
            adjusted=adjusted,
            notes=tuple(self.notes),
            doubts=self._doubts(),
        )

    def outages(self) -> tuple[Floats, Floats]:
        table, clock = self.table, self.clock
        starts, ends, untimed = clock.starts_and_ends()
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
        lengths = np.full(len(starts), np.nan)
        if "duration" in table.matches:
            lengths = durations.read_lengths(table, spans, coarse, np.isnan(spans) | (not by_dates))
            durations.doubt_lengths(table, lengths, spans, coarse, by_dates)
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
        return first, last

    def _categories(self, key: str, blank: str) -> pd.Categorical:
        """Spellings that differ only in letter case are one, under the first of them."""
        codes, names = pd.factorize(np.array(self.table.filled(key, self.table.values(key)), dtype=object))
        spellings: dict[str, str] = {}
        merged: Any = pd.Categorical([spellings.setdefault(name.casefold(), name) for name in [*names, blank]])
        return pd.Categorical(merged[codes])

    def _planned(self, kinds: pd.Categorical, lasting: Mask) -> Mask:
        present, named = list(kinds.remove_unused_categories().categories), self.options.planned
        for name in named or ():
            if name.casefold() not in map(str.casefold, present):
                raise InputError(f'--planned: no row has the type "{name}".{did_you_mean(name, present)}')
        if named is None:
            planned = [kind for kind in present if outage_kinds.is_planned(kind, self.table.header_of("kind"))]
        else:
            planned = [kind for kind in present if kind.casefold() in map(str.casefold, named)]
        failures = [kind for kind in kinds[lasting].remove_unused_categories().categories if kind not in planned]
        if "kind" in self.table.matches:
            text = f"Planned work: {listed(planned) or 'none'}. Failures: {listed(failures) or 'none'}."
            self.notes.append(reading("kinds", f"{text} --planned changes that."))
        return np.asarray(kinds.isin(planned))

    def _doubt_states(self, lasting: Mask) -> None:
        """A log of states has rows for the time that the equipment was up, too."""
        table, header = self.table, self.table.header
        filtered = {condition.partition("=")[0].rstrip("!").strip().casefold() for condition in table.options.where}
        for index, (text, profile) in enumerate(zip(header.texts, header.profiles, strict=True)):
            if (
                not profile.has_labels
                or text.casefold() in filtered
                or not outage_kinds.outage_filter(text, profile.texts)[0]
            ):
                continue
            codes, cells = pd.factorize(np.array(table.cells_at(index), dtype=object))
            states = [*map(clean_text, cells[np.unique(codes[lasting])])]
            up, condition = outage_kinds.outage_filter(text, filter(None, states))
            if up:
                count = int(
                    np.isin(codes[lasting], [n for n, cell in enumerate(cells) if clean_text(cell) in up]).sum()
                )
                said = (
                    f'"{text}" is {listed(up)} in {counted(count, "row")}, which hardly means an outage, yet every row '
                    f"was counted as downtime. To count only the outages, give --where {shell_word(condition)}."
                )
                self.notes.append(caution("not-outages", said, self.place, {"where": [condition]}))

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
                "and give "
                "--fleet."
            )
        return (*doubts, 'If some rows are not outages, keep the others with a flag such as --where "Status=Stop".')


def _require_columns(table: Table) -> None:
    header = table.header
    if table.lacks(*SLOTS["start"]):
        table.refuse_missing("start")
    if table.lacks(*SLOTS["end"], "duration"):
        spans = [
            text
            for _, text, p in header.free()
            if p.has_spans and not (p.is_counter or mentions(text, "id", "money", "rank"))
        ]
        choices = {
            f'If "{text}" is the duration in {unit}': {"columns": {f"Duration ({unit})": text}}
            for text in spans[:3]
            for unit in ("minutes", "hours")
        }
        remedy = f"Name it, with any unit, as in {column_flag('Duration (min)', 'its header')}."
        header.refuse(f"there is no End or Duration column. {remedy}", {}, choices)
    if table.header.problems or not table.indices:
        table.raise_problems()
