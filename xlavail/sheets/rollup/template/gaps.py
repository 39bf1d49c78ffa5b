"""What each of the largest causes would need to close a missed requirement alone, in live formulas.

They are for the function that the verdict speaks of. Each figure is rounded to three digits, to the safe side.
"""

import re

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.bisection import CASE, Bisection
from xlavail.sheets.rollup.inputs import BY_CHAPTER
from xlavail.sheets.rollup.template.items import for_any_group
from xlavail.sheets.rollup.template.layout import in_list
from xlavail.wording import MISSES

ITEMS = 5
_SMALLEST_SCALE = 1e-4
_CANNOT, _NOT_HERE = '"cannot alone"', '"not worked out"'
_TIMES = {"mttr": "MTTR", "aldt": "ALDT", "pm_time": "PM time"}


def gaps(of_availability: Sheet, of_mdt: Sheet, workings: Sheet) -> None:
    workings.heading("The largest causes, and what each must reach")
    _causes(workings)
    for sheet, name, word in ((of_availability, "ao", "Ao"), (of_mdt, "mdt", "MDT")):
        verdict, misses = (
            "INDEX(summary.verdict[], Focus)",
            f'SUMPRODUCT((summary.verdict[]="{MISSES} {word}")+(summary.verdict[]="{MISSES} both"))',
        )
        workings.result(
            f"{name}_open",
            "It misses",
            f'IF(AND(NOT({BY_CHAPTER}), OR({verdict}="{MISSES} {word}", {verdict}="{MISSES} both")), 1, 0)',
        )
        shown = '" Shown: "&INDEX(judged.label[], Focus)&". Once it meets, the next is shown."'
        later = (
            f"IF({BY_CHAPTER}, \" For the chapter's figures, their gaps are not worked out here: run xlavail "
            'rollup.", " Their gaps are shown once "&INDEX(judged.label[], Focus)&" meets.")'
        )
        unworked = 'IF(Unworked>0, " The gaps of functions with logic are not worked out here.", "")'
        sheet.text(
            Live(
                f'IF({misses}=0, "No function is known to miss it.", "Functions that miss it: '
                f'"&{misses}&"."&IF({name}_open=1, {shown}, {later}))&{unworked}'
            )
        )
    _availability_gaps(of_availability, workings)
    _mdt_gaps(of_mdt, workings)


def _causes(workings: Sheet) -> None:
    def of_row(name: str) -> str:
        return f"INDEX({name}[], top.row)"

    copied = {
        key: of_row(f"unit.{key}") for key in ("standby", "own", "failures", "preventive", "mttr", "aldt", "timed")
    }
    copied |= {key: of_row(f"item.{key}") for key in ("required", "total", "ao", "ecs")}
    copied |= {
        "jobs": "lever.failures+lever.preventive",
        "down": f"{of_row('unit.mdt')}*lever.jobs",
        "switchover": f"IF(lever.required=lever.total, 0, N({of_row('equipment.switchover')}))",
        "pm_time": f'IF({of_row("equipment.pm_time")}="", lever.mttr, {of_row("equipment.pm_time")})',
        "mtbf": f'IF({of_row("equipment.mtbf")}="", IFERROR(1/{of_row("equipment.failure_rate")}, ""), '
        f"{of_row('equipment.mtbf')})",
        # Hours down for each hour up that one hour less of each time saves.
        "per_mttr": f'lever.failures+IF({of_row("equipment.pm_time")}="", lever.preventive, 0)',
        "per_aldt": "lever.jobs",
        "per_pm_time": "lever.preventive",
        "needed": "lever.ao*INDEX(summary.required[], Focus)/INDEX(summary.ao[], Focus)",
        "mean": f"IFERROR({of_row('unit.down')}/lever.ao/{of_row('unit.frequency')}, 0)",
        "limit": "MAX(group.max_mdt[])",
        "plain": f"IF({of_row('shared.rate')}+N({of_row('equipment.start_failure')})>0, 0, "
        f"IF({in_list('focus_name', of_row('member.list'))}, 1, "
        f"INDEX(way.plain[], INDEX(member.slot[], {of_row('member.up')}))))",
    }
    numbers = Field("case", "Case", range(1, ITEMS + 1), styles.INDEX)
    workings.table(
        "lever",
        ITEMS,
        [numbers, *(calc(key, key, f'IF(top.row="", "", IFERROR({text}, ""))') for key, text in copied.items())],
    )


def _safe(value: str, rounding: str) -> str:
    return f"IF({value}>0, {rounding}({value}, 2-INT(LOG10({value}))), 0)"


