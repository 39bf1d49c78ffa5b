"""The workbook of an exact analysis: what each function achieves, what to improve first, cut sets and diagrams."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from xlavail.analysis.exact import MOST_SETS_LISTED, Analysis
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import listed
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Sheet, calc
from xlavail.model.structure import Structure, structure_of
from xlavail.model.system import Model
from xlavail.sheets import block_diagram
from xlavail.sheets.reports import column, remake

MOST_DETAILED = 20
_MOST_CHARTED = 12
_DEFINITIONS = (
    "U is the function's unavailability, U1 that with the item down, and U0 that with the item never down.",
    "Birnbaum = U1 − U0: the chance that the function depends on the item just now.",
    "Fussell-Vesely = (U − U0) / U: the share of the downtime that a perfect item would remove. Rows are ranked by it.",
    "Achievement worth = U1 / U: how many times worse the function is while the item is down.",
    "Reduction worth = U / U0: how many times better a perfect item would make it; infinite if it would never be down.",
)


def analysis_book(model: Model, result: Analysis, options: Sequence[object] = ()) -> Book:
    structure = structure_of(model)
    functions = result.functions
    detailed: list[dict[Any, Any]] = _outermost_first(functions, structure).head(MOST_DETAILED).to_dict("records")
    which = f" For the {MOST_DETAILED} outermost functions; --function chooses another." * (
        len(functions) > MOST_DETAILED
    )
    about = remake("No formula finds cut sets", "analyze", model.name or "MODEL", *options)
    book = Book("Exact availability")
    summary = book.sheet("Summary", book.title, f"{about}. For a workbook that follows its inputs, use xlavail rollup.")
    _summary(summary, functions, detailed[0])
    _importance(
        book.sheet(
            "Importance", "What to improve first", f"Each row of equipment, by its part in the downtime.{which}"
        ),
        detailed,
    )
    about = (
        f"Rows that stop a function when all are down: the {MOST_SETS_LISTED} likeliest sets at most, in order.{which}"
    )
    _cut_sets(book.sheet("Cut sets", "Minimal cut sets", about), detailed)
    diagrams = book.sheet("Diagrams", "Block diagrams", block_diagram.KEY + which)
    for function in detailed:
        diagrams.heading(function["name"])
        top = structure.tops[function["name"]]
        block_diagram.draw_function(diagrams, model, structure, top, set(function["single_points_of_failure"]))
    return book


def _outermost_first(functions: pd.DataFrame, structure: Structure) -> pd.DataFrame:
    """Those that no other function uses, and of those the least available."""
    used = {operand for gate in structure.gates for operand in gate.operands}
    inner = [structure.tops[name] in used for name in functions["name"]]
    return functions.assign(inner=inner).sort_values(
        ["inner", "unavailability"], ascending=[True, False], kind="stable"
    )


def _summary(sheet: Sheet, functions: pd.DataFrame, main: dict[str, Any]) -> None:
    row = functions["name"].tolist().index(main["name"])
    weak = main["single_points_of_failure"]
    sheet.answer(
        Live(
            f'f.name[{row}]&" is up "&SAY_CHANCE(f.availability[{row}])&" of the time, and down "&'
            f"SAY_HOURS(f.hours[{row}])"
            f'&" h a year. "&IF(f.weak[{row}]="none", "It has no single point of failure.", "Single points of '
            'failure: "'
            f'&f.weak[{row}]&".")&" Improve "&rank.id[0]&" first."'
        ),
        bad="TRUE" * bool(weak),
    )
    sheet.row += 1
    counts = [count if count < 10**15 else f"{count:,}" for count in functions["cut_set_count"]]
    sheet.table(
        "f",
        len(functions),
        [
            column("name", "Function", functions["name"], styles.TEXT),
            calc("availability", "Availability", "1-f.unavailability", styles.AVAILABILITY),
            column("unavailability", "Unavailability", functions["unavailability"], styles.SCIENTIFIC),
            calc("hours", "Hours down a year", "f.unavailability*HoursPerYear", styles.HOURS),
            column("outages", "Outages a year", functions["outages_per_year"], styles.HOURS),
            calc(
                "up",
                "Mean up time (h)",
                'IF(f.outages=0, "infinite", f.availability*HoursPerYear/f.outages)',
                styles.LONG_HOURS,
            ),
            calc("down", "Mean down time (h)", "IF(f.outages=0, 0, f.hours/f.outages)", styles.HOURS),
            column("sets", "Minimal cut sets", counts, styles.WHOLE),
            column(
                "weak",
                "Single points of failure",
                [listed(ids) or "none" for ids in functions["single_points_of_failure"]],
                styles.TEXT,
            ),
        ],
    )
    sheet.row += 1
    sheet.value("HoursPerYear", "Hours in a year", HOURS_PER_YEAR, styles.WHOLE)
    count = min(_MOST_CHARTED, len(main["importance"]))
    curve = Curve("Hours a year", f"rank.id[0:{count}]", f"rank.hours[0:{count}]")
    title = f"What to improve first in {main['name'][:60]}"
    sheet.chart(
        Chart(title, Axis(""), Axis("Hours a year gained if the row were never down"), [curve], "bars", rows=8 + count)
    )


def _importance(sheet: Sheet, functions: list[dict[str, Any]]) -> None:
    rows = pd.concat(f["importance"].assign(function=f["name"], whole=f["unavailability"]) for f in functions)
    sheet.table(
        "rank",
        len(rows),
        [
            column("function", "Function", rows["function"], styles.TEXT),
            column("id", "Row", rows["id"], styles.TEXT),
            column("down", "Its own unavailability", rows["unavailability"], styles.SCIENTIFIC),
            calc("hours", "Hours a year to gain", "rank.down*rank.birnbaum*HoursPerYear", styles.HOURS),
            column("share", "Fussell-Vesely", rows["fussell_vesely"], styles.SHARE, width=14),
            column("birnbaum", "Birnbaum", rows["birnbaum"], styles.SCIENTIFIC),
            column("achievement", "Achievement worth", rows["achievement_worth"], styles.FIGURE),
            column("reduction", "Reduction worth", rows["reduction_worth"], styles.FIGURE),
        ],
    )
    sheet.heading("Definitions")
    for definition in _DEFINITIONS:
        sheet.text(definition)


def _cut_sets(sheet: Sheet, functions: list[dict[str, Any]]) -> None:
    rows = [
        (function["name"], rank, listed(ids, 200), len(ids), chance)
        for function in functions
        for rank, (ids, chance) in enumerate(
            zip(function["cut_sets"], function["cut_set_probabilities"], strict=True), 1
        )
    ]
    if not rows:
        sheet.text("There is none that small.")
        return
    names, ranks, members, orders, chances = zip(*rows, strict=True)
    sheet.table(
        "cut",
        len(rows),
        [
            column("function", "Function", names, styles.TEXT),
            column("rank", "Rank", ranks, styles.INDEX),
            column("ids", "Rows down", members, styles.LONG_TEXT, width=30),
            column("order", "Order", orders, styles.INDEX),
            column("chance", "Chance that all are down", chances, styles.SCIENTIFIC),
            calc("hours", "Hours a year", "cut.chance*HoursPerYear", styles.HOURS),
        ],
    )
