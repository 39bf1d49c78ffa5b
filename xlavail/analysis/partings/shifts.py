"""Waits for a shift: nights and weekends, setting up, and a backlog that must gather first."""

from collections.abc import Sequence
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

    def pauses(self, spread: Spread, job: Floats, day: Floats, worked: Floats, step: int) -> Floats:
        """The mean hours of breaks within a job that starts `worked` hours into a shift, or that ends so, backwards."""
        pauses = np.zeros(np.broadcast_shapes(job.shape, day.shape, worked.shape))
        left = self.hours - worked if step > 0 else worked
        for later in range(3):
            is_weekend = (day + step * later + (step > 0)) % self.days == 0
            length = 24 - self.hours + is_weekend * 24 * (7 - self.days)
            pauses += length * (1 - spread.ended((left + later * self.hours) / job + 0 * pauses))
        rest = job * spread.excess((left + 2.5 * self.hours) / job + 0 * pauses)
        return np.asarray(pauses + rest * (1 / self.pace - 1))


def weeks_of(units: Units, crews: Sequence[Crew]) -> Week:
    names = ("shift_start", "shift_hours", "days_per_week", "setup_time", "min_backlog")
    table = np.array([[getattr(crew, name) for name in names] for crew in (*crews, Crew(name=""))], dtype=float)
    start, hours, days, setup, backlog = np.hsplit(table[units.crew], len(names))
    lost = setup * (hours < 24)
    return Week(start + lost, hours - lost, days, setup, backlog)


@dataclass(frozen=True)
class OffShift:
    """The `units` with their mean waits; and for those `rows` that have any, how much `longer` they are in each case."""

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
    later, last, two = week.days // 2, week.days - 1, np.ones(2)
    # In the first shift of the week, in a later one, in a night, and in the weekend
    day = np.hstack([0 * later * two, later * two, np.minimum(later, last // 2) * two, last * two])
    worked = week.hours * np.concatenate([_POINTS, _POINTS, two, two])
    waited = np.hstack([0 * night * two, 0 * night * two, night * _POINTS, weekend * _POINTS])
    weights = np.repeat(np.hstack([week.hours, last * week.hours, last * night, weekend]), 2, axis=1) / (2 * _WEEK)
    # A job that comes in a shift which nobody has called must wait for the setting up.
    jobs = sums(group, members.running() * members.repairs + members.total / members.mtbpm)[group]
    setup = week.setup * np.exp(-jobs * week.hours / 2) * np.where(week.hours < 24, week.pace, 1)
    mean = members.mttr * (1 / week.pace - 1) + (last * night**2 + weekend**2) / (2 * _WEEK)
    cases = waited + week.pauses(members.repair, np.maximum(members.mttr, 1e-9), day, worked, -1)
    cases *= mean / np.maximum((weights * cases).sum(axis=1, keepdims=True), 1e-300)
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
    pauses = week.pauses(units.repair, np.maximum(units.pm_time, 1e-9), np.where(is_on, day, next_day % 7), hour * is_on, 1)
    return np.asarray((~is_on * (24 * next_day - due) + pauses).mean(axis=1, keepdims=True))


def gathering(units: Units, week: Week, critical: Mask, backed_up: Mask) -> Units | None:
    """A job waits for a Min backlog, unless a function goes down first. The last unit of a cut set does not wait."""
    if not week.backlog.any():
        return None
    _, group = grouped(units.crew)
    repairs, services = units.running() * units.repairs, units.total / units.mtbpm
    calls = critical * (repairs + services)
    jobs = sums(group, repairs + services)[group]
    work = sums(group, repairs * units.mttr + services * units.pm_time)[group]
    order = units.fatal + backed_up[:, None]
    # The failures of the row's own other units call the crew too.
    calling = sums(group, calls)[group] + units.required * units.repairs / np.maximum(1, order - 1)

    def wait(job: Floats) -> Floats:
        lacking = week.backlog - job
        further = np.maximum(1, (lacking * jobs / work + 1) / 2)
        return np.where((lacking > 1e-9) & ~critical, 1 / (jobs / further + calling), 0)

    def longer(hours: Floats, job: Floats, power: Floats | float) -> Floats:
        return np.where(hours > 0, hours * (1 + wait(job) / hours) ** power, 0)

    power = 1 - 1 / order
    return replace(
        units,
        hours_out=longer(units.hours_out, units.mttr, power),
        pm_hours=longer(units.pm_hours, units.pm_time, power),
    )
