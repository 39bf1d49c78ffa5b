"""The twelve tables of the KSC paper, under their own numbers and with their own axes."""

from xlavail.formula.writer import styles
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.sheet import Field
from xlavail.model.studies import Scenario
from xlavail.sheets import ksc_tables
from xlavail.sheets.requirements import SOURCE, scenario_inputs

_MIDDLE_R = (0.98, 0.99, 0.994, 0.995, 0.996, 0.998, 0.999)
_SHORT_R = (0.95, *_MIDDLE_R, 0.9998, 0.9999)
_LONG_R = (0.9, 0.95, 0.98, 0.99, 0.995, 0.9999, 0.99995, 0.99999)
_EVEN_R = tuple(round(0.94 + 0.005 * step, 3) for step in range(11))
_RATES = (1e-7, 1e-6, 1.5e-6, 1e-5, 1.5e-5, 1e-4, 1.5e-4, 1e-3)
_MARS_RATES = (1e-3, 1.5e-4, 1e-4, 4e-5, 1.5e-5, 1e-5, 1.5e-6, 1e-6, 1.5e-7, 1e-7, 1e-8)
_MIDDLE_A = (0.98, 0.99, 0.995, 0.999)
_RATE_A = (0.72, 0.985, 0.99, 0.995, 0.999, 0.9995, 0.9999)
_FEW = (1000, 1500, 2000, 2500)

_MTTR_R = (ksc_tables.mttr_by_reliability, "MTTR by reliability", ("hours", "mttr"))
_MTTR_RATE = (ksc_tables.mttr_by_part_rate, "MTTR by part failure rate", ("hours", "parts", "mttr"))
_SUCCESS_INPUTS = ("hours", "parts", "max_failures", "confidence")
_SUCCESS_R = (ksc_tables.success_by_reliability, "Probability of success by reliability", _SUCCESS_INPUTS)
_SUCCESS_RATE = (ksc_tables.success_by_part_rate, "Probability of success by part failure rate", _SUCCESS_INPUTS)

# The case, its hours, the layout, the side axis, the top axis, and the limit on MTTR or on failures.
_TABLES = (
    ("One hour", 1, _MTTR_R, _SHORT_R, (0.9, 0.94, *_MIDDLE_A), None),
    ("One hour", 1, _SUCCESS_R, _EVEN_R, (*_FEW, 5000, 10000, 20000), 1),
    ("Launch flow", 1080, _MTTR_R, (0.9, *_MIDDLE_R, 0.9995, 0.9998, 0.9999), (0.9, *_MIDDLE_A, 0.9998, 0.99996), 216),
    ("Launch flow", 1080, _SUCCESS_R, (0.9, *_EVEN_R[1:]), (*_FEW, 5000, 10765, 56125), 2),
    ("Last 16 hours", 16, _MTTR_R, _SHORT_R, (0.9, *_MIDDLE_A, 0.9997, 0.99994), 5),
    ("Last 16 hours", 16, _SUCCESS_R, _EVEN_R, (*_FEW, 5000, 10000, 21250), 1),
    ("Last 16 hours", 16, _MTTR_RATE, _RATES, _RATE_A, 5),
    ("Mars", 17600, _MTTR_R, _LONG_R, (0.99, 0.995, 0.999, 0.9995, 0.9999, 0.99995, 0.99999), None),
    ("Mars", 17600, _SUCCESS_R, _EVEN_R, (*_FEW, 4000, 10000, 20000), 0),
    ("Mars", 17600, _SUCCESS_R, _EVEN_R, (*_FEW, 5000, 10000, 20000), 5),
    ("Mars", 17600, _SUCCESS_RATE, _MARS_RATES, (100, 300, 400, 500, 2000, 3000, 4627), 100),
    ("Mars", 17600, _MTTR_RATE, _RATES, _RATE_A, 2),
)


def ksc_paper_book(formulas: Formulas = "native") -> Book:
    book = Book("The KSC requirement tables", formulas)
    contents = book.sheet("Contents", book.title, SOURCE)
    contents.answer(
        "Each of the paper's twelve tables is recalculated here, on its own sheet. Change a yellow cell, and the "
        "table, its highlighting and its curves follow."
    )
    contents.heading("Tables")
    contents.table(
        "contents",
        len(_TABLES),
        [
            Field("sheet", "Sheet", [f"Table {number}" for number in range(1, len(_TABLES) + 1)], styles.TEXT),
            Field("case", "Case", [table[0] for table in _TABLES], styles.TEXT),
            Field("layout", "Shows", [table[2][1] for table in _TABLES], styles.LONG_TEXT),
        ],
    )
    contents.heading("Where the paper differs")
    contents.text(
        "The paper found its parts limits by trial: 10,765, 56,125 and 21,250. The last column of Tables 4 and 6 has "
        "the exact ones. Where it prints 1.00000 or 0.00000, these tables show >0.99999 or <0.00001."
    )
    for number, (case, hours, (layout, shows, keys), side, top, limit) in enumerate(_TABLES, 1):
        sheet = book.sheet(f"Table {number}", f"Table {number}. {shows}", f"{case}. Yellow cells are inputs.")
        values = {"hours": hours, "mttr": limit, "max_failures": limit}
        scenario_inputs(sheet, {key: values[key] if key in values else getattr(Scenario, key) for key in keys})
        sheet.row += 1
        layout(sheet, side, top)
    return book
