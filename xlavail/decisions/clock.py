"""The time that a search has left."""

import time
from collections.abc import Callable


class Clock:
    def __init__(self, seconds: float, progress: Callable[[float], None] | None) -> None:
        self.seconds, self.progress, self.end, self.ran_out = seconds, progress, time.monotonic() + seconds, False

    def left(self) -> float:
        left = self.end - time.monotonic()
        if self.progress:
            self.progress(min(1, 1 - left / self.seconds))
        self.ran_out |= left <= 0
        return left

    def leave_at_least(self, seconds: float) -> None:
        self.end = max(self.end, time.monotonic() + seconds)

    def part(self, share: float) -> Callable[[], float]:
        """For work that may take that share of what is left now."""
        kept = (1 - share) * max(0, self.left())
        return lambda: self.left() - kept
