"""The plain workbook's Mission sheet: a line for each kind of outage, and the bounds that follow from them."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from xlavail.analysis.missions import sources
from xlavail.analysis.rollup import Rollup
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet
from xlavail.sheets.rollup import item_formulas, missions
from xlavail.sheets.rollup.plain.requirements import Requirements
from xlavail.sheets.rollup.plain.worksheets import Worksheets

_MOST_CAUSES = 10
# What it is, its kind, its rate for each hour up, its fixed time, the longest and the shortest mean of the rest, and
# the rows that those refer to.
_Kind = tuple[str, str, str, str, str, str, dict[str, int]]


def mission_sheet(
    sheet: Sheet, workings: Sheet, result: Rollup, asked: pd.DataFrame, worksheets: Worksheets, cells: Requirements
) -> None:
    lines: list[tuple[Any, ...]] = []
    given: dict[str, list[Any]] = {key: [] for key in ("x", "least", "most", "exact", "first")}
    for number, (name, label, exact) in enumerate(asked[["name", "label", "mission_availability"]].to_numpy()):
        first = len(lines)
        for node, count in sources(worksheets.blocks, worksheets.structure.tops[name]) if exact == exact else ():
            for what, kind, rate, fixed, longest, shortest, rows in _kinds(worksheets, node):
                rows = rows | {"mission": number}
                x = f"{count}*" * (count > 1) + f"{rate}*mission.time[@mission]"
                allowed = "N(mission.allowed[@mission])"
                fits = (
                    item_formulas.fits(allowed, "outage.fixed", f"outage.{mean}") for mean in ("longest", "shortest")
                )
                lines.append(
                    (label, what, kind, *(Live(text, rows, 0) for text in (x, fixed, longest, shortest, *fits)))
                )
        span = {"first": first, "last": len(lines) - 1}
        for key in ("x", "least", "most"):
            factors = ", ".join(f"outage.{column}[@first:@last]" for column in dict.fromkeys(("x", key)))
            given[key].append(Live(f"SUMPRODUCT({factors})", span, 0) if exact == exact else None)
        given["exact"].append(Live(f'IF(Refigured=0, {exact!r}, "")') if exact == exact else None)
        given["first"].append(
            Live(f'IF(Refigured=0, {quoted(missions.likeliest(result.mission_causes, name)[:250])}, "")')
        )
    keys = {"time": "mission_time", "allowed": "allowed_downtime", "required": "mission_target"}
    given |= {key: [cells.of(name, column) for name in asked["name"]] for key, column in keys.items()}
    missions.table(sheet, workings, len(asked), given | {"name": asked["label"].tolist()}, "")
    causes = result.mission_causes.groupby("function", sort=False).head(_MOST_CAUSES)
    if len(causes):
        sheet.heading("The items most likely to break a mission")
        sheet.note(
            "The chance that the mission fails, and would have got through without that item's outages. The items "
            "of a redundant part share its figure. These are plain values, for the inputs as saved."
        )
        chances = [Live(f'IF(Refigured=0, {chance!r}, "")') for chance in causes["chance"]]
        fields = [
            Field(
                "function", "Function", causes["function"].map(asked.set_index("name")["label"]).tolist(), styles.TEXT
            ),
            Field("name", "Item", causes["name"].tolist(), styles.TEXT),
            Field("chance", "Chance that it does", chances, styles.SCIENTIFIC),
        ]
        sheet.table("breaker", len(causes), fields)
    if lines:
        sheet.heading("Each kind of outage")
        headers = {
            "function": ("Function", styles.TEXT),
            "what": ("Item or group", styles.TEXT),
            "kind": ("Outage", styles.TEXT),
            "x": ("Expected, x", styles.FIGURE),
            "fixed": ("Fixed time (h)", styles.HOURS),
            "longest": ("Mean time beyond that: at most (h)", styles.HOURS),
            "shortest": ("At least (h)", styles.HOURS),
            "least": ("Chance q that one fits, at least", styles.CHANCE),
            "most": ("At most", styles.CHANCE),
        }
        fields = [
            Field(key, header, column, form)
            for (key, (header, form)), column in zip(headers.items(), zip(*lines, strict=True), strict=True)
        ]
        sheet.table("outage", len(lines), fields)


def _kinds(worksheets: Worksheets, node: int) -> Iterator[_Kind]:
    if node < worksheets.structure.items:
        item, rows = worksheets.model.items[node], {"item": worksheets.item_rows[node]}
        fixed = "0" if item.is_redundant else "N(equipment.aldt[@item])"
        kind = "Out of units" if item.is_redundant else "Repair"
        if item.is_event:
            fixed = "item.mdt[@item]-item.m_mean[@item]"
        yield item.name, kind, "item.m_rate[@item]", fixed, "item.m_mean[@item]", "outage.longest", rows
        if item.is_redundant:
            yield item.name, "Switchover", "item.m_switches[@item]", "N(equipment.switchover[@item])", "0", "0", rows
        if item.is_standby and worksheets.has_starts:
            times = "N(equipment.aldt[@item])", "N(equipment.mttr[@item])", "outage.longest"
            yield item.name, "Failed takeover", "item.m_starts[@item]", *times, rows
        return
    block = worksheets.blocks[node]
    fatal = [worksheets.lines[node][block.parts.index(part)] for part in block.fatal]
    rows = {"total": worksheets.totals[node]}
    rate, shortest = "line.m_frequency[@total]/line.m_ao[@total]", "IFERROR(1/line.m_fastest[@total], 0)"
    if fatal:  # they stand first among the block's lines, and have kinds of their own
        rows |= {"first": min(fatal), "last": max(fatal)}
        rate = f"MAX(0, {rate}-SUMPRODUCT(line.m_frequency[@first:@last]/line.m_ao[@first:@last]))"
    yield worksheets.titles[node], "Redundancy lost", rate, "0", "line.m_longest[@total]", shortest, rows
