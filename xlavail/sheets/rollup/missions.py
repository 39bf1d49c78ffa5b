"""The Mission sheet's table of verdicts, and the sentence on a mission that ends the answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from xlavail.analysis.results import ROUNDING, TIE
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sentences import Sentence
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.wording import MEETS, MISSES, NO_REQUIREMENT, RUN_XLAVAIL, UNDECIDED, say_first

ABOUT = (
    "Mission availability is the chance that a function's outages in its Mission time add up to at most its Allowed "
    "downtime. The clock stops during an outage, and no preventive work is done. With x the outages expected of each "
    "kind, and q the chance that one fits, it is at least exp(−Σx) × (1 + Σxq), and at most exp(−Σx(1 − q))."
)
_SENTENCE = Sentence(
    'IF({low}="", "", " The chance that "&{name}&" gets through "&SAY_NUMBER({time})&" h with at '
    'most "&SAY_NUMBER(N({allowed}))&" h down is "&IF({low}={high}, SAY_BESIDE({low}, {required}), "between '
    '"&SAY_AT_MOST({low})&'
    '" and "&SAY_AT_LEAST({high}))&IF({required}="", "", ", against a required "&{required})&"."'
    '&IF({first}="", "", " Likeliest to break it: "&{first}&"."))'
)


def likeliest(causes: pd.DataFrame, function: str) -> str:
    own = causes[causes["function"] == function]
    tied = own["name"][own["chance"] >= own["chance"].max() * (1 - TIE)]
    return say_first(tied.tolist())


def sentence_for(functions: pd.DataFrame, causes: pd.DataFrame) -> str:
    """On the first mission that misses, or else the first."""
    asked = functions[functions["mission_time"].notna()]
    if asked.empty:
        return ""
    row = asked.iloc[asked["meets_mission"].eq(False).fillna(False).to_numpy(bool).argmax()]
    return _SENTENCE.say(
        name=row["label"],
        time=row["mission_time"],
        allowed=row["allowed_downtime"],
        low=row["mission_availability"],
        high=row["mission_availability"],
        required=row["required_mission_availability"],
        first=likeliest(causes, row["name"]),
    )


def table(sheet: Sheet, workings: Sheet, height: int, given: Mapping[str, Live | Sequence[Any]], shown_if: str) -> None:
    """`given` has "name", "time", "allowed", "required", "x", "least" and "most"; perhaps "exact" and "first".

    Where an item has no MTTR, x is blank. It gives `OnMission`, the sentence.
    """
    exact = "mission.exact" if "exact" in given else '""'
    least = f"mission.required-{ROUNDING}"
    undecided = f'IF({exact}="", "{RUN_XLAVAIL}", IF({exact}>={least}, "{MEETS}", "{MISSES}"))'
    verdict = (
        f'IF(mission.required="", "{NO_REQUIREMENT}", IF(mission.low="", "{UNDECIDED}", IF(mission.low>={least}, '
        f'"{MEETS}", IF(mission.high<{least}, "{MISSES}", {undecided}))))'
    )
    fields = [
        Field("name", "Function", given["name"], styles.TEXT, width=22),
        calc("verdict", "Verdict", verdict, styles.WORD, width=14),
        Field("exact", "Mission availability, as saved", given.get("exact", ()), styles.AVAILABILITY),
        calc("low", "At least", 'IF(mission.x="", "", EXP(-mission.x)*(1+mission.least))', styles.AVAILABILITY),
        calc("high", "At most", 'IF(mission.x="", "", MIN(1, EXP(mission.most-mission.x)))', styles.AVAILABILITY),
        Field("required", "Required", given["required"], styles.TARGET),
        Field("time", "Mission time (h)", given["time"]),
        Field("allowed", "Allowed downtime (h)", given["allowed"]),
        Field("x", "Outages expected, Σx", given["x"], styles.FIGURE),
        Field("least", "Of those, short enough, Σxq: at least", given["least"], styles.FIGURE),
        Field("most", "Σxq, at most", given["most"], styles.FIGURE),
        Field("first", "Likeliest to break it, as saved", given.get("first", ()), styles.TEXT),
    ]
    fields = [field for field in fields if field.key in given or field.key not in ("exact", "first")]
    sheet.table("mission", height, fields, shown_if)["verdict"].as_verdict()
    workings.heading("The mission that the verdict speaks of")
    workings.result("MissionFocus", "Its No.", f'IFERROR(MATCH("{MISSES}", mission.verdict[], 0), 1)')

    def of_focus(key: str) -> str:
        return f"INDEX(mission.{key}[], MissionFocus)"

    for end in ("low", "high"):
        known = (
            f'IF({of_focus("exact")}="", {of_focus(end)}, {of_focus("exact")})' if "exact" in given else of_focus(end)
        )
        workings.result(f"mission_{end}", f"Its {end} end", known, styles.AVAILABILITY)
    sentence = _SENTENCE.live(
        **{key: of_focus(key) for key in ("name", "time", "allowed", "required")},
        low="mission_low",
        high="mission_high",
        first=of_focus("first") if "first" in given else '""',
    )
    workings.result("OnMission", "In words", sentence.text, styles.TEXT)
