"""The gap sheets: what one item would need to close a missed requirement. They are the analysis's plain values."""

from xlavail.analysis.gaps import AVAILABILITY, MAX_MDT, MOST_ITEMS
from xlavail.analysis.rollup import Rollup
from xlavail.errors import listed
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet

CANNOT = "cannot alone"
_ABOUT = (
    f"For the {MOST_ITEMS} largest causes of downtime in each function that misses its {{}}: each line is one change, "
    "on Equipment, that would meet it. Figures are rounded to the safe side. They are plain values, for the "
    "inputs as saved."
)
_STALE = "A figure has changed since these were worked out. To remake them, press Roll up or run xlavail rollup."


def gap_sheets(of_availability: Sheet, of_mdt: Sheet, result: Rollup) -> None:
    for sheet, requirement, key in (
        (of_availability, AVAILABILITY, "meets_availability"),
        (of_mdt, MAX_MDT, "meets_mdt"),
    ):
        sheet.about.content = [[_ABOUT.format(requirement)]]
        rows = result.gaps[result.gaps["requirement"] == requirement]
        missed = result.functions["name"][result.functions[key].eq(False).fillna(False)]
        left = [name for name in missed if name not in rows["function"].tolist()]
        finding = f"Functions that miss it: {len(missed)}." if len(missed) else f"No function misses its {requirement}."
        sheet.text(Live(f"IF(Refigured=0, {quoted(finding)}, {quoted(_STALE)})"), "state").highlight(
            "Refigured=1", "warning"
        )
        if left:
            sheet.text(f"The gap of {listed(left)} is not worked out.")
        if rows.empty:
            continue
        needed = [
            Live(f'IF(Refigured=0, {value!r}, "")') if value == value else _as_saved(CANNOT) for value in rows["needed"]
        ]
        fields = [
            Field("function", "Function", rows["function"].tolist(), styles.TEXT),
            Field("id", "ID", rows["id"].tolist(), styles.TEXT),
            Field("name", "Item", rows["name"].tolist(), styles.TEXT),
            Field("lever", "Change its", rows["lever"].tolist(), styles.TEXT),
            Field("now", "From", rows["now"].tolist(), styles.TYPED),
            Field("needed", "To", needed, styles.TYPED, width=13),
            Field("effects", "Side effect", [*map(_as_saved, rows["side_effects"])], styles.LONG_TEXT, width=30),
        ]
        sheet.table("gap", len(rows), fields)


def _as_saved(text: str) -> Live | None:
    pieces = "&".join(quoted(text[start : start + 120]) for start in range(0, min(len(text), 2400), 120))
    return Live(f'IF(Refigured=0, {pieces}, "")') if text else None
