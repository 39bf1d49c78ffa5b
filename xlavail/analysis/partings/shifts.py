"""Waits for a shift: nights and weekends, setting up, and a backlog that must gather first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlavail.analysis.partings.turns import Turns
from xlavail.analysis.partings.units import Indices, Spread, Tie, Units, grouped, placed, sums
from xlavail.core import distributions
from xlavail.core.domains import Floats, Mask
from xlavail.model.system import Crew

_WEEK = 168
# Gauss's two points on a span from 0 to 1.
_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
# The parts of a shift. Jobs that waited for it are finished mostly in the first.
_EDGES = np.array([0, 0.07, 0.2, 0.5, 1])
_BREAKS = 3
_LONGEST_CUT_SET = 4
# So many of a row's preventive jobs stand for all, in finding when in the week they fall due.
_SAMPLED_JOBS, _SAMPLED_IN_LARGE_MODELS = 56, 7
# A preventive job that waits for a shift has about this Weibull shape.
_WAITING_SHAPE = 1.4


@dataclass(frozen=True)
class Week:
    """The week of each row's crew. Work begins `start` hours into each of `days`, and lasts `hours`."""

    start: Floats
    hours: Floats
    days: Floats
    setup: Floats
    backlog: Floats

    def __getitem__(self, rows: Indices) -> "Week":
        return Week(self.start[rows], self.hours[rows], self.days[rows], self.setup[rows], self.backlog[rows])

    @property
    def pace(self) -> Floats:
        """Hours of work in a calendar hour."""
        return self.hours * self.days / _WEEK

    def pauses(self, outlasts: Callable[[Floats], Floats], beyond: Floats, day: Floats, step: int) -> Floats:
        """The mean hours of breaks within a job that is at work on `day`: later ones, or with a step of -1 earlier.

        `outlasts` gives the chance that it needs so many hours besides that day's, and `beyond` the mean work that it
        needs after the breaks that are counted one by one.
        """
        pauses = beyond * (1 / self.pace - 1)
        for later in range(_BREAKS):
            is_weekend = (day + step * later + (step > 0)) % self.days == 0
            pauses = pauses + (24 - self.hours + is_weekend * 24 * (7 - self.days)) * outlasts(later * self.hours)
        return pauses


def weeks_of(units: Units, crews: Sequence[Crew]) -> Week:
    names = ("shift_start", "shift_hours", "days_per_week", "setup_time", "min_backlog")
    table = np.array([[getattr(crew, name) for name in names] for crew in (*crews, Crew(name=""))], dtype=float)
    start, hours, days, setup, backlog = np.hsplit(table[units.crew], len(names))
    lost = setup * (hours < 24)
    return Week(start + lost, hours - lost, days, setup, backlog)


@dataclass(frozen=True)
class OffShift:
    """The `units` with their mean waits; and for the `rows` that have any, how much `longer` they are in each case."""

    units: Units
    rows: Indices
    group: Indices
    weights: Floats
    longer: Floats

    def tie(self, units: Units) -> Tie:
        members = units[self.rows]
        return Tie(self.rows, self.group, self.weights, members.down(members.repairs * self.longer))


