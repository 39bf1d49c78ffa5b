"""The largest causes of downtime in the function that the verdict speaks of."""

import numpy as np
import pandas as pd

from xlavail.analysis.results import TIE
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Field, Sheet, calc

FOCUS_NAME = "INDEX(judged.label[], Focus)"
# Sets equal causes apart by their order, so that each rank finds another.
TIE_BREAK = 1e-9
ABOUT = (
    "The hours a year that a function would gain if an item were never down. An item in identical copies has its "
    "share of the copies' downtime instead, which can be less."
)


def ranked_causes(causes: pd.DataFrame) -> pd.DataFrame:
    """Of one function, with equal ones in the order of their rows."""
    causes = causes.sort_index()
    scores = causes["hours_down_per_year"] * (1 - TIE_BREAK * np.arange(len(causes)))
    return causes.iloc[np.argsort(-scores.to_numpy(), kind="stable")]


def top_causes(sheet: Sheet, count: int) -> None:
    """From a table `cause` with each item's `name`, and its `hours` and `score` in the focus function, or 0."""
    sheet.text(Live(f'"The largest causes in "&{FOCUS_NAME}&", the function that the verdict speaks of."'))
    score = "LARGE(cause.score[], top.rank)"

    def shown(text: str) -> str:
        return f'IF(top.row="", "", {text})'

    blocks = sheet.table(
        "top",
        count,
        [
            calc("name", "Item", shown("INDEX(cause.name[], top.row)"), styles.TEXT, width=24),
            Field("rank", "Rank", range(1, count + 1), styles.INDEX),
            calc("hours", "Hours down a year", shown("INDEX(cause.hours[], top.row)"), styles.HOURS),
            calc("share", "Share of the function's downtime", shown("top.hours/focus_hours"), styles.SHARE),
            calc(
                "row",
                "Its No. in the workings",
                f'IFERROR(IF({score}>0, MATCH({score}, cause.score[], 0), ""), "")',
                styles.INDEX,
            ),
        ],
    )
    blocks["rank"].highlight('top.row=""', "unseen")
    sheet.result(
        "Ties",
        "Items that tie for first",
        f'IF(top.hours[0]="", 0, SUMPRODUCT(--(cause.hours[]>=N(top.hours[0])*(1-{TIE}))))',
        styles.WHOLE,
    )


def causes_chart(count: int) -> Chart:
    curve = Curve("Hours down a year", f"top.name[0:{count}]", f"top.hours[0:{count}]")
    return Chart(
        "The largest causes of downtime in the function named in the verdict",
        Axis(""),
        Axis("Hours down a year", low=0),
        [curve],
        "bars",
        rows=6 + count,
    )
