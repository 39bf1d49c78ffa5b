"""Turning a workbook into a template."""

from xlavail.formula.writer.book import Book

_HOW = (
    "Only yellow cells can be changed; select one for help. The answer follows at once, or a red line says what to "
    "mend. Paste values only. The formulas are protected against accidents, with no password."
)


def as_template(book: Book, first_step: str) -> Book:
    book.protected = True
    book.introduce(f"How to use this: {first_step} {_HOW}")
    return book
