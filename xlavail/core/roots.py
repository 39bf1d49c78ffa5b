"""Inverting a monotonic function to the last bit."""

from collections.abc import Callable

import numpy as np

from xlavail.core.domains import Floats, Mask

LARGEST_FLOAT = float(np.finfo(float).max)


def boundary(holds: Callable[[Floats], Mask], high: Floats) -> tuple[Floats, Floats]:
    """The last float in [0, high] at which `holds` is true, and the next one, for a `holds` that is true at 0.

    Positive floats are ordered like their bit patterns, so 63 halvings of those reach adjacent floats on any scale.
    """
    above = np.array(np.minimum(high, LARGEST_FLOAT), dtype=float).view(np.int64)
    below = np.zeros_like(above)
    for _ in range(63):
        middle = np.asarray(below + (above - below) // 2)
        inside = holds(middle.view(float))
        below, above = np.where(inside, middle, below), np.where(inside, above, middle)
    return below.view(float), above.view(float)
