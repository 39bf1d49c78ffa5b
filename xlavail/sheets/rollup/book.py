"""The rollup's sheets, put together."""

from dataclasses import dataclass

from xlavail.analysis.rollup import Rollup
from xlavail.errors import LimitError, listed
from xlavail.formula.writer import styles
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.sheet import Sheet
from xlavail.model.system import Model
from xlavail.sheets.rollup import chapter, gaps, inputs, results
from xlavail.sheets.rollup.items import items_sheet
from xlavail.sheets.rollup.logic import MOST_STEPS, Logic, compile_logic, compiled_workings, logic_sheet
from xlavail.sheets.rollup.membership import membership, require_room

_MOST_NAME_CELLS = 2_000_000
_MOST_PAIRS = 250_000


@dataclass(frozen=True)
class Room:
    """Rows of equipment, functions, functions that one row may name, and pairs of a function and a row."""

    rows: int
    functions: int
    names: int
    pairs: int


_SHEETS = {
    "Equipment": "One row for each set of identical units. Yellow cells are inputs; select one for help. Each row "
    "needs an ID, a function, an MTBF or a failure rate, and an MTTR.",
    "Functions": "What the system must do. A function needs all the rows that name it. Logic is optional, and is "
    "worked out by xlavail rollup.",
    "Worksheets": "Each function and its equipment, in the ECS chapter's terms. A row's MTBM and MDT are one unit's.",
    "Downtime": "The largest causes: the hours that a function would gain if the row were never down.",
    "Availability gaps": "What one row would need to close a missed availability alone: either its MTBF must rise to "
    "the figure shown, or its unit MDT (MTTR + ALDT) fall to it.",
    "MDT gaps": "What one row of a series function would need to close a missed MDT alone: either its MTBF must rise, "
    "or its outages get shorter. An outage lasts the unit MDT or, if the row has spare units, the switchover.",
    "Items": "Each row of equipment as one block. The Method sheet defines the columns.",
    "Logic": "Each function's logic, step by step; its last step is the function. Where an item repeats, the steps "
    "are a decision diagram.",
    "Standby table": "The MTBF of standby groups, as in ECS 6.2.2.2, for any unit. Yellow cells are inputs.",
    "Method": "After chapter 6, Availability Math Models, of NASA's EOSDIS Core System (ECS).",
    "Checks": "Copies and checks the model's rows, and pairs them with their functions.",
    "Workings": "The steps between the model and the results.",
}
_SHOWN_DESPITE_A_PROBLEM = ("Equipment", "Functions", "Standby table", "Method", "Checks")


def rollup_book(model: Model, result: Rollup, formulas: Formulas = "native", room: Room | None = None) -> Book:
    """Without a given `room`, there is a little more than the model needs."""
    logic, is_template = compile_logic(model), room is not None
    through_logic = _named_through_logic(model, logic)
    counts = [len(item.functions) + len(more) for item, more in zip(model.items, through_logic, strict=True)]
    causes = gaps.MOST_CAUSES if room else min(gaps.MOST_CAUSES, sum(counts) + 1)
    room = room or Room(len(counts) + 10, len(model.functions) + 2, max(counts) + 2, sum(counts) + 20)
    if room.rows * room.names > _MOST_NAME_CELLS or room.pairs > _MOST_PAIRS:
        raise LimitError("Too many rows serve too many functions for a workbook. Leave out -o to get the figures.")

    book = Book("Availability rollup", formulas)
    book.sheet(
        "Summary", book.title, f"The rollup of {model.name or 'a model'}, by the ECS availability math models.", "stop"
    )
    for name, about in _SHEETS.items():
        if name != "Logic" or logic.steps:
            book.sheet(name, name, about, "" if name in _SHOWN_DESPITE_A_PROBLEM else "stop")
        if name == "Functions":
            inputs.resource_sheets(book, model)
    sheets, checks, workings = book.sheets, book.sheets["Checks"], book.sheets["Workings"]
    checks.hidden = workings.hidden = True

    inputs.equipment_sheet(book, sheets["Equipment"], checks, model, room.rows, is_template)
    inputs.functions_sheet(book, sheets["Functions"], checks, model, room.functions)
    membership(checks, room.rows, room.functions, room.names, room.pairs, ["; ".join(names) for names in through_logic])
    require_room(sheets["Equipment"])
    problems = "&".join(sheets[name].export_problem(f"of_{name}") for name in ("Equipment", "Functions"))
    checks.result("stop", "Problems", problems, styles.TEXT)

    compiled_workings(checks, model, result, logic, room.rows, room.functions)
    if logic.steps:
        logic_sheet(sheets["Logic"], model, logic, room.rows + 1)
    items_sheet(sheets["Items"], workings, room.rows)
    results.sums(workings, room.functions, room.pairs, bool(logic.steps))
    results.worksheets(sheets["Worksheets"], workings, room.pairs + room.functions)
    gaps.causes(sheets["Downtime"], workings, room.pairs, causes)
    gaps.gaps(sheets["Availability gaps"], sheets["MDT gaps"], workings, room.functions)
    results.summary_answer(sheets["Summary"], workings, room.functions, room.pairs)
    book.expect("summary.ao", result.functions["availability"])
    book.expect(
        "summary.hours", result.functions["hours_down_per_year"].where(result.functions["unavailability"] > 1e-9), 1e-3
    )
    book.expect("summary.mdt", result.functions["mdt"].where(result.functions["unavailability"] > 1e-9), 1e-3)
    book.live_cautions += [note for note in result.notes if note.code == "flattered-mdt"][:1]
    _summary(sheets["Summary"], model, logic, room, causes)
    chapter.standby_table(sheets["Standby table"])
    chapter.method(sheets["Method"])
    book.terms(max([30, *(item.total - item.required for item in model.items if item.redundancy == "standby")]))
    return book


def _summary(sheet: Sheet, model: Model, logic: Logic, room: Room, causes: int) -> None:
    if logic.stored:
        sheet.note(
            f"The logic of {listed(model.functions[n].name for n in sorted(logic.stored))} is past the {MOST_STEPS:,} "
            "steps that a workbook keeps live. Those figures are plain values, and go blank when an input changes. To "
            "remake them: xlavail rollup THIS.xlsx -o FILE.xlsx"
        )
    results.summary_table(sheet, room.functions)
    sheet.chart(gaps.causes_chart(causes))


def _named_through_logic(model: Model, logic: Logic) -> list[list[str]]:
    names: list[list[str]] = [[] for _ in model.items]
    for position, members in logic.members.items():
        for item in members:
            if model.functions[position].name not in model.items[item].functions:
                names[item].append(model.functions[position].name)
    return names
