"""The model's own sheets, as both the workbook and the template have them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar, get_args

from xlavail.analysis.rollup import Basis
from xlavail.decisions.allocation import Method
from xlavail.decisions.levers import Lever
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts, Block
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.sheet import Field, Sheet, accepts
from xlavail.model.breakdown import equipment_rows, function_rows, outline_of
from xlavail.model.columns import (
    ASSEMBLY,
    EQUIPMENT,
    FUNCTIONS,
    NOT_USED,
    ON_REQUEST,
    TABLES,
    UNIT_LABELS,
    Column,
    cell_of,
)
from xlavail.model.engines import is_filled
from xlavail.model.system import Model
from xlavail.readers.header_names import column_named
from xlavail.readers.own_columns import own_header
from xlavail.readers.sources import OPTIONS_SHEET
from xlavail.report.parts import Report
from xlavail.report.sheets import plain_book

R = TypeVar("R")
LIVE_COLUMNS = [column for column in EQUIPMENT if "workbook" in column.engines]
FUNCTION_NAMES = "FunctionNames"
# A formula that is true while the verdicts go by the chapter's own figures.
BY_CHAPTER = 'JudgeBy="chapter"'
_WIDTHS = {"id": 10, "name": 22, "functions": 18, "logic": 44, "fails_when": 30, "redundancy": 12, "parent": 10}
_FOR_OTHER_COMMANDS = {
    "Hours": ((), "To simulate. Length of one run, such as 8760 or 10 years."),
    "Runs": ((), "To simulate. Blank: 1,000."),
    "By": (get_args(Lever), "To allocate. rate (or blank): ask for other MTBFs. repair: ask for other MTTRs."),
    "Method": (
        get_args(Method),
        "To allocate. proportional (or blank): one factor on today's figures. equal: the same downtime for each part.",
    ),
    "Margin": ((), "To allocate. The share of the allowed downtime to keep in reserve, such as 10%."),
    "Spend": ((), "For What to buy. The best plan for this much money. Blank: the cheapest plan that meets."),
}
_BLANK = {"aldt": 0, "start_failure": 0, "switchover": 0, "induced_rate": 0, "duty_cycle": 1}
_FORMATS = {
    "logic": styles.LONG_TEXT,
    "fails_when": styles.LONG_TEXT,
    "required_availability": styles.TARGET,
    "mission_target": styles.TARGET,
}


def equipment_columns(model: Model, all_live: bool) -> list[Column]:
    """A column of a later format is there only if filled, or with `all_live`; one for other engines, if filled."""
    live = [c for c in LIVE_COLUMNS if c.since == 1 or all_live or is_filled(model.items, c)]
    if any(column.key == "common_cause" for column in live):  # with no share yet, it may get one
        live = [c for c in LIVE_COLUMNS if c in live or c.key == "common_share"]
    if model.assemblies or all_live:
        wanted = {column.key for column in function_columns(model, all_live)}
        after = 1 + [column.key for column in live].index("parent")
        live = [*live[:after], ASSEMBLY[0], *live[after:], *(column for column in ASSEMBLY if column.key in wanted)]
    return live + [column for column in EQUIPMENT if column not in LIVE_COLUMNS and is_filled(model.items, column)]


def function_columns(model: Model, all_live: bool) -> list[Column]:
    is_wanted = all_live or any(is_filled(model.functions, column) for column in FUNCTIONS if column.since > 1)
    return [column for column in FUNCTIONS if column.since == 1 or is_wanted]


def model_table(
    book: Book, sheet: Sheet, name: str, columns: Sequence[Column], rows: Sequence[Any], height: int, *more: Field
) -> dict[str, Block]:
    """Our columns, then any `more`, then the user's own."""
    own = []
    for n, (theirs, _) in enumerate(rows[0].own if rows else ()):
        header, values = (
            own_header(theirs, (*TABLES[sheet.name][1], *ASSEMBLY * (sheet.name == "Equipment")), columns),
            [row.own[n][1] for row in rows],
        )
        form = styles.NUMBER if any(isinstance(value, float) for value in values) else styles.TEXT
        asked = column_named(header, ON_REQUEST)
        about = asked.help if asked else "Your own column. No figure depends on it."
        own.append(Field(f"own{n}", header, values, form, Accepts(help=about)))
    book.format = max(book.format, *(c.since for c in columns), *(1 + field.header.endswith(NOT_USED) for field in own))
    table = sheet.table(name, height, [*(_input(column, rows) for column in columns), *more, *own], checked=False)
    sheet.frozen = (sheet.frozen[0], 1)  # so that a row's name is in view beside its last columns
    return table


