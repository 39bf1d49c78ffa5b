"""From the rows to the functions, and what ties between rows add to that."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlavail.analysis.diagrams import Diagram, function_diagram
from xlavail.analysis.partings.units import NEARLY_ONE, Indices, Tie, grouped, sums
from xlavail.core.domains import Floats
from xlavail.errors import LimitError
from xlavail.model.structure import Structure

_MOST_NODES = 200_000
# Each group of a tie takes a pass through its part of a diagram. Beyond so many nodes, the weakest are left out.
_NODES_FOR_TIES = 20_000


@dataclass(frozen=True)
class Pass:
    """A diagram with its rows' chances of being down: those of each node, and of reaching it."""

    diagram: Diagram
    fails: list[float]

    @cached_property
    def chances(self) -> list[float]:
        chances = [0.0, 1.0]
        for level, failed, working in self.diagram.nodes:
            chances.append(chances[working] + self.fails[level] * (chances[failed] - chances[working]))
        return chances

    @cached_property
    def reach(self) -> list[float]:
        reach = [0.0] * self.diagram.root + [1.0]
        for node in range(self.diagram.root, 1, -1):
            level, failed, working = self.diagram.nodes[node - 2]
            reach[failed] += reach[node] * self.fails[level]
            reach[working] += reach[node] * (1 - self.fails[level])
        return reach

    def birnbaum(self) -> list[float]:
        found, chances = [0.0] * len(self.fails), self.chances
        for reach, (level, failed, working) in zip(self.reach[2:], self.diagram.nodes, strict=True):
            found[level] += reach * (chances[failed] - chances[working])
        return found

    def change(self, cases: dict[int, Floats], band: list[int]) -> Any:
        """If the rows at these levels had those chances instead. `band` has the nodes from the first to the last."""
        chances: dict[int, Any] = {}
        change = 0.0
        for node in band:
            level, failed, working = self.diagram.nodes[node - 2]
            if_up = chances.get(working, self.chances[working])
            gain = chances.get(failed, self.chances[failed]) - if_up
            chances[node] = if_up + cases.get(level, self.fails[level]) * gain
            if level in cases:
                change = change + self.reach[node] * (cases[level] - self.fails[level]) * gain
        return change


class Logic:
    """The functions' figures are logarithms of availabilities, as are the rows'. NaN is for logic that is too large."""

    def __init__(self, structure: Structure, names: list[str]) -> None:
        self.structure, tops = structure, [structure.tops[name] for name in names]
        self.series: dict[int, list[int]] = {}
        self.diagrams: dict[int, Diagram] = {}
        self.too_large = np.zeros(len(tops), dtype=bool)
        for function, top in enumerate(tops):
            if (rows := structure.series_items(top)) is not None:
                self.series[function] = rows
                continue
            try:
                self.diagrams[function] = function_diagram(structure, top, _MOST_NODES)
            except LimitError:
                self.too_large[function] = True
        self.functions = np.repeat([*self.series], [*map(len, self.series.values())]).astype(np.intp)
        self.rows = np.array([row for rows in self.series.values() for row in rows], dtype=np.intp)

    @cached_property
    def modules(self) -> Indices:
        """For each row, an outermost gate with redundancy that it stands under, or -1."""
        found = [-1] * (self.structure.items + len(self.structure.gates))
        for node, gate in reversed([*enumerate(self.structure.gates, self.structure.items)]):
            module = node if found[node] < 0 and gate.required < len(gate.operands) else found[node]
            for operand in gate.operands:
                found[operand] = max(found[operand], module)
        return np.array(found[: self.structure.items])

    def log_up(self, rows: Floats) -> Floats:
        found = np.where(self.too_large, np.nan, np.bincount(self.functions, rows[self.rows], len(self.too_large)))
        for function in self.diagrams:
            found[function] = np.log1p(-min(NEARLY_ONE, self._pass(function, rows).chances[-1]))
        return found

    def birnbaum(self, function: int, rows: Floats) -> Floats:
        """In proportion to it, at least."""
        found = np.zeros(len(rows))
        if function in self.series:
            found[self.series[function]] = np.exp(-rows[self.series[function]])
        else:
            found[self.diagrams[function].items] = self._pass(function, rows).birnbaum()
        return found

    def together(self, tie: Tie, rows: Floats) -> Floats:
        """What each function's figure gains, if the tie's rows are as they are in `rows`, but not independent."""
        # Each case keeps its ratio to the mean, in the chance of being up.
        logs = np.log1p(-np.minimum(tie.down, NEARLY_ONE))
        logs -= np.log1p((tie.weights[tie.group] * np.expm1(logs)).sum(axis=1, keepdims=True).clip(-NEARLY_ONE))
        place = np.full(len(rows), -1)
        place[tie.rows] = np.arange(len(tie.rows))
        found = np.zeros(len(self.too_large))
        if (tied := place[self.rows] >= 0).any():
            places, functions = place[self.rows[tied]], self.functions[tied]
            firsts, pairs = grouped(functions * len(tie.weights) + tie.group[places])
            gains = (tie.weights[tie.group[places[firsts]]] * np.expm1(sums(pairs, logs[places]))).sum(axis=1)
            gains = np.nan_to_num(np.log1p(gains.clip(-NEARLY_ONE))) * (np.bincount(pairs) > 1)
            found += np.bincount(functions[firsts], gains, len(found))
        cases = -np.expm1(logs + rows[tie.rows, None])
        for function, diagram in self.diagrams.items():
            if ((places := place[diagram.items]) >= 0).sum() > 1:
                found[function] = _through(self._pass(function, rows), tie, places, cases)
        return found

    def _pass(self, function: int, rows: Floats) -> Pass:
        return Pass(self.diagrams[function], (-np.expm1(rows[self.diagrams[function].items])).tolist())


def _through(base: Pass, tie: Tie, places: Indices, cases: Floats) -> float:
    groups: defaultdict[int, dict[int, Floats]] = defaultdict(dict)
    tied = np.flatnonzero(places >= 0)
    for level, group, place in zip(tied.tolist(), tie.group[places[tied]].tolist(), places[tied].tolist(), strict=True):
        groups[group][level] = cases[place]
    levels = np.array([level for level, _, _ in base.diagram.nodes])
    order = np.argsort(-levels, kind="stable")
    below = np.append(len(levels), len(levels) - np.cumsum(np.bincount(levels, minlength=len(places)))).tolist()
    nodes, strength = (order + 2).tolist(), np.bincount(tie.group, tie.mean).tolist()
    found, left, up = 0.0, _NODES_FOR_TIES, max(1 - base.chances[-1], 1 - NEARLY_ONE)
    for group in sorted((group for group in groups if len(groups[group]) > 1), key=lambda group: -strength[group]):
        band = nodes[below[max(groups[group]) + 1] : below[min(groups[group])]]
        change = float((tie.weights[group] * base.change(groups[group], band)).sum())
        found += np.log1p(-min(change / up, NEARLY_ONE))
        if (left := left - len(band)) < 0:
            break
    return found
