"""What to say of a model's figures, whichever engine worked them out."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from xlavail.core.domains import Mask
from xlavail.errors import listed
from xlavail.model.structure import Structure
from xlavail.model.system import Model
from xlavail.notes import Note, caution, remark
from xlavail.wording import say_chance, say_hours

# Nobody designs a system to be down more than it is up.
LEAST_BELIEVED = 0.5


def implausible(model: Model, functions: pd.DataFrame) -> tuple[Note, ...]:
    """Unless the reader has already named the likely cause."""
    worst = functions.iloc[functions["availability"].to_numpy().argmin()]
    if worst["availability"] >= LEAST_BELIEVED or any(note.code == "implausible-unit" for note in model.notes):
        return ()
    item = max(model.items, key=lambda item: item.required * (item.mttr + item.aldt) / item.mtbf)
    text = (
        f"{worst['name']} is up only {say_chance(worst['availability'])} of the time, which is hard to believe. Of the "
        f"{len(model.items):,} rows, {item.name} is down the most: {item.required:,} needed, each with an MTBF of "
        f"{say_hours(item.mtbf)} h and an MTTR of {say_hours(item.mttr)} h. If a unit is wrong, name the right one, as "
        'in --column "MTBF (years)=its header"; if the rows are not all one system, choose them with --where.'
    )
    return (caution("implausible", text),)


def untimed(model: Model, structure: Structure, names: Iterable[str]) -> tuple[Mask, tuple[Note, ...]]:
    """Which of these functions need an item that has only an availability, and a note on them."""
    bare = {index for index, item in enumerate(model.items) if not item.timed}
    lacking = {name: bool(bare) and not bare.isdisjoint(structure.items_of(structure.tops[name])) for name in names}
    text = (
        f"Only an availability is given for {listed(model.items[index].id for index in sorted(bare))}. So there are no "
        f"mean up and down times for {listed(name for name in lacking if lacking[name])}. For those, give an MTTR."
    )
    return np.array([*lacking.values()]), (remark("no-mttr", text),) * any(lacking.values())
