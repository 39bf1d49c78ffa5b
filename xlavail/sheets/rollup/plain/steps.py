"""The steps of a block whose total is no simple product."""

from typing import NamedTuple

from xlavail.analysis.blocks import Block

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


def is_parallel(block: Block) -> bool:
    return block.kind == "vote" and block.required == 1 and len(block.parts) <= _WIDEST


def steps_of(blocks: dict[int, Block]) -> dict[int, list[Step]]:
    """For each block that needs steps: those, with its total last; or none, where there is no more room."""
    room, found = MOST_STEPS, {}
    for node, block in blocks.items():
        if block.diagram:
            fits = len(block.diagram.nodes) <= room
            nodes = block.diagram.nodes if fits else []
            found[node] = [
                Step(block.diagram.items[level], _step(working), _step(failed)) for level, failed, working in nodes
            ]
        elif block.kind == "vote" and not is_parallel(block):
            fits = block.required * (len(block.parts) - block.required + 1) <= room
            found[node] = _counting_steps(block.required, len(block.parts)) if fits else []
        room -= len(found.get(node, ()))
    return found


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
