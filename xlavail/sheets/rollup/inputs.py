"""The model's own sheets, and the workings that copy each row, check it and fill in its defaults."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlavail.formula.native import inside
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts, Block
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.sheet import Field, Sheet, accepts, calc
from xlavail.model.columns import CREWS, EQUIPMENT, FUNCTIONS, NOT_USED, SPARES, TABLES, UNIT_LABELS, Column, cell_of
from xlavail.model.engines import is_filled
from xlavail.model.system import Model
from xlavail.readers.equipment import RATE_TOLERANCE
from xlavail.readers.own_columns import CHECK, own_header

ROLLUP_COLUMNS = [column for column in EQUIPMENT if "workbook" in column.engines]
_WIDTHS = {"id": 12, "name": 26, "functions": 22, "logic": 44, "fails_when": 30, "redundancy": 12}
_FORMATS = {"logic": styles.LONG_TEXT, "fails_when": styles.LONG_TEXT, "required_availability": styles.TARGET}
_FUNCTION_NAMES = "FunctionNames"


def equipment_sheet(book: Book, sheet: Sheet, workings: Sheet, model: Model, rows: int, all_columns: bool) -> None:
    """A column of a later format is there only if it is filled, or with `all_columns`."""
    live = [c for c in ROLLUP_COLUMNS if c.since == 1 or all_columns or is_filled(model.items, c)]
    kept = [c for c in EQUIPMENT if c not in ROLLUP_COLUMNS and is_filled(model.items, c)]
    book.format = max(book.format, *(column.since for column in (*live, *kept)))
    _model_table(book, sheet, "typed_equipment", [*live, *kept], model.items, rows, "equipment")
    untimed = 'equipment.mtbf&equipment.failure_rate&equipment.mttr=""'
    identity = 'IF(equipment.id="", equipment.name, equipment.id)'
    problems = [
        ('equipment.id&equipment.name=""', "Give an ID or a name."),
        ("MATCH(equipment.key, equipment.key[], 0)<>equipment.n", "Another row has this ID."),
        ('equipment.mtbf&equipment.failure_rate&equipment.availability=""', "Give an MTBF or a failure rate."),
        ('AND(equipment.mttr="", equipment.mtbf&equipment.failure_rate<>"")', "Give an MTTR."),
        (
            f'AND({untimed}, OR(equipment.mtbpm<>"", N(equipment.switchover)+N(equipment.induced_rate)>0, '
            'AND(equipment.duty_cycle<>"", equipment.duty_cycle<>1)))',
            "With more than an availability, give an MTTR.",
        ),
        (
            'AND(equipment.mtbf&equipment.failure_rate="", equipment.mttr&""="0")',
            "With an availability, the MTTR cannot be 0.",
        ),
        *(_domain_problem("equipment", column) for column in ROLLUP_COLUMNS if column.kind != "text"),
        (
            'IF(OR(equipment.mtbf="", equipment.failure_rate=""), 0, '
            f"ABS(equipment.mtbf*equipment.failure_rate-1))>{RATE_TOLERANCE}",
            "MTBF and failure rate disagree.",
        ),
        ("N(equipment.required)>MAX(1, N(equipment.total))", "Required is more than Total."),
        ('AND(TRIM(SUBSTITUTE(equipment.functions, ";", ""))="", NOT(HasLogic))', "Name a function."),
        (
            'LEN(equipment.list)-LEN(SUBSTITUTE(equipment.list, ";", ""))>=MostNames',
            "Too many functions for this workbook.",
        ),
        ("MIN(names.key[+0,:])<0", "A function is not on the Functions sheet."),
    ]
    _checked_copy(workings, "equipment", "typed_equipment", ROLLUP_COLUMNS, rows, identity, problems, live)
    sheet.require("SUM(equipment.used[])>0", "Enter at least one row of equipment.")


def functions_sheet(book: Book, sheet: Sheet, workings: Sheet, model: Model, rows: int) -> None:
    table = _model_table(book, sheet, "typed_function", FUNCTIONS, model.functions, rows, "function")
    table["name"].aliases.append(_FUNCTION_NAMES)
    problems = [
        ('function.name=""', "Give the function a name."),
        ('ISNUMBER(FIND(";", function.name))', 'A name cannot have a ";".'),
        ("MATCH(function.key, function.key[], 0)<>function.n", "Another row has this name."),
        *(_domain_problem("function", column) for column in FUNCTIONS if column.kind != "text"),
        ('AND(function.logic<>"", function.fails_when<>"")', "Fill Logic or Fails when, not both."),
        ('AND(function.logic&function.fails_when="", span.count=0)', "No equipment names this function."),
    ]
    _checked_copy(workings, "function", "typed_function", FUNCTIONS, rows, "function.name", problems, FUNCTIONS)


def resource_sheets(book: Book, model: Model) -> None:
    """The rollup takes no account of these, but it keeps them, so that the workbook is still the whole model."""
    for name, columns, rows in (("Crews", CREWS, model.crews), ("Spares", SPARES, model.spares)):
        if rows:
            sheet = book.sheet(name, name, "Only xlavail simulate reads this sheet.")
            sheet.table(
                name.lower(),
                len(rows),
                [*(_input(column, rows) for column in columns), *_own(book, name, rows, columns)],
                checked=False,
            )


def lookup_key(text: str) -> str:
    """Text for MATCH, which would take *, ? and ~ for wildcards, and refuses more than 255 characters."""
    for wildcard, stand_in in zip("*?~", "＊？～", strict=True):
        text = f'SUBSTITUTE({text}, "{wildcard}", "{stand_in}")'
    return f'"#"&LEFT({text}, 250)'


def _own(book: Book, table: str, rows: Sequence[Any], written: Sequence[Column]) -> list[Field]:
    """The user's own columns."""
    fields = []
    for n, (theirs, _) in enumerate(rows[0].own):
        header, values = own_header(theirs, TABLES[table][1], written), [row.own[n][1] for row in rows]
        book.format = max(book.format, 1 + header.endswith(NOT_USED))
        form = styles.NUMBER if any(isinstance(value, float) for value in values) else styles.TEXT
        fields.append(Field(f"own{n}", header, values, form, Accepts(help="Your own column. No figure depends on it.")))
    return fields


