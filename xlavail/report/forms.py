"""How each kind of figure is shown, on a terminal and in a cell."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from xlavail import wording
from xlavail.formula.writer import digits, styles


@dataclass(frozen=True)
class Form:
    text: Callable[[Any], str]
    cell: styles.Format
    is_interval: bool = False

    def say(self, value: Any, decimals: int | None = None) -> str:
        if self.is_interval and isinstance(value, list):
            return " to ".join(self.say(end, decimals) for end in value)
        if (shown := in_cell(value)) is None or isinstance(shown, str):
            return "-" if shown is None else shown
        percent = self.cell is styles.FINE_SHARE
        kind = "" if decimals is None else f",.{max(0, decimals - 2)}%" if percent else f",.{decimals}f"
        return format(shown, "+" * (self.cell is styles.GAIN) + kind) if kind and shown else self.text(shown)

    def code(self, decimals: int | None) -> str | None:
        if decimals is None:
            return None
        if self.cell is styles.FINE_SHARE:
            return f"{digits.fixed(max(0, decimals - 2))}%"
        code = f"#,##{digits.fixed(decimals)}"
        return f"+{code};-{code};0" if self.cell is styles.GAIN else code

    def decimals(self, value: Any, within: Any) -> int | None:
        """Two digits of the interval's width; and more if a figure would otherwise read as a false 0 or 1."""
        width = within[1] - within[0] if isinstance(within, list) else 4 * (in_cell(within) or 0)
        if not isinstance(width, float) or not 0 < width < math.inf:
            return None
        gaps = (value, 1 - value) if isinstance(value, float) and 0 < value < 1 and self.cell is not styles.GAIN else ()
        return max([digits.places(width, 2), *(digits.places(gap, 1) for gap in gaps)])

    @property
    def interval(self) -> "Form":
        return Form(self.text, self.cell, is_interval=True)


def in_cell(value: Any) -> Any:
    """A figure as a cell can hold it."""
    if isinstance(value, float) and math.isinf(value):
        return "infinite"
    return None if not isinstance(value, list) and pd.isna(value) else value


def _chance(value: float) -> str:
    """With enough digits to tell it from 0 and from 1."""
    if value in (0, 1) or value < 1e-4:
        return f"{value:.4g}"
    return f"{value:.{min(16, max(6, 3 - math.floor(math.log10(1 - value))))}f}"


def _amount(value: float) -> str:
    return f"{value:,.2f}" if 0.1 <= abs(value) < 1e10 else f"{value:.3g}"


TEXT = Form(str, styles.TEXT)
LONG_TEXT = Form(lambda value: f"{value:.15g}", styles.LONG_TEXT)
VERDICT = Form(str, styles.WORD)
NUMBER = Form(lambda value: f"{value:,.15g}", styles.NUMBER)
TARGET = Form(lambda value: f"{value:.15g}", styles.TARGET)
COUNT = Form(lambda value: f"{value:,.0f}" if isinstance(value, float) else f"{value:,}", styles.WHOLE)
AVAILABILITY = Form(_chance, styles.AVAILABILITY)
CHANCE = Form(lambda value: f"{value:.4f}", styles.CHANCE)
AMOUNT = Form(_amount, styles.HOURS)
ROUGH = Form(lambda value: f"{value:,.{digits.places(value, 2)}f}" if value else "0", styles.ROUGH)
LIMIT = Form(lambda value: f"{wording.rounded_down(value):.2e}", styles.SCIENTIFIC)
SCIENTIFIC = Form(lambda value: f"{value:.2e}", styles.SCIENTIFIC)
SHARE = Form(lambda value: f"{value:.2%}", styles.FINE_SHARE)
GAIN = Form(lambda value: f"{value:+.3g}" if value else "0", styles.GAIN)


def verdict_words(meets: Iterable[Any], required: Iterable[Any]) -> list[Any]:
    """Nothing at all where nothing is required of any."""
    words = {True: wording.MEETS, False: wording.MISSES, None: wording.UNDECIDED}
    found = [words[in_cell(met)] if in_cell(asked) else None for met, asked in zip(meets, required, strict=True)]
    return [word or (wording.NO_REQUIREMENT if any(found) else None) for word in found]
