"""The commands for the three paper studies."""

from pathlib import Path
from typing import Annotated

import typer

import xlavail
from xlavail.cli import options, printing
from xlavail.cli.options import figure
from xlavail.cli.printing import Row, amount, chance, count, scientific, verdict


def requirements(
    file: Annotated[
        Path | None, typer.Argument(help="A table with one scenario a row, in place of the figures.")
    ] = None,
    hours: Annotated[str | None, figure("Length of the period, t.")] = None,
    reliability: Annotated[str | None, figure("Chance of no failure in the period, R.")] = None,
    availability: Annotated[str | None, figure("Inherent availability, A.")] = None,
    mttr: Annotated[str | None, figure("The longest mean repair time that the schedule can afford.")] = None,
    parts: Annotated[str | None, figure("Critical parts in series, N. Default: 2000.")] = None,
    max_failures: Annotated[str | None, figure("Failures that the period can absorb, r. Default: 2.")] = None,
    confidence: Annotated[str | None, figure("Probability wanted of at most r failures. Default: 0.98.")] = None,
    output: options.Output = None,
    formulas: options.Formulas = "native",
    as_json: options.Json = False,
    check: options.Check = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Test whether reliability, availability and repair time requirements fit together (KSC)."""
    with printing.working("Testing the requirements"):
        result = xlavail.requirements(
            file,
            hours=hours,
            reliability=reliability,
            availability=availability,
            mttr=mttr,
            parts=parts,
            max_failures=max_failures,
            confidence=confidence,
            output=output,
            formulas=formulas,
            **options.reading(column, sheet, decimal, encoding),
        )
    printing.report(result, _show_requirements, as_json, output, check and result.missed)


def mission(
    file: Annotated[Path | None, typer.Argument(help="A table with one phase a row, in place of the figures.")] = None,
    rate: Annotated[str | None, figure("Failures per hour, λ.")] = None,
    hours: Annotated[str | None, figure("Operating time, T.")] = None,
    mttr: Annotated[str | None, figure("Mean time to repair.")] = None,
    budget: Annotated[str | None, figure("Time allowed for all repairs together, tc.")] = None,
    target: Annotated[str | None, figure("Availability required of the whole mission.")] = None,
    output: options.Output = None,
    formulas: options.Formulas = "native",
    as_json: options.Json = False,
    check: options.Check = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """The chance that a mission's repairs fit in the time allowed (Stanzel)."""
    reading = options.reading(column, sheet, decimal, encoding)
    with printing.working("Working out the mission"):
        result = xlavail.mission(
            file,
            rate=rate,
            hours=hours,
            mttr=mttr,
            budget=budget,
            target=target,
            output=output,
            formulas=formulas,
            **reading,
        )
    printing.report(result, _show_mission, as_json, output, check and result.missed)


def ring(
    units: Annotated[str, figure("Units in the ring.")],
    kill: Annotated[str, figure("Units down that stop it.")],
    rate: Annotated[str, figure("Failures of one unit per hour, λ.")],
    mttr: Annotated[str, figure("Mean time to repair one unit.")],
    stress: Annotated[
        str | None, figure("How many times as often a failed unit's neighbours fail. Default: 1.")
    ] = None,
    output: options.Output = None,
    formulas: options.Formulas = "native",
    as_json: options.Json = False,
) -> None:
    """Availability of a ring of units that share their load (SSC)."""
    with printing.working("Working out the ring"):
        result = xlavail.ring(
            units=units, kill=kill, rate=rate, mttr=mttr, stress=stress, output=output, formulas=formulas
        )
    printing.report(result, _show_ring, as_json, output)


def _show_requirements(result: Row) -> None:
    columns: list[printing.Column] = [
        ("Verdict", "fits", lambda fits: "FITS" if fits else "CONFLICT"),
        ("MTTR allowed (h)", "mttr_max", amount),
        ("Affordable (h)", "mttr", amount),
        ("Either raise A to", "higher_availability", chance),
        ("Or lower R to", "lower_reliability", chance),
        ("Parts limit", "parts_max", count),
        ("Spares needed", "spares_needed", count),
    ]
    if len(result["scenarios"]) > 1:
        printing.table(result["scenarios"], [("Scenario", "name", str), *columns])
    else:
        columns += [
            ("with parts N", "parts", count),
            ("failures r", "max_failures", count),
            ("probability P", "confidence", str),
        ]
        printing.figures(result["scenarios"][0], columns)


def _show_mission(result: Row) -> None:
    rows = result["phases"]
    if len(rows) > 1:
        rows = [*rows, result | {"name": "Whole mission", "rate_max": None, "rate_max_exact": None}]
    elif result["target"] is not None and rows[0]["target"] is None:
        rows = [rows[0] | result]
    columns: list[printing.Column] = [("Phase", "name", str), ("Target", "target", str)]
    for label, suffix in (("Published", ""), ("Exact", "_exact")):
        columns += [(label, f"availability{suffix}", chance), ("", f"meets{suffix}", verdict)]
        columns += [("Rate allowed", f"rate_max{suffix}", scientific)]
    printing.table(rows, columns)
    if result["methods_part"]:
        print("Warning: the two methods part here. Sign on the exact figure, unless the requirement names the report.")


def _show_ring(result: Row) -> None:
    printing.figures(
        result,
        [
            ("Availability", "availability", chance),
            ("Unavailability", "unavailability", scientific),
            ("Hours down a year", "hours_down_per_year", amount),
            ("MTBF (h)", "mtbf", amount),
            ("Mean repair time (h)", "mrt", amount),
        ],
    )
