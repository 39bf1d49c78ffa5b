"""Solving for an input with live formulas, where a spreadsheet's Goal Seek would have to be run by hand."""

from xlavail.formula.writer import styles
from xlavail.formula.writer.sheet import Field, Sheet, calc

STEPS = 44
# In the formula of a given figure, the number of the case that it is for.
CASE = "this_case"


class Bisection:
    """A grid that halves an interval, on a logarithmic scale, in one column for each case."""

    def __init__(self, sheet: Sheet, name: str, cases: int) -> None:
        self._sheet, self._name = sheet, name
        self._cases = Field("case", "Case", range(1, cases + 1), styles.INDEX)
        self.trial = f"{name}.trial[-1]"

    def given(self, label: str, formula: str) -> str:
        """Adds a figure that each case has. Returns its name, for the formulas that follow."""
        table = f"{self._name}_{label}"
        value = calc("value", "", f'IFERROR({formula.replace(CASE, f"{table}.case")}, "")', across=self._cases)
        self._sheet.table(table, 1, [Field("label", "", [label], styles.TEXT), value])
        return f"{table}.value"

    def solve(self, low: str, high: str, is_low_enough: str) -> None:
        """`is_low_enough` says whether the root is at or above `trial`. A case with no number for `low` stays empty."""
        step, direction = f"{self._name}.step", f"IF({is_low_enough}, 1, -1)"
        trial = f"IF({step}=1, SQRT({low})*SQRT({high}), {self.trial}*({high}/{low})^({direction}/2^{step}))"
        self._sheet.table(
            self._name,
            STEPS,
            [
                Field("step", "Step", range(1, STEPS + 1), styles.INDEX),
                calc(
                    "trial", "Trial value", f'IF(ISNUMBER({low}), {trial}, "")', styles.SCIENTIFIC, across=self._cases
                ),
            ],
        )

    def root(self, case: str) -> str:
        return f"INDEX({self._name}.trial[{STEPS - 1},:], {case})"
