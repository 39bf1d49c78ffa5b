"""The workbook of a simulation."""

from collections.abc import Sequence

import pandas as pd

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.reports import column, remake, verdict_word, with_interval
from xlavail.simulation.layout import CAUSES, PERIODS
from xlavail.simulation.results import Simulation

_MOST_CURVES = 8
_MOST_BARS = 12
_CAUSE_LABELS = dict(
    zip(
        CAUSES,
        ("Repair", "Preventive work", "Waiting for crew", "Waiting for spare", "Delay", "Switchover"),
        strict=True,
    )
)


def simulation_book(result: Simulation, command: Sequence[object]) -> Book:
    book = Book("Simulated availability")
    _summary(book.sheet("Summary", book.title, remake("No formula simulates", *command)), result)
    _functions(
        book.sheet(
            "Functions",
            "Each function",
            "From run to run, and on average for one run. From and to are the ends of a 95% confidence interval.",
        ),
        result,
    )
    about = (
        "Mean hours in one run. An outage is put down to the row that began it, and to whatever held up that row's "
        "unit nearest to its return. A row's hours are added up over the functions that it stopped."
    )
    _downtime(book.sheet("Downtime", "Where the downtime went", about), result)
    if len(result.crews) + len(result.spares):
        _resources(
            book.sheet(
                "Resources",
                "Crews and spares",
                "Means for one run. From and to are the ends of a 95% confidence interval.",
            ),
            result,
        )
    _over_time(
        book.sheet("Over time", "Over time", "Mean availability in each of equal periods, and its standard error."),
        result,
    )
    return book


def _summary(sheet: Sheet, result: Simulation) -> None:
    functions = result.functions
    worst = int(functions["unavailability"].to_numpy().argmax())
    missed, undecided, met = (f'SUMPRODUCT(--(f.verdict[]="{word}"))' for word in ("MISSES", "UNDECIDED", "MEETS"))
    sheet.answer(
        Live(
            f'IF({missed}>0, "MISSES. ", IF({undecided}>0, "UNDECIDED: it takes more runs. ", IF({met}>0, "MEETS. ", '
            '"")))'
            f'&IF(f.hours[{worst}]=0, "No outage was seen. With 95% confidence, availability is at least "&'
            f'SAY_AT_MOST(f.a_low[{worst}])&".", '
            f'f.name[{worst}]&IF(ROWS(f.name[])>1, ", the least available function,", "")&" is up "&'
            f"SAY_CHANCE(f.a[{worst}])"
            f'&" of the time (95% interval: "&SAY_AT_MOST(f.a_low[{worst}])&" to "&SAY_AT_LEAST(f.a_high[{worst}])&"). '
            'The largest cause of downtime is "&item.id[0]&".")'
        ),
        good=f"AND({met}>0, {missed}+{undecided}=0)",
        bad=f"{missed}>0",
    )
    for note in result.cautions:
        sheet.note(note)
    sheet.row += 1
    has_exact = bool(functions["exact_availability"].notna().any())
    table = sheet.table(
        "f",
        len(functions),
        [
            column("name", "Function", functions["name"], styles.TEXT),
            calc("verdict", "Verdict", verdict_word("f.a_low", "f.a_high", "f.required"), styles.WORD, width=14),
            *with_interval("a", "Availability", functions["availability"], functions["interval"], styles.AVAILABILITY),
            *[column("exact", "Exact, in the long run", functions["exact_availability"], styles.AVAILABILITY)]
            * has_exact,
            column("required", "Required", functions["required_availability"], styles.TARGET),
            calc("hours", "Hours down in a run", "SUM(cause.hours[+0,:])", styles.HOURS),
        ],
    )
    table["verdict"].highlight('f.verdict="MEETS"', "good").highlight('f.verdict="MISSES"', "bad").highlight(
        'f.verdict="UNDECIDED"', "warning"
    )
    sheet.note(
        "A run starts with all units new, so a short one does a little better than the long run."
        if has_exact
        else "No exact answer follows this model's rules."
    )
    sheet.row += 1
    sheet.value("RunHours", "Hours in a run", result.hours, styles.HOURS, "From Monday 00:00, with all units new.")
    sheet.value("Runs", "Runs", result.runs, styles.WHOLE)
    sheet.value("Seed", "Seed", result.seed, styles.NUMBER, "The same seed gives the same result.")
    sheet.value("UnitFailures", "Unit failures in a run", result.unit_failures, styles.HOURS)
    shown = range(min(len(functions), _MOST_CURVES))
    curves = [Curve(Live(f"f.name[{n}]"), "period.end", f"period.a{n}") for n in shown]
    sheet.chart(
        Chart(
            "Availability over time" + f", of the first {_MOST_CURVES} functions" * (len(functions) > _MOST_CURVES),
            Axis("Time (h)", low=0),
            Axis("", high=1),
            curves,
            rows=17,
        )
    )
    count = min(_MOST_BARS, max(1, int((result.items["hours_down"] > 0).sum())))
    bars = [
        Curve(label, f"item.id[0:{count}]", f"item.hours[0:{count},{n}]")
        for n, label in enumerate(_CAUSE_LABELS.values())
    ]
    sheet.chart(
        Chart(
            "Where the downtime went",
            Axis(""),
            Axis("Hours in a run, added up over the functions"),
            bars,
            "bars",
            rows=10 + count,
            stacked=True,
        )
    )


