"""Parents from depths, as levels and indents give them."""

from collections.abc import Mapping


def by_depth(depths: Mapping[int, float], word: str) -> tuple[dict[int, int], dict[int, str]]:
    """Each row's parent, which is the nearest shallower row above it; and the rows whose place is unclear."""
    parents: dict[int, int] = {}
    faults = {}
    above: list[int] = []
    for index, depth in depths.items():
        closed = [row for row in above if not depths[row] < depth]
        above = above[: len(above) - len(closed)]
        if above and closed and depths[closed[0]] != depth:
            faults[index] = f"its {word} is between those of the rows above it, so it is not clear what it belongs to."
        parents |= {index: above[-1]} if above else {}
        above.append(index)
    return parents, faults
