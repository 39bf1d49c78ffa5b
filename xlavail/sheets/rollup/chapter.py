"""The sheets that explain: the chapter's standby table, and the method with its assumptions."""

from xlavail.core.domains import POSITIVE
from xlavail.core.rollups import IDLE_FACTOR
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet
from xlavail.sheets.rollup.item_formulas import Group

_METHOD = {
    "Failure rate λ": f"1 / MTBF × (duty + (1 − duty) × {IDLE_FACTOR}) + induced rate. (ECS 6.2.3)",
    "MTBM": "1 / (λ + 1 / MTBPM). (6.1.2)",
    "Unit MDT": "The mean length of a repair or preventive job, weighted by how often each comes, plus ALDT. (6.1.3)",
    "Unit Ao": "MTBM / (MTBM + unit MDT). (6.1.1)",
    "A row with no spare unit": "Ao is the unit's to the power n. Outages come at n / MTBM and last the unit MDT.",
    "ECS Ao, with spare units": "(MTBM / (MTBM + switchover)) to the power k. Outages come at k / MTBM and last the "
    "switchover. This is the chapter's figure: it counts only switchovers, and is 1 if they take no time. (6.1.1, "
    "6.1.4)",
    "Operational Ao": "ECS Ao × the chance of not running out of units: binomial for active units, and Erlang's loss "
    "formula for standby units. The verdict is on this figure.",
    "Inherent Ai, achieved Aa": "The same structure with repairs alone, and with preventive maintenance too. Neither "
    "has ALDT or switchover.",
    "Mean up and down time": "Ao / ν and (1 − Ao) / ν, where ν is the true number of outages per hour: each time "
    "that an item runs out of units or switches over, weighted by the chance that the function depends on it just "
    "then. An outage of no length is not one. The verdict on a Max MDT is on this mean down time.",
    "A series function": "Availabilities multiply. The chapter's MTBM is 1 / the sum of the outage rates, and its "
    "MDT the outage length weighted by them. Neither counts the long outage when an item runs out of units. (6.2.1)",
    "An assembly": "It works while enough of its children do, and with copies while enough of those do. All "
    "copies run. Its share is the part of its parent's downtime during which it is down too.",
    "Common cause": "A share β of a unit's failures take its whole group down. That is one more block in series with "
    "the group, at β times the least of the units' own failure rates. It lasts the longest MTTR + ALDT among them.",
    "Start failure": "In a standby row, that share of the takeovers after a failure last MTTR + ALDT instead of the "
    "switchover. (6.2.2.1) In any other row, each unit's availability is multiplied by 1 less the share.",
    "Rows or assemblies that back each other up": "Exact, also where an item repeats. The chapter has no MTBM or MDT "
    "for a function that has such a block anywhere in it, so its true mean up and down time are shown for those.",
}
SOURCE = "After chapter 6, Availability Math Models, of NASA's EOSDIS Core System (ECS)."
ABOUT_THE_TABLE = (
    "For reference, apart from your model: the MTBF of standby groups of any unit, as in ECS 6.2.2.2. Yellow cells are "
    "inputs."
)
_ASSUMPTIONS = (
    "Rates are constant, rows fail independently but for any Common cause, and the figures are for the long run. "
    "A year is 8,760 hours.",
    "A crew and a spare part are always there once the ALDT has passed. For crews, shifts and stocks, use xlavail "
    "simulate.",
    "Standby units do not fail while they wait, and every takeover works but for any Start failure.",
)


def standby_table(sheet: Sheet) -> None:
    sheet.input("UnitMtbf", "MTBF of a unit, 1 / λ (h)", 100, POSITIVE)
    sheet.input(
        "UnitRepair",
        "Time to restore it, 1 / μ (h)",
        10,
        POSITIVE,
        note="In a rollup, the unit MDT plus the switchover.",
    )
    sheet.row += 1
    totals, needed = range(2, 8), range(1, 7)
    load = "(UnitRepair/UnitMtbf)"
    grid = [
        [Live(Group(k, n, "standby").standby_mtbf("UnitMtbf", load)) if k < n else None for k in needed] for n in totals
    ]
    header, across = (
        "MTBF of the group (h), with this many units required",
        Field("required", "Required", needed, styles.WHOLE),
    )
    fields = [
        Field("total", "Units in total", totals, styles.WHOLE),
        Field("mtbf", header, grid, styles.LONG_HOURS, across=across),
    ]
    sheet.table("standby", len(totals), fields)
    sheet.row += 1
    sheet.note(
        "The mean time from all units up until too few are, with idle spares. Like the chapter's table, and unlike its "
        "text, this repairs any number of units at once. Four of the chapter's formulas are misprinted (1 of 4, 1 of "
        "6, 3 of 6 and 2 of 7); these figures are right."
    )


def method(sheet: Sheet) -> None:
    terms = Field("term", "Quantity", list(_METHOD), styles.TEXT)
    sheet.table(
        "method", len(_METHOD), [terms, Field("text", "Definition", list(_METHOD.values()), styles.LONG_TEXT, width=84)]
    )
    sheet.heading("Assumptions")
    for assumption in _ASSUMPTIONS:
        sheet.text(assumption)
