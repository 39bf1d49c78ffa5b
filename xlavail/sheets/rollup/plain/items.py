"""The Items sheet: one unit of each item, from its inputs."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.model.system import Item
from xlavail.sheets.rollup import item_formulas
from xlavail.sheets.rollup.item_formulas import Group

_MOST_STAGES = 7  # the chapter's table goes as far
_HEADERS = {
    "failures": (
        "Failure rate λ (per hour)",
        styles.SCIENTIFIC,
        "1 / MTBF × (duty + 0.1 × (1 − duty)) + induced rate. 6.2.3",
    ),
    "preventive": ("Preventive jobs p (per hour)", styles.SCIENTIFIC, "1 / MTBPM. 6.1.2"),
    "mtbm": ("MTBM (h)", styles.HOURS, "1 / (λ + p). 6.1.2"),
    "mdt": ("Unit MDT (h)", styles.HOURS, "(λ × MTTR + p × PM time) / (λ + p) + ALDT. 6.1.3"),
    "ai": ("Unit Ai", styles.AVAILABILITY, "1 / (1 + λ × MTTR). AT-3, equation 1"),
    "aa": ("Unit Aa", styles.AVAILABILITY, "1 / (1 + λ × MTTR + p × PM time). AT-3, equation 2"),
    "standby_mtbf": ("Standby MTBF (h)", styles.LONG_HOURS, "From all units up until too few are. 6.2.2.2"),
    "m_load": ("In a mission: load", styles.SCIENTIFIC, "λ × (MTTR + ALDT), with the switchover if standby"),
    "m_mean": ("Mean outage, less its fixed time (h)", styles.HOURS, "MTTR; with spare units, until the first is back"),
    "m_rate": ("Such outages per hour up", styles.SCIENTIFIC, "n × λ; with spare units, of running out"),
    "m_switches": ("Switchovers per hour up", styles.SCIENTIFIC, "k × λ, if they take time"),
    "m_odds": ("Hours down per hour up", styles.SCIENTIFIC, "Of the whole row"),
    "m_longest": ("Longest mean outage (h)", styles.HOURS, "Of the whole row"),
    "m_fastest": ("Fastest ending (per hour)", styles.SCIENTIFIC, "1 / its shortest mean outage"),
}


def items_sheet(sheet: Sheet, equipment: Sequence[Any], has_missions: bool) -> None:
    """A line for each row of Equipment, blank for an assembly."""
    rows = [
        _cells(row.timed, row.availability is not None, _standby(row))
        | (_in_mission(Group.of(row)) if has_missions and row.timed else {})
        if isinstance(row, Item)
        else {}
        for row in equipment
    ]
    fields = [
        Field(key, header, [row.get(key) for row in rows], form, equation=equation, width=14)
        for key, (header, form, equation) in _HEADERS.items()
        if any(key in row for row in rows) or key in ("mtbm", "mdt")
    ]
    name = calc("name", "Name", 'IF(equipment.name="", equipment.id, equipment.name)', styles.TEXT)
    sheet.table("item", len(rows), [Field("id", "ID", [row.id for row in equipment], styles.TEXT), name, *fields])


def _standby(item: Item) -> Group | None:
    group = Group.of(item)
    return group if group.arrangement == "standby" and item.total - item.required < _MOST_STAGES else None


@cache
def _cells(timed: bool, by_availability: bool, standby: Group | None) -> dict[str, Live]:
    if not timed:
        return dict.fromkeys(("ai", "aa"), Live("equipment.availability", stage=0))
    rate = 'IF(equipment.mtbf="", equipment.failure_rate, 1/equipment.mtbf)'
    if by_availability:
        rate = item_formulas.rate_from_availability("equipment.availability", "equipment.mttr+equipment.aldt")
    work = item_formulas.work_per_hour("item.failures", "equipment.mttr", "item.preventive", "equipment.pm_time")
    texts = {
        "failures": f"({rate})*{item_formulas.duty_factor('equipment.duty_cycle')}+equipment.induced_rate",
        "preventive": item_formulas.preventive_rate("equipment.mtbpm"),
        "mtbm": "1/(item.failures+item.preventive)",
        "mdt": f"MDT(({work})/(item.failures+item.preventive), N(equipment.aldt))",
        "ai": "1/(1+item.failures*equipment.mttr)",
        "aa": f"1/(1+{work})",
    }
    if standby:
        texts["standby_mtbf"] = (
            f'IFERROR({standby.standby_mtbf("item.mtbm", "((item.mdt+equipment.switchover)/item.mtbm)")}, "infinite")'
        )
    return {key: Live(text, stage=0) for key, text in texts.items()}


@cache
def _in_mission(group: Group) -> dict[str, Live]:
    texts = group.in_mission(
        "item.failures", "equipment.mttr", "N(equipment.aldt)", "N(equipment.switchover)", "item.m_"
    )
    return {f"m_{key}": Live(text, stage=0) for key, text in texts.items()}
