"""Solving for an input with live formulas, where a spreadsheet's Goal Seek would have to be run by hand."""

from xlavail.sheets.writer import styles
from xlavail.sheets.writer.sheet import Field, Sheet, calc

STEPS = 44


def bisect(sheet: Sheet, name: str, cases: int, wanted: str, low: str, high: str, is_low_enough: str) -> str:
    """A grid that halves an interval, on a logarithmic scale, in one column for each case. Returns the roots' formula.

    In the formulas, `{case}` is the case's number. `wanted` says whether to solve it at all, and `is_low_enough`
    whether the root is at or above the trial value `{x}`. In the returned formula too, `{case}` is to be filled in.
    """
    case, previous = f"{name}.case", f"{name}.x[-1]"
    wanted, low, high = (f"({text.format(case=case)})" for text in (wanted, low, high))
    direction = f"IF({is_low_enough.format(case=case, x=previous)}, 1, -1)"
    trial = f"IF({name}.step=1, SQRT({low})*SQRT({high}), {previous}*({high}/{low})^({direction}/2^{name}.step))"
    across = Field("case", "Case", range(1, cases + 1), styles.INDEX)
    sheet.table(
        name,
        STEPS,
        [
            Field("step", "Step", range(1, STEPS + 1), styles.INDEX),
            calc("x", "Trial value", f'IF({wanted}, {trial}, "")', styles.SCIENTIFIC, across=across),
        ],
    )
    return f"INDEX({name}.x[{STEPS - 1},:], {{case}})"
