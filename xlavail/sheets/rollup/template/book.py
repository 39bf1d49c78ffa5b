"""The rollup template's sheets, put together."""

import pandas as pd

from xlavail.analysis.rollup import Rollup
from xlavail.errors import LimitError
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.sheet import Sheet
from xlavail.model.system import Model
from xlavail.sheets.rollup import chapter, inputs, summary
from xlavail.sheets.rollup.template import checks, gaps, results
from xlavail.sheets.rollup.template.items import items_sheet
from xlavail.sheets.rollup.template.membership import membership

# The least room: for rows of equipment, for functions, and for lines on the worksheets.
ROWS, FUNCTIONS, LINES = 300, 20, 620
_MOST_CELLS = 1_000_000
_CAUSES, _CHARTED = 12, 5
# Rows of a table that are printed beyond those that are filled.
_SPARE_PRINTED = 35
_GAPS = (
    "For the largest causes of downtime in a function that misses its {}. Any one needed figure, typed on Equipment, "
    "would meet it. They are rounded to the safe side."
)
_SHEETS = {
    "Worksheets": "Each function and its items, in the ECS chapter's terms. The numbers are sections of the chapter.",
    "Downtime": "The hours a year that a function would gain if an item were never down.",
    "Availability gaps": _GAPS.format("Required availability"),
    "MDT gaps": _GAPS.format("Max MDT"),
    "Items": "Each row of equipment as one block. The Method sheet defines the columns.",
    "Standby table": chapter.ABOUT_THE_TABLE,
    "Method": chapter.SOURCE,
    "Checks": "Copies and checks the model's rows, and pairs them with their functions.",
    "Workings": "The steps between the model and the results.",
}


def template_book(model: Model, result: Rollup, formulas: Formulas = "native") -> Book:
    rows, functions = max(ROWS, len(model.items) + ROWS // 6), max(FUNCTIONS, len(model.functions) + FUNCTIONS // 4)
    filled_lines = sum(len(item.functions) for item in model.items) + len(model.functions)
    lines = max(LINES, filled_lines + LINES // 6)
    if rows * functions > _MOST_CELLS:
        raise LimitError("The model has too many rows and functions for a template. Use xlavail rollup -o.")
    book = Book("Availability rollup", formulas)
    first = book.sheet("Summary", book.title, "", "stop")
    book.sheet(
        "Equipment",
        "Equipment",
        "One row for each set of identical units. Yellow cells are inputs; select one for help. Each row needs "
        "an ID, a function, an MTBF or a failure rate, and an MTTR.",
    )
    book.sheet(
        "Functions",
        "Functions",
        "What the system must do. A function needs all the rows that name it. Logic is optional, and is worked "
        "out by xlavail rollup.",
    )
    inputs.resource_sheets(book, model)
    inputs.options_sheet(book, result.judged_by)
    for name, about in _SHEETS.items():
        book.sheet(name, name, about, "" if name in ("Standby table", "Method", "Checks") else "stop")
    sheets, checking, workings = book.sheets, book.sheets["Checks"], book.sheets["Workings"]
    checking.hidden = workings.hidden = True

    checks.equipment_sheet(book, sheets["Equipment"], checking, model, rows)
    checks.functions_sheet(book, sheets["Functions"], checking, model, functions)
    membership(checking, rows, functions)
    problems = "&".join(sheets[name].export_problem(f"of_{name}") for name in ("Equipment", "Functions", "Options"))
    checking.result("stop", "Problems", problems, styles.TEXT)
    items_sheet(sheets["Items"], workings, rows)
    summary.answer(first, workings, functions, functions)
    slips, flattery = checks.slips(checking, rows, functions), summary.flattery()
    first.text(Live(f'TRIM({slips}&" "&{flattery})'), "Caution", lines=2).highlight('Caution<>""', "warning")
    book.live_cautions += [
        note for note in result.notes if note.code in ("in-series-too", "unused-item", "no-spare-unit", "flattered")
    ]
    first.chart(summary.causes_chart(_CHARTED), gap=0)
    results.summary_table(first, workings, rows, functions)
    results.causes(workings, rows)
    summary.top_causes(sheets["Downtime"], _CAUSES)
    results.worksheets(sheets["Worksheets"], workings, lines)
    gaps.gaps(sheets["Availability gaps"], sheets["MDT gaps"], workings, functions)
    chapter.standby_table(sheets["Standby table"])
    chapter.method(sheets["Method"])
    last_row = "SUMPRODUCT(MAX(equipment.used[]*equipment.n[]))"
    for name, height, filled, count in (
        ("Equipment", rows, len(model.items), last_row),
        ("Items", rows, len(model.items), last_row),
        ("Worksheets", lines, filled_lines, "N(Lines)"),
    ):
        _print_only(sheets[name], height, filled + _SPARE_PRINTED, count)
    in_series = [not (function.logic or function.fails_when) for function in model.functions]
    summary.expect(book, result.functions.where(pd.Series(in_series), axis=0))
    return book


def _print_only(sheet: Sheet, height: int, rows: int, filled: str) -> None:
    """A print area cannot grow by itself in LibreOffice, so the sheet says when it is too small."""
    sheet.printed_rows = sheet.row - height + min(rows, height)
    (about,) = (words for (words,) in sheet.about.content)  # type: ignore[union-attr]
    beyond = f" ONLY THE FIRST {min(rows, height)} ROWS ARE PRINTED: clear the print area to print them all."
    full = f" This sheet has room for only {height} lines."
    sheet.about.content = [
        [Live(f'{quoted(about)}&IF({filled}>{rows}, {quoted(beyond)}, "")&IF({filled}>{height}, {quoted(full)}, "")')]
    ]
    sheet.about.guarded, sheet.about.lines = False, 2
