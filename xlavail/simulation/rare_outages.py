"""Outages so rare that the runs may have missed them, yet so long that they matter.

The spread of the runs cannot show those. The model can: each likely cut set has a known rate and length, and from the
sets that the runs should have met only a few times follows a least standard error.
"""

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from xlavail.analysis import boolean
from xlavail.analysis.diagrams import cut_set_diagram, function_diagram
from xlavail.analysis.rows import chances, row_figures
from xlavail.core.domains import Floats
from xlavail.errors import LimitError
from xlavail.model.structure import Structure
from xlavail.model.system import Model

_FEW = 10
_MOST_SETS = 100
_MOST_NODES = 100_000


@dataclass(frozen=True)
class RareOutages:
    """For each of a function's likeliest cut sets, its outages in one run and the share of a run that one lasts."""

    counts: Floats
    lengths: Floats

    def least_error(self, runs: int) -> float:
        rare = self.counts * runs < _FEW
        return math.sqrt(2 * np.sum(self.counts[rare] * self.lengths[rare] ** 2) / runs)


def rare_outages(model: Model, structure: Structure, hours: float) -> list[RareOutages]:
    """Roughly: with no wait for a crew, and no wait for a spare unless its pool has none at all."""
    waits = {pool.name: hours if pool.lead_time is None else pool.lead_time for pool in model.spares if not pool.stock}
    rows = row_figures(
        [
            replace(
                item,
                mttr=min(hours / 2, item.mttr + item.aldt + waits.get(item.spare_pool or "", 0)),
                aldt=0,
                mtbpm=None,
                switchover=0,
            )
            for item in model.items
        ]
    )
    _, down = chances(rows.log_availability)
    down = [0 if item.life == "fixed" else chance for item, chance in zip(model.items, down, strict=True)]
    frequencies = rows.frequency.tolist()
    found = []
    for top in structure.tops.values():
        sets = [
            items
            for items in _likeliest(structure, top, down)
            if all(down[item] and frequencies[item] for item in items)
        ]
        endings = np.array([sum(frequencies[item] / down[item] for item in items) for items in sets])
        shares = np.array([math.prod(down[item] for item in items) for items in sets])
        found.append(RareOutages(shares * endings * hours, 1 / (endings * hours)))
    return found


def _likeliest(structure: Structure, top: int, down: list[float]) -> list[list[int]]:
    if (members := structure.series_items(top)) is not None:
        return [[item] for item in sorted(members, key=lambda item: -down[item])[:_MOST_SETS]]
    try:
        sets = cut_set_diagram(function_diagram(structure, top, _MOST_NODES), most_nodes=_MOST_NODES)
    except LimitError:
        return []
    return list(islice(boolean.likeliest_sets(sets, down), _MOST_SETS))
