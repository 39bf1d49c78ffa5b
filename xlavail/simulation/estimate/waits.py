"""What ties units together: an empty shelf, a crew that is off or busy, and turns at preventive maintenance.

Once it is given for how long the shelf has been empty, say, the units that draw on it fail independently again, and
each that has failed since is still out. So a tie is a set of such cases, each with its chance.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from xlavail.core import distributions
from xlavail.core.domains import Floats
from xlavail.simulation import layout
from xlavail.simulation.estimate.equipment import WEEK, Equipment, Indices, Moments

_AGES = 14
MOST_CASES = 2 * _AGES + 1
_SHARES_OF_WINDOW = np.append(0, np.geomspace(2e-3, 1, _AGES))[:, None]
_SHARES_OF_BREAK = np.linspace(0, 1, 5)[:, None]


@dataclass(frozen=True)
class Tie:
    """`chances` are by case and moment, and `exposures` by row, case and moment. In no case, there is no exposure.

    To say that just one of the units is out, a case gives each a small share of its exposure, and has a chance that is
    larger by as much: two at once are then negligible. Cases of negative chance take out what that counts twice.
    """

    rows: Indices
    chances: Floats
    exposures: Floats

    @property
    def mean_exposure(self) -> Floats:
        return np.asarray(-np.log1p(-np.clip((self.chances * -np.expm1(-self.exposures)).sum(axis=1), 0, 1 - 1e-12)))


def ties(equipment: Equipment, moments: Moments) -> Iterator[Tie]:
    rows = equipment.rows
    repairs_held, upkeep_held = (backlog_factor(equipment, moments, job) for job in ("mttr", "pm_time"))
    for interval in np.unique(rows["mtbpm"][np.isfinite(rows["mtbpm"])]):
        due = np.flatnonzero(rows["mtbpm"] == interval)
        yield _turns(equipment, due, upkeep_held[due], moments)
    for index in np.unique(rows["pool"][rows["pool"] >= 0]):
        pool = equipment.pools[index]
        if pool["stock"] and pool["lead_time"]:
            yield _stock_out(equipment, np.flatnonzero(rows["pool"] == index), pool, moments)
    for index in np.unique(rows["crew"][rows["crew"] >= 0]):
        crew, served = equipment.crews[index], np.flatnonzero(rows["crew"] == index)
        if crew["shift_hours"] * crew["days"] < WEEK:
            yield _off_shift(equipment, served, crew, repairs_held[served], moments)
        if rows["total"][served] @ rows["crew_size"][served].astype(float) > crew["people"]:
            yield _queue(equipment, served, crew, moments)


def backlog_factor(equipment: Equipment, moments: Moments, job: Literal["mttr", "pm_time"]) -> Floats:
    """By how much a Min backlog raises each unit's exposure. The unit that brings a function down does not wait."""
    rows, index = equipment.rows, equipment.rows["crew"] + 1
    backlog = np.append(0, equipment.crews["min_backlog"])[index][:, None]
    jobs = equipment.running[:, 0] * (1 / equipment.life + rows["induced_rate"]), rows["total"] / rows["mtbpm"]
    rate = np.bincount(index, jobs[0] + jobs[1])[index][:, None]
    work = np.bincount(index, jobs[0] * rows["mttr"] + jobs[1] * rows["pm_time"])[index][:, None]
    lacking = backlog - equipment.column(job)
    wait = np.minimum(np.where(lacking > 0, np.maximum(lacking / work, 1 / rate), 0), moments.time / 2)
    usual = equipment.shift_wait + (equipment.delay + equipment.repair_time if job == "mttr" else equipment.pm_time)
    longer, fatal = wait / np.maximum(usual, 1e-6), equipment.fatal
    return np.where(equipment.backed_up[:, None], 1 + longer, (1 + fatal * longer) ** (1 - 1 / fatal))


def _turns(equipment: Equipment, rows: Indices, held: Floats, moments: Moments) -> Tie:
    """Units with the same MTBPM are out one at a time, if their jobs fit into it."""
    members = equipment.only(rows)
    total, length = members.column("total"), members.shift_wait + members.pm_time
    share = np.where(total.sum() * (held * length).max(axis=0) < members.rows["mtbpm"][0], 1e-6, 1)
    rate = members.pm_rate(moments.start - length, moments.end) * total / members.running
    exposures = share * held * rate * members.hours_out(moments, members.shift_wait, members.pm_time)
    return Tie(rows, 1 / share[None], exposures[:, None])


