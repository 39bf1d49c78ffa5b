"""Waits for a crew that is busy. The cases are for how long everyone has been at the jobs in hand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import scipy

from xlavail.analysis.partings.units import Indices, Tie, Units, greatest, grouped, sums
from xlavail.core.domains import Floats, Mask
from xlavail.model.system import Crew

_AGES = 12
# So many of the jobs in hand are counted one by one. Those of a larger crew fall on the units independently.
_COUNTED = 3
# To say that just one row has the job in hand, a case gives each this share of its chance of having it, and weighs as
# much more: two at once are then negligible.
_SLIVER = 1e-7


def queues(units: Units, crews: Sequence[Crew], pace: Floats, critical: Mask) -> Iterator[Tie]:
    people = np.array([crew.people for crew in crews] + [np.inf])[units.crew, None]
    _, group = grouped(units.crew)
    work = units.mttr + np.where(np.isfinite(units.mtbpm), units.pm_time, 0)
    short = (sums(group, units.total * units.crew_size)[group] > people) & (sums(group, work)[group] > 0)
    if not len(rows := np.flatnonzero(short)):
        return
    group = grouped(units.crew[rows])[1]
    teams = people[rows] // units.crew_size[rows]
    fewest, most = -greatest(group, -teams)[group], greatest(group, teams)[group]
    yield _queue(units[rows], rows, fewest, fewest / teams, pace[rows], critical[rows])
    # Where a crew's jobs differ in size, the smaller ones also queue among themselves.
    if (small := (teams > fewest)[:, 0]).any():
        rows = rows[small]
        yield _queue(units[rows], rows, most[small], np.ones((len(rows), 1)), pace[rows], critical[rows])


def _queue(units: Units, rows: Indices, teams: Floats, size: Floats, pace: Floats, critical: Mask) -> Tie:
    """The change that the queue makes: with the units that have failed since the crew got busy, and without them.

    A job that takes less than a team, by its `size`, waits only for those that take a whole one.
    """
    firsts, group = grouped(units.crew)
    teams = teams[firsts]
    repair, service = np.maximum(units.mttr / pace, 1e-9), np.maximum(units.pm_time / pace, 1e-9)
    lengths = np.maximum(repair, service * np.isfinite(units.mtbpm))
    rates, dues = units.running() * units.repairs, units.total / units.mtbpm
    offered = sums(group, rates * repair + dues * service)
    youngest = offered / sums(group, rates + dues) / teams / 5
    oldest = greatest(group, lengths * (1 + 8 * units.repair.variance**0.75))
    edges = np.hstack([0 * oldest, youngest * (oldest / youngest) ** np.linspace(0, 1, _AGES)])
    repairing = rates * repair * units.repair.excess(edges[group] / repair)
    servicing = dues * service * units.repair.excess(edges[group] / service) if dues.any() else 0 * repairing
    in_hand = np.maximum(0, -np.diff(repairing + servicing))
    hands = np.maximum(sums(group, in_hand), 1e-300)
    chances = -np.diff((sums(group, repairing + servicing) / offered) ** teams)
    ages = np.hstack(
        [edges[:, 1:2] / 2, (edges[:, 1:-1] + edges[:, 2:] + 4 * np.sqrt(edges[:, 1:-1] * edges[:, 2:])) / 6]
    )
    # Units that take turns fall due some time after the preventive job in hand began.
    _, alike = grouped(group + 1j * np.minimum(units.mtbpm[:, 0], 1e300))
    in_turn = sums(alike, np.maximum(0, -np.diff(servicing)))[alike] / hands[group]
    due_ages = ages[group] - in_turn * np.minimum(ages[group], 0.75 / sums(alike, dues)[alike])
    due_share = np.where(units.standby, (units.total - 1 + units.required) / (2 * units.required), 1)
    skipping = np.where(units.standby, units.not_skipped(1) / (1 - 1 / units.total), 1)
    due_share = due_share * (1 - (1 - skipping) * (1 - in_turn))
    exposure = units.repairs * ages[group] + due_share * due_ages / units.mtbpm

    residual = (chances * ages).sum(axis=1, keepdims=True)
    busy, stretch = _congestion(units, group, teams, critical, (size * repair, size * service), residual)
    is_mixed = sums(group, 1 - size) > 0
    busy = np.where(is_mixed, np.maximum(busy, scipy.special.gammainc(teams, offered)), busy)
    blocked = np.where(size < 1, (sums(group, in_hand * (size == 1)) / hands)[group], 1)
    exposure = np.minimum(exposure * stretch, 25)
    waiting = np.where(units.standby, exposure, np.expm1(exposure))
    # With one job more than there are teams, the rollup has all in hand. Each of them is that one job in turn.
    at_work = units.repairs * repair
    surplus = (at_work + (1 - in_turn) * due_share * service / units.mtbpm) / (teams[group] + 1)
    share, counted = in_hand / hands[group], np.minimum(teams, _COUNTED)[group]
    uncounted = (teams[group] - counted) * share / units.total
    held = [
        np.nan_to_num(
            scipy.special.binom(counted, count) * share**count * (1 - share) ** np.maximum(0, counted - count)
        )
        for count in range(int(counted.max()) + 1)
    ]
    free = replace(units, pm_share=0 * units.pm_share, other_odds=0 * units.pm_share)
    sliver = np.maximum(_SLIVER, 1 - 1 / teams)
    weights, down = [], []
    for sign, more in ((1, waiting), (-1, surplus)):
        more = more + uncounted - at_work
        none, some = free.down(more, [np.ones(())]), free.down(more, held)
        weights += [sign * busy * chances / sliver, sign * busy * chances * (1 - 1 / sliver)]
        down += [none + sliver[group] * (some - none), none]
    down[:2] = [without + blocked * (waits - without) for waits, without in zip(down[:2], down[2:], strict=True)]
    base = units.down((busy[group] * chances[group] * blocked * surplus).sum(axis=1, keepdims=True))
    return Tie(rows, group, np.hstack([*weights, np.ones_like(busy)]), np.hstack([*down, base]))


def _congestion(
    units: Units, group: Indices, teams: Floats, critical: Mask, jobs: tuple[Floats, Floats], residual: Floats
) -> tuple[Floats, Floats]:
    """The chance that each crew is busy, by Erlang; and Cobham's factor on each row's wait, for the jobs ahead of it.

    A unit that waits asks for no more work, so the load is the one that brings about itself.
    """
    load = units.running() * units.repairs * jobs[0] + units.total * jobs[1] / units.mtbpm
    share = load / sums(group, load)[group]
    # Jobs go by priority, and then those that keep a function down go first.
    order = np.lexsort((~critical[:, 0], -units.priority[:, 0], group))
    keys = np.column_stack([group, units.priority, critical])[order]
    rank = np.empty_like(group)
    rank[order] = np.cumsum(np.append(0, np.diff(keys, axis=0).any(axis=1)))
    classes = sums(rank, share)
    through = np.cumsum(classes, axis=0)[rank] - group[:, None]
    ahead, own = np.clip(through - classes[rank], 0, 1), share / units.total
    through = np.clip(through - own, 0, 1)
    rate = units.repairs + 1 / units.mtbpm

    def at(used: Floats) -> tuple[Floats, Floats]:
        offered = used * teams
        last = np.exp(scipy.special.xlogy(teams, offered) - offered - scipy.special.gammaln(teams + 1)) / (1 - used)
        busy = last / (last + scipy.special.gammaincc(teams, offered))
        return busy, 1 / ((1 - used[group] * ahead) * (1 - used[group] * through))

    used = np.zeros_like(teams)
    if (light := sums(group, load) / teams).max() < 0.05:
        return at(light)
    for step in 0.5 ** np.arange(1, 11):
        busy, stretch = at(used + step)
        waits = rate * (busy * residual)[group] * stretch * (1 - own)
        used += step * (sums(group, load * units.running(waits) / units.running()) / teams > used + step)
    return at(np.where(light < 0.05, light, used))
