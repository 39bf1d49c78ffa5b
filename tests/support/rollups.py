"""Typing into a rollup workbook or template, and reading its first sheet."""

import pandas as pd
import pytest

from tests.support.office import header_cell

COLUMNS = {
    "Operational Ao": "availability",
    "ECS Ao": "ecs_availability",
    "Inherent Ai": "inherent_availability",
    "Achieved Aa": "achieved_availability",
    "MTBM (h)": "mtbm",
    "MDT (h)": "mdt",
    "Hours down a year": "hours_down_per_year",
    "Mean down time (h)": "mean_down_time",
}
WORDS = {None: "needs MTTR", "Infinity": "infinite"}


def put(sheet, row, **cells):
    """Types into a model's sheet. Rows count from the first below the header; headers may leave out their unit."""

    def edit(book):
        headers = {cell.value.partition(" (")[0]: cell for cell in book[sheet][4] if cell.value}
        for header, value in cells.items():
            cell = headers[header.partition(" (")[0]].offset(row=row)
            cell.value = None if pd.isna(value) else value
            if isinstance(value, str):  # as typing into a text cell does
                cell.value, cell.data_type = value.replace("_x", "_x005F_x"), "s"

    return edit


def together(*edits):
    return lambda book: [edit(book) for edit in edits]


def filled_with(model, gap=1):
    def edit(book):
        for sheet, table in ({"Functions": pd.DataFrame()} | model).items():
            for row in book[sheet].iter_rows(min_row=5, max_row=10, max_col=book[sheet].max_column - 1):
                for cell in row:
                    cell.value = None
            for position, row in enumerate(table.to_dict("records")):
                put(sheet, 1 + gap * position, **row)(book)

    return edit


def summary_rows(book):
    """By the function's name."""
    sheet = book["Summary"]
    headers, *rows = sheet.iter_rows(min_row=header_cell(sheet, "Verdict").row, values_only=True)
    return {row[0].strip(): dict(zip(headers, row, strict=True)) for row in rows if row[0] and any(row[1:])}


def shows(book, result):
    rows, functions = summary_rows(book), result.to_dict()["functions"]
    assert len(rows) == len(functions)
    for function in functions:
        # openpyxl undoes this escape in a text cell, but not in a formula's result.
        name = next((label for label in rows if label.endswith(f" ({function['name']})")), function["name"])
        shown = rows.get(name) or rows[name.replace("_x", "_x005F_x")]
        met = [function[key] for key in ("meets_availability", "meets_mdt") if function[key] is not None]
        assert shown["Verdict"].split()[0] == ("no" if not met else "MEETS" if all(met) else "MISSES")
        if function["share_of_parent"] and shown["Share of its parent's"]:
            assert shown["Share of its parent's"] == pytest.approx(function["share_of_parent"], rel=1e-4)
        expected = [WORDS.get(function[key], function[key]) for key in COLUMNS.values()]
        assert [shown[header] for header in COLUMNS] == [
            x if isinstance(x, str) else pytest.approx(x, rel=1e-6, abs=1e-10) for x in expected
        ]
    return True
