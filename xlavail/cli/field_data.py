"""The command for an outage log."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import xlavail
from xlavail.cli import options, printing
from xlavail.cli.options import figure
from xlavail.cli.printing import Row, amount, chance, count, interval


def demonstrate(
    log: Annotated[Path, typer.Argument(help="A table with one outage a row: a start, and an end or a duration.")],
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="Start of the period. Default: the first start.")
    ] = None,
    end: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="End of the period; a date alone is its 00:00. Default: the last end."),
    ] = None,
    target: Annotated[str | None, figure("The availability to demonstrate.")] = None,
    confidence: Annotated[str | None, figure("Of the two-sided bounds. Default: 0.9.")] = None,
    day_first: Annotated[bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2024.")] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="NAME", help="The zone of times that name none, such as Europe/Berlin.")
    ] = None,
    backwards: Annotated[
        Literal["refuse", "skip", "swap"], typer.Option(help="Rows that end before they start.")
    ] = "refuse",
    unfinished: Annotated[Literal["refuse", "skip", "extend"], typer.Option(help="Rows that have no end.")] = "refuse",
    planned: Annotated[
        list[str] | None, typer.Option(metavar="TYPE", help="A type that is planned work. Repeatable.")
    ] = None,
    output: options.Output = None,
    formulas: options.Formulas = "native",
    as_json: options.Json = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with status 1 unless the target is demonstrated.")
    ] = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Demonstrated availability from an outage log, with confidence bounds."""
    with printing.working("Reading the log"):
        result = xlavail.demonstrate(
            log,
            start=start,
            end=end,
            target=target,
            confidence=confidence,
            day_first=day_first,
            timezone=timezone,
            backwards=backwards,
            unfinished=unfinished,
            planned=planned or None,
            output=output,
            formulas=formulas,
            **options.reading(column, sheet, decimal, encoding),
        )
    printing.report(result, _show, as_json, output, check and result.missed)


def _show(result: Row) -> None:
    print(f"From {result['start']} to {result['end']}".replace("T", " "))
    printing.table(
        [result | {"asset": "Overall"}, *result["assets"] * (len(result["assets"]) > 1)],
        [
            ("Asset", "asset", str),
            ("Target is", "verdict", str.upper),
            ("Availability", "availability", chance),
            (f"{100 * result['confidence']:g}% bounds", "availability_bounds", interval(chance)),
            ("Down (h)", "downtime_hours", amount),
            ("Planned (h)", "planned_hours", amount),
            ("Outages", "outages", count),
            ("Failures", "failures", count),
            ("MTBF (h)", "mtbf", amount),
            ("MTTR (h)", "mttr", amount),
        ],
    )
