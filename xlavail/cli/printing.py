"""Results on a terminal. Notes and progress go to standard error, so that standard output is the result alone."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import typer

if TYPE_CHECKING:
    from xlavail.analysis.results import Result

Row: TypeAlias = dict[str, Any]
# A column's header, its key in each row, and what turns a value into text.
Column: TypeAlias = tuple[str, str, Callable[[Any], str]]

MOST_ROWS = 40


def chance(value: float) -> str:
    """With enough digits to tell it from 0 and from 1."""
    if value in (0, 1) or value < 1e-4:
        return f"{value:.4g}"
    return f"{value:.{min(16, max(6, 3 - math.floor(math.log10(1 - value))))}f}"


def amount(value: float) -> str:
    return f"{value:,.2f}" if 0.1 <= abs(value) < 1e10 else f"{value:.3g}"


def count(value: float) -> str:
    return f"{value:,.0f}" if isinstance(value, float) else f"{value:,}"


def scientific(value: float) -> str:
    return f"{value:.4e}"


def interval(form: Callable[[float], str]) -> Callable[[list[Any]], str]:
    return lambda ends: " to ".join(cell(end, form) for end in ends)


def verdict(meets: bool) -> str:
    return "MEETS" if meets else "MISSES"


def cell(value: Any, form: Callable[[Any], str]) -> str:
    return (
        "-" if value is None else "infinite" if value in ("Infinity", "-Infinity") and form is not str else form(value)
    )


def table(rows: Sequence[Row], columns: Iterable[Column]) -> None:
    """Columns with nothing in them are left out."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    shown = [column for column in columns if any(row[column[1]] is not None for row in rows)]
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, _, form in shown:
        grid.add_column(Text(header), justify="left" if form is str else "right", overflow="fold")
    for row in rows[:MOST_ROWS]:
        grid.add_row(*(Text(cell(row[key], form)) for _, key, form in shown))
    Console(width=None if sys.stdout.isatty() else 200).print(grid)
    if len(rows) > MOST_ROWS:
        print(f"... and {len(rows) - MOST_ROWS:,} more. --json and the workbook have them all.")


def figures(row: Row, columns: Iterable[Column]) -> None:
    shown = [(label, cell(row[key], form)) for label, key, form in columns if row[key] is not None]
    width = max(len(label) for label, _ in shown)
    for label, text in shown:
        print(f"{label:{width}}  {text}")


def report(
    result: "Result", show: Callable[[Row], None], as_json: bool, output: Path | None, missed: bool = False
) -> None:
    for note in result.notes:
        print(note, file=sys.stderr)
    if as_json:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        show(result.to_dict())
        if output:
            print(f"Wrote {output}")
    if missed:
        raise typer.Exit(1)


@contextmanager
def working(doing: str) -> Iterator[Callable[[float], None]]:
    """Shows, on a terminal only, that work goes on. Call what it yields with the share that is done, if known."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    with Progress(doing, BarColumn(), TimeElapsedColumn(), console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task(doing, total=None)
        yield lambda done: progress.update(task, total=1, completed=done)
