"""How long the outages of redundant blocks last.

An outage of a cut set ends with the first of its repairs, so its rate of ending is the sum of theirs. A block's outages
are a mixture over its cut sets: one mean for all would hide the rare long ones among many short ones.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from xlavail.analysis import boolean
from xlavail.analysis.blocks import Block
from xlavail.analysis.diagrams import cut_set_diagram
from xlavail.core.domains import Floats

# Rates of ending that are within this ratio are merged.
_ALIKE = 1.1
_MOST_SETS = 300
# In a larger vote, the parts are taken to be alike.
_LARGEST_VOTE, _MOST_SPARE = 5000, 12


class Mixture(NamedTuple):
    """Kinds of outage: the hours down for each hour up that each gives, and its rate of ending.

    None has a mean above `longest` or a rate above `fastest`. A spreadsheet can follow those two, so the live bounds
    rest on them.
    """

    odds: Floats
    rates: Floats
    longest: float = 0.0
    fastest: float = 0.0

    def scaled(self, total: float) -> "Mixture":
        return self._replace(odds=self.odds * (total / (self.odds.sum() or 1)))


_ALWAYS = Mixture(np.ones(1), np.zeros(1))


def of_item(kinds: list[tuple[float, float]]) -> Mixture:
    """From each kind's hours down and outages, for each hour up."""
    odds, outages = np.array([kind for kind in kinds if min(kind) > 0]).reshape(-1, 2).T
    return Mixture(odds, outages / odds, max(odds / outages, default=0), max(outages / odds, default=0))


def of_block(block: Block, known: Mapping[int, Mixture]) -> tuple[Mixture, Mixture]:
    """All its outages; and those that are not simply a fatal part's. Their odds are in proportion only."""
    parts = [known[part] for part in block.parts]
    longest, fastest = max(part.longest for part in parts), max(part.fastest for part in parts)
    fatal = len(parts) * block.copies - block.required + 1
    if len(block.fatal) == len(parts):
        own = _either([])
    elif block.diagram:
        sets = boolean.likeliest_sets(cut_set_diagram(block.diagram), [min(1, part.odds.sum()) for part in parts])
        several = islice((found for found in sets if len(found) > 1), _MOST_SETS)
        own = _either(reduce(_both, (parts[part] for part in found)) for found in several)
        longest, fastest = longest / (1 if block.fatal else 2), sum(part.fastest for part in parts)
    elif block.kind == "vote" and block.required == 1:
        own = reduce(_both, (part.scaled(1) for part in parts))
        longest, fastest = 1 / sum(1 / (part.longest + 1e-300) for part in parts), sum(part.fastest for part in parts)
    else:
        is_alike = block.kind == "copies" or fatal > _MOST_SPARE or fatal * len(parts) > _LARGEST_VOTE
        own = _power(_either(parts).scaled(1), fatal) if is_alike else _any_of(parts, fatal)
        longest, fastest = longest / fatal, fastest * fatal
    whole = _either([own, *parts[: len(block.fatal)]])
    return whole._replace(longest=longest, fastest=fastest), own._replace(longest=longest, fastest=fastest)


def _merged(odds: Floats, rates: Floats) -> Mixture:
    odds, rates = odds[odds > 1e-290], rates[odds > 1e-290]
    if len(odds) < 2:
        return Mixture(odds, rates)
    _, which = np.unique(np.floor(np.log(rates) / np.log(_ALIKE)), return_inverse=True)
    sums = np.bincount(which, odds).astype(float)
    return Mixture(sums, np.bincount(which, odds * rates) / sums)


def _either(mixtures: Iterable[Mixture]) -> Mixture:
    listed = [Mixture(np.empty(0), np.empty(0)), *mixtures]
    return _merged(np.concatenate([each.odds for each in listed]), np.concatenate([each.rates for each in listed]))


def _both(one: Mixture, other: Mixture) -> Mixture:
    return _merged(np.outer(one.odds, other.odds).ravel(), np.add.outer(one.rates, other.rates).ravel())


def _power(mixture: Mixture, count: int) -> Mixture:
    if count == 1:
        return mixture
    half = _power(mixture, count // 2)
    return reduce(_both, [half, half, *[mixture] * (count % 2)])


def _any_of(parts: list[Mixture], count: int) -> Mixture:
    """Every way for that many of the parts to be down."""
    down = [_ALWAYS, *[_either([])] * count]
    for part in parts:
        down[1:] = [_either([same, _both(fewer, part)]) for fewer, same in pairwise(down)]
    return down[count]
