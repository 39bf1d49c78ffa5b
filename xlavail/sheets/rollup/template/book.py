"""The rollup template's sheets, put together."""

from xlavail.analysis.rollup import Rollup
from xlavail.errors import LimitError
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.sheet import Sheet
from xlavail.model.breakdown import equipment_rows, function_rows, lineages
from xlavail.model.structure import tree_order
from xlavail.model.system import Model
from xlavail.sheets.rollup import chapter, downtime, inputs, missions, summary
from xlavail.sheets.rollup.template import cautions, checks, gaps, results
from xlavail.sheets.rollup.template.common_causes import tangled
from xlavail.sheets.rollup.template.groups import MISSIONS, group_figures
from xlavail.sheets.rollup.template.items import items_sheet
from xlavail.sheets.rollup.template.layout import layout

# The least room: for rows of equipment, for functions, for assemblies, and for lines on the worksheets.
ROWS, FUNCTIONS, ASSEMBLIES, LINES = 300, 20, 40, 420
# The order of the tree is a number with a digit of this base for each level, and must be exact.
_MOST_ASSEMBLIES = 340 + ASSEMBLIES // 6  # with the spare room
_MOST_FUNCTIONS, _MOST_CELLS = 100, 300_000
_OF_DEPENDENCE = ("no-share", "lone-unit", "not-a-backup", "may-be-a-backup", "idle-switchover")
_CAUSES, _CHARTED = 12, 5
# Rows of a table that are printed beyond those that are filled.
_SPARE_PRINTED, _SPARE_CAUTIONS = 35, 3
_FUNCTIONS_TO_A_PAGE = 32
_GAPS = (
    "For the largest causes of downtime in a function that misses its {}. Any one needed figure, typed on Equipment, "
    "would meet it. They are rounded to the safe side."
)
_SHEETS = {
    "Worksheets": "Each function and its items, in the ECS chapter's terms. The numbers are sections of the chapter.",
    "Mission": f"{missions.ABOUT} There is room for {MISSIONS} missions.",
    "Downtime": downtime.ABOUT,
    "Availability gaps": _GAPS.format("Required availability"),
    "MDT gaps": _GAPS.format("Max MDT"),
    "Items": "Each row of equipment as one block. The Method sheet defines the columns.",
    "Standby table": chapter.ABOUT_THE_TABLE,
    "Method": chapter.SOURCE,
    "Checks": "Copies and checks the model's rows, and pairs them with their functions.",
    "Workings": "The steps between the model and the results.",
}


