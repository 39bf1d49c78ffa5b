"""What can be bought: more units in a row, more copies of an assembly, and more spares in a pool.

A plan is an array with the number to add of each choice.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import prod
from typing import TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from xlavail.analysis.rows import RowFigures, inputs_of
from xlavail.core.domains import Floats
from xlavail.errors import InputError, MissingError, Place, listed
from xlavail.model.breakdown import MOST_UNITS, count_units, lineages
from xlavail.model.breakdown_faults import breakdown_faults
from xlavail.model.structure import structure_of
from xlavail.model.system import Assembly, Item, Model, SparePool
from xlavail.notes import remark

Plans: TypeAlias = NDArray[np.intp]
# More units are not tried in a row that is then short of them this rarely, nor more spares in a pool that is then
# empty this rarely.
_NEVER_SHORT, _NEVER_EMPTY = 1e-17, 1e-10
_NOTHING_TO_BUY = (
    "There is nothing to buy. Give a Unit cost and a Max total to each row that can have more units, or add a "
    "Spares sheet."
)


@dataclass(frozen=True)
class Choice:
    """`price` is that of one, and `most` how many more are worth trying."""

    row: Item | Assembly | SparePool
    price: float
    most: int

    @property
    def is_spare(self) -> bool:
        return isinstance(self.row, SparePool)

    @property
    def name(self) -> str:
        return self.row.id if isinstance(self.row, Item) else self.row.name

    @property
    def label(self) -> str:
        return self.row.label if isinstance(self.row, Assembly) else self.row.name

    @property
    def now(self) -> int:
        return self.row.stock if isinstance(self.row, SparePool) else self.row.total


def keeping_backups(model: Model) -> Model:
    """A spare unit would make a standby backup into a row that is always running, and never has to start."""
    rows = [
        row
        for row, item in enumerate(model.items)
        if item.start_failure and item.redundancy == "standby" and item.required == item.total < _largest(item)
    ]
    if not rows:
        return model
    structure = structure_of(model)
    alone, tops = structure.needed_alone(structure.outermost()), structure.outermost()
    beside_others = set().union(*map(structure.backed_up, tops))
    if not (backups := {row for row in rows if row in beside_others or not alone[row]}):
        return model
    items = tuple(replace(x, redundancy="active") if row in backups else x for row, x in enumerate(model.items))
    text = (
        f"{listed(items[row].id for row in sorted(backups))}: a backup's units can each fail to start, however many "
        "are bought. So its Redundancy is taken as active."
    )
    notes = (*(note for note in model.notes if note.code != "no-spare-unit"), remark("kept-as-backup", text))
    return replace(model, items=items, notes=notes)


class Choices:
    """`hours` is the period that a pool with no resupply must last."""

    def __init__(self, model: Model, hours: float | None) -> None:
        self.model, self.hours, self.lineages = model, hours, lineages(model)
        self.users: dict[str | None, list[Item]] = {}
        for item in (item for item in model.items if item.timed):
            self.users.setdefault(item.spare_pool, []).append(item)
        pools = [pool for pool in model.spares if pool.name in self.users]
        self._check(pools)
        growing = [item for item in model.items if (item.max_total or 0) > item.total]
        self.all = [
            Choice(x, x.unit_cost or 0, most) for x, most in zip(growing, self._worth_adding(growing), strict=True)
        ]
        self.all += [
            Choice(each, each.unit_cost or 0, _largest(each) - each.total)
            for each in model.assemblies
            if _largest(each) > each.total
        ]
        self.all += [Choice(pool, self._price(pool) or 0, self._worth_stocking(pool)) for pool in pools]
        if not self.all:
            raise InputError(Place(model.name).says(_NOTHING_TO_BUY))
        self.most: Plans = np.array([choice.most for choice in self.all])
        self.numbers = {(type(choice.row), choice.name): number for number, choice in enumerate(self.all)}
        self._prices = np.array([choice.price for choice in self.all])
        self._check_copies(self.applied(self.most))

    def __len__(self) -> int:
        return len(self.all)

    def above(self, row: Item | Assembly | SparePool) -> tuple[Assembly, ...]:
        return self.lineages.get(getattr(row, "parent", None) or "", ())

    def counts(self, plans: Plans) -> Plans:
        """How many to buy, by plan and choice. What is added within an assembly is added to each of its copies."""
        counts = plans.copy()
        for number, choice in enumerate(self.all if self.model.assemblies else ()):
            for each in self.above(choice.row):
                more = self.numbers.get((Assembly, each.name))
                counts[..., number] *= each.total + (0 if more is None else plans[..., more])
        return counts

    def costs(self, plans: Plans) -> Floats:
        return np.asarray(self.counts(plans) * self._prices, dtype=float)

    def cost(self, plan: Plans) -> float:
        return float(round(self.costs(plan).sum(), 9))

    def applied(self, plan: Plans) -> Model:
        adds = {key: int(plan[number]) for key, number in self.numbers.items() if plan[number]}
        model = self.model
        return replace(
            model,
            items=tuple(replace(x, total=x.total + n) if (n := adds.get((Item, x.id))) else x for x in model.items),
            functions=tuple(
                replace(x, total=x.total + n) if isinstance(x, Assembly) and (n := adds.get((Assembly, x.name))) else x
                for x in model.functions
            ),
            spares=tuple(replace(x, stock=x.stock + adds.get((SparePool, x.name), 0)) for x in model.spares),
        )

    def _check(self, pools: list[SparePool]) -> None:
        if problems := [*self._faults(pools)]:
            raise InputError(*problems)
        if self.hours is None and (names := [pool.name for pool in pools if pool.lead_time is None]):
            text = f"--hours is missing. It is how long the spares must last in {listed(names)}, with no Lead time."
            raise MissingError(text, names=["hours"])

    def _check_copies(self, largest: Model) -> None:
        """Whatever may be bought must leave a model that can be worked out."""
        if not largest.assemblies:
            return
        if count_units(largest) > MOST_UNITS:
            raise InputError(f"With every Max total, the model would have more than {MOST_UNITS:,} units. Lower some.")
        advice = "Or clear that assembly's Max total."
        if problems := [row.place.says(f"With more copies: {x} {advice}") for row, _, x in breakdown_faults(largest)]:
            raise InputError(*problems)

    def _faults(self, pools: list[SparePool]) -> Iterator[str]:
        rows: list[Item | Assembly] = [*self.model.items, *self.model.assemblies]
        for row in sorted(rows, key=lambda row: row.place.row or 0):
            if _largest(row) < row.total:
                yield row.place.at("Max total").says(f"{row.max_total:,} is less than Total ({row.total:,}).")
            elif _largest(row) > row.total and row.unit_cost is None:
                yield row.place.at("Unit cost").says("there is no cost. Give one, or clear the row's Max total.")
        for pool in (pool for pool in pools if self._price(pool) is None):
            users = listed((item.id for item in self.users[pool.name]), 5)
            yield pool.place.at("Unit cost").says(f"there is no cost. Give one here, or to {users} on Equipment.")

    def _price(self, pool: SparePool) -> float | None:
        prices = [item.unit_cost for item in self.users[pool.name] if item.unit_cost is not None]
        return max(prices, default=None) if pool.unit_cost is None else pool.unit_cost

    def _longest_wait(self, pool: SparePool | None) -> float:
        return 0 if pool is None else (self.hours or 0) if pool.lead_time is None else pool.lead_time

    def _worth_adding(self, items: list[Item]) -> list[int]:
        if not items:
            return []
        pools = {pool.name: pool for pool in self.model.spares}
        inputs, room = inputs_of(items), np.array([_largest(item) - item.total for item in items])
        inputs = replace(inputs, aldt=inputs.aldt + [self._longest_wait(pools.get(x.spare_pool or "")) for x in items])
        most = np.ones_like(room)
        while True:
            short = -RowFigures(replace(inputs, total=inputs.total + most)).log_enough
            if not (grows := (most < room) & (short > _NEVER_SHORT)).any():
                return [*map(int, most)]
            most = np.minimum(room, most + grows * (1 + most // 4))

    def _worth_stocking(self, pool: SparePool) -> int:
        rate = sum(
            (item.own_rate + item.induced_rate) * _largest(item) * prod(map(_largest, self.above(item)))
            for item in self.users[pool.name]
        )
        demand = rate * self._longest_wait(pool)
        enough = int(np.ceil(scipy.special.pdtrik(1 - _NEVER_EMPTY, demand))) + 1 if demand else 0
        return max(0, min(enough, 1_000_000) - pool.stock)


def _largest(row: Item | Assembly) -> int:
    return row.max_total or row.total
