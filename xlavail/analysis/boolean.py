"""Measures over decision diagrams. `up` and `down` hold each row's availability and unavailability."""

import decimal
import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from xlavail.analysis.diagrams import Diagram


class Importance(NamedTuple):
    """With U the function's unavailability, U1 that with the item failed, and U0 that with the item perfect."""

    birnbaum: float  # U1 - U0
    fussell_vesely: float  # (U - U0) / U
    achievement_worth: float  # U1 / U
    reduction_worth: float  # U / U0


def chance_up(diagram: Diagram, up: Sequence[float], down: Sequence[float]) -> float:
    return _node_chances(diagram, up, down, [1.0, 0.0])[diagram.root]


def chance_down(diagram: Diagram, up: Sequence[float], down: Sequence[float]) -> float:
    """A sum of products, with no subtraction, so it has all its digits however small it is."""
    return _node_chances(diagram, up, down, [0.0, 1.0])[diagram.root]


def importance(diagram: Diagram, up: Sequence[float], down: Sequence[float]) -> dict[int, Importance]:
    """For all items at once, by one pass up the diagram and one down.

    These measures are differences of near neighbours, so they are worked out with as many digits as that takes.
    """
    smallest = min(
        filter(None, _node_chances(diagram, up, down, [0.0, 1.0]) + _node_chances(diagram, up, down, [1.0, 0.0]))
    )
    with decimal.localcontext(decimal.Context(45 - int(math.log10(smallest)), traps=[])) as context:
        failing = [Decimal(down[item]) if down[item] < 0.5 else 1 - Decimal(up[item]) for item in diagram.items]
        chances, gains = [Decimal(0), Decimal(1)], []
        for level, failed, working in diagram.nodes:
            gains.append(chances[failed] - chances[working])
            chances.append(chances[working] + failing[level] * gains[-1])
        reach = [Decimal(0)] * diagram.root + [Decimal(1)]
        birnbaums = [Decimal(0)] * len(failing)
        for (level, failed, working), gain in zip(reversed(diagram.nodes), reversed(gains), strict=True):
            here = reach.pop()
            birnbaums[level] += here * gain
            reach[failed] += (share := here * failing[level])
            reach[working] += here - share
        total = chances[diagram.root]
        measures = {}
        for item, chance, birnbaum in zip(diagram.items, failing, birnbaums, strict=True):
            perfect = total - chance * birnbaum
            perfect = perfect if perfect > total.scaleb(12 - context.prec) else Decimal(0)
            ratios = (birnbaum, chance * birnbaum / total, (perfect + birnbaum) / total, total / perfect)
            measures[item] = Importance(*map(float, ratios))
    return measures


def count_sets(sets: Diagram) -> int:
    counts = [0, 1]
    for _, with_item, without in sets.nodes:
        counts.append(counts[with_item] + counts[without])
    return counts[sets.root]


def single_items(sets: Diagram) -> list[int]:
    """The items that are a cut set on their own."""
    found, node = [], sets.root
    while node > 1:
        level, with_item, node = sets.nodes[node - 2]
        found += [sets.items[level]] * (with_item == 1)
    return sorted(found)


def likeliest_sets(sets: Diagram, down: Sequence[float]) -> Iterator[list[int]]:
    """Every cut set, likeliest first, each found only when it is asked for."""
    costs = [-math.log(down[item]) if down[item] > 0 else 1e4 for item in sets.items]
    best = [math.inf, 0.0]
    for level, with_item, without in sets.nodes:
        best.append(min(costs[level] + best[with_item], best[without]))
    ticket = itertools.count()
    # Each waits with the cost of its best completion, and its items so far as a linked list.
    waiting: list[tuple[float, int, float, int, Any]] = [(best[sets.root], next(ticket), 0.0, sets.root, ())]
    while waiting and waiting[0][0] < math.inf:
        _, _, cost, node, chosen = heapq.heappop(waiting)
        while node > 1:
            level, with_item, without = sets.nodes[node - 2]
            taken, other = (cost + costs[level], with_item, (sets.items[level], chosen)), (cost, without, chosen)
            if best[without] < costs[level] + best[with_item]:
                taken, other = other, taken
            heapq.heappush(waiting, (other[0] + best[other[1]], next(ticket), *other))
            cost, node, chosen = taken
        yield sorted(_unlinked(chosen))


def _unlinked(chosen: Any) -> Iterator[int]:
    while chosen:
        item, chosen = chosen
        yield item


def _node_chances(diagram: Diagram, up: Sequence[float], down: Sequence[float], chances: list[float]) -> list[float]:
    works, fails = [up[item] for item in diagram.items], [down[item] for item in diagram.items]
    for level, failed, working in diagram.nodes:
        chances.append(fails[level] * chances[failed] + works[level] * chances[working])
    return chances