def blank_requests(rows: Sequence[Any]) -> list[Field]:
    """The columns that only some commands read, and that the rows do not have yet."""
    present = {column_named(header, ON_REQUEST) for header, _ in rows[0].own}
    return [
        Field(column.key, column.header, (), styles.NUMBER if taken.domain else styles.TEXT, taken)
        for column in ON_REQUEST
        if column not in present and (taken := accepts(column, optional=True))
    ]


def model_sheets(
    book: Book, model: Model, about: Callable[[str, Sequence[Column]], str]
) -> dict[str, tuple[list[Any], list[Column]]]:
    """All of the model, so that the workbook is one. Gives the rows and the columns of its two main tables."""
    tables = {
        "equipment": (equipment_rows(model), equipment_columns(model, all_live=False)),
        "function": (function_rows(model), function_columns(model, all_live=False)),
    }
    for (name, (rows, columns)), title in zip(tables.items(), ("Equipment", "Functions"), strict=True):
        table = model_table(
            book, book.sheet(title, title, about(name, columns)), name, columns, rows, max(1, len(rows))
        )
        if name == "equipment" and model.assemblies:
            table["id"].levels = outline_of(rows)
    table["name"].aliases.append(FUNCTION_NAMES)
    resource_sheets(book, model)
    return tables


def with_model(report: Report[R], model: Model, about: str) -> Report[R]:
    """The report's workbook is then also a model."""

    def book() -> Book:
        made = plain_book(report)
        model_sheets(
            made, model, lambda *_: f"{about} For its live figures, press Roll up, or run xlavail rollup on this file."
        )
        return made

    return replace(report, book=book)


def resource_sheets(book: Book, model: Model) -> None:
    """The rollup takes no account of these, but it keeps them, so that the workbook is still the whole model."""
    for name in ("Crews", "Spares"):
        if rows := getattr(model, TABLES[name][0]):
            sheet = book.sheet(name, name, "Only a simulation, and the search for what to buy, use this sheet.")
            model_table(book, sheet, name.lower(), TABLES[name][1], rows, len(rows))


def options_sheet(book: Book, basis: Basis) -> None:
    sheet = book.sheet(
        OPTIONS_SHEET, OPTIONS_SHEET, "Choices for the buttons and the commands. Only Verdict changes this workbook."
    )
    meaning = (
        "exact: judge by the true Ao and mean down time. chapter: by the ECS chapter's own Ao and MDT, which "
        "count only the switchovers of a redundant item."
    )
    header = sheet.row
    sheet.columns("Option", "Value")
    taken = Accepts(choices=get_args(Basis), help=meaning)
    sheet.input("JudgeBy", "Verdict", basis, taken, styles.RIGHT_WORD, meaning).least_width = 14
    for label, (choices, about) in _FOR_OTHER_COMMANDS.items():
        taken = Accepts(choices=choices, optional=True)
        book.options[label] = sheet.input(f"option_{label.lower()}", label, None, taken, styles.RIGHT_WORD, about)
    sheet.require(
        f"{sheet.rows_added('option', header, 2)}=0",
        "Options has a row that only xlavail follows, and no formula here: run xlavail rollup on it.",
    )


def header_of(column: Column) -> str:
    return column.header + UNIT_LABELS.get(column.kind, "")


def written(row: Any, key: str) -> Any:
    """A figure that a blank means too is left blank, so that --aldt and --default still apply to the workbook."""
    value = cell_of(row, key)
    return None if key in _BLANK and value == _BLANK[key] else value


def _input(column: Column, rows: Sequence[Any]) -> Field:
    taken = accepts(column, optional=True)
    if "workbook" not in column.engines:
        taken = replace(taken, help=f"Only xlavail {column.engines[0]} uses this. {taken.help}")
    if column.key == "functions":
        taken = replace(taken, among=FUNCTION_NAMES, loose=True)  # loose, since a row may serve several
    form = _FORMATS.get(column.key) or (
        styles.TIME if column.kind == "time" else styles.NUMBER if taken.domain else styles.TEXT
    )
    values = [written(row, column.key) for row in rows]
    return Field(column.key, header_of(column), values, form, taken, width=_WIDTHS.get(column.key, 0))
