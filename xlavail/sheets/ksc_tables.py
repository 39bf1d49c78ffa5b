"""The four layouts of the KSC paper's tables, each with its family of curves.

They read the names Hours, Parts, MaxFailures, Confidence and AffordableMttr from their own sheet or an earlier one.
"""

from collections.abc import Sequence

from xlavail.core.domains import OPEN_PROBABILITY, POSITIVE, POSITIVE_COUNT
from xlavail.core.requirements import TIE
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts, Live
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Field, Sheet, calc

Axes = Sequence[float]


def mttr_by_reliability(sheet: Sheet, reliabilities: Axes, availabilities: Axes) -> None:
    mtbf = calc("mtbf", "MTBF = −t / ln R (h)", "MTBF_FROM_R(t.side, Hours)", styles.HOURS)
    formula = "MTTR_MAX(t.side, t.top, Hours)"
    _mttr_table(
        sheet, _reliability_axis(reliabilities), availabilities, formula, mtbf, Axis("System reliability", high=1)
    )


def mttr_by_part_rate(sheet: Sheet, rates: Axes, availabilities: Axes) -> None:
    mtbf = calc("mtbf", "MTBF = 1 / Nλ (h)", "1/(Parts*t.side)", styles.HOURS)
    formula = "MTTR_MAX_PARTS(Parts, t.side, t.top)"
    _mttr_table(
        sheet, _rate_axis(rates), availabilities, formula, mtbf, Axis("Part failure rate (per hour)", "0E+00", log=True)
    )


def success_by_reliability(sheet: Sheet, reliabilities: Axes, counts: Axes) -> None:
    sides = [
        _reliability_axis(reliabilities),
        calc("mtbf", "System MTBF (h)", "MTBF_FROM_R(t.side, Hours)", styles.HOURS),
        calc("rate", "Part failure rate λ (per hour)", "PART_RATE(t.side, Hours, Parts)", styles.SCIENTIFIC),
    ]
    _success_table(sheet, sides, "t.rate", counts, "system reliability")


def success_by_part_rate(sheet: Sheet, rates: Axes, counts: Axes) -> None:
    sides = [
        _rate_axis(rates),
        calc("mtbf", "System MTBF (h)", "1/(Parts*t.side)", styles.HOURS),
        calc("reliability", "System reliability R", "RELIABILITY(Parts*t.side, Hours)", styles.CHANCE),
    ]
    _success_table(sheet, sides, "t.side", counts, "part failure rate")


def _reliability_axis(values: Axes) -> Field:
    return Field("side", "System reliability R", values, styles.TARGET, Accepts(OPEN_PROBABILITY), width=26)


def _rate_axis(values: Axes) -> Field:
    return Field("side", "Part failure rate λ (per hour)", values, styles.SCIENTIFIC, Accepts(POSITIVE), width=26)


def _mttr_table(sheet: Sheet, side: Field, availabilities: Axes, formula: str, mtbf: Field, x: Axis) -> None:
    top = Field("top", "Availability", availabilities, styles.PERCENTAGE, Accepts(OPEN_PROBABILITY))
    sheet.note(
        Live(
            'IF(AffordableMttr="", "No affordable MTTR is given, so no cell is highlighted.", '
            '"Bold green cells meet the requirement: their MTTR is within the "&SAY_HOURS(AffordableMttr)&" h that the '
            'schedule can afford.")'
        )
    )
    assert not isinstance(side.content, Live)
    body = calc("mttr", "Upper bound on MTTR (h) at an availability of", formula, styles.HOURS, across=top)
    table = sheet.table("t", len(side.content), [side, body, mtbf])
    table["mttr"].highlight(f"AND(ISNUMBER(t.mttr), t.mttr<=N(AffordableMttr)*(1+{TIE}))", "good")
    curves = [Curve(Live(f"t.top[0,{n}]"), "t.side", f"t.mttr[:,{n}]") for n in range(len(availabilities))]
    sheet.chart(
        Chart("Upper bound on MTTR, for each availability", x, Axis("MTTR (h)", log=True), curves, markers=True)
    )


def _success_table(sheet: Sheet, sides: list[Field], rate: str, counts: Axes, family: str) -> None:
    top = Field("top", "Parts count", counts, styles.WHOLE, Accepts(POSITIVE_COUNT))
    sheet.note(
        Live(
            '"Bold green cells meet the requirement: at most "&MaxFailures&" failures in "&SAY_HOURS(Hours)&" h, '
            'with a probability of "&Confidence&" or more. The columns on the left are for "&SAY_WHOLE(Parts)&" parts."'
        )
    )
    assert not isinstance(sides[0].content, Live)
    rows = len(sides[0].content)
    formula = f"POISSON_OK(t.top, {rate}, Hours, MaxFailures)"
    body = calc("success", "Probability of success with a parts count of", formula, styles.CHANCE, across=top)
    limit = calc("limit", "Exact parts limit", f"PARTS_MAX({rate}, Hours, MaxFailures, Confidence)", styles.WHOLE)
    table = sheet.table("t", rows, [*sides, body, limit])
    table["success"].highlight(f"AND(ISNUMBER(t.success), t.success>=Confidence*(1-{TIE}))", "good")
    curves = [Curve(Live(f"t.side[{n}]"), "t.top", f"t.success[{n},:]") for n in range(rows)]
    x, y = Axis("Parts count", "#,##0", log=True), Axis("Probability of success", high=1)
    sheet.chart(Chart(f"Probability of success, for each {family}", x, y, curves, markers=True))
