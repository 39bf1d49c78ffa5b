"""The plain workbook's sheets, put together."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from xlavail.analysis.results import TIE
from xlavail.analysis.rollup import Rollup
from xlavail.analysis.shares import whole_of
from xlavail.analysis.turning_shares import advice_on_shares
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import LimitError
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.model.columns import Column
from xlavail.model.system import Model
from xlavail.report.functions import arranged
from xlavail.sheets.rollup import chapter, downtime, inputs, missions, summary
from xlavail.sheets.rollup.plain import common_causes
from xlavail.sheets.rollup.plain.checks import STRUCTURE, Checks
from xlavail.sheets.rollup.plain.gaps import gap_sheets
from xlavail.sheets.rollup.plain.items import items_sheet
from xlavail.sheets.rollup.plain.missions import mission_sheet
from xlavail.sheets.rollup.plain.requirements import Requirements
from xlavail.sheets.rollup.plain.totals import AVAILABILITIES
from xlavail.sheets.rollup.plain.worksheets import Worksheets

_MOST_LINES = 250_000
_MOST_CAUSES = 12
# With more functions than this, the chart stands above their table, so that it is in view.
_FEW_FUNCTIONS = 9
_SHEETS = {
    "Worksheets": "A block for each function: a line for each of its parts, then their total. The numbers above the "
    "columns are sections of the ECS chapter.",
    "Mission": missions.ABOUT,
    "Logic": "The steps of the blocks whose total is no simple product. Each step takes one of the block's lines, and "
    "mixes two earlier steps by the chance that it works. A block's last step is its total.",
    "Items": "One unit of each item, from its row on Equipment. The numbers are sections of the ECS chapter.",
    "Common causes": common_causes.ABOUT,
    "Downtime": downtime.ABOUT,
    "Availability gaps": "",
    "MDT gaps": "",
    "Standby table": chapter.ABOUT_THE_TABLE,
    "Method": chapter.SOURCE,
    "Checks": "The formulas fit the model's structure as it was saved. While any check below fails, there is no "
    "verdict.",
}
_WITHDRAWN = (
    'IF(AND(Refigured=1, top.hours[0]=""), "A figure has changed, so the causes of downtime are not shown. The '
    'verdicts are up to date. For the causes, press Roll up or run xlavail rollup.", "")'
)
_AS_SAVED = " A figure has changed. The cautions above are for the inputs as saved: press Roll up for new ones."
_INDEPENDENT = (
    " Caution: what meets now may rest on redundant units that never fail together. Press Roll up to see what "
    "common-cause share would turn the verdict."
)
_SHARE = " An assembly's share is the part of its parent's downtime during which it is down too."
_ABOUT_INPUTS = (
    "Yellow cells are inputs, and the results follow every figure. After a change of structure ({}, or a row added or "
    "removed), press Roll up, or save and run xlavail rollup."
)


def rollup_book(model: Model, result: Rollup, formulas: Formulas = "native") -> Book:
    if (pairs := sum(len(item.functions) for item in model.items)) > _MOST_LINES:
        raise LimitError(
            f"The model has {pairs:,} pairs of a row and a function that needs it, and a workbook takes at most "
            f"{_MOST_LINES:,}. Leave out -o to get the figures."
        )
    functions, book = arranged(model, result.functions), Book("Availability rollup", formulas)
    worksheets = Worksheets(model, functions["name"].tolist())
    first = book.sheet(
        "Summary",
        book.title,
        f"The rollup of {model.name or 'a model'}, by the models of NASA's EOSDIS Core System (ECS).",
        "stop",
    )
    tables = inputs.model_sheets(book, model, _about_inputs)
    inputs.options_sheet(book, result.judged_by)
    sheets = book.sheets
    wanted = {"Logic": worksheets.steps, "Mission": worksheets.has_missions, "Common causes": worksheets.model.typed}
    for name, about in _SHEETS.items():
        if wanted.get(name, True):
            book.sheet(name, name, about)
    for name in sheets.keys() - {"Summary", "Standby table", "Method", "Checks", "Options"}:
        sheets[name].warn("stop")

    cells, asked = Requirements(tables), functions[functions["mission_time"].notna()]
    worksheets.write(book, sheets["Worksheets"], sheets.get("Logic"))
    items_sheet(sheets["Items"], worksheets.model, worksheets.equipment, worksheets.has_missions, worksheets.has_starts)
    if "Common causes" in sheets:
        common_causes.common_causes_sheet(sheets["Common causes"], worksheets.model, worksheets.rows_by_id)
    causes = _downtime(sheets["Downtime"], result, functions, worksheets)
    gap_sheets(sheets["Availability gaps"], sheets["MDT gaps"], result)
    chapter.standby_table(sheets["Standby table"])
    chapter.method(sheets["Method"])
    Checks(sheets, tables, worksheets.has_plain_values, result.judged_by == "chapter").write(sheets["Checks"])
    if len(asked):
        mission_sheet(sheets["Mission"], sheets["Checks"], result, asked, worksheets, cells)
    given = {"label": functions["label"].tolist(), "top": functions["parent"].isna().astype(int).tolist()}
    summary.answer(first, sheets["Checks"], len(functions), given, worksheets.has_missions)
    as_saved = f'&IF(Refigured=1, {quoted(_AS_SAVED)}, "")' * bool(result.cautions)
    may_turn = not any(note.code == "turning-share" for note in result.cautions) and bool(advice_on_shares(model))
    if may_turn:
        is_changed = f"OR(Refigured=1, Met>{int(functions['meets'].sum())})"
        as_saved += f'&IF(AND(Met>0, {is_changed}), {quoted(_INDEPENDENT)}, "")'
    caution = Live(f"TRIM({summary.flattery()}{as_saved})")
    first.text(caution, "Caution", lines=1 + may_turn).highlight('Caution<>""', "warning")
    book.live_cautions += [note for note in result.notes if note.code == "flattered"][:1]
    first.note(Live(f'IF(Missed>0, {quoted(summary.WAY_OUT)}, "")'))
    if worksheets.has_plain_values:
        first.note(
            "Some logic is too large for formulas. Its figures are plain values, and a change to any input "
            "blanks the verdict."
        )
    _summary(first, functions, worksheets, cells, causes)
    summary.expect(book, functions)
    return book


def _about_inputs(table: str, columns: Sequence[Column]) -> str:
    return _ABOUT_INPUTS.format(", ".join(column.header for column in columns if column.key in STRUCTURE[table]))


def _summary(sheet: Sheet, functions: pd.DataFrame, worksheets: Worksheets, cells: Requirements, causes: int) -> None:
    nodes = [worksheets.structure.tops[name] for name in functions["name"]]
    rows = [{"total": worksheets.totals[node]} for node in nodes]
    ao, down, frequency = (f"line.{key}[@total]" for key in ("ao", "down", "frequency"))
    texts = {key: f"line.{key}[@total]" for key in (*AVAILABILITIES, "mtbm", "mdt")}
    texts |= {
        "hours": f"{down}*{HOURS_PER_YEAR}",
        "down": f"IF({frequency}=0, 0, {down}/{frequency})",
        "up": f'IF({frequency}=0, "infinite", {ao}/{frequency})',
    }
    given: dict[str, Any] = {"name": functions["label"].tolist()}
    for key, column in (("required", "required_availability"), ("max_mdt", "max_mdt")):
        given[key] = [cells.of(name, column) for name in functions["name"]]
    for key, text in texts.items():
        is_time = key in ("down", "up", "mtbm", "mdt")
        given[key] = [
            summary.NO_MTTR if is_time and not worksheets.is_timed(node) else Live(f'IF(Faults=0, {text}, "")', row, 0)
            for node, row in zip(nodes, rows, strict=True)
        ]
    if worksheets.model.assemblies:
        shares = functions[["name", "parent", "share_of_parent"]].to_numpy()
        given |= {"levels": functions["level"].tolist(), "share": [_share(worksheets, *row) for row in shares]}
    elif functions["parent"].notna().any():
        given["parent"] = functions["parent"].tolist()
    if worksheets.has_missions:
        asked = functions["mission_time"].notna()
        verdicts = [Live("mission.verdict[@own]", {"own": number - 1}, 0) for number in asked.cumsum()]
        given["mission"] = [verdict if is_asked else None for verdict, is_asked in zip(verdicts, asked, strict=True)]
    if len(functions) > _FEW_FUNCTIONS:
        _chart(sheet, causes)
    summary.table(sheet, len(functions), given, shown_if="")
    sheet.note(summary.KEY + _SHARE * ("share" in given))
    for block in sheet.blocks:  # these have a guard of their own, which is shorter to follow
        block.guarded &= block.name.removeprefix("summary.") not in texts
    if len(functions) <= _FEW_FUNCTIONS:
        _chart(sheet, causes)


def _chart(sheet: Sheet, causes: int) -> None:
    sheet.text(Live(_WITHDRAWN), "withdrawn").highlight('withdrawn<>""', "warning")
    sheet.chart(downtime.causes_chart(min(causes, 8)), gap=0)


def _share(worksheets: Worksheets, name: str, parent: str, saved: float) -> Live | None:
    """Live where the parent needs the assembly outright, or can do without it while any other part works."""
    if saved != saved:
        return None
    node, whole = worksheets.structure.tops[name], whole_of(worksheets.structure, parent)
    block = worksheets.blocks.get(whole)
    if block and node in block.fatal:
        rows = {"own": worksheets.totals[node], "whole": worksheets.totals[whole]}
        return Live('IFERROR(MIN(1, line.down[@own]/line.down[@whole]), "")', rows, 0)
    return Live("1" if block and (block.kind, block.required) == ("vote", 1) else f'IF(Refigured=0, {saved!r}, "")')


def _downtime(sheet: Sheet, result: Rollup, functions: pd.DataFrame, worksheets: Worksheets) -> int:
    """Live for a function that is a series of items. Returns how many causes are ranked."""
    lines: list[tuple[int, str, Any, Any]] = []
    can_be_focus = (functions["parent"].isna() | result.has_requirement).to_dict()
    positions = {item.id: row for item, row in zip(worksheets.model.items, worksheets.item_rows, strict=True)}
    own_causes = dict(iter(result.causes.groupby("function", sort=False)))
    longest = 0
    for number, (row, name) in enumerate(functions["name"].items(), 1):
        node = worksheets.structure.tops[name]
        block, start = worksheets.blocks[node], len(lines)
        if block.kind == "series" and max(block.parts) < worksheets.structure.items:
            hours = f"line.down[@line]*line.ao[@total]/line.ao[@line]*{HOURS_PER_YEAR}"
            for part, line in sorted(zip(block.parts, worksheets.lines[node], strict=True)):
                rows = {"item": worksheets.item_rows[part], "line": line, "total": worksheets.totals[node]}
                lines.append((number, name, Live("item.name[@item]", rows, 0), Live(hours, rows, 0)))
        elif can_be_focus[row]:
            causes = downtime.ranked_causes(own_causes[name])
            tied = causes["hours_down_per_year"] >= causes["hours_down_per_year"].max() * (1 - TIE)
            for identity, hours in causes.head(max(_MOST_CAUSES, tied.sum()))[["id", "hours_down_per_year"]].to_numpy():
                saved = Live(f"IF(Refigured=0, {hours!r}, 0)")
                lines.append((number, name, Live("item.name[@item]", {"item": positions[identity]}, 0), saved))
        longest = max(longest, len(lines) - start)
    count = max(2, min(_MOST_CAUSES, longest))
    sheet.text(Live(_WITHDRAWN), "withdrawn").highlight('withdrawn<>""', "warning")
    downtime.top_causes(sheet, count)
    sheet.heading("Each function's items")
    sheet.note(
        "For a function with logic or assemblies these are plain values, for its largest causes, and 0 once any "
        "figure has changed."
    )
    numbers, names, items, hours_down = zip(*lines, strict=True)
    fields = [
        Field("name", "Item", items, styles.TEXT),
        Field("function", "Function", names, styles.TEXT),
        Field("own", "Hours down a year", hours_down, styles.HOURS),
        Field("number", "Function No.", numbers, styles.INDEX),
        Field("n", "No.", range(1, len(lines) + 1), styles.INDEX),
        calc(
            "hours", "The same, if its function is the verdict's", "IF(cause.number=Focus, cause.own, 0)", styles.HOURS
        ),
        calc("score", "The same, with ties broken", f"cause.hours*(1-cause.n*{downtime.TIE_BREAK})", styles.HOURS),
    ]
    sheet.table("cause", len(lines), fields)
    return count