def _functions(sheet: Sheet, result: Simulation) -> None:
    f = result.functions
    sheet.heading("Availability from run to run")
    sheet.table(
        "spread",
        len(f),
        [
            column("name", "Function", f["name"], styles.TEXT),
            column("error", "Standard error of the mean", f["standard_error"], styles.SCIENTIFIC),
            column("deviation", "Standard deviation", f["standard_deviation"], styles.SCIENTIFIC),
            *(
                column(f"p{n}", f"{100 - n}% of runs reach", f[f"percentile_{n}"], styles.AVAILABILITY)
                for n in (5, 50, 95)
            ),
        ],
    )
    sheet.heading("Outages, and the share of the time that one more failure would cause one")
    brink = with_interval(
        "brink", "Zero fault tolerant", f["zero_fault_tolerant"], f["zero_fault_tolerant_interval"], styles.FINE_SHARE
    )
    outages = with_interval("outages", "Outages", f["outages"], f["outages_interval"], styles.HOURS)
    sheet.table("events", len(f), [column("name", "Function", f["name"], styles.TEXT), *outages, *brink])
    if result.budget is not None:
        sheet.heading(f"The chance that a run's downtime stays within {result.budget:,g} h")
        within = with_interval("within", "Chance", f["within_budget"], f["within_budget_interval"], styles.CHANCE)
        sheet.table("budget", len(f), [column("name", "Function", f["name"], styles.TEXT), *within])


def _by_cause(rows: pd.DataFrame) -> Field:
    causes = Field("cause", "Cause", list(_CAUSE_LABELS.values()), styles.RIGHT_WORD)
    return Field("hours", "Hours down", rows[list(CAUSES)].to_numpy().tolist(), styles.HOURS, across=causes)


def _downtime(sheet: Sheet, result: Simulation) -> None:
    functions, items = result.functions, result.items
    total = calc("total", "In all", "SUM(cause.hours[+0,:])", styles.HOURS)
    sheet.heading("By function")
    sheet.table(
        "cause",
        len(functions),
        [column("name", "Function", functions["name"], styles.TEXT), _by_cause(functions), total],
    )
    sheet.heading("By row of equipment")
    total = calc("total", "In all", "SUM(item.hours[+0,:])", styles.HOURS)
    failures = column("failures", "Unit failures", items["failures"], styles.HOURS)
    sheet.table("item", len(items), [column("id", "Row", items["id"], styles.TEXT), _by_cause(items), total, failures])


def _resources(sheet: Sheet, result: Simulation) -> None:
    for name, rows, figures in (
        (
            "Crew",
            result.crews,
            (("person_hours", "Person-hours", styles.HOURS), ("utilisation", "Share of its shifts", styles.FINE_SHARE)),
        ),
        ("Pool", result.spares, (("demands", "Spares used", styles.HOURS), ("stock_outs", "Stock-outs", styles.HOURS))),
    ):
        if len(rows):
            fields = [
                x
                for key, header, form in figures
                for x in with_interval(key, header, rows[key], rows[f"{key}_interval"], form)
            ]
            sheet.heading(f"{name}s")
            sheet.table(name.lower(), len(rows), [column("name", name, rows["name"], styles.TEXT), *fields])


def _over_time(sheet: Sheet, result: Simulation) -> None:
    fields = [column("end", "Period ends (h)", result.over_time["hours"][:PERIODS], styles.HOURS)]
    for n, name in enumerate(result.functions["name"][:_MOST_CURVES]):
        rows = result.over_time[n * PERIODS : (n + 1) * PERIODS]
        fields += [
            column(f"a{n}", name, rows["availability"], styles.AVAILABILITY),
            column(f"e{n}", "±", rows["standard_error"], styles.RATE_LABEL),
        ]
    sheet.table("period", PERIODS, fields)
    if len(result.functions) > _MOST_CURVES:
        sheet.note(f"These are the first {_MOST_CURVES} functions; --json has them all.")
