"""A sentence with figures in it, written once for a live cell and for the terminal."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from xlavail.formula.evaluate import Array, evaluate
from xlavail.formula.syntax import Name
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import parse_with_phrases


@dataclass(frozen=True)
class Sentence:
    """A formula with its figures between braces.

    >>> late = Sentence('IF({hours}="", "On time.", {name}&" is "&SAY_HOURS({hours})&" h late.")')
    >>> late.say(name="Launch", hours=1.5), late.say(name="Launch", hours=None)
    ('Launch is 1.50 h late.', 'On time.')
    """

    text: str

    def live(self, **formulas: str) -> Live:
        return Live(self.text.format_map({key: f"({formula})" for key, formula in formulas.items()}))

    def say(self, **values: Any) -> str:
        """None and NaN are blanks."""

        def look_up(name: Name) -> Array:
            value = values[name.id]
            if isinstance(value, Real | np.bool_) and value == value:
                return np.full((1, 1, 1, 1), float(value))
            return np.full((1, 1, 1, 1), value if isinstance(value, str) else "", dtype=object)

        return str(evaluate(parse_with_phrases(self.text.format_map({key: key for key in values})), look_up).item())
