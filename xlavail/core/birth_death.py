"""Chains whose state is the number of units down. Neither recurrence subtracts, so stiff rates lose no digits."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from xlavail.core.domains import Floats

RateInState: TypeAlias = Callable[[int], Floats]


def up_odds(failing: RateInState, repairing: RateInState, stop: Floats) -> Floats:
    """Long-run time up over time down, for a chain that is down, and fails no further, in state `stop`."""
    odds: Floats = np.zeros(())
    for down in range(1, int(np.max(stop)) + 1):
        # Where nothing fails and nothing is repaired, 0 / 0 must count as never down: fmin turns NaN to infinity.
        odds = np.where(down > stop, odds, np.fmin((odds[()] + 1) * repairing(down) / failing(down - 1), np.inf))
    return odds


def time_to_stop(failing: RateInState, repairing: RateInState, stop: Floats, survival: Floats | float = 1) -> Floats:
    """Mean time from state 0 to state `stop`, when each failure also stops the chain with chance 1 - `survival`.

    States are eliminated from the top. `time` is the mean time until the chain stops or falls below the present
    state, and `lost` is the chance that it stops first.
    """
    time: Floats = np.zeros(())
    lost: Floats = np.ones(())
    for down in reversed(range(int(np.max(stop)))):
        rate = failing(down)
        stopping = rate * (1 - survival + survival * lost)
        leaving = stopping + repairing(down)
        time = np.where(down < stop, (1 + rate * survival * time) / leaving, 0)
        lost = np.where(down < stop, stopping / leaving, 1)
    return time
