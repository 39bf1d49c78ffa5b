"""A model's requirements, each as a figure that must stay within a limit."""

import math
from typing import Literal, NamedTuple

from xlavail.analysis.results import ROUNDING
from xlavail.analysis.rollup import MDT_ROUNDING
from xlavail.model.structure import Structure
from xlavail.model.system import Function, Model

Kind = Literal["availability", "mdt", "mission"]
# The columns of a rollup's functions that say what each is, and what is required of it.
ASKED = ["name", "parent", "required_availability", "max_mdt", "required_mission_availability"]
HEADERS: dict[Kind, str] = {
    "availability": "Required availability",
    "mdt": "Max MDT",
    "mission": "Required mission availability",
}


class Goal(NamedTuple):
    """For a Max MDT the `limit` is in hours. For a chance it is on the loss, which is minus its logarithm."""

    function: Function
    kind: Kind
    limit: float
    margin: float = 0

    @property
    def required(self) -> float:
        """As it was typed."""
        each = self.function
        typed = {"availability": each.required_availability, "mdt": each.max_mdt, "mission": each.mission_target}
        return typed[self.kind] or 0

    def __str__(self) -> str:
        margin = f" with a margin of {100 * self.margin:.10g}%" * bool(self.margin)
        return f"{HEADERS[self.kind]} of {self.required:.15g}" + " h" * (self.kind == "mdt") + margin


def loss(chance: float) -> float:
    """Losses add up over the parts of a series, and a small one is the chance of failure."""
    return abs(math.log(min(max(chance, 1e-300), 1)))


def goals_of(model: Model, structure: Structure, margin: float = 0) -> list[Goal]:
    """Those that can be tested. The `margin` is the share of each limit that is kept in reserve."""
    goals, untimed = [], {position for position, item in enumerate(model.items) if not item.timed}

    def most_loss(required: float) -> float:
        return -math.log1p(-min((1 - required) * (1 - margin) + ROUNDING / 2, 1 - 1e-16))

    for each in (each for each in model.functions if each.is_required):
        if each.required_availability is not None:
            goals.append(Goal(each, "availability", most_loss(each.required_availability)))
        if untimed and not untimed.isdisjoint(structure.items_of(structure.tops[each.name])):
            continue
        if each.max_mdt is not None:
            goals.append(Goal(each, "mdt", each.max_mdt * (1 - margin) * (1 + MDT_ROUNDING / 2)))
        if each.mission_target and each.mission_time:
            goals.append(Goal(each, "mission", most_loss(each.mission_target)))
    return [goal._replace(margin=margin) for goal in goals]