def _header(column: Column) -> str:
    return column.header + UNIT_LABELS.get(column.kind, "")


def _input(column: Column, rows: Sequence[Any]) -> Field:
    taken = accepts(column, optional=True)
    if "workbook" not in column.engines:
        taken = replace(taken, help=f"Only xlavail {column.engines[0]} uses this. {taken.help}")
    if column.key == "functions":
        taken = replace(taken, among=_FUNCTION_NAMES, loose=True)  # loose, since a row may serve several
    form = _FORMATS.get(column.key) or (
        styles.TIME if column.kind == "time" else styles.NUMBER if taken.domain else styles.TEXT
    )
    values = [cell_of(row, column.key) for row in rows]
    return Field(column.key, _header(column), values, form, taken, width=_WIDTHS.get(column.key, 0))


def _model_table(
    book: Book, sheet: Sheet, name: str, columns: Sequence[Column], rows: Sequence[Any], height: int, copy: str
) -> dict[str, Block]:
    check = calc("check", CHECK, f"{copy}.check", styles.TEXT, guarded=False, width=40)
    table = sheet.table(
        name,
        height,
        [*(_input(column, rows) for column in columns), check, *_own(book, sheet.name, rows, columns)],
        checked=False,
    )
    for block in table.values():
        block.highlight(f'{name}.check<>""', "bad")
    sheet.require(
        f"ROWS({name}.check[])=ROWS({copy}.n[])",
        f"Rows were inserted or deleted on {sheet.name}. Undo that: fill an empty row, or clear a row's cells, "
        "instead.",
    )
    headers = [f"{name}.{column.key}.header={quoted(_header(column))}" for column in columns]
    sheet.require(
        f"AND({', '.join(headers)})", f"A header on {sheet.name} was changed. Put it back: times must be hours."
    )
    sheet.nothing_below(
        len(columns), f"{sheet.name} has more rows than this workbook has room for: run xlavail rollup on it."
    )
    first = f"MIN({copy}.faulty[])"
    sheet.complain(
        f'IFERROR(IF({first}=0, "", "{sheet.name}, row "&({first}+{table["check"].top})&": "&INDEX({copy}.check[], '
        f'{first})&" "), "")'
    )
    return table


def _domain_problem(table: str, column: Column) -> tuple[str, str]:
    cell = f"{table}.{column.key}"
    if column.choices:
        unknown = ", ".join(f'{cell}<>"{choice}"' for choice in ("", *column.choices))
        return f"AND({unknown})", f"{column.header} must be {' or '.join(column.choices)}."
    return f'IF({cell}="", 1, IFERROR({inside(cell, column.domain)}, 0))=0', f"{column.header} must be {column.domain}."


def _checked_copy(
    workings: Sheet,
    name: str,
    source: str,
    columns: Sequence[Column],
    rows: int,
    identity: str,
    problems: list[tuple[str, str]],
    present: Sequence[Column],
) -> None:
    """Cells are fetched by position, so that cutting and pasting on the model's sheet cannot drag a reference along."""

    def copy(column: Column) -> Field:
        cell = f"INDEX({source}.{column.key}[], {name}.n)"
        text = column.kind in ("text", "choice")
        if column not in present:
            return Field(column.key, column.header, [])
        return calc(column.key, column.header, f"TRIM({cell})" if text else f'IF({cell}="", "", {cell})')

    check = '""'
    for condition, message in reversed(problems):
        check = f"IF({condition}, {quoted(message)}, {check})"
    anything = "&".join(f"{name}.{column.key}" for column in columns)
    workings.heading(f"Rows of {'Equipment' if name == 'equipment' else 'Functions'}")
    workings.table(
        name,
        rows,
        [
            Field("n", "No.", range(1, rows + 1), styles.INDEX),
            *map(copy, columns),
            calc("used", "Used", f'IFERROR(IF({anything}="", 0, 1), 1)'),
            calc("label", "Known as", identity),
            calc("key", "Key", f'IF({name}.used=1, {lookup_key(f"{name}.label")}, "")'),
            calc("check", "Check", f'IF({name}.used=1, IFERROR({check}, "A cell holds an error."), "")'),
            calc("faulty", "Faulty", f'IF({name}.check="", "", {name}.n)'),
        ],
    )
