"""The Options button: a sheet of the choices that flags make, with drop-downs from the workbook's own table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from xlavail import commands
from xlavail.addin.buttons.analyses import Questions
from xlavail.addin.buttons.looks import looking
from xlavail.addin.buttons.refusals import UNITS
from xlavail.addin.buttons.spreadsheet import Put, Spreadsheet
from xlavail.api.command import find
from xlavail.api.options_sheet import COLUMN_FOR, NO_COLUMN, label_of, rows_for
from xlavail.errors import InputError
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import address
from xlavail.model.columns import Column
from xlavail.notes import Flags
from xlavail.readers.options import Reading
from xlavail.readers.preview import FORMS, KINDS, kind_of
from xlavail.readers.sources import OPTIONS_SHEET, Source
from xlavail.readers.tables import Table
from xlavail.readers.values import clean_text

_MOST_VALUES = 20  # of a column that rows can be chosen by
_MOST_FILTERS = 600
_FILTER_ROWS = 3
_HEADERS = ("Option", "Value", "Unit", "What it does")
_WIDTHS = (28, 24, 10, 80)
_TOP = 2  # the row of the headers


@dataclass(frozen=True)
class Row:
    label: str
    about: str
    choices: Sequence[str] = ()
    units: Sequence[str] = ()


def add_options(host: Spreadsheet, copy: Path | None) -> None:
    if copy is None:
        raise InputError("Open the workbook that has your table first.")
    host.working("Reading the headers")
    source = Source(copy, {})
    if (name := source.named(OPTIONS_SHEET)) is not None:
        host.add_sheet(name)
        is_ours = source.book and source.book.generated
        more = "Fill in its yellow cells." if is_ours else "For a new one, rename or delete it, and press again."
        host.say(f"This workbook has the sheet {name} already. {more}")
        return
    kind = kind_of(source) or [*KINDS][host.choose("What does this workbook hold?", [*map(_capital, KINDS.values())])]

    def read(flags: Flags) -> Table:
        return Source(source, {"sheet": flags.get("sheet")}).main_table(FORMS[kind])

    table, chosen = Questions(host, find("inspect"), OPTIONS_SHEET).until_answered(read, {})
    sections = {
        "How to analyse it": [*_command_rows(kind)],
        "Which rows to read": [*_reading_rows(source, table)],
        "Which column is which": [_column_row(table, column) for column in table.form.columns],
    }
    changes = [*_laid_out(host, sections, dict(rows_for(chosen)))]
    if host.add_sheet(OPTIONS_SHEET):
        host.put(changes)


def _capital(text: str) -> str:
    return text[0].upper() + text[1:].partition(",")[0]


def _command_rows(kind: str) -> Iterator[Row]:
    """An option that means something else to another command has both meanings."""
    meanings: dict[str, dict[str, list[str]]] = {}
    choices = {}
    fitting = [command for command in map(find, commands.names()) if kind in command.takes and command.buttons]
    for command in (command for command in fitting if len(command.takes) < len(KINDS)):
        for name in command.options:
            if command.can_be_stored(name) and name not in Reading.__annotations__:
                meanings.setdefault(name, {}).setdefault(command.help_of(name), []).append(command.buttons[0].label)
                choices[name] = command.choices_of(name)
    for name, helps in meanings.items():
        about = " ".join(f"{', '.join(labels)}: {text}" for text, labels in helps.items())
        yield Row(label_of(name), about, choices[name])


def _reading_rows(source: Source, table: Table) -> Iterator[Row]:
    command, filters = find("inspect"), _filters(table)
    first = "Keep only these rows. != keeps all others. For several values, type them: Status=Stop,Fault"
    for about in (first, *["A further test, which a row must pass too."] * (_FILTER_ROWS - 1)):
        yield Row(label_of("where"), about, filters)
    lists = {"sheet": source.visible(), "decimal": [".", ","]}
    for name in ("sheet", "skip_bad_rows", "default", "decimal"):
        yield Row(label_of(name), command.help_of(name), lists.get(name) or command.choices_of(name))


def _filters(table: Table) -> list[str]:
    tests = []
    for index, header in enumerate(table.header.texts):
        cells = dict.fromkeys(table.cells_at(index))
        values = sorted({clean_text(cell) for cell in cells} - {""}) if len(cells) <= 2 * _MOST_VALUES else []
        if (
            header
            and "=" not in header
            and len(values) <= _MOST_VALUES
            and any(isinstance(c, str) and c for c in cells)
        ):
            tests += [f"{header}{sign}{value}" for sign in ("=", "!=") for value in values]
    return tests[:_MOST_FILTERS]


def _column_row(table: Table, column: Column) -> Row:
    match = table.matches.get(column.key)
    now = f'Left blank, it is "{match.header}". ' if match else ""
    headers = [*dict.fromkeys(filter(None, table.header.texts)), NO_COLUMN]
    return Row(f"{COLUMN_FOR} {column.header}", now + column.help, headers, UNITS.get(column.kind, ()))


def _laid_out(host: Spreadsheet, sections: dict[str, list[Row]], filled: dict[str, str]) -> Iterator[Put]:
    """The drop-downs' entries stand in hidden columns, as text."""
    lists: dict[tuple[str, ...], str] = {}

    def drop_down(cell: str, entries: Sequence[str]) -> Iterator[Put]:
        if (key := tuple(entries)) not in lists:
            column = len(_HEADERS) + 1 + len(lists)
            lists[key] = address(_TOP + 1, column, len(key), 1, "$")
            yield from (Put("text", address(row, column), entry) for row, entry in enumerate(key, _TOP + 1))
            yield Put("hide", address(0, column))
        yield Put("list", cell, lists[key])

    yield from (Put("width", address(0, column), str(width)) for column, width in enumerate(_WIDTHS))
    yield from looking(host, "A1", styles.HEADING, OPTIONS_SHEET)
    yield from looking(
        host,
        "A2",
        styles.NOTE,
        "xlavail's buttons and commands follow this sheet. Fill only what you need. To choose columns, scroll down.",
    )
    for column, header in enumerate(_HEADERS):
        yield from looking(host, address(_TOP, column), styles.HEADER, header)
    line = _TOP + 1
    for heading, rows in sections.items():
        yield from looking(host, address(line, 0), styles.HEADING, heading) if rows else ()
        line += bool(rows)
        for row in rows:
            yield Put("text", address(line, 0), row.label)
            yield from looking(host, address(line, 3), styles.NOTE, row.about)
            yield Put("wrap", address(line, 3))
            for column, entries in enumerate([row.choices, *[row.units] * bool(row.units)], 1):
                yield from looking(host, address(line, column), styles.INPUT, filled.get(row.label, ""))
                yield Put("typed", address(line, column))
                yield from drop_down(address(line, column), entries) if entries else ()
            line += 1
