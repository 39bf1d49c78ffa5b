"""CSV and its kin, in any common encoding and with any common separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from xlavail.errors import FileError, LimitError, Place
from xlavail.notes import Note, reading
from xlavail.readers.grid import Grid, stripped

SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_SAMPLE = 50_000
# No breakdown is longer, so in a longer file the indents are not looked for.
_MOST_INDENTED = 120_000


def read_text(
    path: Path, encoding: str | None, score: Callable[[list[list[str]]], int], most_rows: int, head_only: bool
) -> Grid:
    """The separator is the one that gives the first rows the highest `score`, unless a `sep=` line names it."""
    place = Place(str(path))
    text, notes = _decode(path.read_bytes(), encoding, place)
    if re.match(r"\s*<(?:!doctype|html|\?xml|table)", text[:200], re.IGNORECASE):
        raise FileError(place.says("this is a web page or XML, not a table. Open it and save it as .xlsx or CSV."))
    if declared := re.match(r'"?sep=(.)"?[^\r\n]*', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = text[:_SAMPLE]
        separator = max(SEPARATORS, key=lambda mark: (score(list(_reader(sample, mark))), sample.count(mark)))
    rows: list[tuple[str, ...]] = []  # not lists, a million of which the garbage collector would scan again and again
    try:
        rows.extend(map(tuple, islice(_reader(text, separator, strict=not head_only), most_rows + 1)))
    except csv.Error:
        cause = 'a quotation mark is not closed, or text follows it. Inside a quoted cell, write "" for ".'
        raise FileError(Place(str(path), row=len(rows) + 1).says(cause)) from None
    if len(rows) > most_rows and not head_only:
        raise LimitError(place.says(f"the file has more than {most_rows:,} lines, which is past the limit."))
    if len(rows) <= _MOST_INDENTED and re.search(rf"(?m)^ |{re.escape(separator)}  ", text):
        spaced = _reader(text, separator, spaces=True)
        with suppress(csv.Error):
            rows = [_with_indents(row, next(spaced, None)) for row in rows]
    return Grid(place, rows, separator=separator, notes=notes)


def _with_indents(row: tuple[str, ...], spaced: list[str] | None) -> tuple[str, ...]:
    """A space before a quotation mark changes how a line is split, and then it says nothing of indents."""
    is_same = spaced and [cell.lstrip(" ") for cell in spaced] == [cell.lstrip(" ") for cell in row]
    return tuple(map(stripped, spaced)) if spaced and is_same else row


def _reader(text: str, separator: str, strict: bool = False, spaces: bool = False) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")  # leaner than a StringIO
    return csv.reader(lines, delimiter=separator, skipinitialspace=not spaces, strict=strict)


def _decode(data: bytes, encoding: str | None, place: Place) -> tuple[str, tuple[Note, ...]]:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    notes: tuple[Note, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise FileError(f'There is no encoding "{encoding}". Try utf-8 or cp1252.') from None
    except UnicodeError:
        if encoding not in (None, "utf-8-sig"):
            raise FileError(place.says(f"the file is damaged, or is not {encoding} text.")) from None
        text, guess = _decode_legacy(data)
        notes = (reading("encoding", f"not UTF-8, so read as {guess}. If names look wrong, give --encoding.", place),)
    if len(re.findall("[\0-\b\x0e-\x19]", text[:2000])) > max(5, len(text[:2000]) / 20):
        raise FileError(place.says("this is not a text file, or it is damaged. Save the table as .xlsx or CSV."))
    return text.removeprefix("\ufeff"), notes


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """Digits and separators are the same in all these code pages, so a wrong guess can only misspell names."""
    mixed = data.decode("utf-8", "surrogateescape")
    strays = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\x80-\ud7ff]", mixed)) > 2 * len(strays.findall(mixed)):
        mended = strays.sub(lambda match: bytes([ord(match[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
        return mended, "UTF-8 with stray cp1252 letters"
    # Western text has its accents one or two at a time, and detectors often mistake a short sample of it.
    if re.search(rb"[\x80-\xff]{3}", data):
        from charset_normalizer import from_bytes

        if best := from_bytes(data, cp_isolation=_CODE_PAGES).best():
            return str(best), best.encoding
    return data.decode("cp1252", "replace"), "cp1252"
