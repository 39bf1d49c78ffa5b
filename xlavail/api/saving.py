"""The step that every command shares: its workbook, if one is asked for."""

from collections.abc import Callable

from xlavail.output import PathLike, check_output, write_file
from xlavail.sheets.writer.book import Book
from xlavail.sheets.writer.xlsx import to_bytes


def saver(output: PathLike | None, *inputs: object) -> Callable[[Callable[[], Book]], None]:
    """Checks the output now, so that no long work is lost to a bad name, and returns what makes and saves the book."""
    if output is None:
        return lambda _: None
    check_output(output, ".xlsx", inputs)
    return lambda make: write_file(check_output(output, ".xlsx", inputs), to_bytes(make()))