def _table(sheet: Sheet, workings: Sheet, name: str, exact: dict[str, str], beware: str) -> None:
    """`exact` has the formula of each lever's value; one below 0 cannot do it, and text is shown as it is."""
    elsewhere = {key: f'IF(N(lever.{key})*N(lever.per_{key})=0, "", {_NOT_HERE})' for key in _TIMES}
    elsewhere |= {"mtbf": _NOT_HERE, "switchover": f'IF(N(lever.switchover)=0, "", {_NOT_HERE})'}
    workings.table(
        f"{name}_exact",
        ITEMS,
        [
            calc(key, key, f'IF(AND({name}_open=1, top.row<>""), IF(lever.plain=1, {text}, {elsewhere[key]}), "")')
            for key, text in exact.items()
        ],
    )
    fields = [calc("name", "Item", "top.name", styles.TEXT, width=22)]
    for key, label in ({"mtbf": "MTBF"} | _TIMES | {"switchover": "Switchover"}).items():
        if key in exact:
            value = f"{name}_exact.{key}"
            needed = (
                f"IF(ISTEXT({value}), {value}, IF({value}<0, {_CANNOT}, "
                f"{_safe(value, 'ROUNDUP' if key == 'mtbf' else 'ROUNDDOWN')}))"
            )
            now = f'IF({value}="", "", lever.{key})'
            fields += [
                calc(f"{key}_now", f"{label} now (h)", now, styles.HOURS),
                calc(key, f"{label} needed (h)", needed, styles.TYPED, width=13),
            ]
    fields.append(
        calc(
            "beware",
            "Note",
            f'IF(lever.plain=1, {beware}, "No formula here fits this item: press Roll up for its gap.")',
            styles.LONG_TEXT,
            width=60,
        )
    )
    sheet.table(f"{name}_gap", ITEMS, fields, shown_if=f'AND({name}_open=1, top.row<>"")')


def _time_levers(saved: str) -> dict[str, str]:
    """The times that save this many hours down for each hour up. An item with an availability has none."""
    return {
        key: f'IF(OR(lever.mtbf="", lever.{key}*lever.per_{key}=0), "", '
        f"IFERROR(lever.{key}-({saved})/lever.per_{key}, -1))"
        for key in _TIMES
    }


def _availability_gaps(sheet: Sheet, workings: Sheet) -> None:
    failing, lasting = _scale_needed(workings, "failing"), _scale_needed(workings, "lasting")
    switchover = "((lever.needed/lever.ao*lever.ecs)^(-1/lever.required)-1)/lever.jobs"
    exact = {
        "mtbf": f'IF(lever.mtbf="", {_NOT_HERE}, IF(N({failing})<{1.01 * _SMALLEST_SCALE}, -1, '
        f"lever.mtbf/{failing}*(1+1E-9)))",
        **_time_levers(f"IF(N({lasting})<{1.01 * _SMALLEST_SCALE}, NA(), lever.down*(1-{lasting}*(1-1E-9)))"),
        "switchover": f'IF(lever.switchover=0, "", {switchover})',
    }
    beware = 'IF(lever.mean<lever.limit, "Its outages are short, so fewer of them may break a Max MDT.", "")'
    _table(sheet, workings, "ao", exact, beware)


def _scale_needed(workings: Sheet, name: str) -> str:
    """Scales down the item's own failures, or its time down, until its Ao is what the function needs of it."""
    solver = Bisection(workings, name, ITEMS)

    def given(key: str, formula: str = "") -> str:
        return solver.given(key, _of_case(formula or f"lever.{key}"))

    required, total, standby, switchover, jobs, down, needed = map(
        given, ("required", "total", "standby", "switchover", "jobs", "down", "needed")
    )
    low = given("low", f'IF(AND(ao_open=1, lever.needed<1), {_SMALLEST_SCALE}, "")')
    own_jobs = given("own_jobs", "lever.own" if name == "failing" else "0")
    own_down = given("own_down", "lever.own*(lever.mttr+lever.aldt)" if name == "failing" else "lever.down")
    switching = f"{switchover}*({jobs}-{own_jobs}*(1-{solver.trial}))"
    scaled = f"MAX(0, {down}-{own_down}*(1-{solver.trial}))"
    enough = for_any_group(
        lambda group: group.enough(f"(1/(1+{scaled}))", f"({scaled}+{switching})"), required, total, standby
    )
    solver.solve(low, "1", f"{enough}/(1+{switching})^{required}>={needed}")
    return solver.root("lever.case")


def _of_case(formula: str) -> str:
    return re.sub(r"lever\.\w+", rf"INDEX(\g<0>[], {CASE})", formula)


def _mdt_gaps(sheet: Sheet, workings: Sheet) -> None:
    """In series, mean down time is (1 / Ao - 1) / Σ outages per hour up. It is solved for an item with no spare."""
    limit, outages = "INDEX(summary.max_mdt[], Focus)", "INDEX(sum.ao_outages[], FocusGroup)"
    others = "lever.ao/INDEX(summary.ao[], Focus)"
    allowed = f"((1+{limit}*{outages})/({others}))^(1/lever.total)-1"

    def excess(share: str) -> str:
        """With this share of the item's own failures gone. It is convex in that, so its chord is on the safe side."""
        down = f"lever.down-{share}*lever.own*(lever.mttr+lever.aldt)"
        return f"({others}*(1+{down})^lever.total-1-{limit}*({outages}-{share}*lever.total*lever.own))"

    mtbf = (
        f'IF(lever.mtbf="", {_NOT_HERE}, IF({excess("1")}<0, lever.mtbf*(1-{excess("0")}/{excess("1")})*(1+1E-9), -1))'
    )
    exact = {"mtbf": mtbf} | _time_levers(f"IF({allowed}<1E-9*lever.down, NA(), lever.down-({allowed})*(1-1E-9))")
    exact = {key: f"IF(lever.required<lever.total, {_NOT_HERE}, {text})" for key, text in exact.items()}
    beware = (
        'IF(lever.required<lever.total, "It has spare units: press Roll up for its gap.", '
        'IF(lever.mean<lever.limit, "A higher MTBF may break another Max MDT.", ""))'
    )
    _table(sheet, workings, "mdt", exact, beware)
