"""The model's own sheets, and the workings that copy each row, check it and fill in its defaults."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlavail.formula.native import inside
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Block
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.sheet import Field, Sheet, accepts, calc
from xlavail.model.columns import CREWS, EQUIPMENT, FUNCTIONS, SPARES, Column, cell_of
from xlavail.model.system import Item, Model
from xlavail.readers.models import RATE_TOLERANCE

_FOR_SIMULATION = ("life", "life_shape", "repair", "repair_shape", "crew", "crew_size", "spare_pool", "priority")
ROLLUP_COLUMNS = [column for column in EQUIPMENT if column.key not in (*_FOR_SIMULATION, "induced_by_maintenance")]
_UNITS = {"time": " (h)", "rate": " (per hour)"}
_WIDTHS = {"id": 12, "name": 26, "functions": 22, "logic": 44, "fails_when": 30, "redundancy": 12}
_FORMATS = {"logic": styles.LONG_TEXT, "fails_when": styles.LONG_TEXT, "required_availability": styles.TARGET}
_DEFAULT_ITEM = Item(id="", name="", mtbf=1, mttr=1)
_FUNCTION_NAMES = "FunctionNames"


def equipment_sheet(sheet: Sheet, workings: Sheet, model: Model, rows: int) -> None:
    filled = [c for c in EQUIPMENT if c not in ROLLUP_COLUMNS and any(_differs(item, c.key) for item in model.items)]
    _model_table(sheet, "typed_equipment", [*ROLLUP_COLUMNS, *filled], model.items, rows, "equipment")
    identity = 'IF(equipment.id="", equipment.name, equipment.id)'
    problems = [
        ('equipment.id&equipment.name=""', "Give an ID or a name."),
        ("MATCH(equipment.key, equipment.key[], 0)<>equipment.n", "Another row has this ID."),
        ('equipment.mtbf&equipment.failure_rate=""', "Give an MTBF or a failure rate."),
        ('equipment.mttr=""', "Give an MTTR."),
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
    _checked_copy(workings, "equipment", "typed_equipment", ROLLUP_COLUMNS, rows, identity, problems)
    sheet.require("SUM(equipment.used[])>0", "Enter at least one row of equipment.")


def functions_sheet(sheet: Sheet, workings: Sheet, model: Model, rows: int) -> None:
    table = _model_table(sheet, "typed_function", FUNCTIONS, model.functions, rows, "function")
    table["name"].aliases.append(_FUNCTION_NAMES)
    problems = [
        ('function.name=""', "Give the function a name."),
        ('ISNUMBER(FIND(";", function.name))', 'A name cannot have a ";".'),
        ("MATCH(function.key, function.key[], 0)<>function.n", "Another row has this name."),
        *(_domain_problem("function", column) for column in FUNCTIONS if column.kind != "text"),
        ('AND(function.logic<>"", function.fails_when<>"")', "Fill Logic or Fails when, not both."),
        ('AND(function.logic&function.fails_when="", span.count=0)', "No equipment names this function."),
    ]
    _checked_copy(workings, "function", "typed_function", FUNCTIONS, rows, "function.name", problems)


def resource_sheets(book: Book, model: Model) -> None:
    """The rollup takes no account of these, but it keeps them, so that the workbook is still the whole model."""
    for name, columns, rows in (("Crews", CREWS, model.crews), ("Spares", SPARES, model.spares)):
        if rows:
            sheet = book.sheet(name, name, "Only xlavail simulate reads this sheet.")
            sheet.table(name.lower(), len(rows), [_input(column, rows) for column in columns], checked=False)


def lookup_key(text: str) -> str:
    """Text for MATCH, which would take *, ? and ~ for wildcards, and refuses more than 255 characters."""
    for wildcard, stand_in in zip("*?~", "＊？～", strict=True):
        text = f'SUBSTITUTE({text}, "{wildcard}", "{stand_in}")'
    return f'"#"&LEFT({text}, 250)'


def _differs(item: Item, key: str) -> bool:
    return bool(getattr(item, key) != getattr(_DEFAULT_ITEM, key))


def _header(column: Column) -> str:
    return column.header + _UNITS.get(column.kind, "")


def _input(column: Column, rows: Sequence[Any]) -> Field:
    taken = accepts(column, optional=True)
    if column.key == "functions":
        taken = replace(taken, among=_FUNCTION_NAMES, loose=True)  # loose, since a row may serve several
    form = _FORMATS.get(column.key) or (
        styles.TIME if column.kind == "time" else styles.NUMBER if taken.domain else styles.TEXT
    )
    values = [cell_of(row, column.key) for row in rows]
    return Field(column.key, _header(column), values, form, taken, width=_WIDTHS.get(column.key, 0))


def _model_table(
    sheet: Sheet, name: str, columns: Sequence[Column], rows: Sequence[Any], height: int, copy: str
) -> dict[str, Block]:
    check = calc("check", "Check", f"{copy}.check", styles.TEXT, guarded=False, width=40)
    table = sheet.table(name, height, [*(_input(column, rows) for column in columns), check], checked=False)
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
) -> None:
    """Cells are fetched by position, so that cutting and pasting on the model's sheet cannot drag a reference along."""

    def copy(column: Column) -> Field:
        cell = f"INDEX({source}.{column.key}[], {name}.n)"
        text = column.kind in ("text", "choice")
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
