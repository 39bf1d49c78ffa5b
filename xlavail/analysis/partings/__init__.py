"""Where the rollup and the simulator part: by which rule, by about how much, and whether that turns a verdict."""

from xlavail.analysis.partings.estimate import can_part
from xlavail.analysis.partings.notes import partings

# The codes of the rollup's notes on what a simulation would give.
ABOUT_RULES = ("different-rules", "unhonoured-column", "mission-rules")

__all__ = ["ABOUT_RULES", "can_part", "partings"]
