"""The Items sheet: one unit of each item, from its inputs."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet
from xlavail.model.common_causes import LEAST_RATE
from xlavail.model.system import Item, Model, labels
from xlavail.sheets.rollup import item_formulas
from xlavail.sheets.rollup.item_formulas import Group

_MOST_STAGES = 7  # the chapter's table goes as far
_HEADERS = {
    "own": ("Own failure rate (per hour)", styles.SCIENTIFIC, "Before its common cause is taken off"),
    "failures": (
        "Failure rate λ (per hour)",
        styles.SCIENTIFIC,
        "1 / MTBF × (duty + 0.1 × (1 − duty)) + induced rate − any common cause. 6.2.3",
    ),
    "preventive": ("Preventive jobs p (per hour)", styles.SCIENTIFIC, "1 / MTBPM. 6.1.2"),
    "mtbm": ("MTBM (h)", styles.HOURS, "1 / (λ + p). 6.1.2"),
    "mdt": ("Unit MDT (h)", styles.HOURS, "(λ × MTTR + p × PM time) / (λ + p) + ALDT. 6.1.3"),
    "ai": ("Unit Ai", styles.AVAILABILITY, "1 / (1 + λ × MTTR). AT-3, equation 1"),
    "aa": ("Unit Aa", styles.AVAILABILITY, "1 / (1 + λ × MTTR + p × PM time). AT-3, equation 2"),
    "standby_mtbf": ("Standby MTBF (h)", styles.LONG_HOURS, "From all units up until too few are. 6.2.2.2"),
    "failed": ("Takeovers that fail", styles.FINE_SHARE, "Start failure × λ / (λ + p)"),
    "takeover": ("Mean takeover (h)", styles.HOURS, "The switchover; or if it fails, MTTR + ALDT. 6.2.2.1"),
    "lasting": ("Takeovers that take time", styles.FINE_SHARE, ""),
    "m_load": ("In a mission: load", styles.SCIENTIFIC, "λ × (MTTR + ALDT), with the switchover if standby"),
    "m_mean": ("Mean outage, less its fixed time (h)", styles.HOURS, "MTTR; with spare units, until the first is back"),
    "m_rate": ("Such outages per hour up", styles.SCIENTIFIC, "n × λ; with spare units, of running out"),
    "m_switches": ("Switchovers per hour up", styles.SCIENTIFIC, "k × λ, if they take time"),
    "m_starts": ("Failed takeovers per hour up", styles.SCIENTIFIC, "k × λ × Start failure"),
    "m_odds": ("Hours down per hour up", styles.SCIENTIFIC, "Of the whole row"),
    "m_longest": ("Longest mean outage (h)", styles.HOURS, "Of the whole row"),
    "m_fastest": ("Fastest ending (per hour)", styles.SCIENTIFIC, "1 / its shortest mean outage"),
}


_START = "N(equipment.start_failure)"


def items_sheet(sheet: Sheet, model: Model, equipment: Sequence[Any], has_missions: bool, has_starts: bool) -> None:
    """A line for each row of Equipment, blank for an assembly; then one for each common cause."""
    events = [item for item in model.items if item.is_event]
    numbers = {event.id: number for number, event in enumerate(events)}
    shared = {item.row_id: numbers[item.event] for item in model.items if item.event}
    start, name = _START * has_starts, Live('IF(equipment.name="", equipment.id, equipment.name)', stage=0)
    with_id, called = Live('equipment.name&" ("&equipment.id&")"', stage=0), labels((model.typed or model).items)
    rows: list[dict[str, Any]] = [
        {"name": with_id if row.name and called.get(row.id, row.name) != row.name else name} for row in equipment
    ]
    for cells, row in ((cells, row) for cells, row in zip(rows, equipment, strict=True) if isinstance(row, Item)):
        cells |= _cells(row.timed, row.availability is not None, Group.of(row), start)
        cells |= _in_mission(Group.of(row), start) if has_missions and row.timed else {}
        if row.id in shared:
            cells["own"] = Live(_own_rate(row.availability is not None), stage=0)
            cells["failures"] = Live(
                "item.own-common.rate[@event]+equipment.induced_rate", {"event": shared[row.id]}, 0
            )
    rows += [{"name": event.name} | _of_event(number, has_missions) for number, event in enumerate(events)]
    fields = [
        Field(key, header, [row.get(key) for row in rows], form, equation=equation, width=14)
        for key, (header, form, equation) in _HEADERS.items()
        if any(key in row for row in rows) or key in ("mtbm", "mdt")
    ]
    ids = Field("id", "ID", [row.id for row in (*equipment, *events)], styles.TEXT)
    sheet.table("item", len(rows), [ids, Field("name", "Name", [row["name"] for row in rows], styles.TEXT), *fields])


def _own_rate(by_availability: bool) -> str:
    rate = 'IF(equipment.mtbf="", equipment.failure_rate, 1/equipment.mtbf)'
    if by_availability:
        rate = item_formulas.rate_from_availability("equipment.availability", "equipment.mttr+equipment.aldt")
    return f"({rate})*{item_formulas.duty_factor('equipment.duty_cycle')}"


@cache
def _cells(timed: bool, by_availability: bool, group: Group, start: str) -> dict[str, Live]:
    is_standby = group.arrangement == "standby"
    starts = f"(1-{start})" if start and not is_standby else "1"
    if not timed:
        return dict.fromkeys(("ai", "aa"), Live("equipment.availability" + f"*{starts}" * (starts != "1"), stage=0))
    work = item_formulas.work_per_hour("item.failures", "equipment.mttr", "item.preventive", "equipment.pm_time")
    texts = {
        "failures": f"{_own_rate(by_availability)}+equipment.induced_rate",
        "preventive": item_formulas.preventive_rate("equipment.mtbpm"),
        "mtbm": "1/(item.failures+item.preventive)",
        "mdt": f"MDT(({work})/(item.failures+item.preventive), N(equipment.aldt))",
        "ai": f"{starts}/(1+item.failures*equipment.mttr)",
        "aa": f"{starts}/(1+{work})",
    }
    if is_standby and int(group.total) - int(group.required) < _MOST_STAGES:
        mtbf = f'IFERROR({group.standby_mtbf("item.mtbm", "((item.mdt+equipment.switchover)/item.mtbm)")}, "infinite")'
        texts["standby_mtbf"] = f'IF({start}>0, "", {mtbf})' if start else mtbf
    if is_standby and start:
        texts["failed"] = f"{start}*item.failures*item.mtbm"
        texts |= item_formulas.takeovers("item.failed", "N(equipment.switchover)", "equipment.mttr+equipment.aldt")
    return {key: Live(text, stage=0) for key, text in texts.items()}


@cache
def _in_mission(group: Group, start: str) -> dict[str, Live]:
    figures = "item.failures", "equipment.mttr", "N(equipment.aldt)", "N(equipment.switchover)"
    return {f"m_{key}": Live(text, stage=0) for key, text in group.in_mission(*figures, "item.m_", start).items()}


def _of_event(number: int, has_missions: bool) -> dict[str, Live]:
    mttr, aldt = "common.mttr[@event]", "common.aldt[@event]"
    texts = {
        "failures": f"MAX(common.rate[@event], {LEAST_RATE})",
        "mtbm": "1/item.failures",
        "mdt": f"MDT({mttr}, {aldt})",
        **dict.fromkeys(("ai", "aa"), f"1/(1+item.failures*{mttr})"),
    }
    in_mission = Group(1, 1, "all").in_mission("item.failures", mttr, aldt, "0", "item.m_") if has_missions else {}
    texts |= {f"m_{key}": text for key, text in in_mission.items()}
    return {key: Live(text, {"event": number}, 0) for key, text in texts.items()}
