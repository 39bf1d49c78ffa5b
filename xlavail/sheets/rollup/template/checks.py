"""The template's model sheets, and the workings that copy each of their rows and check it."""

from collections.abc import Sequence
from typing import Any

from xlavail.formula.native import inside
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Block
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.model.breakdown import equipment_rows, function_rows
from xlavail.model.columns import ASSEMBLY, FUNCTIONS, Column
from xlavail.model.system import Model
from xlavail.readers.equipment import RATE_TOLERANCE
from xlavail.readers.own_columns import CHECK
from xlavail.sheets.rollup.inputs import (
    FUNCTION_NAMES,
    LIVE_COLUMNS,
    blank_requests,
    equipment_columns,
    header_of,
    model_table,
)
from xlavail.sheets.rollup.template.layout import COPIES, LEVELS, MOST_SPARE, in_list, lookup_key


def equipment_sheet(book: Book, sheet: Sheet, workings: Sheet, model: Model, rows: int, assemblies: int) -> None:
    _model_table(book, sheet, "equipment", equipment_columns(model, all_live=True), equipment_rows(model), rows)
    of_item = "&".join(f"equipment.{c.key}" for c in LIVE_COLUMNS if c.kind in ("time", "rate", "fraction"))
    of_item += "&equipment.common_cause"
    same = "(member.cause[]=member.cause)"
    waits = 'AND(equipment.redundancy="standby", equipment.required<>"", N(equipment.required)<N(equipment.total))'
    of_assembly = "&".join(f"INDEX(typed_equipment.{column.key}[], equipment.n)" for column in ASSEMBLY)
    inherited = "INDEX(assembly.inherited[], INDEX(member.slot[], member.up))"
    _assembly_faults(workings, assemblies)
    by_times = 'equipment.mtbf&equipment.failure_rate<>""'
    beyond = (
        'OR(equipment.mtbpm<>"", N(equipment.switchover)+N(equipment.induced_rate)>0, AND(equipment.duty_cycle<>"", '
        f'equipment.duty_cycle<>1), member.cause<>"", AND(N(equipment.start_failure)>0, {waits}))'
    )
    problems = [
        ('equipment.label=""', "Give an ID or a name."),
        ("MATCH(equipment.key, equipment.key[], 0)<>equipment.n", "Another row has this ID."),
        ("member.up<0", "No row has that Parent as its ID."),
        (
            f'AND(member.is=1, {of_item}<>"")',
            "This row has both children and figures. Clear the figures, also those far to the right, or "
            "move them to a child.",
        ),
        (
            'AND(member.is=1, equipment.redundancy="standby")',
            "The copies of an assembly all run: it cannot be standby.",
        ),
        (f"AND(member.is=1, member.slot>{assemblies})", "There is no room for more assemblies: run xlavail rollup."),
        (
            f'AND(member.is=0, {of_assembly}<>"")',
            "Only an assembly has Children needed or a requirement. No row names this one as its Parent.",
        ),
        (
            f'AND(member.is=0, NOT({by_times}), equipment.availability="")',
            "Give an MTBF, a failure rate or an availability.",
        ),
        (f'AND(equipment.mttr="", OR({by_times}, {beyond}))', "Give an MTTR."),
        (f'AND(NOT({by_times}), equipment.mttr&""="0")', "With an availability, the MTTR cannot be 0."),
        (
            "AND(N(equipment.required)>0, N(equipment.required)<1)",
            "Required counts units. A required availability belongs on the Functions sheet.",
        ),
        *(_domain_problem("equipment", column) for column in LIVE_COLUMNS if column.kind != "text"),
        (
            'IF(OR(equipment.mtbf="", equipment.failure_rate=""), 0, '
            f"ABS(equipment.mtbf*equipment.failure_rate-1))>{RATE_TOLERANCE}",
            "MTBF and failure rate disagree.",
        ),
        (
            f'IF(equipment.common_share="", 0, SUMPRODUCT({same}*(equipment.common_share[]<>"")*'
            "(member.share[]<>member.share)))>0",
            "Another row of this common cause has another share.",
        ),
        ("N(equipment.required)>MAX(1, N(equipment.total))", "Required is more than Total."),
        ('IF(member.is=1, INDEX(fault.words[], member.slot), "")<>""', ""),
        ("AND(member.named+member.up+member.is=0, HasLogic=0)", "Name a function, or a parent."),
        (
            f"IF(member.named=0, 0, SUMPRODUCT(--{in_list('group.named[]', 'member.list')}))<member.named",
            "A function is not on the Functions sheet, or is named twice.",
        ),
        (
            f"IF(member.named*member.up=0, FALSE, {in_list(COPIES, inherited)})",
            "This row is in each copy of an assembly. Name the function on that assembly's row instead.",
        ),
    ]
    label = 'IF(equipment.id="", equipment.name, equipment.id)'
    _checked_copy(workings, "equipment", LIVE_COLUMNS, rows, label, problems, "INDEX(fault.words[], member.slot)")
    sheet.require("SUM(equipment.used[])>0", "Enter at least one row of equipment.")


