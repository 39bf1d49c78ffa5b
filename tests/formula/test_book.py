"""Which block a name in a formula stands for, and how a figure shows."""

from io import BytesIO

import openpyxl
import pytest

from tests.support.office import recalculate
from xlavail.formula.writer import styles
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.xlsx import to_bytes


def doubled_rate(rates):
    """Sheet C's double of `rate`, where the sheets in `rates` each have a value of that name."""
    book = Book("Names")
    for name in "ABC":
        book.sheet(name, name, "")
    for name, rate in rates.items():
        book.sheets[name].value("rate", "Rate", rate)
    cell = book.sheets["C"].result("double", "Double", "2*rate").area
    return openpyxl.load_workbook(BytesIO(to_bytes(book)), data_only=True)["C"][cell].value


def test_a_name_on_the_formulas_own_sheet_comes_first():
    assert doubled_rate({"A": 3, "B": 5, "C": 7}) == 14


def test_a_name_on_one_other_sheet_is_found():
    assert doubled_rate({"B": 5}) == 10


def test_a_name_on_several_other_sheets_is_refused():
    with pytest.raises(LookupError, match='"rate" is ambiguous on C: it is on A, B'):
        doubled_rate({"A": 3, "B": 5})


def test_a_negative_figure_shows_its_sign_in_every_format(tmp_path):
    forms = {name: form for name, form in vars(styles).items() if isinstance(form, styles.Format)}
    book = Book("Signs")
    sheet = book.sheet("Signs", "Signs", "")
    for name, form in forms.items():
        sheet.value(f"of_{name.lower()}", name, -1.75, form)
    (tmp_path / "signs.xlsx").write_bytes(to_bytes(book))
    (shown,) = recalculate(tmp_path / "signs.xlsx", to="csv")
    rows = [line.split(",") for line in shown.read_text().splitlines()]
    assert [row[0] for row in rows if row[1].startswith("-")] == [*forms]