def off_shift(units: Units, week: Week, turns: Turns) -> OffShift | None:
    """A crew's cases are times of the week. At each, a unit is out if too little work was done since it failed."""
    if not len(rows := np.flatnonzero((week.pace < 1) | (week.setup > 0))):
        return None
    members, week, (firsts, group) = units[rows], week[rows], grouped(units.crew[rows])
    night, weekend = 24 - week.hours, 24 - week.hours + 24 * (7 - week.days)
    last, parts = week.days - 1, len(_EDGES) - 1
    # The parts of the week's first shift and of a later one; then two times in a night, and two in the weekend
    counts, in_shift = [parts, parts, 2, 2], np.diff(_EDGES) * week.hours
    day = np.repeat(np.hstack([0 * last, week.days // 2, last // 2, last]), counts, axis=1)
    worked = week.hours * np.concatenate([_EDGES[:-1], _EDGES[:-1], np.ones(4)])
    widths = np.hstack([in_shift, in_shift, 1e-4 * week.hours * np.ones(4)])
    waited = np.hstack([0 * in_shift, 0 * in_shift, night * _POINTS, weekend * _POINTS])
    weights = (
        np.hstack([in_shift, last * in_shift, np.repeat(np.hstack([last * night, weekend]), 2, axis=1) / 2]) / _WEEK
    )
    # A job that comes in a shift which nobody has called must wait for the setting up.
    jobs = sums(group, members.running() * members.repairs + members.total / members.mtbpm)[group]
    setup = week.setup * np.exp(-jobs * week.hours / 2) * np.where(week.hours < 24, week.pace, 1)
    job = np.maximum(members.mttr, 1e-9)

    def left(hours: Floats) -> Floats:
        return job * members.repair.excess((worked + hours) / job)

    beyond = left((_BREAKS - 0.5) * week.hours + widths / 2)
    pauses = week.pauses(lambda hours: (left(hours) - left(hours + widths)) / widths, beyond, day, -1)
    cases = waited + pauses
    mean = (weights * cases).sum(axis=1, keepdims=True)
    if members.has_pm.any():
        pm_hours = members.pm_time + setup + _pm_waits(members, week, turns[rows])
        kind, waits = units.pm_spread.kind.copy(), pm_hours[:, 0] > 2 * members.pm_time[:, 0]
        kind[rows[waits]] = distributions.WEIBULL
        shape = placed(units.pm_spread.shape, rows[waits], np.array(_WAITING_SHAPE))
        units = replace(units, pm_hours=placed(units.pm_hours, rows, pm_hours), pm_spread=Spread(kind, shape))
    units = replace(units, hours_out=placed(units.hours_out, rows, members.hours_out + mean + setup))
    return OffShift(units, rows, group, weights[firsts], cases - mean)


def _pm_waits(units: Units, week: Week, turns: Turns) -> Floats:
    """The mean hours that a row's preventive jobs spend outside shifts, by when in the week they fall due."""
    count = _SAMPLED_JOBS if len(units.total) < 1000 else _SAMPLED_IN_LARGE_MODELS
    sample = np.arange(count)
    unit = np.floor((sample + 0.5) / count * units.total)
    due = np.nan_to_num((turns.first + unit * turns.slot + sample * units.mtbpm - week.start + 1e-6) % _WEEK)
    day, hour = np.divmod(due, 24)
    is_on = (day < week.days) & (hour < week.hours)
    next_day = np.where(day + 1 < week.days, day + 1, 7)
    job, today = np.maximum(units.pm_time, 1e-9), week.hours - hour * is_on
    beyond = job * units.repair.excess((today + (_BREAKS - 0.5) * week.hours) / job)
    day = np.where(is_on, day, next_day % 7)
    pauses = week.pauses(lambda hours: 1 - units.repair.ended((today + hours) / job), beyond, day, 1)
    return np.asarray((~is_on * (24 * next_day - due) + pauses).mean(axis=1, keepdims=True))


def gathering(units: Units, week: Week, critical: Mask, modules: Indices) -> Units | None:
    """Jobs wait for a Min backlog, until one brings a function down. The crew then has the earlier ones to start on.

    So a row is the likelier to go down, but for no longer. Its units' times are stretched to come to the same.
    `modules` gives the redundant part of the logic that backs each row up, or -1.
    """
    if not week.backlog.any():
        return None
    _, group = grouped(units.crew)
    repairs, services = units.running() * units.repairs, units.total / units.mtbpm
    jobs = sums(group, repairs + services)[group]
    mean_job = sums(group, repairs * units.mttr + services * units.pm_time)[group] / jobs
    calls = sums(group, critical * (repairs + services))[group]
    backed_up = modules[:, None] >= 0
    order = units.fatal + backed_up
    others = np.maximum(0, jobs - calls - repairs - backed_up * units.repairs)
    # Single units that back each other up share one stretch, since any of them may be the one that waits.
    _, peers = grouped(np.where((backed_up & (order == 2))[:, 0], modules, -1 - np.arange(len(modules))))
    count = np.bincount(peers)[peers, None]

    def failing(out: int) -> Floats:
        running = np.where(units.standby, units.required, np.maximum(0, units.total - out) + backed_up)
        return np.asarray(running * units.repairs + services)

    def stretched(hours: Floats, job: Floats, delay: Floats | float) -> Floats:
        pairs = (sums(peers, hours) ** 2 - sums(peers, hours**2))[peers] / (count * (count - 1))
        usual = np.maximum(np.where(count > 1, np.sqrt(np.abs(pairs)), hours), 1e-9)
        likelier, state, states = np.ones((3, *hours.shape))
        for waiting in range(1, _LONGEST_CUT_SET):
            lacking = week.backlog - waiting * job
            further = np.maximum(1, (lacking / mean_job + 1) / 2)
            wait = np.where((lacking > 1e-9) & (waiting < order), 1 / (others / further + calls + failing(waiting)), 0)
            likelier *= 1 + waiting * wait / usual
            state *= failing(waiting - 1) * wait
            states += state
        gain = (likelier - 1) / states * order * np.maximum(0, hours - delay - job / 4) / usual
        return np.asarray(hours * (1 + sums(peers, gain)[peers] / count) ** (1 / order))

    return replace(
        units,
        hours_out=stretched(units.hours_out, units.mttr, units.aldt),
        pm_hours=stretched(units.pm_hours, units.pm_time, 0),
    )
