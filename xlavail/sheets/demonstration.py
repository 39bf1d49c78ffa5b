"""The workbook of an outage log. Its totals come from the log; all that follows from them is live."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from xlavail.analysis.demonstration import Demonstration
from xlavail.core.domains import OPEN_PROBABILITY
from xlavail.errors import LimitError
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sentences import Sentence
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.wording import DEMONSTRATED, REFUTED, UNDECIDED

_MOST_CAUSES = 12
_MOST_ASSETS = 10_000
_MOST_MONTHS_CHARTED = 120
# A key, its label and format, and its formula over the keys; or None for a total from the log.
_FIGURES = (
    ("availability", "Availability", styles.AVAILABILITY, "{uptime_hours}/{period}"),
    (
        "low",
        "Its lower bound",
        styles.AVAILABILITY,
        "IFERROR(1/(1/INDEX({avail_bounds}, 1, 1)+{planned_hours}/{uptime_hours}), 0)",
    ),
    (
        "high",
        "Its upper bound",
        styles.AVAILABILITY,
        "IFERROR(1/(1/INDEX({avail_bounds}, 1, 2)+{planned_hours}/{uptime_hours}), 0)",
    ),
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
)
_AVAIL_BOUNDS = "AVAIL_BOUNDS({uptime_hours}, MAX(0, {downtime_hours}-{planned_hours}), {failures}, Confidence)"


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


def demonstration_book(result: Demonstration, formulas: Formulas) -> Book:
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
        "delay."
    )
    _equipment(book.sheet("Equipment", "Equipment", about, "stop"), result.assets)
    return book


def column(key: str, header: str, values: Iterable[Any], form: styles.Format, width: int = 0) -> Field:
    return Field(key, header, list(values), form, width=width)


def _formula(text: str, prefix: str, period: str = "Period") -> str:
    names = {key: prefix + key for key, *_ in _FIGURES}
    return text.replace("{avail_bounds}", _AVAIL_BOUNDS).format_map(names | {"period": period})


def _summary(sheet: Sheet, result: Demonstration) -> None:
    by, pooled = ("fleet_", "ROWS(asset.name[])") if result.judged == "fleet" else ("", "1")
    names = {key: by + key for key in ("verdict", "availability", "low", "high")}
    answer = ANSWER.live(target="Target", confidence="Confidence", pooled=pooled, **names)
    sheet.answer(answer, good=f'{by}verdict="{DEMONSTRATED}"', bad=f'{by}verdict="{REFUTED}"')
    sheet.space()
    sheet.input(
        "Target", "Target", result.target, Accepts(OPEN_PROBABILITY, optional=True), styles.TARGET, "Blank: none."
    )
    sheet.input(
        "Confidence",
        "Confidence",
        result.confidence,
        OPEN_PROBABILITY,
        styles.TARGET,
        "Two-sided, for exponential times.",
    )
    span = " to ".join(f"{moment:%Y-%m-%d %H:%M %Z}".strip() for moment in (result.start, result.end))
    sheet.value("Period", "Period (h)", (result.end - result.start) / pd.Timedelta(hours=1), styles.HOURS, span)
    sheet.heading("In series, the system is down while any asset is. As a fleet, the assets' hours are added up.")
    sheet.columns("", "In series", "As a fleet")
    for key, label, form, text in _FIGURES:
        fleet = _formula(text, "fleet_", "(Period*ROWS(asset.name[]))") if text else f"SUM(asset.{key}[])"
        overall = _formula(text, "") if text else float(getattr(result, key))
        sheet.compared(label, [(key, overall), (f"fleet_{key}", fleet)], form)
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


def _equipment(sheet: Sheet, assets: pd.DataFrame) -> None:
    """These figures give back each asset's own availability in a rollup."""
    jobs = "(asset.outages-asset.failures)"
    planned = "AND(asset.planned_hours>0, asset.uptime_hours>0)"
    pooled = 'IFERROR((SUM(asset.downtime_hours[])-SUM(asset.planned_hours[]))/SUM(asset.failures[]), "")'
    sheet.table(
        "e",
        len(assets),
        [
            column("id", "ID", assets["asset"], styles.TEXT),
            calc("mtbf", "MTBF (h)", "IF(asset.failures=0, asset.mtbf_low, asset.mtbf)", styles.HOURS),
            calc("mttr", "MTTR (h)", f"IF(asset.failures=0, {pooled}, asset.mttr)", styles.HOURS),
            calc("mtbpm", "MTBPM (h)", f'IF({planned}, asset.uptime_hours/MAX(1, {jobs}), "")', styles.HOURS),
            calc("pm_time", "PM time (h)", f'IF({planned}, asset.planned_hours/MAX(1, {jobs}), "")', styles.HOURS),
            calc(
                "basis",
                "Basis",
                'IF(asset.failures=0, "No failure: the lower bound on MTBF, and the others\' MTTR", "Failures: "&'
                "asset.failures)",
                styles.LONG_TEXT,
            ),
        ],
    )