def _stock_out(equipment: Equipment, rows: Indices, pool: layout.Records, moments: Moments) -> Tie:
    """The orders that will still be out are those of a window before the moment. The cases are how long ago the demands
    of that window used up the stock. They are Poisson, but more regular for lives that are, and less for the others."""
    members = equipment.only(rows)
    window = np.clip(pool["lead_time"] - moments.longer, 0, moments.time)
    reach = np.maximum(window, np.minimum(moments.end - moments.start, moments.time))
    rates = members.failure_rate(moments.time - reach, moments.time) / (1 - members.column("induced_chance"))
    each = rates * window
    spread = distributions.variance(members.column("life"), members.column("life_shape"))
    spread = np.where(np.isfinite(members.column("mtbpm")) | (members.column("induced_rate") > 0), 1, spread)
    demands = members.running * each
    variance = (demands * (1 + (spread - 1) * each / (each + spread + 0.5))).sum(axis=0)
    demands = demands.sum(axis=0)
    dispersion = np.where(demands > 0, variance / demands, 1)
    shape = (pool["stock"] - 0.5) / dispersion + 0.5
    empty = scipy.special.gammainc(shape, demands * (1 - _SHARES_OF_WINDOW) / dispersion)
    return Tie(rows, -np.diff(empty, axis=0), each[:, None] * _middles(_SHARES_OF_WINDOW))


def _off_shift(equipment: Equipment, rows: Indices, crew: layout.Records, held: Floats, moments: Moments) -> Tie:
    """The cases are how long the night, or the weekend, has lasted."""
    night, days = 24 - crew["shift_hours"], int(crew["days"])
    ends = crew["shift_start"] + 24.0 * np.arange(days)[:, None]
    chances, ages = [], []
    for length, end in ((night + 24 * (7 - days), ends[:1]), (night, ends[1:])):
        if length and len(end):
            weeks, rest = np.divmod(np.array([moments.start, moments.end])[:, None] - (end - length), WEEK)
            before, after = (weeks * length + np.minimum(rest, length)).sum(axis=1)
            edges = _SHARES_OF_BREAK * np.clip(length + crew["setup_time"] - moments.longer, 0, length)
            chances.append((after - before) / (moments.end - moments.start) * np.diff(edges, axis=0) / length)
            ages.append(np.minimum(_middles(edges), moments.time))
    rates = held * equipment.only(rows).failure_rate(moments.start, moments.end)
    return Tie(rows, np.concatenate(chances), rates[:, None] * np.concatenate(ages))


def _queue(equipment: Equipment, rows: Indices, crew: layout.Records, moments: Moments) -> Tie:
    """The cases are how long everyone has been busy. With load ρ, a busy spell is a job stretched by 1 / (1 - ρ).

    One of the units may be the very one that the crew is busy with.
    """
    members, size = equipment.only(rows), equipment.rows["crew_size"][rows]
    repair, upkeep, total = members.repair_time, members.pm_time, members.column("total")
    rates = members.failure_rate(moments.start - repair, moments.end)
    failures, jobs = members.running * rates, total * members.pm_rate(moments.start - upkeep, moments.end)
    # A unit is worked on for no more than all its time.
    failures = failures / (1 + rates * np.minimum(repair, moments.time))
    load = size @ (failures * np.minimum(repair, moments.time) + jobs * np.minimum(upkeep, moments.time))
    stretch = 1 / np.maximum(1 - load / crew["people"], crew["people"] / (size @ total[:, 0]))

    lengths = np.hstack([repair, np.where(np.isfinite(members.column("mtbpm")), upkeep, 0)])
    tails = 20 * (1 + distributions.variance(members.column("repair"), members.column("repair_shape")))
    oldest = np.clip((lengths * tails).max() * stretch, 1e-9, moments.time)
    youngest = np.clip(lengths[lengths > 0].min(initial=np.inf) / 3, oldest * 1e-5, oldest / 30)
    edges = np.vstack([np.zeros_like(oldest), np.geomspace(youngest, oldest, _AGES)])
    hours = ((edges + moments.longer) / stretch)[None]
    endless = 1e6 * moments.end.max()
    at_work = failures[:, None] * members.hours_beyond(hours, np.minimum(repair, endless))
    if jobs.any():
        at_work += jobs[:, None] * members.hours_beyond(hours, np.minimum(upkeep, endless))
    at_work -= at_work[:, -1:]  # none began before time 0
    offered = {crew["people"] // least: at_work[size >= least].sum(axis=0) for least in np.unique(size)[::-1]}
    busy = np.max([scipy.special.gammainc(teams, np.maximum(0, work)) for teams, work in offered.items()], axis=0)
    chances, ages = np.maximum(0, -np.diff(busy, axis=0)), _middles(edges)
    # A unit that falls due waits too, but since units take turns, not for another's preventive job.
    waiting = rates[:, None] * ages + (jobs / members.running)[:, None] * np.maximum(0, ages - 3 * lengths[:, 1].max())

    in_hand = np.maximum(0, -np.diff(at_work, axis=1))
    in_hand *= max(offered) / np.maximum(in_hand.sum(axis=0), 1e-300) / members.running[:, None]
    share = np.clip(load / 100 / max(offered), 1e-8, 1e-2 / max(offered))
    all_cases = np.maximum(chances.sum(axis=0), 1e-300)
    only_in_hand = (in_hand * chances / all_cases).sum(axis=1, keepdims=True)
    return Tie(
        rows,
        np.vstack([chances / share, chances * (1 - 1 / share), -all_cases / share]),
        np.concatenate([waiting + share * in_hand, waiting, share * only_in_hand], axis=1),
    )


def _middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2