def _assembly_faults(workings: Sheet, height: int) -> None:
    problems = [
        (f"assembly.p{LEVELS}>0", f"Its parents form a loop, or there are more than {LEVELS} levels of assemblies."),
        *(_domain_problem("assembly", column) for column in ASSEMBLY),
        ("assembly.needed>assembly.children", "Children needed is more than the rows that name this one as Parent."),
        (
            f"AND(assembly.needed>1, assembly.children-assembly.needed>{MOST_SPARE})",
            f"Here an assembly can need all its children, any one, or all but up to {MOST_SPARE}. Run xlavail rollup.",
        ),
        _lacks_mission("assembly"),
    ]
    words = '""'
    for condition, text in reversed(problems):
        words = f"IF({condition}, {quoted(text)}, {words})"
    workings.heading("What is wrong with each assembly")
    told = f'IF(assembly.row="", "", IFERROR({words}, "A cell holds an error."))'
    workings.table("fault", height, [calc("words", "Fault", told)])


def _lacks_mission(table: str) -> tuple[str, str]:
    return f'AND({table}.mission_time="", {table}.allowed_downtime&{table}.mission_target<>"")', "Give a Mission time."


def functions_sheet(book: Book, sheet: Sheet, workings: Sheet, model: Model, rows: int) -> None:
    _model_table(book, sheet, "function", FUNCTIONS, function_rows(model), rows)["name"].aliases.append(FUNCTION_NAMES)
    sought = '";"&LOWER(function.name)&";"'
    problems = [
        ('function.name=""', "Give the function a name."),
        ('ISNUMBER(FIND(";", function.name))', 'A name cannot have a ";".'),
        ("MATCH(function.key, function.key[], 0)<>function.n", "Another row has this name."),
        *(_domain_problem("function", column) for column in FUNCTIONS if column.kind != "text"),
        ('AND(function.logic<>"", function.fails_when<>"")', "Fill Logic or Fails when, not both."),
        (
            'AND(function.logic&function.fails_when="", IFERROR(INDEX(member.is[], MATCH(function.key, '
            "equipment.key[], 0)), 0)=1)",
            "This is an assembly. Put its requirements on its row of Equipment.",
        ),
        (
            f"""AND(function.logic&function.fails_when="", SUMPRODUCT(--{in_list(sought, "member.list[]")})=0)""",
            "No equipment names this function. If it is an example, clear its row.",
        ),
        _lacks_mission("function"),
    ]
    _checked_copy(workings, "function", FUNCTIONS, rows, "function.name", problems)


def _model_table(
    book: Book, sheet: Sheet, copy: str, columns: Sequence[Column], rows: Sequence[Any], height: int
) -> dict[str, Block]:
    name, check = f"typed_{copy}", calc("check", CHECK, f"{copy}.check", styles.TEXT, guarded=False, width=30)
    table = model_table(
        book, sheet, name, columns, rows, height, check, *blank_requests(rows) if copy == "equipment" else ()
    )
    for block in table.values():
        block.highlight(f'{name}.check<>""', "bad")
    moved = (
        f"Rows were inserted or deleted on {sheet.name}. Undo that: fill an empty row, or clear a row's cells, instead."
    )
    sheet.require(f"ROWS({name}.check[])=ROWS({copy}.n[])", moved)
    headers = [f"{name}.{column.key}.header={quoted(header_of(column))}" for column in columns]
    sheet.require(
        f"AND({', '.join(headers)})", f"A header on {sheet.name} was changed. Put it back: times must be hours."
    )
    sheet.require(
        f"{sheet.rows_added(name, table['check'].top - 1, len(columns))}=0",
        f"{sheet.name} has more rows than this workbook has room for: run xlavail rollup on it.",
    )
    first, top = f"MIN({copy}.faulty[])", table["check"].top
    sheet.complain(
        f'IFERROR(IF({first}=0, "", "{sheet.name}, row "&({first}+{top})&": "&INDEX({copy}.check[], {first})&" "), "")'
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
    columns: Sequence[Column],
    rows: int,
    identity: str,
    problems: list[tuple[str, str]],
    other: str = '""',
) -> None:
    """Cells are fetched by position, so that cutting and pasting on the model's sheet cannot drag a reference along.

    A problem with no words of its own has those of the formula `other`.
    """

    def copy(column: Column) -> Field:
        cell = f"INDEX(typed_{name}.{column.key}[], {name}.n)"
        text = column.kind in ("text", "choice")
        return calc(column.key, column.header, f"TRIM({cell})" if text else f'IF({cell}="", "", {cell})')

    workings.heading(f"Rows of {'Equipment' if name == 'equipment' else 'Functions'}")
    workings.table(
        f"{name}_fault", len(problems), [Field("words", "What a row may be told", [words for _, words in problems])]
    )
    check = "0"
    for number, (condition, _) in reversed(list(enumerate(problems, 1))):
        check = f"IF({condition}, {number}, {check})"
    anything = "&".join(f"{name}.{column.key}" for column in columns)
    words = f"INDEX({name}_fault.words[], {name}.fault)"
    told = f'IF({name}.fault=0, "", IF({name}.fault<0, "A cell holds an error.", IF({words}="", {other}, {words})))'
    workings.table(
        name,
        rows,
        [
            Field("n", "No.", range(1, rows + 1), styles.INDEX),
            *map(copy, columns),
            calc("used", "Used", f'IFERROR(IF({anything}="", 0, 1), 1)'),
            calc("label", "Known as", identity),
            calc("key", "Key", f'IF({name}.used=1, {lookup_key(f"{name}.label")}, "")'),
            calc("fault", "Fault No.", f"IF({name}.used=1, IFERROR({check}, -1), 0)"),
            calc("check", "Check", told),
            calc("faulty", "Faulty", f'IF({name}.fault=0, "", {name}.n)'),
        ],
    )
