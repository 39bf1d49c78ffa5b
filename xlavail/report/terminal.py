"""A report on a terminal. Notes go to standard error, so that standard output is the result alone."""

import sys
from collections.abc import Iterable
from typing import Any

from xlavail.notes import Kind, Note
from xlavail.report.parts import Figures, Report, Table


def print_notes(notes: Iterable[Note], cautions: bool) -> None:
    sys.stdout.flush()
    for note in notes:
        if (note.kind is Kind.CAUTION) == cautions:
            print("Caution: " * cautions + note, file=sys.stderr)


def print_report(report: Report[Any]) -> None:
    notes = report.notes
    print(report.answer)
    print_notes(notes, cautions=True)
    for part in report.parts:
        if isinstance(part, Table) and part.brief and len(part.rows):
            print(f"\n{part.heading}".rstrip(" "), end="\n" * bool(part.heading))
            _print_table(part)
        elif isinstance(part, Figures) and (shown := [show for show in part.filled() if show.brief]):
            print(f"\n{part.heading}", end="\n" * bool(part.heading))
            texts = [s.form.say(part.values[s.key]) + " (default)" * (s.key in part.defaults) for s in shown]
            widths = max(len(show.label) for show in shown), max(map(len, texts))
            for show, text in zip(shown, texts, strict=True):
                print(f"{show.label:{widths[0]}}  {text:{widths[1]}}  {show.note}".rstrip())
    print(end="\n" * any(note.kind is not Kind.CAUTION for note in notes), file=sys.stderr)
    print_notes(notes, cautions=False)


def _print_table(table: Table) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    shown = [show for show in table.filled() if show.brief]
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    grid.show_header = any(show.label for show in shown)
    for show in shown:
        grid.add_column(Text(show.label), justify="left" if show.form.cell.is_text else "right", overflow="fold")
    for row in table.rows.head(table.brief).to_dict("records"):
        grid.add_row(*(Text(show.form.say(row[show.key], show.decimals(row))) for show in shown))
    Console(width=None if sys.stdout.isatty() else 200).print(grid)
    if len(table.rows) > table.brief:
        print(f"... and {len(table.rows) - table.brief:,} more. --json and the workbook have them.")
    print(*(f"{show.label}: {show.note}\n" for show in shown if show.note), sep="", end="")
