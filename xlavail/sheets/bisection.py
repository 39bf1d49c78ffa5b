"""Solving for an input with live formulas, where a spreadsheet's Goal Seek would have to be run by hand."""

from xlavail.formula.writer import styles
from xlavail.formula.writer.sheet import Field, Sheet, calc

STEPS = 44


def bisect(sheet: Sheet, name: str, cases: int, given: dict[str, str], is_low_enough: str) -> str:
    """A grid that halves an interval, on a logarithmic scale, in one column for each case.

    `given` has the formulas of each case's figures, over its number `{case}`. Among them are the interval's `low` and
    `high` ends; a case whose `low` is no number is left empty. `is_low_enough` says, over those figures in braces,
    whether the root is at or above the trial value `{x}`. Returns the formula of the root of a `{case}`.
    """
    across = Field("case", "Case", range(1, cases + 1), styles.INDEX)
    names = {key: f"{name}_{key}.value" for key in given}
    for key, formula in given.items():
        value = f'IFERROR({formula.format(case=f"{name}_{key}.case", **names)}, "")'
        sheet.table(
            f"{name}_{key}", 1, [Field("label", "", [key], styles.TEXT), calc("value", "", value, across=across)]
        )
    low, high, previous = names["low"], names["high"], f"{name}.x[-1]"
    direction = f"IF({is_low_enough.format(x=previous, **names)}, 1, -1)"
    trial = f"IF({name}.step=1, SQRT({low})*SQRT({high}), {previous}*({high}/{low})^({direction}/2^{name}.step))"
    sheet.table(
        name,
        STEPS,
        [
            Field("step", "Step", range(1, STEPS + 1), styles.INDEX),
            calc("x", "Trial value", f'IF(ISNUMBER({low}), {trial}, "")', styles.SCIENTIFIC, across=across),
        ],
    )
    return f"INDEX({name}.x[{STEPS - 1},:], {{case}})"
