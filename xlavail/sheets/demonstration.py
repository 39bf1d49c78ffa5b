"""The workbook of an outage log. Its totals come from the log; all that follows from them is live."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from xlavail.analysis.demonstration import Demonstration
from xlavail.analysis.log_model import NEVER, LogModel
from xlavail.analysis.trends import finding
from xlavail.core.domains import OPEN_PROBABILITY
from xlavail.errors import LimitError
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sentences import Sentence
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.model.columns import EQUIPMENT, ON_REQUEST
from xlavail.report.forms import in_cell
from xlavail.sheets.trends import TOO_FEW, add_trend_sheets, whole_chart
from xlavail.wording import DEMONSTRATED, REFUTED, UNDECIDED, counted, say_hours

_MOST_CAUSES = 12
_MOST_ASSETS = 10_000
_MOST_MONTHS_CHARTED = 120
# The columns of Equipment that are there only if a row fills them.
_FITTED = ("error_factor", "life", "life_shape", "repair", "repair_shape")
_FACTOR = styles.Format("0.00", 10)
_REPAIRING = "MAX(0, {downtime_hours}-{planned_hours})"


def _f_bound(side: int, failures: str) -> str:
    return f"INDEX(AVAIL_BOUNDS({{uptime_hours}}, {_REPAIRING}, {failures}, Confidence), 1, {side})"


def _gamma_bound(chance: str, mean: str, variance: str) -> str:
    return f"{{uptime_hours}}/({{uptime_hours}}+GAMMA.INV({chance}, ({mean})^2/({variance}), 1)*({variance})/({mean}))"


def _with_planned(bound: str) -> str:
    return f"IFERROR(1/(1/{bound}+{{planned_hours}}/{{uptime_hours}}), 0)"


# As `bounds.uneven_avail_bounds` has them.
_GAMMA_LOW = _gamma_bound(
    "(1+Confidence)/2", _REPAIRING + "+{longest_failure_hours}", "{downtime_sd_hours}^2+{longest_failure_hours}^2"
)
_GAMMA_HIGH = _gamma_bound("(1-Confidence)/2", _REPAIRING, "{downtime_sd_hours}^2")
_LOW = f"MIN({_f_bound(1, '{effective_failures}')}, IF({{effective_failures}}<{{failures}}, {_GAMMA_LOW}, 1))"
_HIGH = f"MAX({_f_bound(2, '{failures}')}, IF({{effective_failures}}<{{failures}}, {_GAMMA_HIGH}, 0))"
# A key, its label and format, and its formula over the keys; or None for a total from the log.
_FIGURES = (
    ("availability", "Availability", styles.AVAILABILITY, "{uptime_hours}/{period}"),
    ("low", "Its lower bound", styles.AVAILABILITY, _with_planned(_LOW)),
    ("high", "Its upper bound", styles.AVAILABILITY, _with_planned(_HIGH)),
    (
        "verdict",
        "Target is",
        styles.RIGHT_WORD,
        f'IF(Target="", "not given", IF({{low}}>=Target, "{DEMONSTRATED}", IF({{high}}<Target, "{REFUTED}", '
        f'"{UNDECIDED}")))',
    ),
    ("uptime_hours", "Uptime (h)", styles.HOURS, "MAX(0, {period}-{downtime_hours})"),
    ("downtime_hours", "Downtime (h)", styles.HOURS, None),
    ("planned_hours", "Of that, planned (h)", styles.HOURS, None),
    ("outages", "Outages", styles.WHOLE, None),
    ("failures", "Failures", styles.WHOLE, None),
    ("mtbf", "MTBF (h)", styles.HOURS, 'IF({failures}=0, "no failure", {uptime_hours}/{failures})'),
    (
        "mtbf_low",
        "MTBF at least (h)",
        styles.HOURS,
        "IFERROR(INDEX(MTBF_BOUNDS({uptime_hours}, {failures}, Confidence), 1, 1), 0)",
    ),
    (
        "mtbf_high",
        "MTBF at most (h)",
        styles.HOURS,
        "IFERROR(INDEX(MTBF_BOUNDS({uptime_hours}, {failures}, Confidence), 1, 2), 0)",
    ),
    ("mttr", "MTTR (h)", styles.HOURS, 'IF({failures}=0, "no failure", ({downtime_hours}-{planned_hours})/{failures})'),
    ("effective_failures", "Effective failures", styles.WHOLE, None),
    ("longest_failure_hours", "Longest failure (h)", styles.HOURS, None),
    ("downtime_sd_hours", "Downtime SD (h)", styles.HOURS, None),
)
# The fleet's figures that are not sums over its assets, each with its note.
_OF_UNEVEN_REPAIRS = {
    "effective_failures": "Fewer where repairs are uneven, which widens the bounds.",
    "longest_failure_hours": "The wider bounds allow for one more like it.",
    "downtime_sd_hours": "The standard deviation of the failures' total.",
}


ANSWER = Sentence(
    'IF({target}="", "", "The target of "&{target}&" is "&{verdict}&". ")&IF({pooled}>1, "Pooled over "&{pooled}&'
    '" assets, availability was ", "Availability was ")&SAY_CHANCE({availability})&". With "&ROUND(100*{confidence}, 6)'
    '&"% confidence, it lies between "&SAY_AT_MOST({low})&" and "&SAY_AT_LEAST({high})&"."'
)


def answer_for(result: Demonstration) -> str:
    judged: dict[str, Any] = result.fleet if result.judged == "fleet" else vars(result) | {"assets": 1}
    low, high = judged["availability_bounds"]
    figures = {"availability": judged["availability"], "low": low, "high": high, "pooled": judged["assets"]}
    return ANSWER.say(
        target=result.target, verdict=(result.verdict or "").upper(), confidence=result.confidence, **figures
    )


def demonstration_book(result: Demonstration, model: LogModel, formulas: Formulas) -> Book:
    if len(result.assets) > _MOST_ASSETS:
        raise LimitError(
            f"The log has more than {_MOST_ASSETS:,} assets, too many for a workbook. Is that column the asset?"
        )
    book = Book("Demonstrated availability", formulas)
    _summary(book.sheet("Summary", book.title, ""), result)
    for prefix, figures in (("", vars(result)), ("fleet_", result.fleet)):
        for key, value in zip(
            ("availability", "low", "high"), (figures["availability"], *figures["availability_bounds"]), strict=True
        ):
            book.expect(prefix + key, [value], 1e-7)
    for side, key in enumerate(("low", "high")):
        book.expect(f"asset.{key}", [pair[side] for pair in result.assets["availability_bounds"]], 1e-7)
    _assets(book.sheet("Assets", "Each asset", "On its own, over the same period.", "stop"), result.assets)
    _months(book.sheet("Months", "Month by month", "The first and last month may be partial."), result.months)
    causes = book.sheet(
        "Causes", "Causes", "Outages of different causes may overlap, so these can add up to more than the downtime."
    )
    causes.table(
        "cause",
        max(1, min(len(result.causes), _MOST_ASSETS)),
        [
            column("name", "Cause", result.causes["cause"][:_MOST_ASSETS], styles.LONG_TEXT, width=24),
            column("outages", "Outages", result.causes["outages"][:_MOST_ASSETS], styles.WHOLE),
            column("hours", "Downtime (h)", result.causes["downtime_hours"][:_MOST_ASSETS], styles.HOURS),
        ],
    )
    about = (
        "The field data as a model: give this workbook to xlavail rollup, analyze or simulate. The MTTR includes any "
        "delay. These are plain values."
    )
    _equipment(book, book.sheet("Equipment", "Equipment", about), model, result)
    add_trend_sheets(book, result)
    return book


def column(key: str, header: str, values: Iterable[Any], form: styles.Format, width: int = 0) -> Field:
    return Field(key, header, list(values), form, width=width)


def _formula(text: str, prefix: str, period: str = "Period") -> str:
    names = {key: prefix + key for key, *_ in _FIGURES}
    return text.format_map(names | {"period": period})


def _summary(sheet: Sheet, result: Demonstration) -> None:
    by, pooled = ("fleet_", "FleetSize") if result.judged == "fleet" else ("", "1")
    names = {key: by + key for key in ("verdict", "availability", "low", "high")}
    answer = ANSWER.live(target="Target", confidence="Confidence", pooled=pooled, **names)
    sheet.answer(answer, good=f'{by}verdict="{DEMONSTRATED}"', bad=f'{by}verdict="{REFUTED}"')
    sheet.space()
    sheet.input(
        "Target", "Target", result.target, Accepts(OPEN_PROBABILITY, optional=True), styles.TARGET, "Blank: none."
    )
    sheet.input(
        "Confidence", "Confidence", result.confidence, OPEN_PROBABILITY, styles.TARGET, "Of the two-sided bounds."
    )
    span = " to ".join(f"{moment:%Y-%m-%d %H:%M %Z}".strip() for moment in (result.start, result.end))
    sheet.value("Period", "Period (h)", (result.end - result.start) / pd.Timedelta(hours=1), styles.HOURS, span)
    sheet.value("FleetSize", "Assets", result.fleet["assets"], styles.WHOLE, "Those that the log names.")
    if chart := whole_chart(result):
        sheet.chart(chart)
    sheet.heading("In series, the system is down while any asset is. As a fleet, the assets' hours are added up.")
    sheet.columns("", "In series", "As a fleet")
    for key, label, form, text in _FIGURES:
        fleet = _formula(text, "fleet_", "(Period*FleetSize)") if text else f"SUM(asset.{key}[])"
        overall = _formula(text, "") if text else float(getattr(result, key))
        note = _OF_UNEVEN_REPAIRS.get(key, "")
        sheet.compared(
            label, [(key, overall), (f"fleet_{key}", float(result.fleet[key]) if note else fleet)], form, note
        )
    findings = [("trend_found", result.trend), ("fleet_trend_found", result.fleet["trend"])]
    words = [(name, quoted(finding(found) or TOO_FEW)) for name, found in findings]
    sheet.compared("Trend in failures", words, styles.RIGHT_WORD, "The Trends sheet has each asset's.")
    sheet.export_problem("stop")
    last = len(result.months)
    months = f"{max(0, last - _MOST_MONTHS_CHARTED)}:{last}"
    trend = [
        Curve(label, f"month.name[{months}]", f"month.{key}[{months}]")
        for key, label in (("failed", "Failures"), ("planned", "Planned"))
    ]
    sheet.chart(Chart("Downtime by month", Axis(""), Axis("Hours", low=0), trend, "columns", rows=16, stacked=True))
    count = max(1, min(_MOST_CAUSES, len(result.causes)))
    worst = Curve("Hours", f"cause.name[0:{count}]", f"cause.hours[0:{count}]")
    sheet.chart(Chart("The worst causes", Axis(""), Axis("Hours down", low=0), [worst], "bars", rows=8 + count))


def _assets(sheet: Sheet, assets: pd.DataFrame) -> None:
    fields = [
        calc(key, label, _formula(text, "asset."), form) if text else column(key, label, assets[key], form)
        for key, label, form, text in _FIGURES
    ]
    table = sheet.table("asset", len(assets), [column("name", "Asset", assets["asset"], styles.TEXT), *fields])
    table["verdict"].as_verdict()


def _months(sheet: Sheet, months: pd.DataFrame) -> None:
    sheet.table(
        "month",
        len(months),
        [
            column("name", "Month", months["month"], styles.TEXT),
            column("hours", "Hours", months["hours"], styles.HOURS),
            column("down", "Downtime (h)", months["downtime_hours"], styles.HOURS),
            column("planned", "Planned (h)", months["planned_hours"], styles.HOURS),
            calc("failed", "Failures (h)", "MAX(0, month.down-month.planned)", styles.HOURS),
            calc("availability", "Availability", "1-month.down/month.hours", styles.AVAILABILITY),
        ],
    )
    sheet.chart(
        Chart(
            "Availability by month",
            Axis(""),
            Axis("", high=1),
            [Curve("Availability", "month.name", "month.availability")],
            "columns",
            rows=16,
        )
    )


def _equipment(book: Book, sheet: Sheet, model: LogModel, result: Demonstration) -> None:
    """In the order of the Assets sheet, with any shared outages last."""
    for note in model.notes:
        sheet.note(note)
    assets = {asset["asset"]: asset for asset in result.assets.to_dict("records")}
    places = {name: place for place, name in enumerate(assets)}
    rows = model.rows.sort_values("id", key=lambda names: names.map(places))
    bases = [_basis(row, assets.get(row["id"]), result.confidence) + row["fits"] for row in rows.to_dict("records")]
    fitted = [
        each for key in _FITTED for each in (*EQUIPMENT, *ON_REQUEST) if each.key == key and rows[key].notna().any()
    ]
    book.format = max([book.format, *(each.since for each in fitted)])
    if rows["error_factor"].notna().any():
        sheet.note("The Error factor is the doubt about the failure rate, from its two-sided 90% chi-square bounds.")
    if (rows["failures"] == 0).any():
        sheet.note(f"An MTBF of {NEVER:,.0f} h with an MTTR of 0 stands for no failures.")
    sheet.space()
    sheet.table(
        "e",
        len(rows),
        [
            column("id", "ID", rows["id"], styles.TEXT),
            column("mtbf", "MTBF (h)", rows["mtbf"], styles.HOURS, width=18),
            column("mttr", "MTTR (h)", rows["mttr"], styles.HOURS),
            column("mtbpm", "MTBPM (h)", rows["mtbpm"], styles.HOURS),
            column("pm_time", "PM time (h)", rows["pm_time"], styles.HOURS),
            *(
                column(each.key, each.header, map(in_cell, rows[each.key]), styles.WORD if each.choices else _FACTOR)
                for each in fitted
            ),
            column("basis", "Basis", bases, styles.LONG_TEXT),
        ],
    )


def _basis(row: dict[Any, Any], asset: dict[Any, Any] | None, confidence: float) -> str:
    if asset is None:
        return f"Several assets down at once: {counted(row['failures'], 'failure')}."
    shared = f" In shared outages: {counted(row['moved'], 'row')} of the log." * (row["moved"] > 0)
    if asset["failures"]:
        return f"{counted(row['failures'], 'failure')}{' of its own' * bool(shared)}.{shared}"
    least = say_hours(asset["mtbf_bounds"][0])
    return f"No failure: its MTBF is at least {least} h, by the two-sided {100 * confidence:g}% bounds.{shared}"
