"""The step that every command shares: its workbook, if one is asked for."""

from collections.abc import Callable
from contextvars import ContextVar

from xlavail.formula.writer.book import Book
from xlavail.formula.writer.xlsx import to_bytes
from xlavail.output import PathLike, check_output, write_file

# Words to put first on the first sheet. Only the examples have any, so no command has an argument for them.
remark = ContextVar("remark", default="")


def saver(output: PathLike | None, *inputs: object) -> Callable[[Callable[[], Book]], None]:
    """Checks the output now, so that no long work is lost to a bad name. What it returns makes and saves the book."""
    if output is None:
        return lambda _: None
    check_output(output, ".xlsx", inputs)

    def save(make: Callable[[], Book]) -> None:
        book = make()
        book.introduce(remark.get())
        write_file(check_output(output, ".xlsx", inputs), to_bytes(book))

    return save
