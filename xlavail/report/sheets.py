"""A report as a workbook of plain values; and what every workbook says of how it was made."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from xlavail.formula.writer.book import Book
from xlavail.formula.writer.charts import Chart
from xlavail.formula.writer.sheet import Field, Sheet
from xlavail.notes import Kind, Note
from xlavail.report.forms import VERDICT, in_cell
from xlavail.report.parts import Figures, Part, Report, Show, Table
from xlavail.wording import rows_named

_MOST_CAUTIONS_IN_FRONT = 12
_LONGEST_LINE = 2000
_FEW_ROWS = 7


def plain_book(report: Report[Any]) -> Book:
    book = Book(report.title)
    summary = book.sheet("Summary", report.title, "")
    summary.answer(report.answer, good="TRUE" * (report.look == "good"), bad="TRUE" * (report.look == "bad"))
    _lay_out(summary, _chart_in_view(report.parts))
    for page in report.pages():
        _lay_out(book.sheet(page.name, page.title, page.about), page.parts)
    return book


def _chart_in_view(parts: Sequence[Part]) -> list[Part]:
    """The first chart comes right after the first part, or before it if that is long."""
    charts = [part for part in parts if isinstance(part, Chart)][:1]
    rest = [part for part in parts if not any(part is chart for chart in charts)]
    place = int(bool(rest) and isinstance(rest[0], Table | Figures) and len(rest[0].rows) <= _FEW_ROWS)
    return [*rest[:place], *charts, *rest[place:]]


def annotate(book: Book, notes: Sequence[Note], plain: str, command: str) -> None:
    """Cautions go under the answer, and all notes on a sheet of their own with the `command` that remakes the book."""
    first = next(iter(book.sheets.values()))
    cautions = [note for note in notes if note.kind is Kind.CAUTION]
    lines = [f"Caution: {note}"[:_LONGEST_LINE] for note in cautions if note not in book.live_cautions]
    if len(lines) > _MOST_CAUTIONS_IN_FRONT:
        lines[_MOST_CAUTIONS_IN_FRONT:] = [f"The Reading sheet has {len(lines) - _MOST_CAUTIONS_IN_FRONT:,} more."]
    first.caution(lines)
    book.introduce(f"{plain} To remake them: {command}" * bool(plain))
    if not any(note.kind is Kind.READING for note in notes):
        return
    sheet = book.sheet(
        "Reading", "How the input was read", "When this workbook was made. Check it against what you know."
    )
    for kind, heading in ((Kind.READING, ""), (Kind.CAUTION, "Cautions"), (Kind.REMARK, "Remarks")):
        chosen = [note for note in notes if note.kind is kind]
        if chosen and heading:
            sheet.heading(heading)
        for note in chosen:
            sheet.text(note[:_LONGEST_LINE])
            if (every := rows_named(note.rows, 20_000)) != rows_named(note.rows) and kind is Kind.READING:
                for start in range(0, len(spans := every.split(", ")), 200):
                    sheet.note("In full: " * (not start) + ", ".join(spans[start : start + 200]))
    sheet.heading("To make this workbook again")
    sheet.text(command)


def _lay_out(sheet: Sheet, parts: Sequence[Part]) -> None:
    for part in parts:
        if isinstance(part, Table | Figures) and part.filled():
            sheet.heading(part.heading) if part.heading else sheet.space()
        if isinstance(part, Table):
            _table(sheet, part)
        elif isinstance(part, Figures):
            for show in part.filled():
                note = f"{show.note} The default." if show.key in part.defaults else show.note
                sheet.value(show.key, show.label, in_cell(part.values[show.key]), show.form.cell, note.strip())
        elif isinstance(part, Chart):
            sheet.chart(part)
        elif isinstance(part, str):
            sheet.note(part)
        else:
            part(sheet)


def _table(sheet: Sheet, table: Table) -> None:
    if not (shown := table.filled()):
        return
    blocks = sheet.table(table.name, len(table.rows), [x for show in shown for x in _fields(show, table.rows)])
    for show in shown:
        if show.form is VERDICT:
            blocks[show.key].as_verdict()
        if show.note:
            sheet.note(f"{show.label}: {show.note}")


def _fields(show: Show, rows: pd.DataFrame) -> list[Field]:
    columns = {(show.key, show.label): [*rows[show.key]]}
    if show.form.is_interval:
        ends = zip(*(pair if isinstance(pair, list) else (None, None) for pair in rows[show.key]), strict=True)
        names = (f"{show.key}_low", f"{show.label}: from"), (f"{show.key}_high", "to")
        columns = dict(zip(names, map(list, ends), strict=True))
    codes = [show.form.code(show.decimals(row)) for row in rows.to_dict("records")] if show.within else []
    return [
        Field(*name, [*map(in_cell, values)], show.form.cell, width=14 * (show.form is VERDICT), codes=codes)
        for name, values in columns.items()
    ]