def template_book(model: Model, result: Rollup, formulas: Formulas = "native") -> Book:
    count, declared = len(model.items) + len(model.assemblies), len(model.functions) - len(model.assemblies)
    filled_lines = sum(len(row.functions) + bool(row.parent) for row in equipment_rows(model)) + len(model.functions)
    rows, functions, assemblies, lines = (
        max(least, filled + least // 6)
        for least, filled in (
            (ROWS, count),
            (FUNCTIONS, declared),
            (ASSEMBLIES, count - len(model.items)),
            (LINES, filled_lines),
        )
    )
    groups = functions + assemblies
    if assemblies > _MOST_ASSEMBLIES:
        most = _MOST_ASSEMBLIES - (assemblies - len(model.assemblies))
        raise LimitError(
            f"The model has {len(model.assemblies):,} assemblies, and a template takes at most {most}. "
            "Use xlavail rollup -o."
        )
    if declared > _MOST_FUNCTIONS:
        raise LimitError(
            f"The model has {declared:,} functions, and a template takes at most {_MOST_FUNCTIONS}. "
            "Use xlavail rollup -o."
        )
    if rows * groups > _MOST_CELLS:
        raise LimitError(
            f"A template would need room for {rows:,} rows and for {groups:,} functions and assemblies. The two "
            f"multiplied can be at most {_MOST_CELLS:,}. Use xlavail rollup -o."
        )
    book = Book("Availability rollup", formulas)
    first = book.sheet("Summary", book.title, "", "stop")
    book.sheet(
        "Equipment",
        "Equipment",
        "A row for each set of identical units, with an ID, an MTBF and an MTTR; and one with no figures for each "
        "assembly, which its children name as their Parent. Yellow cells are inputs; select one for help.",
    )
    book.sheet(
        "Functions",
        "Functions",
        "Optional: what the system must do, besides its assemblies. A function needs all the rows that name it. "
        "Logic is optional, and is worked out by xlavail rollup.",
    )
    inputs.resource_sheets(book, model)
    inputs.options_sheet(book, result.judged_by)
    for name, about in _SHEETS.items():
        book.sheet(name, name, about, "" if name in ("Standby table", "Method", "Checks") else "stop")
    sheets, checking, workings = book.sheets, book.sheets["Checks"], book.sheets["Workings"]
    checking.hidden = workings.hidden = True

    checks.equipment_sheet(book, sheets["Equipment"], checking, model, rows, assemblies)
    checks.functions_sheet(book, sheets["Functions"], checking, model, functions)
    layout(checking, rows, functions, assemblies)
    problems = "&".join(sheets[name].export_problem(f"of_{name}") for name in ("Equipment", "Functions", "Options"))
    checking.result("stop", "Problems", problems, styles.TEXT)
    items_sheet(sheets["Items"], workings, rows)
    group_figures(book, workings, groups)
    label, parent = (f'IF(view.group="", "", INDEX(group.{key}[], view.group))' for key in ("label", "parent"))
    summary.answer(first, workings, groups, {"label": Live(label), "top": Live(f"IF({parent}=0, 1, 0)")}, True)
    printed = max(_FUNCTIONS_TO_A_PAGE, len(model.functions) + 5)
    unprinted = f'IF(COUNT(view.group[])>{printed}, " Only {printed} functions are printed: clear the print area.", "")'
    slips, flattery = cautions.slips(checking, rows, functions), summary.flattery()
    checking.result("slipped", "Cautions", f'TRIM({slips}&" "&{flattery}&{unprinted})', styles.TEXT)
    caution = f'IF(slipped="", {cautions.independence(checking, rows)}, slipped)'
    first.text(Live(caution), "Caution", lines=2).highlight('Caution<>""', "warning")
    book.live_cautions += [
        note
        for note in result.notes
        if note.code in ("in-series-too", "unused-item", "no-spare-unit", "no-parent", "flattered", *_OF_DEPENDENCE)
    ]
    first.chart(downtime.causes_chart(_CHARTED), gap=0)
    results.summary_table(first, groups)
    first.printed_rows = first.row - max(0, groups - printed) + _SPARE_CAUTIONS
    results.mission_table(sheets["Mission"], workings)
    results.causes(workings, rows, groups, assemblies)
    downtime.top_causes(sheets["Downtime"], _CAUSES)
    results.worksheets(sheets["Worksheets"], workings, lines, rows)
    gaps.gaps(sheets["Availability gaps"], sheets["MDT gaps"], workings)
    chapter.standby_table(sheets["Standby table"])
    chapter.method(sheets["Method"])
    last_row = "SUMPRODUCT(MAX(equipment.used[]*equipment.n[]))"
    for name, height, filled, used in (
        ("Equipment", rows, count, last_row),
        ("Items", rows, count, last_row),
        ("Worksheets", lines, filled_lines, "N(Lines)"),
    ):
        _print_only(sheets[name], height, filled + _SPARE_PRINTED, used)
    if not unworked(model):
        order = [*function_rows(model), *(model.assemblies[n] for n in _in_tree_order(model))]
        summary.expect(book, result.functions.set_index("name").loc[[each.name for each in order]])
    return book


def unworked(model: Model) -> list[str]:
    """The functions that its formulas cannot follow: logic, a row needed in two ways, or a common cause."""
    names, lines = {each.name for each in model.assemblies}, lineages(model)
    with_logic = [each.name for each in model.functions if each.logic or each.fails_when]
    is_shared = names.intersection(with_logic) or any(
        name in names or any(name in above.functions for above in lines.get(row.parent, ()))
        for row in equipment_rows(model)
        for name in row.functions
    )
    return [each.name for each in model.functions] if is_shared else [*dict.fromkeys(with_logic + tangled(model))]


def _in_tree_order(model: Model) -> list[int]:
    rows = sorted(range(len(model.assemblies)), key=lambda n: model.assemblies[n].place.row or 0)
    parents = {each.name: each.parent for each in model.assemblies if each.parent}
    return [rows[n] for n, _ in tree_order([model.assemblies[row].name for row in rows], parents)]


def _print_only(sheet: Sheet, height: int, rows: int, filled: str) -> None:
    """A print area cannot grow by itself in LibreOffice, so the sheet says when it is too small."""
    sheet.printed_rows = sheet.row - height + min(rows, height)
    (about,) = (words for (words,) in sheet.about.content)  # type: ignore[union-attr]
    beyond = f" ONLY THE FIRST {min(rows, height)} ROWS ARE PRINTED: clear the print area to print them all."
    full = f" This sheet has room for only {height} lines."
    sheet.about.content = [
        [Live(f'{quoted(about)}&IF({filled}>{rows}, {quoted(beyond)}, "")&IF({filled}>{height}, {quoted(full)}, "")')]
    ]
    sheet.about.guarded, sheet.about.lines = False, 2
