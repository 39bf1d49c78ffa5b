"""A function's mission availability: the chance that its outages in the Mission time fit in the Allowed downtime.

The clock stops during an outage, and no preventive work is done.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xlavail.analysis import lengths
from xlavail.analysis.blocks import Block
from xlavail.analysis.nodes import AO, FREQUENCY, NEVER_UP, Nodes, function_blocks
from xlavail.analysis.results import ROUNDING, verdicts
from xlavail.analysis.rows import row_figures
from xlavail.core import compound
from xlavail.core.domains import FAILURE_COUNT, Floats
from xlavail.errors import LimitError, listed
from xlavail.model.common_causes import with_common_causes
from xlavail.model.structure import structure_of
from xlavail.model.system import Function, Item, Model
from xlavail.notes import Note, caution

# Where fixed delays overlap, their chance of breaking a mission may be higher by this share of it.
_DELAY_ERROR = 0.5
_CAUSES = ["function", "id", "name", "chance"]


class Source(NamedTuple):
    """An item in series with the function, or a redundant block that is; `times` times over, in copies."""

    node: int
    times: int


class Kind(NamedTuple):
    """Outages of an item or a block: how many are expected, their fixed time, and their mean exponential time."""

    node: int
    expected: float
    fixed: float
    mean: float
    runs_out: bool = False  # of units, in a row that has spare ones


@dataclass(frozen=True)
class Missions:
    """`functions` has a row for each function chosen. `causes` has the chance that each item breaks a mission."""

    functions: pd.DataFrame
    causes: pd.DataFrame
    notes: tuple[Note, ...]


def sources(blocks: Mapping[int, Block], top: int) -> Iterator[Source]:
    waiting = [Source(top, 1)]
    while waiting:
        node, count = source = waiting.pop()
        block = blocks.get(node)
        if block is None or len(block.fatal) < len(block.parts):
            yield source
        waiting += [Source(part, count * block.copies) for part in block.fatal[::-1]] if block else []


def without_upkeep(model: Model) -> Model:
    return replace(model, items=tuple(replace(x, mtbpm=None, pm_time=None) if x.mtbpm else x for x in model.items))


def mission_inputs(functions: Sequence[Function]) -> dict[str, Floats]:
    fields = {"mission_time": "", "allowed_downtime": "", "required_mission_availability": "mission_target"}
    return {key: np.array([getattr(x, field or key) for x in functions], dtype=float) for key, field in fields.items()}


def assess_missions(model: Model, chosen: Sequence[Function]) -> Missions:
    asked = [function for function in chosen if function.mission_time is not None]
    outages = Outages(with_common_causes(model), asked) if asked else None
    untimed = [each.name for each in asked if outages and not outages.is_timed(each)]
    found = {each.name: outages.assess(each) for each in asked if outages and each.name not in untimed}
    keys = ["mission_availability", "mission_bounds", "mission_outages"]
    functions = pd.DataFrame(
        [found[each.name][0] if each.name in found else (None, None, None) for each in chosen], columns=keys
    ).astype({keys[0]: float, keys[2]: float})
    functions = functions.assign(**mission_inputs(chosen))
    margin = functions["mission_availability"] - functions["required_mission_availability"]
    functions["meets_mission"] = verdicts(margin >= -ROUNDING, margin.notna())
    causes = pd.concat([each[1] for each in found.values()]) if found else pd.DataFrame(columns=_CAUSES)
    text = f"There is no mission availability for {listed(untimed)}: give an MTTR to each item that has none."
    notes = (caution("untimed-mission", text),) * bool(untimed)
    if outages and (waiting := [name for name in found if outages.may_wait(name)]):
        text = (
            f"The mission availability of {listed(waiting)} takes crews and spares to be always there, and times to be "
            "exponential. xlavail simulate judges it with those of the model."
        )
        notes += (caution("mission-rules", text),)
    return Missions(functions, causes.reset_index(drop=True), (*notes, *(outages.doubts if outages else ())))


def mission_chances(model: Model, asked: Sequence[Function]) -> list[float]:
    """Only their mission availabilities. Each has a Mission time, and all its items an MTTR."""
    outages = Outages(with_common_causes(model), asked)
    return [
        0.0 if outages.is_never_up(x) else compound.within(outages.streams(x)[1], x.allowed_downtime or 0)
        for x in asked
    ]


class Outages:
    """Of a model that has its common causes worked in."""

    def __init__(self, model: Model, asked: Sequence[Function]) -> None:
        self.items, self.structure = model.items, structure_of(model)
        blocks = function_blocks(asked, self.structure)
        self.rows = row_figures(without_upkeep(model).items)
        self.doubts: list[Note] = []
        self.nodes = Nodes(self.structure, blocks, self.rows)
        with np.errstate(all="ignore"):
            self.rates = self.nodes.figures[FREQUENCY] * np.exp(-self.nodes.figures[AO])  # for each hour up
            self.odds = np.minimum(1e50, np.expm1(-self.nodes.figures[AO]))
        known = {position: self._mixture(position) for position in range(len(self.items))}
        self.own: dict[int, lengths.Mixture] = {}
        for node in sorted(blocks):
            whole, self.own[node] = lengths.of_block(blocks[node], known)
            known[node] = whole.scaled(self.odds[node])

    def is_timed(self, function: Function) -> bool:
        return all(self.items[item].timed for item in self.nodes.items[self.structure.tops[function.name]])

    def may_wait(self, name: str) -> bool:
        items = (self.items[item] for item in self.nodes.items[self.structure.tops[name]])
        return any(x.crew or x.spare_pool or (x.life, x.repair) != ("exponential",) * 2 for x in items)

    def is_never_up(self, function: Function) -> bool:
        """Then no outage ever begins."""
        return bool(self.nodes.figures[AO, self.structure.tops[function.name]] <= NEVER_UP)

    def kinds(self, function: Function) -> list[Kind]:
        return [
            kind._replace(expected=count * (function.mission_time or 0) * kind.expected)
            for node, count in sources(self.nodes.blocks, self.structure.tops[function.name])
            for kind in (self._of_block(node) if node in self.nodes.blocks else self._of_item(node))
        ]

    def streams(self, function: Function) -> tuple[Floats, compound.Streams]:
        """With the node of each."""
        owners, *columns = np.array([kind[:4] for kind in self.kinds(function)]).reshape(-1, 4).T
        streams = compound.Streams(*columns)
        if not streams.expected.sum() <= FAILURE_COUNT.high:
            cause = f'"{function.name}" would have more than {FAILURE_COUNT.high:,.0f} outages. Check the units.'
            raise LimitError(function.place.at("Mission time").says(cause))
        return owners, streams

    def assess(self, function: Function) -> tuple[tuple[Any, ...], pd.DataFrame]:
        if self.is_never_up(function):
            return (0.0, [0.0, 0.0], None), pd.DataFrame(columns=_CAUSES).astype({"chance": float})
        (owners, streams), allowed = self.streams(function), function.allowed_downtime or 0
        figures = compound.within(streams, allowed), self._bounds(owners, streams, allowed), streams.expected.sum()
        distinct, which = np.unique(owners.astype(int), return_inverse=True)
        nodes, risks = distinct.tolist(), compound.gains(streams, which, allowed)
        doubtful = risks @ [self._is_mostly_delay(node) for node in nodes] if nodes else 0
        if function.mission_target and abs(figures[0] - function.mission_target) < _DELAY_ERROR * doubtful:
            text = (
                f"The verdict on the mission of {function.name} is close, and rests on redundant items whose down "
                "time is mostly a fixed ALDT. Their outages are taken to be exponential, which may turn it: xlavail "
                "simulate judges it."
            )
            self.doubts.append(caution("mission-rules", text))
        return figures, self._causes(function, nodes, risks, self._harms(nodes, streams, allowed))

    def _is_mostly_delay(self, node: int) -> bool:
        items = [self.items[item] for item in self.nodes.items.get(node, [node])]
        return (node in self.own or items[0].is_redundant) and any(item.aldt > item.mttr for item in items)

    def _bounds(self, owners: Floats, streams: compound.Streams, allowed: float) -> list[float]:
        """As a workbook has them: with a block's outages all as long as the longest, or as short as the shortest."""
        blocks = [self.own.get(int(node)) for node in owners]
        longest = [own.longest if own else mean for own, mean in zip(blocks, streams.mean, strict=True)]
        shortest = [1 / own.fastest if own else mean for own, mean in zip(blocks, streams.mean, strict=True)]
        return [
            compound.bounds(streams._replace(mean=np.array(means)), allowed)[end]
            for end, means in enumerate((longest, shortest))
        ]

    def _mixture(self, position: int) -> lengths.Mixture:
        kinds = [(rate * (fixed + mean), rate) for _, rate, fixed, mean, _ in self._of_item(position)]
        return lengths.of_item(
            kinds if self.items[position].is_redundant else [(self.odds[position], self.rates[position])]
        )

    def _of_item(self, position: int) -> list[Kind]:
        """In an hour up."""
        item: Item = self.items[position]
        failures = item.required * self.rows.failure_rate[position]
        if not item.is_redundant:
            return [Kind(position, failures, item.aldt, item.mttr)] * (item.aldt + item.mttr > 0)
        odds = np.expm1(-self.rows.log_enough[position])
        rate = self.rows.running_out[position]
        running_out = [Kind(position, rate, 0.0, odds / rate, True)] if odds > 0 and rate > 0 else []
        failed = item.required * self.rows.failed_takeovers[position]
        switches = [Kind(position, failures - failed, item.switchover, 0.0)] * (item.switchover > 0)
        return (
            running_out
            + switches
            + [Kind(position, failed, item.aldt, item.mttr)] * bool(failed * (item.aldt + item.mttr))
        )

    def _of_block(self, node: int) -> list[Kind]:
        """Its outages, but for those of its fatal parts."""
        rate, own = self.rates[node] - self.rates[self.nodes.blocks[node].fatal].sum(), self.own[node]
        shares = own.odds * own.rates / (own.odds @ own.rates or 1)
        return [
            Kind(node, rate * share, 0.0, 1 / ending)
            for share, ending in zip(shares, own.rates, strict=True)
            if rate > 0
        ]

    def _harms(self, owners: list[int], streams: compound.Streams, allowed: float) -> Floats:
        """For each item of those blocks: the risk to the mission of an hour of downtime, in outages like its own."""
        items = {item for node in owners if node in self.nodes.blocks for item in self.nodes.items[node]}
        if not (kinds := [kind[:4] for item in items for kind in self._of_item(item)]):
            return np.zeros(len(self.items))
        positions, rates, fixed, mean = np.array(kinds).T
        risks = compound.risks(compound.Streams(rates, np.zeros(len(rates)), fixed + mean), streams, allowed)
        risk, down = (np.bincount(positions.astype(int), x, len(self.items)) for x in (risks, rates * (fixed + mean)))
        return np.asarray(np.maximum(risk, 0) / np.where(down > 0, down, 1))

    def _causes(self, function: Function, owners: list[int], risks: Floats, harms: Floats) -> pd.DataFrame:
        """A block's risk goes to its items, by their parts in its downtime and the harm that those do."""
        nodes, chances = self.nodes, np.zeros(len(self.items))
        for node, risk in zip(owners, risks.tolist(), strict=True):
            if node not in nodes.blocks:
                chances[node] += risk
                continue
            items = nodes.items[node]
            apart = [item for part in nodes.blocks[node].fatal for item in nodes.items.get(part, [part])]
            begun = nodes.gains[node] * ~np.isin(items, apart)
            begun = harmful if (harmful := begun * harms[items]).sum() > 0 else begun
            chances[items] += risk * begun / (begun.sum() or 1)
        ranked = [item for item in np.argsort(-chances, kind="stable") if chances[item] > 0]
        lines = [(function.name, self.items[item].id, self.items[item].name, chances[item]) for item in ranked]
        return pd.DataFrame(lines, columns=_CAUSES).astype({"chance": float})
