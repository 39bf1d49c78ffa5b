"""The workbook of a trade study."""

from collections.abc import Sequence

import pandas as pd

from xlavail.analysis.comparison import Comparison
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Block, Live
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.reports import column, remake, verdict_word, with_interval

_MOST_CHARTED = 12
_RESOURCES = {"person_hours": "Crew person-hours", "spares_used": "Spares used", "stock_outs": "Stock-outs"}


def comparison_book(result: Comparison, command: Sequence[object]) -> Book:
    book = Book("Trade study")
    summary = book.sheet("Summary", book.title, remake("The models are not in this workbook", *command))
    _answer(summary, result)
    if result.runs:
        summary.heading(
            f"Simulated: {result.runs:,} runs of {result.hours:,g} h, seed {result.seed}, with common random numbers"
        )
        _simulated(summary, result.functions)
    summary.heading("By the rollup" + ", which leaves out crews and spares" * bool(result.runs))
    _rolled_up(summary, result.functions)
    _chart(summary, result)
    if result.runs:
        about = (
            "Means for one run. A difference is from the first alternative, with the ends of its 95% confidence "
            "interval."
        )
        _resources(book.sheet("Resources", "Crews and spares", about), result.resources)
    _differences(
        book.sheet("Differences", "What differs in the inputs", "Times are hours, and rates are per hour."), result
    )
    return book


def _answer(sheet: Sheet, result: Comparison) -> None:
    hours, names = "total.hours[]", "total.name[]"
    best = f"INDEX({names}, MATCH(MIN({hours}), {hours}, 0))"
    sheet.answer(
        Live(
            f'{best}&" has the least downtime: "&SAY_HOURS(MIN({hours}))&" h a year, adding up the functions that all '
            f'have, against "&SAY_HOURS(MAX({hours}))&" h for the worst."'
            + '&" A difference whose interval takes in 0 may be chance."'
            * bool(result.runs)
        )
    )


def _names(functions: pd.DataFrame) -> list[Field]:
    return [
        column("name", "Function", functions["name"], styles.TEXT),
        column("alternative", "Alternative", functions["alternative"], styles.TEXT),
    ]


def _coloured(verdicts: Block) -> None:
    verdicts.highlight(f'{verdicts.name}="MEETS"', "good").highlight(f'{verdicts.name}="MISSES"', "bad")


def _rolled_up(sheet: Sheet, functions: pd.DataFrame) -> None:
    verdicts = ["no requirement" if pd.isna(meets) else "MEETS" if meets else "MISSES" for meets in functions["meets"]]
    table = sheet.table(
        "r",
        len(functions),
        [
            *_names(functions),
            column("verdict", "Verdict", verdicts, styles.WORD),
            column("a", "Availability", functions["availability"], styles.AVAILABILITY),
            calc("hours", "Hours down a year", "ANNUAL_DOWNTIME(r.a)", styles.HOURS),
            column("gain", "Hours a year gained on the first", functions["difference"] * HOURS_PER_YEAR, styles.GAIN),
            column("required", "Required", functions["required_availability"], styles.TARGET),
            column("mdt", "MDT (h)", functions["mdt"], styles.HOURS),
        ],
    )
    _coloured(table["verdict"])


def _simulated(sheet: Sheet, f: pd.DataFrame) -> None:
    gains = [
        [HOURS_PER_YEAR * end for end in ends] if isinstance(ends, list) else None
        for ends in f["simulated_difference_interval"]
    ]
    table = sheet.table(
        "s",
        len(f),
        [
            *_names(f),
            calc("verdict", "Verdict", verdict_word("s.a_low", "s.a_high", "r.required"), styles.WORD),
            column("a", "Availability", f["simulated_availability"], styles.AVAILABILITY),
            calc("hours", "Hours down a year", "ANNUAL_DOWNTIME(s.a)", styles.HOURS),
            *with_interval(
                "gain",
                "Hours a year gained on the first",
                f["simulated_difference"] * HOURS_PER_YEAR,
                gains,
                styles.GAIN,
            ),
            *(
                column(
                    f"a_{end}",
                    f"Availability, 95% interval: {word}",
                    [ends[n] for ends in f["simulated_interval"]],
                    styles.AVAILABILITY,
                )
                for n, (end, word) in enumerate((("low", "from"), ("high", "to")))
            ),
        ],
    )
    _coloured(table["verdict"])


def _chart(sheet: Sheet, result: Comparison) -> None:
    """The functions that every alternative has, which stand in `functions` in runs of one row for each."""
    count, keys = len(result.alternatives), result.functions["name"].str.casefold()
    firsts = [row for row in keys.drop_duplicates().index if (keys == keys[row]).sum() == count]
    source = "s" if result.runs else "r"
    shown = firsts[:_MOST_CHARTED]
    curves = [
        Curve(Live(f"total.name[{n}]"), f"side.name[0:{len(shown)}]", f"side.hours[0:{len(shown)},{n}]")
        for n in range(count)
    ]
    sheet.chart(
        Chart("Hours down a year", Axis(""), Axis("", low=0), curves, "bars", rows=9 + len(shown) * count // 2 + count)
    )
    sheet.heading("Hours down a year, side by side")
    across = Field("alternative", "Alternative", result.alternatives, styles.RIGHT_WORD)
    hours = [[Live(f"{source}.hours[{first + n}]") for n in range(count)] for first in firsts]
    names = column("name", "Function", result.functions["name"][firsts], styles.TEXT)
    sheet.table("side", len(firsts), [names, Field("hours", "Alternative", hours, styles.HOURS, across=across)])
    sheet.row += 1
    totals = Field("hours", "In all", [Live(f"SUM(side.hours[:,{n}])") for n in range(count)], styles.HOURS)
    sheet.table("total", count, [column("name", "Alternative", result.alternatives, styles.TEXT), totals])


def _resources(sheet: Sheet, rows: pd.DataFrame) -> None:
    for key, label in _RESOURCES.items():
        sheet.heading(label)
        change = with_interval(
            "change", "Difference", rows[f"{key}_difference"], rows[f"{key}_difference_interval"], styles.GAIN
        )
        sheet.table(
            key,
            len(rows),
            [
                column("name", "Alternative", rows["alternative"], styles.TEXT),
                column("mean", "In a run", rows[key], styles.HOURS),
                *change,
            ],
        )


def _differences(sheet: Sheet, result: Comparison) -> None:
    rows = result.differences
    if rows.empty:
        sheet.text("The alternatives have the same inputs.")
        return
    labels = [column(key, key.title(), rows[key], styles.TEXT) for key in ("table", "row", "column")]
    values = [
        column(
            f"v{n}",
            name,
            ["(blank)" if each[n] in (None, "") else each[n] for each in rows["values"]],
            styles.LONG_TEXT,
        )
        for n, name in enumerate(result.alternatives)
    ]
    sheet.table("d", len(rows), labels + values)
