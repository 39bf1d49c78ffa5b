"""What one item would need for a function to meet a requirement that it misses.

Every figure given was itself tried, as it is printed, so it is on the safe side.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, reduce
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis.blocks import Block
from xlavail.analysis.nodes import (
    AO,
    FREQUENCY,
    NEVER_UP,
    RATE,
    TIME,
    Nodes,
    figures_of,
    function_blocks,
    join,
    of_copies,
)
from xlavail.analysis.results import plain
from xlavail.analysis.rollup import JUDGED_BY, Basis, Rollup, is_short, is_slow, long_run
from xlavail.analysis.rows import RowFigures, row_figures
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


class _Dependence:
    """A function's figures for any figures of one item, through each block between the two."""

    def __init__(self, nodes: Nodes, top: int, position: int) -> None:
        self.steps: list[Callable[[Floats], Floats]] = []
        while top != position:
            block = nodes.blocks[top]
            place, top = next(
                (place, part)
                for place, part in enumerate(block.parts)
                if part == position or (part in nodes.blocks and position in nodes.items[part])
            )
            self.steps.insert(0, _step(block, nodes.figures[:, block.parts], place))

    def figures(self, item: RowFigures, basis: Basis) -> tuple[Floats, Floats]:
        """The availability and the mean down time that the verdict is on."""
        found = long_run(reduce(lambda figures, step: step(figures), self.steps, figures_of(item)))
        return found[JUDGED_BY[basis][0]], found[JUDGED_BY[basis][1]]


def _step(block: Block, parts: Floats, place: int) -> Callable[[Floats], Floats]:
    """A block's figures follow from those that it has while the part is up, and while it is down."""
    if block.kind == "copies":
        return lambda part: of_copies(block, part).figures
    parts[:, place] = 0
    working = join(block, parts).figures[:, None]
    parts[:FREQUENCY, place] = NEVER_UP
    failed = join(block, parts).figures[:, None]

    @np.errstate(all="ignore")
    def through(part: Floats) -> Floats:
        up, down = np.exp(part[:FREQUENCY]), -np.expm1(part[:FREQUENCY])
        if_up, if_down = -np.expm1(working[:FREQUENCY]), -np.expm1(failed[:FREQUENCY])
        own = part[FREQUENCY] * (if_down[AO] - if_up[AO])
        frequency = up[AO] * working[FREQUENCY] + down[AO] * failed[FREQUENCY] + own
        logarithms = np.log1p(-np.minimum(1, up * if_up + down * if_down))
        return np.vstack([np.maximum(logarithms, NEVER_UP), frequency, working[RATE:] + part[RATE:]])

    return through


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
        structure = structure_of(model)
        self.nodes = nodes = Nodes(structure, function_blocks(model.functions, structure), row_figures(model.items))
        self.now = result.functions.set_index("name")
        self.dependence = cache(lambda function, position: _Dependence(nodes, structure.tops[function.name], position))
        self.sizes: dict[int, int] = {}
        for node, block in sorted(nodes.blocks.items()):
            own = len(block.diagram.nodes) if block.diagram else 0
            self.sizes[node] = max([own, *(self.sizes.get(part, 0) for part in block.parts)])

    def can_do(self, function: Function) -> bool:
        return self.sizes[self.nodes.structure.tops[function.name]] <= _MOST_NODES

    def needs(self, function: Function, position: int) -> bool:
        return position in self.nodes.items[self.nodes.structure.tops[function.name]]

    def gaps(self, function: Function, requirement: str) -> Iterator[tuple[Any, ...]]:
        """For each of the largest causes of downtime: its levers that would do, or a line that says that none would."""
        for position in self._suspects(function, requirement):
            identity = self.model.items[position].id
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

    def _suspects(self, function: Function, requirement: str) -> list[int]:
        """The largest causes of downtime; for a Max MDT, of downtime beyond what their outages may take."""
        nodes, top = self.nodes, self.nodes.structure.tops[function.name]
        items, excess = nodes.items[top], nodes.gains[top]
        if requirement == MAX_MDT and self.basis == "chapter" and not math.isnan(nodes.figures[RATE, top]):
            excess = nodes.figures[TIME, items] - (function.max_mdt or 0) * nodes.figures[RATE, items]
        elif requirement == MAX_MDT:
            excess = nodes.weights[top] * (
                nodes.down[items] - (function.max_mdt or 0) * nodes.figures[FREQUENCY, items]
            )
        return [int(item) for item in items[np.lexsort((items, -excess))[:MOST_ITEMS]]]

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
            is_affected = other is function or (other.max_mdt is not None and self.needs(other, position))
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
        "induced_rate": item.induced_rate,
    }
    return [(key, value) for key, value in levers.items() if value]


def _typed(key: str, size: float) -> float:
    short = float(f"{size:.3g}")
    return round(1 - short, 15) if key == "availability" else short
