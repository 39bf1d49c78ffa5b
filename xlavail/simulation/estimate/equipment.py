"""Each row on its own: how often its units go out, for how long, and when that brings the row down.

Arrays have the rows along their first axis and the moments along their last. A unit's exposure is -ln of the chance
that it is not out, so that exposures from separate causes add.
"""

from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from xlavail.core import distributions
from xlavail.core.domains import Floats, Mask
from xlavail.simulation import layout
from xlavail.simulation.estimate.renewals import renewals

Indices: TypeAlias = NDArray[np.intp]
WEEK = 24 * 7
# A row's units take turns at preventive maintenance. The failures of so many of them stand for those of all.
_SAMPLED_UNITS = 4


@dataclass(frozen=True)
class Moments:
    """Each asks for the chance of being down at a time between `start` and `end`, and for `longer` hours more."""

    start: Floats
    end: Floats
    longer: Floats

    @property
    def time(self) -> Floats:
        return (self.start + self.end) / 2

    def __getitem__(self, part: slice) -> "Moments":
        return Moments(self.start[part], self.end[part], self.longer[part])


@dataclass(frozen=True)
class Equipment:
    """The event loop's records, and for each row: the mean `life` of a unit, when its first and last units first fall
    due for preventive maintenance, and whether other rows back it up in every function."""

    rows: layout.Records
    crews: layout.Records
    pools: layout.Records
    life: Floats
    first_due: Floats
    last_due: Floats
    backed_up: Mask

    def column(self, name: str) -> Floats:
        return self.rows[name].astype(float)[:, None]

    def _through(self, field: str, values: ArrayLike, if_none: float) -> Floats:
        """The value of each row's crew or pool."""
        return np.asarray(np.append(values, if_none)[self.rows[field], None], dtype=float)

    def only(self, chosen: Indices) -> Self:
        arrays = {name: getattr(self, name)[chosen] for name in ("rows", "life", "first_due", "last_due", "backed_up")}
        return replace(self, **arrays)

    def changed(self, **fields: object) -> Self:
        rows = self.rows.copy()
        for name, values in fields.items():
            rows[name] = values
        return replace(self, rows=rows)

    @property
    def running(self) -> Floats:
        return np.where(self.rows["standby"], self.rows["required"], self.rows["total"]).astype(float)[:, None]

    @property
    def fatal(self) -> Floats:
        """The units out that bring the row down."""
        return self.column("total") - self.column("required") + 1

    @property
    def lead_time(self) -> Floats:
        return self._through("pool", self.pools["lead_time"], 0)

    @property
    def delay(self) -> Floats:
        """What each failure waits for certain: its ALDT, and the lead time of a pool with no stock."""
        stock = self._through("pool", self.pools["stock"], 0)
        return self.column("aldt") + np.where(stock, 0, np.minimum(self.lead_time, 1e300))

    @property
    def pace(self) -> Floats:
        """Hours of work in a calendar hour."""
        crews = self.crews
        hours = np.maximum(crews["shift_hours"] - crews["setup_time"], crews["shift_hours"] / 100)
        hours = np.where(crews["shift_hours"] == 24, 24, hours)
        return self._through("crew", hours * crews["days"] / WEEK, 1)

    @property
    def setup_time(self) -> Floats:
        return self._through("crew", self.crews["setup_time"], 0)

    @property
    def shift_wait(self) -> Floats:
        """About the mean wait for the next shift, and for it to be set up."""
        return self.setup_time + (1 - self.pace) ** 2 * WEEK / 5

    @property
    def repair_time(self) -> Floats:
        """In calendar hours, with the repeats that a job may induce."""
        return self.column("mttr") / self.pace / (1 - self.column("induced_chance"))

    @property
    def pm_time(self) -> Floats:
        return self.column("pm_time") / self.pace

    def failure_rate(self, start: Floats, end: Floats) -> Floats:
        """Of one running unit, on average between the two times."""
        start, end = (np.broadcast_to(np.maximum(0, x), (len(self.rows), end.shape[-1])) for x in (start, end))
        rates = np.ones_like(end) / self.life[:, None]
        kinds, shapes = self.rows["life"], self.rows["life_shape"]
        shapes = np.exp(np.round(np.log(shapes) * 30) / 30) if len(np.unique(shapes)) > 30 else shapes
        for kind, shape in {*zip(kinds.tolist(), shapes.tolist(), strict=True)}:
            if kind != layout.EXPONENTIAL:
                chosen = np.flatnonzero((kinds == kind) & (shapes == shape))
                before, after = (self.only(chosen)._failures(kind, shape, x[chosen]) for x in (start, end))
                rates[chosen] = np.maximum(0, after - before) / (end - start)[chosen]
        return rates + self.column("induced_rate") + self.column("induced_chance") * self.pm_rate(start, end)

    def pm_rate(self, start: Floats, end: Floats) -> Floats:
        """Preventive jobs of one unit in an hour, on average between the two times."""
        start, interval, total = np.maximum(0, start), self.column("mtbpm"), self.column("total")
        first, last = self.first_due[:, None], self.last_due[:, None]
        spacing = np.where(total > 1, (last - first) / (total - 1), interval)

        def due_before(time: Floats) -> Floats:
            rounds, rest = np.divmod(time, interval)
            return np.asarray(rounds + np.clip(np.ceil((rest - first) / spacing), 0, total) / total)

        jobs = due_before(end * (1 - 1e-12)) - due_before(start * (1 - 1e-12))
        return np.where(np.isfinite(interval), jobs / (end - start), 0)

    def _failures(self, kind: int, shape: float, time: Floats) -> Floats:
        def from_new(hours: Floats) -> Floats:
            return renewals(kind, shape, hours / self.life[:, None])

        if not np.isfinite(self.rows["mtbpm"]).any():
            return from_new(time)
        interval, total = np.minimum(self.column("mtbpm"), 1e300), self.column("total")
        failures = np.zeros_like(time)
        for sample in range(_SAMPLED_UNITS):
            place = np.floor((sample + 0.5) / _SAMPLED_UNITS * total) / np.maximum(1, total - 1)
            due = np.fmin(self.first_due[:, None] + place * (self.last_due - self.first_due)[:, None], interval)
            rounds, rest = np.divmod(np.maximum(0, time - due), interval)
            failures += from_new(np.minimum(time, due)) + rounds * from_new(interval) + from_new(rest)
        return failures / _SAMPLED_UNITS

    def hours_beyond(self, hours: Floats, mean: Floats) -> Floats:
        """By how much a job of each row, of that mean length, outlasts `hours` on average."""
        each = (slice(None), *[None] * (hours.ndim - 1))
        mean, shapes = mean[:, 0][each], self.rows["repair_shape"][each]
        ages = np.maximum(0, hours) / np.maximum(mean, 1e-30)
        beyond = np.empty_like(ages)
        for kind in np.unique(self.rows["repair"]):
            chosen = self.rows["repair"] == kind
            beyond[chosen] = distributions.excess(kind, shapes[chosen], ages[chosen])
        return np.asarray(mean * beyond + np.maximum(0, -hours))

    def hours_out(self, moments: Moments, delay: Floats, work: Floats) -> Floats:
        """Times a rate of jobs, this is the number that began since time 0 and are unfinished at the moment."""
        # Anything so long is as good as endless, and a longer one would leave no digits in the difference.
        delay, work = (np.minimum(hours, 1e6 * moments.end.max()) for hours in (delay, work))
        ended = moments.longer - delay
        return np.clip(self.hours_beyond(ended, work) - self.hours_beyond(ended + moments.time, work), 0, moments.time)

    def chance_short(self, exposure: Floats) -> Floats:
        """That each row has too few units up. In standby, failures are Poisson, since spare units take over."""
        each = (slice(None), *[None] * (exposure.ndim - 1))
        total, required = self.rows["total"].astype(float), self.rows["required"].astype(float)
        fatal, standby = total - required + 1, self.rows["standby"] > 0
        short = -np.expm1(-total[each] * exposure)
        last = (fatal > 1) & ~standby & (required == 1)
        short[last] = (-np.expm1(-exposure[last])) ** total[last][each]
        vote = (fatal > 1) & ~standby & (required > 1)
        short[vote] = scipy.special.betainc(fatal[vote][each], required[vote][each], -np.expm1(-exposure[vote]))
        short[standby] = scipy.special.gammainc(fatal[standby][each], required[standby][each] * exposure[standby])
        return np.asarray(short)
