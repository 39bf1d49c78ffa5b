"""Typing into a rollup workbook or template, and reading its first sheet."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest

import xlavail
from tests.support.office import differences, header_cell, named, recalculate, rows_below, same, values
from tests.support.ooxml import faults
from tests.support.typing_in import typed_into
from xlavail.readers.models import read_model

COLUMNS = {
    "Operational Ao": "availability",
    "ECS Ao": "ecs_availability",
    "Inherent Ai": "inherent_availability",
    "Achieved Aa": "achieved_availability",
    "ECS MTBM (h)": "mtbm",
    "ECS MDT (h)": "mdt",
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


def shows_missions(book, result):
    asked = [row for row in result.to_dict()["functions"] if row["mission_time"]]
    shown = rows_below(book["Mission"], "Verdict") if asked else []
    for function in asked:
        (row,) = (row for row in shown if function["name"] in row["Function"].strip("()").replace("(", "").split())
        assert [row["At least"], row["At most"]] == pytest.approx(function["mission_bounds"], rel=1e-7)
        if row["Verdict"] in ("MEETS", "MISSES"):
            assert (row["Verdict"] == "MEETS") == function["meets_mission"]
        elif row["Required"]:
            assert row["At least"] < row["Required"] <= row["At most"] and row["Verdict"] == "RUN XLAVAIL"
    return len(shown) == len(asked)


def halve_the_mtbfs(book):
    column = header_cell(book["Equipment"], "MTBF (h)").column
    for (cell,) in book["Equipment"].iter_rows(5, None, column, column):
        cell.value = cell.value and cell.value / 2


class Books(NamedTuple):
    """A model's workbook. The others are recalculated: that, that with other figures, and the template typed into."""

    made: Path
    again: Path
    changed: Path
    template: Path


def made_and_recalculated(models, folder, template, change):
    paths, copies = [folder / f"{n}.xlsx" for n in range(len(models))], []
    for path, model in zip(paths, models, strict=True):
        xlavail.rollup(model, output=path)
        copies += [
            typed_into(path, path.with_stem(f"{path.stem}-bare")),
            typed_into(path, path.with_stem(f"{path.stem}-changed"), change),
            typed_into(template, path.with_stem(f"{path.stem}-typed"), filled_with(model)),
        ]
    again = recalculate(*copies)
    return [Books(path, *again[3 * n : 3 * n + 3]) for n, path in enumerate(paths)]


def is_live_and_is_the_model(books, model):
    again, changed, result = values(books.again), values(books.changed), xlavail.rollup(model)
    assert differences(books.made, books.again) == [] and faults(books.made) == []
    assert shows(again, result) and shows_missions(again, result)
    assert same(named(again, "Answer"), result.answer)
    assert read_model(books.again, {}) == read_model(model, {})
    return shows(changed, after := xlavail.rollup(books.changed)) and shows_missions(changed, after)
