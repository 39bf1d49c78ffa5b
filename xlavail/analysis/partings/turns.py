"""Preventive work by the calendar: units with the same MTBPM fall due in turn, evenly spread, in the list's order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlavail.analysis.partings.units import NEARLY_ONE, Indices, Tie, Units, greatest, grouped, placed, sums
from xlavail.core.domains import Floats

# So many of a row's latest jobs may still be going on.
_LATEST = 6
# The time from one job to the next is cut into so many parts, each longer than the last.
_PARTS = 7
# The most jobs of one group of rows that are followed, and the most numbers that all groups may take.
_MOST_JOBS, _MOST_NUMBERS = 512, 300_000
# Intervals are tried for a common cycle of up to so many of the longest.
_CYCLES = np.arange(1, 101)


@dataclass(frozen=True)
class Turns:
    """When each row's `first` unit falls due, and the `slot` from each unit to the next."""

    first: Floats
    slot: Floats

    def __getitem__(self, rows: Indices) -> "Turns":
        return Turns(self.first[rows], self.slot[rows])


def turns_of(units: Units) -> Turns:
    _, group = grouped(units.mtbpm[:, 0])
    sharing, order = sums(group, units.total), np.argsort(group, kind="stable")
    before = np.empty_like(units.total)
    before[order] = np.cumsum(units.total[order], axis=0) - units.total[order]
    slot = units.mtbpm / sharing[group]
    return Turns(slot * (1 + before - (np.cumsum(sharing, axis=0) - sharing)[group]), slot)


def calendar_share(units: Units) -> Floats:
    """Of one unit. One that is still out when it next falls due skips that turn."""
    share = units.pm_hours * (1 - units.pm_spread.excess(units.mtbpm / units.pm_hours)) / units.mtbpm
    return np.minimum(share, NEARLY_ONE)


