"""Carrying a change in one row up through the circuit: each node's margin, and the most urgent job below it."""

from typing import Any

from xlavail.simulation.kernel.compiling import compiled, inlined
from xlavail.simulation.layout import MARGIN_SHIFT, MOST_UNITS, NO_JOB, RANK_SHIFT, State


@inlined
def propagate(s: State, index: int, margin: int) -> None:
    """Straight up while the circuit is a tree and no job is waiting; from where that ends, by the general way."""
    node = s.nodes[index]
    if not s.clock[0].waiting:
        while margin != s.margins[index] and node.parents_end == node.parents + 1:
            rose = margin > s.margins[index]
            s.margins[index] = margin
            index = s.links[node.parents]
            node = s.nodes[index]
            margin = _margin_of(s, node) if rose or node.is_sum else min(margin, s.margins[index])
        if node.parents == node.parents_end or margin == s.margins[index]:
            s.margins[index] = margin
            return
    _propagate_in_order(s, index, margin)


@inlined
def _margin_of(s: State, node: Any) -> int:
    total, least = 0, MOST_UNITS
    for link in range(node.children, node.children_end):
        margin = s.margins[s.links[link]]
        total, least = total + margin, min(least, margin)
    return min(total, MOST_UNITS) if node.is_sum else least


@compiled
def _propagate_in_order(s: State, start: int, margin: int) -> None:
    """Lowest node first, so that each is worked out once, after all its children."""
    current, count = start, 0
    while True:
        node = s.nodes[current]
        changed = margin != s.margins[current]
        s.margins[current] = margin
        for crew in range(len(s.crews)):
            if s.crews[crew].waiting:
                changed |= _find_first_job(s, current, crew)
        for link in range(node.parents, node.parents_end if changed else 0):
            if not s.nodes[s.links[link]].dirty:
                s.nodes[s.links[link]].dirty = 1
                count += 1
                _push(s.dirty, count, s.links[link])
        if not count:
            return
        current = _pop(s.dirty, count)
        count -= 1
        s.nodes[current].dirty = 0
        margin = _margin_of(s, s.nodes[current])


@inlined
def _find_first_job(s: State, index: int, crew: int) -> bool:
    """A job's margin is that of the nearest cut set that has its unit. Returns whether the first job has changed."""
    node, best, owner = s.nodes[index], NO_JOB, -1
    if index < len(s.rows) and s.rows[index].crew == crew and s.rows[index].head >= 0:
        row = s.rows[index]
        best, owner = (row.rank << RANK_SHIFT) + (s.margins[index] << MARGIN_SHIFT) + s.units[row.head].ticket, index
    for link in range(node.children, node.children_end):
        child = s.links[link]
        place = s.first_job[child, crew, 0]
        if place < NO_JOB and node.is_sum:
            place += (s.margins[index] - s.margins[child]) << MARGIN_SHIFT
        if place < best:
            best, owner = place, s.first_job[child, crew, 1]
    changed: bool = best != s.first_job[index, crew, 0]
    s.first_job[index, crew, 0], s.first_job[index, crew, 1] = best, owner
    return changed


@inlined
def _push(heap: Any, position: int, node: int) -> None:
    while position > 1 and heap[position // 2] > node:
        heap[position] = heap[position // 2]
        position //= 2
    heap[position] = node


@inlined
def _pop(heap: Any, count: int) -> int:
    lowest: int = heap[1]
    last, position = heap[count], 1
    while 2 * position < count:
        child = 2 * position + (2 * position + 1 < count and heap[2 * position + 1] < heap[2 * position])
        if heap[child] > last:
            break
        heap[position] = heap[child]
        position = child
    heap[position] = last
    return lowest
