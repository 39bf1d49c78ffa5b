"""What one item would need for a function to meet a requirement that it misses.

Every figure given was itself tried, as it is printed, so it is on the safe side.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis import exact
from xlavail.analysis.diagrams import Diagram
from xlavail.analysis.results import plain
from xlavail.analysis.rollup import Basis, Rollup, is_short, is_slow
from xlavail.analysis.rows import RowFigures, chances, row_figures
from xlavail.core.domains import Floats
from xlavail.errors import listed
from xlavail.model.columns import EQUIPMENT
from xlavail.model.structure import structure_of
from xlavail.model.system import Function, Item, Model, with_figure
from xlavail.notes import remark
from xlavail.wording import say_hours

MOST_FUNCTIONS = 20
MOST_ITEMS = 5
AVAILABILITY, MAX_MDT = "Required availability", "Max MDT"
_MOST_NODES = 50_000
# A lever is tried up to this many times better, and a time down to 0.
_REACH = 1e4
_HEADERS = {column.key: column.header for column in EQUIPMENT}
_COLUMNS = ["function", "requirement", "id", "name", "lever", "now", "needed", "side_effects"]


@dataclass(frozen=True)
class _Dependence:
    """A function's figures while one item is up and while it is down, from which follow those for any such item.

    For a function in series, `others` has the sums of the other items' rate and rate × length, as the chapter has them.
    """

    down: tuple[float, float]
    frequency: tuple[float, float]
    ecs_down: tuple[float, float]
    others: tuple[float, float] | None

    @np.errstate(all="ignore")
    def figures(self, item: RowFigures, basis: Basis) -> tuple[Floats, Floats]:
        """The availability and the mean down time that the verdict is on."""

        def mixed(pair: tuple[float, float], logarithm: Floats) -> Floats:
            return np.asarray(np.exp(logarithm) * pair[0] - np.expm1(logarithm) * pair[1])

        down = mixed(self.down, item.log_availability)
        frequency = mixed(self.frequency, item.log_availability) + item.frequency * (self.down[1] - self.down[0])
        down_time = np.where(frequency > 0, down / frequency, 0)
        if basis == "exact":
            return 1 - down, down_time
        if self.others:
            down_time = (self.others[1] + item.outage_rate * item.outage_length) / (self.others[0] + item.outage_rate)
        return 1 - mixed(self.ecs_down, item.log_ecs_availability), down_time


def with_gaps(model: Model, result: Rollup) -> Rollup:
    missed = [
        (function, requirement)
        for function, row in zip(model.functions, plain(result.functions), strict=True)
        for requirement, key in ((AVAILABILITY, "meets_availability"), (MAX_MDT, "meets_mdt"))
        if row[key] is False
    ]
    if not missed:
        return replace(result, gaps=pd.DataFrame(columns=_COLUMNS))
    finder, chosen = _Finder(model, result), {*[*dict.fromkeys(function for function, _ in missed)][:MOST_FUNCTIONS]}
    worked = [
        (function, requirement) for function, requirement in missed if function in chosen and finder.can_do(function)
    ]
    lines = [line for function, requirement in worked for line in finder.gaps(function, requirement)]
    left = listed(
        dict.fromkeys(function.name for function, requirement in missed if (function, requirement) not in worked)
    )
    text = (
        f"The gaps of {left} are not worked out: that is done for {MOST_FUNCTIONS} functions, and not for very "
        "large logic."
    )
    notes = (remark("gaps-left-out", text),) * bool(left)
    return replace(result, gaps=pd.DataFrame(lines, columns=_COLUMNS), notes=result.notes + notes)


class _Finder:
    def __init__(self, model: Model, result: Rollup) -> None:
        self.model, self.result, self.basis = model, result, result.judged_by
        self.rows, self.structure = row_figures(model.items), structure_of(model)
        self.positions = {item.id: position for position, item in enumerate(model.items)}
        self.now = result.functions.set_index("name")
        self.members = cache(lambda function: set(self.structure.items_of(self.structure.tops[function.name])))
        self.diagram, self.dependence = cache(self._diagram), cache(self._dependence)

    def can_do(self, function: Function) -> bool:
        return (diagram := self.diagram(function)) is None or len(diagram.nodes) <= _MOST_NODES

    def gaps(self, function: Function, requirement: str) -> Iterator[tuple[Any, ...]]:
        """For each of the largest causes of downtime: its levers that would do, or a line that says that none would."""
        causes = self.result.causes
        for identity in causes["id"][causes["function"] == function.name].head(MOST_ITEMS):
            position = self.positions[identity]
            item, start = (
                self.model.items[position],
                (function.name, requirement, identity, self.model.items[position].name),
            )
            found: list[tuple[Any, ...]] = [
                (
                    *start,
                    _HEADERS[key],
                    now,
                    needed,
                    self._side_effects(function, requirement, position, with_figure(item, key, needed)),
                )
                for key, now in _levers(item)
                if (needed := self._needed(function, requirement, position, key, now)) is not None
            ]
            yield from found or [(*start, None, math.nan, math.nan, "")]

    def _needed(self, function: Function, requirement: str, position: int, key: str, now: float) -> float | None:
        """The nearest value of three digits that does: first in wide steps, then among all those within the step."""

        def first_that_meets(values: list[float]) -> int | None:
            trials = row_figures([with_figure(self.model.items[position], key, value) for value in values])
            availability, down_time = self.dependence(function, position).figures(trials, self.basis)
            if requirement == AVAILABILITY:
                meets = availability >= (function.required_availability or 0)
            else:
                meets = down_time <= (function.max_mdt or 0)
            return int(meets.argmax()) if meets.any() else None

        size = 1 - now if key == "availability" else now
        sizes = size * np.geomspace(1, _REACH if key in ("mtbf", "mtbpm") else 1 / _REACH, 61)
        wide = [_typed(key, size) for size in sizes] + [0.0] * (key not in ("mtbf", "mtbpm", "availability"))
        wide = [value for value in wide if value or self.model.items[position].availability is None]
        if (step := first_that_meets(wide)) is None or not 0 < step < len(sizes):
            return None if step is None else wide[step]
        fine = list(dict.fromkeys(_typed(key, size) for size in np.linspace(sizes[step - 1], sizes[step], 200)))
        return fine[first_that_meets(fine) or 0]

    def _side_effects(self, function: Function, requirement: str, position: int, changed: Item) -> str:
        """Fewer short outages make the mean down time longer. No improvement can lower an availability."""
        trial, effects = row_figures([changed]), []
        for other in self.model.functions:
            is_affected = other is function or (other.max_mdt is not None and position in self.members(other))
            if not (is_affected and self.can_do(other)):
                continue
            availability, down_time = (float(x[0]) for x in self.dependence(other, position).figures(trial, self.basis))
            was_met = self.now["meets_mdt"][other.name]
            if not pd.isna(was_met) and is_slow(down_time, other.max_mdt) and (was_met or other is function):
                outcome = "Breaks" if was_met else "Still misses"
                effects.append(f"{outcome} the Max MDT of {other.name}, at {say_hours(down_time)} h.")
            if (
                other is function
                and requirement == MAX_MDT
                and is_short(availability, other.required_availability or 0)
            ):
                effects.append(f"Still misses the Required availability of {other.name}.")
        return " ".join(effects[:5])

    def _diagram(self, function: Function) -> Diagram | None:
        in_series = self.structure.series_items(self.structure.tops[function.name])
        return None if in_series else exact.diagram_of(self.structure, function)

    def _dependence(self, function: Function, position: int) -> _Dependence:
        rows = self.rows
        if diagram := self.diagram(function):
            true, ecs = (
                [_forced(diagram, logs, rows.frequency, position, up) for up in (1.0, 0.0)]
                for logs in (rows.log_availability, rows.log_ecs_availability)
            )
            return _Dependence((true[0][0], true[1][0]), (true[0][1], true[1][1]), (ecs[0][0], ecs[1][0]), None)
        others = sorted(self.members(function) - {position})
        logs, rates = rows.log_availability[others], rows.outage_rate[others]
        return _Dependence(
            (-math.expm1(logs.sum()), 1.0),
            (float(rows.frequency[others] @ np.exp(logs.sum() - logs)), 0.0),
            (-math.expm1(rows.log_ecs_availability[others].sum()), 1.0),
            (float(rates.sum()), float(rates @ rows.outage_length[others])),
        )


def _forced(
    diagram: Diagram, logarithms: Floats, frequencies: Floats, position: int, state: float
) -> tuple[float, float]:
    """The function's unavailability and outage frequency, with one item always up (1) or always down (0)."""
    (up, down), rates = chances(logarithms), frequencies.tolist()
    up[position], down[position], rates[position] = state, 1 - state, 0.0
    nodes = [(0.0, 0.0), (1.0, 0.0)]
    for level, failed, working in diagram.nodes:
        item, (down_0, rate_0), (down_1, rate_1) = diagram.items[level], nodes[failed], nodes[working]
        rate = up[item] * rate_1 + down[item] * rate_0 + rates[item] * (down_0 - down_1)
        nodes.append((up[item] * down_1 + down[item] * down_0, rate))
    return nodes[diagram.root]


def _levers(item: Item) -> list[tuple[str, float]]:
    """The figures that the item has, with their values now. With an availability given, its times cannot raise it."""
    pm_time = item.mttr if item.pm_time is None else item.pm_time
    levers = {
        "availability": item.availability,
        "mtbf": None if item.availability else item.mtbf,
        "mttr": item.mttr * item.timed,
        "aldt": item.aldt,
        "pm_time": item.mtbpm and pm_time,
        "mtbpm": item.mtbpm,
        "switchover": item.switchover * item.is_redundant,
    }
    return [(key, value) for key, value in levers.items() if value]


def _typed(key: str, size: float) -> float:
    short = float(f"{size:.3g}")
    return round(1 - short, 15) if key == "availability" else short
