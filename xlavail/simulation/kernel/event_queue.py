"""What happens next: a tournament among slots that each hold one time. Of equal times, the lowest slot wins."""

import numpy as np

from xlavail.simulation.kernel.compiling import inlined
from xlavail.simulation.layout import State

_ONE = np.uint64(1)


@inlined
def schedule(s: State, slot: int, time: float) -> None:
    position = np.uint64(s.clock[0].leaves + slot)  # unsigned, so that indexing need not allow for a negative
    s.times[position] = time
    # Times are never negative, so their bits compare as they do, and a tie can go to the left by one more or less.
    bits = s.times.view(np.int64)
    winner = bits[position]
    while position > _ONE:
        rival, rival_slot = bits[position ^ _ONE], s.slots[position ^ _ONE]
        loses = rival < winner + np.int64(position & _ONE)
        slot = rival_slot if loses else slot
        winner = min(winner, rival)
        position >>= _ONE
        bits[position], s.slots[position] = winner, slot


@inlined
def time_of(s: State, slot: int) -> float:
    return float(s.times[s.clock[0].leaves + slot])


@inlined
def clear(s: State) -> None:
    leaves = s.clock[0].leaves
    for position in range(2 * leaves - 1, 0, -1):
        s.times[position] = np.inf
        s.slots[position] = position - leaves if position >= leaves else s.slots[2 * position]