def in_turns(units: Units, turns: Turns, chosen: Indices) -> Units:
    """With the chosen rows' units out in turn. A large row that has many out at once is left to chance."""
    crowded = (units.total > _LATEST) & (units.fatal > _LATEST / 2) & (units.pm_hours > turns.slot / 2)
    rows = chosen[((units.total > 1) & ~crowded)[chosen, 0]]
    share = calendar_share(units)
    idle = units.standby * share * units.total / units.required
    units = replace(
        units,
        pm_slot=turns.slot,
        pm_share=placed(units.pm_share, chosen, (share * ~units.standby)[chosen]),
        other_odds=placed(units.other_odds, chosen, (idle * crowded)[chosen]),
    )
    if not len(rows):
        return units
    members, slot = units[rows], turns.slot[rows]
    total = members.total
    # The first two jobs of a round, one that stands for the rest, and the last, after which comes a longer gap.
    jobs = np.hstack([0 * total, np.minimum(1, total - 1), total // 2, total - 1])
    counts = np.hstack([total > 1, total > 2, np.maximum(0, total - 3), total > 0])
    gaps = np.hstack([slot, slot, slot, members.mtbpm - (total - 1) * slot])
    ages, widths = _parts(gaps, members.pm_hours, members.pm_hours)
    held = _held(members, slot, np.repeat(jobs * slot, _PARTS, axis=1) + ages, widths)
    weights = np.repeat(counts, _PARTS, axis=1) * widths / members.mtbpm
    every = np.zeros((len(share), max(len(held), units.held.shape[1])))
    every[:, : units.held.shape[1]], every[rows] = units.held, 0
    every[rows, : len(held)] = np.transpose([(weights * chance).sum(axis=1) for chance in held])
    return replace(units, held=every, pm_share=placed(units.pm_share, rows, np.zeros(())))


def switches(units: Units, turns: Turns) -> Floats:
    """The unit that takes over is the one last serviced, if it is back: so each serves a little less than a round."""
    back = units.pm_spread.ended(turns.slot / units.pm_hours)
    return (1 + back / np.maximum(1, units.total - 1)) / units.mtbpm


def ties(units: Units, turns: Turns, modules: Indices) -> Iterator[Tie]:
    """Between rows: all of them if they are few, or else those of each redundant part of the logic.

    The cases are the times from each job to the next, over a cycle that the rows' intervals have in common.
    """
    rows = np.flatnonzero(units.has_pm & (units.total[:, 0] <= _MOST_JOBS))
    if len(rows) < 2:
        return
    group = np.zeros(len(rows), dtype=np.intp)
    if (units.total[rows] * _cycle(units.mtbpm[rows], group) / units.mtbpm[rows]).sum() > _MOST_JOBS:
        rows = rows[modules[rows] >= 0]
        group = grouped(modules[rows])[1]
        rows = rows[np.bincount(group)[group] > 1]
        if not len(rows):
            return
        group = grouped(modules[rows])[1]
    most = int(np.clip(_MOST_NUMBERS / _PARTS / len(rows), 8, _MOST_JOBS))
    times, gaps = _jobs(units[rows], turns[rows], group, most)
    sizes = np.ceil(np.log2(np.maximum(1, (gaps > 0).sum(axis=1))))
    for size in np.unique(sizes):
        chosen, jobs = rows[sizes[group] == size], slice(int(2**size))
        each = (sizes == size, jobs)
        yield _tie(units, turns, chosen, grouped(group[sizes[group] == size])[1], times[each], gaps[each])


def _cycle(intervals: Floats, group: Indices) -> Floats:
    longest = greatest(group, intervals)
    rounds = longest[group] * _CYCLES / intervals
    fits = sums(group, np.abs(rounds - np.round(rounds))) < 1e-6
    return longest * _CYCLES[np.where(fits.any(axis=1), fits.argmax(axis=1), -1), None]


def _jobs(units: Units, turns: Turns, group: Indices, most: int) -> tuple[Floats, Floats]:
    """By group: the distinct times of the first jobs of its cycle, and the gap after each. Spare places have no gap."""
    cycle = _cycle(units.mtbpm, group)
    counts = np.minimum(units.total * (np.ceil(cycle[group] / units.mtbpm) + 1), most + 1)[:, 0].astype(int)
    row = np.repeat(np.arange(len(group)), counts)
    rounds, unit = np.divmod(np.arange(len(row)) - (np.cumsum(counts) - counts)[row], units.total[row, 0])
    time = turns.first[row, 0] + unit * turns.slot[row, 0] + rounds * units.mtbpm[row, 0]
    order = np.lexsort((time, group[row]))
    time, owner = time[order], group[row[order]]
    distinct = np.append(True, (np.diff(owner) > 0) | (np.diff(time) > 1e-9 * time[1:]))
    time, owner = time[distinct], owner[distinct]
    rank = np.arange(len(time)) - np.searchsorted(owner, owner)
    times = np.full((len(cycle), most + 1), np.inf)
    times[owner[rank <= most], rank[rank <= most]] = time[rank <= most]
    times = np.minimum(times, times[:, :1] + cycle)
    gaps = np.diff(times)
    return times[:, :-1], np.where(gaps > 1e-9 * cycle, gaps, 0)


def _tie(units: Units, turns: Turns, rows: Indices, group: Indices, times: Floats, gaps: Floats) -> Tie:
    members, turns = units[rows], turns[rows]
    lengths = np.maximum(members.pm_hours, 1e-6)
    ages, widths = _parts(gaps, -greatest(group, -lengths), greatest(group, lengths))
    since = (np.repeat(times, _PARTS, axis=1) + ages)[group] - turns.first
    held = _held(members, turns.slot, (since + 1e-8 * members.mtbpm) % members.mtbpm, widths[group])
    free = replace(members, pm_share=0 * lengths, other_odds=0 * lengths)
    by_count = [replace(free, held=np.eye(len(held))[[count] * len(rows)]).down() for count in range(len(held))]
    down = sum(chance * each for chance, each in zip(held, by_count, strict=True))
    # Where the jobs followed are only the start of a round, no more are counted in the rest of it.
    weights = widths / np.maximum(widths.sum(axis=1, keepdims=True), -greatest(group, -members.mtbpm))
    return Tie(
        rows, group, np.hstack([weights, 1 - weights.sum(axis=1, keepdims=True)]), np.hstack([down, by_count[0]])
    )


def _parts(gaps: Floats, shortest: Floats, longest: Floats) -> tuple[Floats, Floats]:
    """The start and the width of each part of each gap, for jobs of those mean lengths."""
    shortest, longest = np.maximum(shortest, 1e-6), np.maximum(longest, 1e-6)
    inner = shortest / 4 * (32 * longest / shortest) ** np.linspace(0, 1, _PARTS - 1)
    edges = np.minimum(np.hstack([0 * shortest, inner, np.inf * shortest])[:, None], gaps[..., None])
    return edges[..., :-1].reshape(len(gaps), -1), np.diff(edges).reshape(len(gaps), -1)


def _held(units: Units, slot: Floats, since: Floats, widths: Floats) -> list[Floats]:
    """The chances that 0, 1, 2... units are out, over `widths` hours from a time `since` the first one fell due."""
    latest = np.minimum(np.floor(since / slot + 1e-9), units.total - 1)
    held = [np.ones_like(since)]
    for back in range(int(min(units.total.max(), _LATEST))):
        job = latest - back
        age = np.maximum(0, since - np.where(job < 0, (job + units.total) * slot - units.mtbpm, job * slot))
        rows = (units.total[:, 0] > back) & (age < 200 * units.pm_hours).any(axis=1)
        if not rows.any():
            break
        start, width = (hours[rows] / units.pm_hours[rows] for hours in (age, widths))
        spread, out = units.pm_spread[rows], np.zeros_like(since)
        out[rows] = np.where(
            width > 1e-9, np.clip((spread.excess(start) - spread.excess(start + width)) / width, 0, 1), 0
        )
        none = np.zeros(())
        held = [same * (1 - out) + fewer * out for same, fewer in zip([*held, none], [none, *held], strict=True)]
    return held
