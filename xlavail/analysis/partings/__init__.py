"""Where the rollup and the simulator part: by which rule, by about how much, and whether that turns a verdict."""

from xlavail.analysis.partings.estimate import can_part
from xlavail.analysis.partings.notes import partings

__all__ = ["can_part", "partings"]
