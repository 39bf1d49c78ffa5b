"""The commands that work out a system exactly."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import xlavail
from xlavail.cli import options, printing
from xlavail.cli.printing import Row, amount, chance, count, scientific, verdict
from xlavail.errors import listed


def rollup(
    model: options.Model,
    aldt: options.Aldt = None,
    output: options.Output = None,
    formulas: options.Formulas = "native",
    as_json: options.Json = False,
    check: options.Check = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Roll an equipment list up into each function's availability and verdict (ECS)."""
    reading = options.reading(column, sheet, decimal, encoding)
    with printing.working("Rolling up"):
        result = xlavail.rollup(model, aldt=aldt, output=output, formulas=formulas, **reading)
    if check and result.functions["meets"].isna().all():
        print("--check has nothing to check: no function has a Required availability or a Max MDT.", file=sys.stderr)
    printing.report(result, _show_rollup, as_json, output, check and result.missed)


def _show_rollup(result: Row) -> None:
    printing.table(
        result["functions"],
        [
            ("Function", "name", str),
            ("Verdict", "meets", verdict),
            ("Ao", "availability", chance),
            ("Required", "required_availability", str),
            ("Down (h/year)", "hours_down_per_year", amount),
            ("MDT (h)", "mdt", amount),
            ("Max MDT", "max_mdt", amount),
            ("MTBM (h)", "mtbm", amount),
            ("Ai", "inherent_availability", chance),
            ("Aa", "achieved_availability", chance),
        ],
    )


def analyze(
    model: options.Model,
    function: Annotated[str | None, typer.Option(metavar="NAME", help="Only this function.")] = None,
    max_order: Annotated[
        int | None, typer.Option(metavar="K", help="Count and list only cut sets of up to K rows.")
    ] = None,
    aldt: options.Aldt = None,
    output: options.Output = None,
    as_json: options.Json = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Exact availability, minimal cut sets and importance, for any block diagram or fault tree."""
    reading = options.reading(column, sheet, decimal, encoding)
    with printing.working("Analysing"):
        result = xlavail.analyze(model, function=function, max_order=max_order, aldt=aldt, output=output, **reading)
    printing.report(result, _show_analysis, as_json, output)


def _show_analysis(result: Row) -> None:
    functions = [
        f | {"weak": listed(f["single_points_of_failure"], 5) or "none", "first": f["importance"][0]["id"]}
        for f in result["functions"]
    ]
    printing.table(
        functions,
        [
            ("Function", "name", str),
            ("Availability", "availability", chance),
            ("Unavailability", "unavailability", scientific),
            ("Outages a year", "outages_per_year", amount),
            ("Mean down (h)", "mean_down_time", amount),
            ("Cut sets", "cut_set_count", count),
            ("Single points of failure", "weak", str),
            ("Improve first", "first", str),
        ],
    )
    if len(functions) == 1 and functions[0]["cut_sets"]:
        sets = zip(functions[0]["cut_sets"][:10], functions[0]["cut_set_probabilities"], strict=False)
        print()
        rows = [{"ids": listed(ids), "chance": probability} for ids, probability in sets]
        printing.table(rows, [("Likeliest cut sets", "ids", str), ("Chance", "chance", scientific)])


def markov(
    file: Annotated[Path, typer.Argument(help="A table of From, To and Rate.")],
    up: Annotated[
        list[str], typer.Option(metavar="STATES", help="The working states, separated by commas. Repeatable.")
    ],
    hours: Annotated[
        str | None, options.figure("A period, for point and interval availability and reliability.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="STATE", help="The state at time 0. Default: the first From.")
    ] = None,
    output: options.Output = None,
    as_json: options.Json = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Solve a Markov chain: state probabilities, MTTF, and point and interval availability."""
    reading = options.reading(column, sheet, decimal, encoding)
    with printing.working("Solving the chain"):
        result = xlavail.markov(file, up=up, hours=hours, start=start, output=output, **reading)
    printing.report(result, _show_markov, as_json, output)


def _show_markov(result: Row) -> None:
    printing.figures(
        result,
        [
            ("Availability, long run", "availability", chance),
            ("Unavailability", "unavailability", scientific),
            ("Outages a year", "outages_per_year", amount),
            ("MTTF (h)", "mttf", amount),
            ("Point availability", "point_availability", chance),
            ("Interval availability", "interval_availability", chance),
            ("Reliability", "reliability", chance),
        ],
    )
    print()
    columns: list[printing.Column] = [
        ("State", "state", str),
        ("System", "up", lambda up: "up" if up else "down"),
        ("Long run", "probability", scientific),
    ]
    printing.table(result["states"], columns)
