"""How long a function's outages lasted in a simulation, and how far that can be trusted."""

import numpy as np
import pandas as pd

from xlavail.model.structure import structure_of
from xlavail.model.system import Model
from xlavail.simulation.results import Simulation

# From so many outages, the mean is taken at its word. It plainly misses a limit if it is this share above it.
_ENOUGH, _PLAINLY = 1000, 0.1
# The simulator keeps no spread of the lengths. This is two standard errors, if their deviation is twice their mean.
_REACH, _FEWEST = 4, 10
# A run's end cuts an outage short. In a run of this many outages' lengths, that takes a few percent off their mean.
_WHOLE = 50


def down_times(model: Model, found: Simulation) -> pd.DataFrame:
    """By function: the `mean`, and the `least` and the `most` that it may be.

    Where nothing waits for a crew or a spare, the rollup's figure holds and the runs leave no doubt: `most` is
    missing.
    """
    functions = found.functions
    count = functions["outages"] * found.runs
    mean = functions["hours_down"] / functions["outages"].where(count > 0)
    reach = (_REACH / np.sqrt(count.where(count >= _FEWEST))).fillna(np.inf)
    is_long = (mean * _WHOLE <= found.hours) & functions["hours_for_long_run"].isna()
    most = (mean * (1 + reach.where(count < _ENOUGH, 0))).where(is_long, np.inf)
    return pd.DataFrame(
        {
            "mean": mean,
            "least": mean / (1 + reach.where(count < _ENOUGH, _PLAINLY)),
            "most": most.where(_may_wait(model)),
        }
    ).set_index(functions["name"])


def _may_wait(model: Model) -> list[bool]:
    waiting = {row for row, x in enumerate(model.items) if x.crew or x.spare_pool or x.induced_by_maintenance}
    if not waiting:
        return [False] * len(model.functions)
    structure = structure_of(model)
    return [not waiting.isdisjoint(structure.items_of(structure.tops[each.name])) for each in model.functions]
