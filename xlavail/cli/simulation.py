"""The commands that simulate."""

from pathlib import Path
from typing import Annotated

import typer

import xlavail
from xlavail.cli import options, printing
from xlavail.cli.options import figure
from xlavail.cli.printing import Row, amount, chance, interval, verdict

Runs = Annotated[str | None, figure("Number of runs. Default: 1000.")]
Seed = Annotated[str | None, figure("The same seed gives the same result. Default: 1.")]
Workers = Annotated[str | None, figure("Cores to use. Default: all.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def simulate(
    model: options.Model,
    hours: Annotated[str, figure("Length of one run.")],
    runs: Runs = None,
    precision: Annotated[
        str | None, figure("Run until each availability is known to ± this. --runs is then the cap.")
    ] = None,
    budget: Annotated[
        str | None, figure("Also give the chance that a run's downtime stays within these hours.")
    ] = None,
    trace: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the first run's events.")] = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    aldt: options.Aldt = None,
    output: options.Output = None,
    as_json: options.Json = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Simulate operational availability, with crews, shifts and spares (AT-3)."""
    with printing.working("Simulating") as progress:
        result = xlavail.simulate(
            model,
            hours=hours,
            runs=runs,
            precision=precision,
            budget=budget,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            trace=trace,
            aldt=aldt,
            output=output,
            progress=progress,
            **options.reading(column, sheet, decimal, encoding),
        )
    printing.report(result, _show_simulation, as_json, output)


def compare(
    models: Annotated[list[Path], typer.Argument(help="Two or more models. The first is the baseline.")],
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Simulate them too, with common random numbers.")
    ] = False,
    hours: Annotated[str | None, figure("Length of one run.")] = None,
    runs: Runs = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    aldt: options.Aldt = None,
    output: options.Output = None,
    as_json: options.Json = False,
    column: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Set alternative designs side by side."""
    with printing.working("Comparing") as progress:
        result = xlavail.compare(
            models,
            simulate=simulate,
            hours=hours,
            runs=runs,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            aldt=aldt,
            output=output,
            progress=progress,
            **options.reading(column, sheet, decimal, encoding),
        )
    printing.report(result, _show_comparison, as_json, output)


def _share(value: float) -> str:
    return f"{value:.2%}"


def _signed(value: float) -> str:
    return f"{value:+.3g}" if value else "0"


def _judged(rows: list[Row], key: str) -> list[Row]:
    words = {True: "MEETS", False: "MISSES", None: "UNDECIDED"}
    return [row | {"verdict": row["required_availability"] and words[row[key]]} for row in rows]


def _show_simulation(result: Row) -> None:
    printing.table(
        _judged(result["functions"], "meets"),
        [
            ("Function", "name", str),
            ("Verdict", "verdict", str),
            ("Availability", "availability", chance),
            ("95% interval", "interval", interval(chance)),
            ("Exact, long run", "exact_availability", chance),
            ("Outages", "outages", amount),
            ("Zero fault tolerant", "zero_fault_tolerant", _share),
            ("Within budget", "within_budget", _share),
        ],
    )
    if result["crews"]:
        print()
        printing.table(
            result["crews"],
            [("Crew", "name", str), ("Person-hours", "person_hours", amount), ("Utilisation", "utilisation", _share)],
        )
    if result["spares"]:
        print()
        printing.table(
            result["spares"],
            [("Pool", "name", str), ("Spares used", "demands", amount), ("Stock-outs", "stock_outs", amount)],
        )
    print(f"\nMeans of {result['runs']:,} runs of {result['hours']:,g} h, seed {result['seed']}.")


def _show_comparison(result: Row) -> None:
    names: list[printing.Column] = [("Function", "name", str), ("Alternative", "alternative", str)]
    printing.table(
        result["functions"],
        [
            *names,
            ("Verdict", "meets", verdict),
            ("Rollup Ao", "availability", chance),
            ("Down (h/year)", "hours_down_per_year", amount),
            ("Difference", "difference", _signed),
        ],
    )
    if result["runs"]:
        print()
        printing.table(
            _judged(result["functions"], "simulated_meets"),
            [
                *names,
                ("Verdict", "verdict", str),
                ("Simulated Ao", "simulated_availability", chance),
                ("Difference", "simulated_difference", _signed),
                ("95% interval", "simulated_difference_interval", interval(_signed)),
            ],
        )
        print()
        printing.table(
            result["resources"],
            [
                names[1],
                ("Person-hours", "person_hours", amount),
                ("Spares used", "spares_used", amount),
                ("Stock-outs", "stock_outs", amount),
            ],
        )
    if result["differences"]:
        print()
        rows = [row | {str(n): value for n, value in enumerate(row["values"])} for row in result["differences"]]
        columns = [
            ("What differs", "row"),
            ("", "column"),
            *((name, str(n)) for n, name in enumerate(result["alternatives"])),
        ]
        printing.table(rows, [(header, key, str) for header, key in columns])
