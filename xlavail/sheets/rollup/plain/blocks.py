"""A model's logic as worksheet blocks, each of parts that share no item, so that its total follows from theirs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_
from typing import Literal, NamedTuple

from xlavail.analysis.diagrams import function_diagram
from xlavail.errors import LimitError
from xlavail.model.structure import Gate, Structure

# In one workbook. A block that would go past it is written as plain values.
MOST_STEPS = 3000
# Of a parallel block, whose formula names each line.
_WIDEST = 12
UP, DOWN = -1, -2


class Step(NamedTuple):
    """If the block's part at that position works, the chance of one step; if not, of another. Or UP, or DOWN."""

    part: int
    working: int
    failed: int


@dataclass
class Block:
    """`parts` are nodes of the structure. The last of any `steps` is the total."""

    kind: Literal["series", "parallel", "vote", "diagram", "stored"]
    parts: list[int]
    required: int = 0
    steps: list[Step] = field(default_factory=list)


def blocks_of(structure: Structure, tops: list[int]) -> dict[int, Block]:
    """By node, each function's block and then those that it needs which are not functions themselves."""
    planner, blocks = _Planner(structure), {}
    for top in tops:
        waiting = [top]
        while waiting:
            if (node := waiting.pop()) not in blocks:
                blocks[node] = planner.block(node)
                waiting += [part for part in reversed(blocks[node].parts) if planner.is_nameless(part)]
    return blocks


class _Planner:
    def __init__(self, structure: Structure) -> None:
        self.structure, self.named, self.room = structure, set(structure.tops.values()), MOST_STEPS

    def is_nameless(self, node: int) -> bool:
        return node >= self.structure.items and node not in self.named

    def block(self, node: int) -> Block:
        gate = self.structure.gate(node)
        operands, required = list(gate.operands), gate.required
        if not self._are_apart(operands):
            members = self.structure.series_items(node)
            return Block("series", members) if members else self._stepped(node, "diagram", *self._diagram(node))
        if required == len(operands):
            return Block("series", list(self._in_series(node)))
        if required == 1 and len(operands) <= _WIDEST:
            return Block("parallel", operands)
        too_many = required * (len(operands) - required + 1) > self.room
        return self._stepped(node, "vote", operands, [] if too_many else _counting_steps(required, len(operands)))

    def _stepped(self, node: int, kind: Literal["vote", "diagram"], parts: list[int], steps: list[Step]) -> Block:
        if not 0 < len(steps) <= self.room:
            return Block("stored", [])
        self.room -= len(steps)
        return Block(kind, parts, self.structure.gate(node).required, steps)

    def _in_series(self, node: int) -> Iterator[int]:
        """A nameless series within a series needs no block of its own."""
        for operand in self.structure.gate(node).operands:
            inner = self.structure.gate(operand) if self.is_nameless(operand) else None
            is_plain = inner and inner.required == len(inner.operands) and self._are_apart(list(inner.operands))
            yield from self._in_series(operand) if is_plain else [operand]

    def _are_apart(self, nodes: list[int]) -> bool:
        if max(nodes) < self.structure.items:
            return len(set(nodes)) == len(nodes)
        below = [self._below(node) for node in nodes]
        return sum(mask.bit_count() for mask in below) == reduce(or_, below).bit_count()

    def _below(self, node: int) -> int:
        """The node and all below it, a bit each."""
        return 1 << node if node < self.structure.items else self._masks[node - self.structure.items]

    @cached_property
    def _masks(self) -> list[int]:
        masks: list[int] = []
        items = self.structure.items
        for node, gate in enumerate(self.structure.gates, items):
            masks.append(reduce(or_, (1 << x if x < items else masks[x - items] for x in gate.operands), 1 << node))
        return masks

    def _diagram(self, top: int) -> tuple[list[int], list[Step]]:
        """Over the largest pieces that nothing else in this logic reaches into."""
        structure, gates = self.structure, self.structure.below(top)
        users: dict[int, int] = {}
        for node in gates:
            for operand in structure.gate(node).operands:
                users[operand] = users.get(operand, 0) | 1 << node
        reached_from: dict[int, int] = {}
        for node in gates:
            reached_from[node] = reduce(or_, (users[x] | reached_from.get(x, 0) for x in structure.gate(node).operands))
        opened, pieces = {top}, set[int]()
        for node in (node for node in reversed(gates) if node in opened):
            for operand in structure.gate(node).operands:
                is_whole = operand < structure.items or not reached_from[operand] & ~self._below(operand)
                (pieces if is_whole else opened).add(operand)
        order = [*sorted(pieces), *sorted(opened)]
        number = {node: position for position, node in enumerate(order)}
        inner = [
            Gate(gate.required, tuple(map(number.__getitem__, gate.operands)))
            for gate in map(structure.gate, sorted(opened))
        ]
        try:
            diagram = function_diagram(Structure(len(pieces), tuple(inner), {}), number[top], 100 * MOST_STEPS)
        except LimitError:
            return [], []
        steps = [Step(level, _step(working), _step(failed)) for level, failed, working in diagram.nodes]
        return [order[item] for item in diagram.items], steps


def _step(node: int) -> int:
    return (UP, DOWN)[node] if node < 2 else node - 2


def _counting_steps(required: int, size: int) -> list[Step]:
    """The chance that at least so many of the first so many parts work."""
    steps, at_least = [], [UP] + [DOWN] * required
    for seen in range(1, size + 1):
        for count in range(min(seen, required), max(0, required - 1 - size + seen), -1):
            steps.append(Step(seen - 1, at_least[count - 1], at_least[count]))
            at_least[count] = len(steps) - 1
    return steps
