"""Each row of equipment as one block: `analysis.rows` in live formulas."""

from xlavail.formula.writer import styles
from xlavail.formula.writer.sheet import Sheet, calc

USED = "in.used=1"


def enough_units(required: str, total: str, standby: str, down: str) -> str:
    """The chance that enough units are up, where each is `down` hours down for each hour up."""
    active = f"KOFN_AVAIL({required}, {total}, 1/(1+{down}))"
    return f"IF({down}=0, 1, IF({standby}=1, STANDBY_AVAIL({required}, {total}, {down}, 1), {active}))"


def items_sheet(sheet: Sheet, workings: Sheet, rows: int) -> None:
    pm_rate = 'IF(in.mtbpm="", 0, 1/in.mtbpm)'
    brink = (
        "IF(i.total=i.required, u.enough, u.enough-IF(u.operational=0, 1, KOFN_AVAIL(i.required+1, i.total, i.unit)))"
    )
    running_out = "IF(u.enough=1, 0, (1-u.enough)*(i.total-i.required+1)/(i.mdt+N(in.switchover)))"
    workings.value("Million", "Hours that a failure rate is given in", 1_000_000, styles.WHOLE)
    workings.heading("Each row's hours down for each hour up")
    workings.table(
        "u",
        rows,
        [
            calc("standby", "Has idle spares", 'IF(AND(in.redundancy="standby", i.required<i.total), 1, 0)'),
            calc(
                "own",
                "Failure rate, duty cycled",
                'DUTY_RATE(IF(in.mtbf="", in.failure_rate, 1/in.mtbf), IF(in.duty_cycle="", 1, in.duty_cycle))',
            ),
            calc("inherent", "Repairs", "(u.own+N(in.induced_rate))*in.mttr"),
            calc("achieved", "With preventive work", f'u.inherent+{pm_rate}*IF(in.pm_time="", in.mttr, in.pm_time)'),
            calc("operational", "With delays", "i.mdt/i.mtbm"),
            calc("switchover", "Switchover time", "IF(i.required<i.total, N(in.switchover), 0)"),
            calc(
                "enough",
                "Enough units",
                enough_units("i.required", "i.total", "u.standby", "(u.operational+u.standby*u.switchover/i.mtbm)"),
            ),
            calc(
                "frequency",
                "Outages per calendar hour",
                f"i.ao/u.enough*(IF(u.standby=1, {running_out}, i.rate*{brink})+IF(u.switchover>0, i.rate*u.enough, "
                "0))",
            ),
        ],
        shown_if=USED,
    )
    switched = "OPERATIONAL_AVAIL(i.mtbm, u.switchover)^i.required"
    standby_mtbf = 'IFERROR(STANDBY_MTBF(i.required, i.total, 1/i.mtbm, 1/(i.mdt+u.switchover)), "out of range")'
    sheet.table(
        "i",
        rows,
        [
            calc("id", "ID", "in.label", styles.TEXT, width=14),
            calc("required", "Required k", 'IF(in.required="", i.total, in.required)', styles.WHOLE),
            calc("total", "Total n", 'IF(in.total="", 1, in.total)', styles.WHOLE),
            calc("fpmh", "Failures per million hours", "(u.own+N(in.induced_rate))*Million", styles.HOURS),
            calc("mtbm", "MTBM (h)", "MTBM(in.mtbpm, Million/i.fpmh)", styles.HOURS),
            calc("mdt", "Unit MDT (h)", "MDT(u.achieved*i.mtbm, N(in.aldt))", styles.HOURS),
            calc("unit", "Unit Ao", "OPERATIONAL_AVAIL(i.mtbm, i.mdt)", styles.AVAILABILITY),
            calc("rate", "Outage rate (per hour)", "i.required/i.mtbm", styles.SCIENTIFIC),
            calc("length", "Outage length (h)", "IF(i.required<i.total, u.switchover, i.mdt)", styles.HOURS),
            calc(
                "ai",
                "Inherent Ai",
                enough_units("i.required", "i.total", "u.standby", "u.inherent"),
                styles.AVAILABILITY,
            ),
            calc(
                "aa",
                "Achieved Aa",
                enough_units("i.required", "i.total", "u.standby", "u.achieved"),
                styles.AVAILABILITY,
            ),
            calc("ecs", "ECS Ao", f"IF(i.required<i.total, {switched}, u.enough)", styles.AVAILABILITY),
            calc("ao", "Operational Ao", f"{switched}*u.enough", styles.AVAILABILITY),
            calc("standby_mtbf", "Standby MTBF (h)", f'IF(u.standby=1, {standby_mtbf}, "")', styles.LONG_HOURS),
        ],
        shown_if=USED,
    )
