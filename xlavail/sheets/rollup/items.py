"""Each row of equipment as one block: `analysis.rows` in live formulas."""

from xlavail.formula.writer import styles
from xlavail.formula.writer.sheet import Sheet, calc

USED = "equipment.used=1"


def enough_units(required: str, total: str, standby: str, down: str) -> str:
    """The chance that enough units are up, where each is `down` hours down for each hour up."""
    active = f"KOFN_AVAIL({required}, {total}, 1/(1+{down}))"
    return f"IF({down}=0, 1, IF({standby}=1, STANDBY_AVAIL({required}, {total}, {down}, 1), {active}))"


def items_sheet(sheet: Sheet, workings: Sheet, rows: int) -> None:
    pm_rate = 'IF(equipment.mtbpm="", 0, 1/equipment.mtbpm)'
    to_spare = "IF(unit.operational=0, 1, KOFN_AVAIL(item.required+1, item.total, item.unit))"
    critical = f"IF(item.total=item.required, unit.enough, unit.enough-{to_spare})"
    running_out = (
        "IF(unit.enough=1, 0, (1-unit.enough)*(item.total-item.required+1)/(item.mdt+N(equipment.switchover)))"
    )
    workings.value("Million", "Hours that a failure rate is given in", 1_000_000, styles.WHOLE)
    workings.heading("Each row's hours down for each hour up")
    workings.table(
        "unit",
        rows,
        [
            calc(
                "standby", "Has idle spares", 'IF(AND(equipment.redundancy="standby", item.required<item.total), 1, 0)'
            ),
            calc(
                "failure_rate",
                "Failure rate, duty cycled",
                'DUTY_RATE(IF(equipment.mtbf="", equipment.failure_rate, 1/equipment.mtbf), '
                'IF(equipment.duty_cycle="", 1, equipment.duty_cycle))',
            ),
            calc("inherent", "Repairs", "(unit.failure_rate+N(equipment.induced_rate))*equipment.mttr"),
            calc(
                "achieved",
                "With preventive work",
                f'unit.inherent+{pm_rate}*IF(equipment.pm_time="", equipment.mttr, equipment.pm_time)',
            ),
            calc("operational", "With delays", "item.mdt/item.mtbm"),
            calc("switchover", "Switchover time", "IF(item.required<item.total, N(equipment.switchover), 0)"),
            calc(
                "enough",
                "Enough units",
                enough_units(
                    "item.required",
                    "item.total",
                    "unit.standby",
                    "(unit.operational+unit.standby*unit.switchover/item.mtbm)",
                ),
            ),
            calc(
                "frequency",
                "Outages per calendar hour",
                f"item.ao/unit.enough*(IF(unit.standby=1, {running_out}, item.rate*{critical})"
                "+IF(unit.switchover>0, item.rate*unit.enough, 0))",
            ),
        ],
        shown_if=USED,
    )
    switched = "OPERATIONAL_AVAIL(item.mtbm, unit.switchover)^item.required"
    standby_mtbf = (
        'IFERROR(STANDBY_MTBF(item.required, item.total, 1/item.mtbm, 1/(item.mdt+unit.switchover)), "out of range")'
    )
    sheet.table(
        "item",
        rows,
        [
            calc("id", "ID", "equipment.label", styles.TEXT, width=14),
            calc("required", "Required k", 'IF(equipment.required="", item.total, equipment.required)', styles.WHOLE),
            calc("total", "Total n", 'IF(equipment.total="", 1, equipment.total)', styles.WHOLE),
            calc(
                "fpmh",
                "Failures per million hours",
                "(unit.failure_rate+N(equipment.induced_rate))*Million",
                styles.HOURS,
            ),
            calc("mtbm", "MTBM (h)", "MTBM(equipment.mtbpm, Million/item.fpmh)", styles.HOURS),
            calc("mdt", "Unit MDT (h)", "MDT(unit.achieved*item.mtbm, N(equipment.aldt))", styles.HOURS),
            calc("unit", "Unit Ao", "OPERATIONAL_AVAIL(item.mtbm, item.mdt)", styles.AVAILABILITY),
            calc("rate", "Outage rate (per hour)", "item.required/item.mtbm", styles.SCIENTIFIC),
            calc(
                "length", "Outage length (h)", "IF(item.required<item.total, unit.switchover, item.mdt)", styles.HOURS
            ),
            calc(
                "ai",
                "Inherent Ai",
                enough_units("item.required", "item.total", "unit.standby", "unit.inherent"),
                styles.AVAILABILITY,
            ),
            calc(
                "aa",
                "Achieved Aa",
                enough_units("item.required", "item.total", "unit.standby", "unit.achieved"),
                styles.AVAILABILITY,
            ),
            calc("ecs", "ECS Ao", f"IF(item.required<item.total, {switched}, unit.enough)", styles.AVAILABILITY),
            calc("ao", "Operational Ao", f"{switched}*unit.enough", styles.AVAILABILITY),
            calc("standby_mtbf", "Standby MTBF (h)", f'IF(unit.standby=1, {standby_mtbf}, "")', styles.LONG_HOURS),
        ],
        shown_if=USED,
    )
