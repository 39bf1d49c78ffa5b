"""The array type of the core, and the sets of numbers that inputs may take."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Domain:
    """An interval of finite numbers. An open end is outside it."""

    low: float = 0
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False
    whole: bool = False

    def __contains__(self, value: float) -> bool:
        return (
            math.isfinite(value)
            and (value > self.low if self.open_low else value >= self.low)
            and (value < self.high if self.open_high else value <= self.high)
            and (not self.whole or value == math.floor(value))
        )

    def holds(self, values: Floats) -> Mask:
        """`in`, for each element."""
        inside: Mask = np.isfinite(values)
        inside &= values > self.low if self.open_low else values >= self.low
        inside &= values < self.high if self.open_high else values <= self.high
        return inside & (values == np.floor(values)) if self.whole else inside

    def percent_hint(self, value: float) -> str:
        """Advice, with a leading space, for a value that looks like a percentage without its sign; or nothing."""
        return f" (for {value:.15g}%, write {value / 100:.15g})" if self.high == 1 and 1 < value <= 100 else ""

    def __str__(self) -> str:
        """The words that follow "must be".

        >>> print(Domain(0, 1, open_low=True), "|", Domain(1, whole=True))
        a number above 0 and at most 1 | a whole number of 1 or more
        """
        noun = "a whole number" if self.whole else "a number"
        low, high = f"{self.low:,.10g}", f"{self.high:,.10g}"
        if self.high == math.inf:
            return f"{noun} above {low}" if self.open_low else f"{noun} of {low} or more"
        if not (self.open_low or self.open_high):
            return f"{noun} from {low} to {high}"
        start = f"above {low}" if self.open_low else f"of at least {low}"
        return f"{noun} {start} and {'below' if self.open_high else 'at most'} {high}"


NON_NEGATIVE = Domain()
POSITIVE = Domain(open_low=True)
PROBABILITY = Domain(0, 1)
POSITIVE_PROBABILITY = Domain(0, 1, open_low=True)
OPEN_PROBABILITY = Domain(0, 1, open_low=True, open_high=True)
COUNT = Domain(0, whole=True)
POSITIVE_COUNT = Domain(1, whole=True)
# The work on a redundant group grows with its size, and a sheet must never hang.
GROUP_SIZE = Domain(1, 10_000, whole=True)
# Beyond this the incomplete gamma function behind the Poisson sums starts to lose digits.
FAILURE_COUNT = Domain(0, 1_000_000, whole=True)
