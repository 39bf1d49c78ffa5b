"""The formulas of the worksheets: of an item's line, of each kind of block's total, and of a step."""

import re
from functools import cache

from xlavail.analysis.blocks import Block
from xlavail.sheets.rollup.item_formulas import Group

AVAILABILITIES = ("ecs", "ao", "ai", "aa")
# These have a twin for a mission, during which no preventive work is done.
TWINNED = ("ao", "down", "frequency")


def with_twins(texts: dict[str, str]) -> dict[str, str]:
    return texts | {f"m_{key}": _twin(texts[key]) for key in TWINNED}


@cache
def _twin(text: str) -> str:
    return re.sub(rf"(?<=\w\.)(?=({'|'.join(TWINNED)})\b)", "m_", text)


@cache
def of_item(group: Group, timed: bool, has_starts: bool) -> dict[str, str]:
    texts = {"name": "item.name[@item]"} | {key: group.enough(f"item.{key}[@item]") for key in ("ai", "aa")}
    if timed:
        texts |= {
            "mtbm": "item.mtbm[@item]",
            "mdt": "item.mdt[@item]",
            "rate": f"{group.required}/line.mtbm",
            "length": "line.mdt" if group.arrangement == "all" else "N(equipment.switchover[@item])",
            "a": "OPERATIONAL_AVAIL(line.mtbm, line.mdt)",
            "d": "(line.mdt+line.length)/line.mtbm",
            "ecs": group.ecs_availability("line.a", "line.mtbm", "line.length"),
            "frequency": group.frequency("line.rate", "line.length", "line.ecs", "line.ao", "line.a", "line.d"),
            "m_longest": "item.m_longest[@item]",
            "m_fastest": "item.m_fastest[@item]",
            "m_ao": "1/(1+item.m_odds[@item])",
            "m_down": "item.m_odds[@item]*line.m_ao",
            "m_frequency": "(item.m_rate[@item]+item.m_switches[@item])*line.m_ao",
        }
    else:
        ecs = group.enough("line.a") if group.arrangement == "all" else "1"
        texts |= {"a": "equipment.availability[@item]", "d": "1/line.a-1", "ecs": ecs}
    if has_starts:
        texts |= _with_starts(group, texts, timed)
    if group.arrangement == "all":
        texts["ao"] = "line.ecs"
    else:
        texts |= {"enough": group.enough("line.a", "line.d"), "ao": "line.ecs*line.enough"}
    texts["down"] = group.unavailability("line.ecs", "line.a", "line.d")
    return {key: text for key, text in texts.items() if key != "d" or group.arrangement == "standby"}


def _with_starts(group: Group, texts: dict[str, str], timed: bool) -> dict[str, str]:
    start = "N(equipment.start_failure[@item])"
    if group.arrangement != "standby":
        return {"a": f"{texts['a']}*(1-{start})"}
    if not timed:
        return {}
    failed = f"(1+item.failures[@item]*{start}*equipment.mttr[@item])^{group.required}"
    figures = "line.rate", "line.length", "line.ecs", "line.ao", "line.a", "line.d", "item.lasting[@item]"
    return {key: f"{texts[key]}/{failed}" for key in ("ai", "aa")} | {
        "length": "item.takeover[@item]",
        "d": "(line.mdt+N(equipment.switchover[@item]))/line.mtbm",
        "frequency": group.frequency(*figures),
        "m_frequency": "(item.m_rate[@item]+item.m_switches[@item]+item.m_starts[@item])*line.m_ao",
    }


def _above(key: str) -> str:
    return f"line.{key}[@first:@last]"


_CHAPTER = {"mtbm": "1/line.rate", "mdt": "line.length"}


@cache
def of_series(has_rates: bool) -> dict[str, str]:
    """Only a series of items, and of such series, has the chapter's outage rate."""
    texts = {key: f"PRODUCT({_above(key)})" for key in AVAILABILITIES}
    texts["down"] = f"IF(SUM({_above('down')})<1E-8, SUM({_above('down')}), 1-line.ao)"
    texts["frequency"] = f"line.ao*SUMPRODUCT({_above('frequency')}/{_above('ao')})"
    length = f"SUMPRODUCT({_above('rate')}, {_above('length')})/line.rate"
    return with_twins(texts | ({"rate": f"SUM({_above('rate')})", "length": length, **_CHAPTER} if has_rates else {}))


@cache
def of_parallel(size: int) -> dict[str, str]:
    texts = {key: "1-" + "*".join(f"(1-line.{key}[@part{n}])" for n in range(size)) for key in AVAILABILITIES}
    frequency = f"IF(line.down=0, 0, line.down*SUMPRODUCT({_above('frequency')}/{_above('down')}))"
    return with_twins(texts | {"down": f"PRODUCT({_above('down')})", "frequency": frequency})


@cache
def of_copies(required: int, total: int, has_rates: bool) -> dict[str, str]:
    group, a, u = (
        Group(required, total, "active" if required < total else "all"),
        "line.ao[@first]",
        "line.down[@first]",
    )
    texts = {key: group.enough(f"line.{key}[@first]") for key in AVAILABILITIES}
    if required == total:
        texts["down"], critical = f"IF({u}<1E-10, {total}*{u}, 1-line.ao)", f"{total}*{a}^{total - 1}"
    elif required == 1:
        texts["down"], critical = f"{u}^{total}", f"{total}*{u}^{total - 1}"
    else:
        texts["down"], critical = group.too_few(a, ""), f"{required}*BINOM.DIST({required}, {total}, {a}, FALSE)/{a}"
    texts["frequency"] = f"{critical}*line.frequency[@first]"
    chapter = {"rate": f"{total}*line.rate[@first]", "length": "line.length[@first]", **_CHAPTER}
    return with_twins(texts | (chapter if has_rates and required == total else {}))


def lengths(block: Block) -> dict[str, str]:
    """The range of a block's outages in a mission, as in `analysis.lengths`."""
    longest, fastest = _above("m_longest"), _above("m_fastest")
    if len(block.fatal) == len(block.parts):
        texts = f"MAX({longest})", f"MAX({fastest})"
    elif block.diagram:
        texts = f"MAX({longest})/{1 if block.fatal else 2}", f"SUM({fastest})"
    elif block.kind == "vote" and block.required == 1:
        texts = f"1/SUMPRODUCT(1/({longest}+1E-300))", f"SUM({fastest})"
    else:
        fatal = len(block.parts) * block.copies - block.required + 1
        texts = f"MAX({longest})/{fatal}", f"MAX({fastest})*{fatal}"
    return dict(zip(("m_longest", "m_fastest"), texts, strict=True))


@cache
def of_step(then_up: bool, else_down: bool) -> dict[str, str]:
    def part(key: str) -> str:
        return f"line.{key}[@part]"

    def either(key: str, a: str, u: str, if_up: str, if_down: str) -> list[str]:
        working = if_up if then_up else f"{a}*step.{key}[@working]"
        return [term for term in (working, if_down if else_down else f"{u}*step.{key}[@failed]") if term]

    texts = {key: "+".join(either(key, part(key), f"(1-{part(key)})", part(key), "")) for key in AVAILABILITIES}
    texts["down"] = "+".join(either("down", part("ao"), part("down"), "", part("down")))
    gain = ("1" if else_down else "step.down[@failed]") + "-step.down[@working]" * (not then_up)
    texts["frequency"] = "+".join(
        [f"{part('frequency')}*({gain})", *either("frequency", part("ao"), part("down"), "", "")]
    )
    return with_twins(texts)
