"""The workbook of a Markov chain."""

from collections.abc import Sequence

import pandas as pd

from xlavail.analysis.markov import Markov
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Sheet, calc
from xlavail.model.chain import Chain
from xlavail.sheets.reports import column, remake, shown


def markov_book(chain: Chain, result: Markov, curve: pd.DataFrame, options: Sequence[object]) -> Book:
    book = Book("Markov chain")
    _summary(
        book.sheet("Summary", book.title, remake("No formula solves a chain", "markov", "THIS.xlsx", *options)),
        result,
        len(curve) - 1,
    )
    states = result.states
    at_end = (
        [column("end", "At the end of the period", states["probability_at_end"], styles.SCIENTIFIC)]
        if result.hours
        else []
    )
    book.sheet("States", "States", f'The chance of each state, starting from "{result.start}".').table(
        "state",
        len(states),
        [
            column("name", "State", states["state"], styles.TEXT, width=20),
            column("status", "System", ["up" if up else "down" for up in states["up"]], styles.WORD),
            column("chance", "In the long run", states["probability"], styles.SCIENTIFIC),
            *at_end,
        ],
    )
    book.sheet("Over time", "Over time", "The figures behind the charts.").table(
        "curve",
        len(curve),
        [
            column("hours", "Time t (h)", curve["hours"], styles.HOURS),
            column("point", "Point availability A(t)", curve["point_availability"], styles.AVAILABILITY),
            column("interval", "Interval availability, 0 to t", curve["interval_availability"], styles.AVAILABILITY),
            calc("limit", "Long run", "Availability", styles.AVAILABILITY),
            column("reliability", "Reliability R(t)", curve["reliability"], styles.AVAILABILITY),
        ],
    )
    sources, targets, rates = zip(*chain.transitions, strict=True)
    book.sheet(
        "Transitions", "Transitions", "The chain as it was read. After changing it here, remake the workbook."
    ).table(
        "move",
        len(rates),
        [
            column("source", "From", (chain.states[state] for state in sources), styles.TEXT, width=20),
            column("target", "To", (chain.states[state] for state in targets), styles.TEXT, width=20),
            column("rate", "Rate (per hour)", rates, styles.SCIENTIFIC),
        ],
    )
    return book


def _summary(sheet: Sheet, result: Markov, last: int) -> None:
    sheet.answer(
        Live(
            '"In the long run the system is up "&SAY_CHANCE(Availability)&" of the time. "&IF(ISNUMBER(FirstFailure), '
            '"It first fails after "&SAY_HOURS(FirstFailure)&" h on average.", "It may never fail.")'
        )
    )
    for note in result.notes:
        if note.startswith("Never "):
            sheet.note(note)
    sheet.heading("In the long run")
    sheet.result(
        "Availability", "Availability", 'SUMPRODUCT(--(state.status[]="up"), state.chance[])', styles.AVAILABILITY
    )
    sheet.result(
        "Unavailability", "Unavailability", 'SUMPRODUCT(--(state.status[]="down"), state.chance[])', styles.SCIENTIFIC
    )
    for name, label, value, note in (
        ("Outages", "Outages a year", result.outages_per_year, ""),
        ("MeanUp", "Mean up time (h)", result.mean_up_time, "Between outages."),
        ("MeanDown", "Mean down time (h)", result.mean_down_time, ""),
        ("FirstFailure", "MTTF (h)", result.mttf, "From the start to the first outage."),
    ):
        sheet.value(name, label, "none" if value is None else shown(value), styles.HOURS, note)
    sheet.heading("Over the period" if result.hours else "Over a period chosen for the charts")
    sheet.result("Period", "Period T (h)", f"curve.hours[{last}]", styles.HOURS)
    sheet.result("PointAvailability", "Point availability", f"curve.point[{last}]", styles.AVAILABILITY, "Up at T.")
    sheet.result(
        "IntervalAvailability",
        "Interval availability",
        f"curve.interval[{last}]",
        styles.AVAILABILITY,
        "The mean from 0 to T.",
    )
    sheet.result(
        "NoOutage", "Reliability", f"curve.reliability[{last}]", styles.AVAILABILITY, "Up all the time until T."
    )
    curves = [
        Curve("Point, A(t)", "curve.hours", "curve.point"),
        Curve("Interval, 0 to t", "curve.hours", "curve.interval"),
        Curve("Long run", "curve.hours", "curve.limit", limit=True),
    ]
    time = Axis("Time (h)", low=0)
    sheet.chart(Chart("Availability", time, Axis("", high=1), curves, rows=17))
    sheet.chart(
        Chart("Reliability", time, Axis("", high=1), [Curve("R(t)", "curve.hours", "curve.reliability")], rows=15)
    )
