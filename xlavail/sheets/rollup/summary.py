"""The rollup's first sheet: the verdict in words, and each function's figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlavail.analysis.results import ROUNDING, TIE
from xlavail.analysis.rollup import FLATTERED, JUDGED_BY, MDT_ROUNDING, Rollup
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.sentences import Sentence
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.rollup import missions
from xlavail.sheets.rollup.downtime import FOCUS_NAME, ranked_causes
from xlavail.sheets.rollup.inputs import BY_CHAPTER
from xlavail.wording import MEETS, MISSES, NO_REQUIREMENT, RUN_XLAVAIL, UNDECIDED

NO_MTTR = "needs MTTR"
_NEEDS_MTTR = "A Max MDT or a mission cannot be tested while an item has only an availability: give it an MTTR."
_NEEDS_XLAVAIL = "No formula here can decide those marked RUN XLAVAIL: press Roll up, or run xlavail rollup."
# The `focus` is the first function that misses; or else the one that is down the longest, of those that meet or, if
# nothing is required, of the top-level ones.
_ANSWER = Sentence(
    f'IF({{missed}}>0, "{MISSES}: "&{{focus}}&IF({{missed}}>1, " and "&({{missed}}-1)&" more", "")&". ", '
    f'IF({{unknown}}>0, "NO VERDICT. "&{{why}}&" ", IF({{met}}>0, "{MEETS}. ", "No requirement is given. ")))'
    '&IF({met}+{missed}+{unknown}>1, {met}&" of "&({met}+{missed}+{unknown})&" functions "&IF({unknown}>0, '
    'IF({met}=1, "is shown to meet its", "are shown to meet their"), IF({met}=1, "meets its", "meet their"))'
    '&" requirements. ", "")'
    '&IF({availability}="", "", IF({chapter}, "By the chapter\'s figures, ", "")&'
    'IF(AND({missed}=1, {met}+{unknown}=0), IF({chapter}, "it", "It"), {focus})&" is up "&'
    'SAY_BESIDE({availability}, {required})&" of the time"&IF({required}="", "", ", against a required "&{required})'
    '&IF({chapter}, "", ", and down "&SAY_HOURS({hours})&" h a year")&"."'
    '&IF({slow}="", "", " Its outages last "&SAY_HOURS(IF(ROUND({slow}, 2)>{max_mdt}, {slow}, ROUNDUP({slow}, '
    '2)))&" h on average, against a Max MDT of "&'
    'SAY_NUMBER({max_mdt})&" h."))'
    '&IF(N({most})<=1E-12, "", IF({ties}=1, " Its largest cause of "&IF({chapter}, "true ", "")&"downtime is '
    '"&{first}&", at "&SAY_HOURS({most})&'
    '" h a year.", " "&{first}&IF({ties}=2, " and "&{second}, ", "&{second}&" and "&({ties}-2)&" more")&'
    '" tie as its largest cause of downtime, at "&SAY_HOURS({most})&" h a year each."))'
)
# The figures that a workbook must supply for each function: the key, header and format of each.
FIGURES = {
    "ao": ("Operational Ao", styles.AVAILABILITY),
    "hours": ("Hours down a year", styles.HOURS),
    "down": ("Mean down time (h)", styles.HOURS),
    "up": ("Mean up time (h)", styles.HOURS),
    "ai": ("Inherent Ai", styles.AVAILABILITY),
    "aa": ("Achieved Aa", styles.AVAILABILITY),
    "ecs": ("ECS Ao", styles.AVAILABILITY),
    "mtbm": ("ECS MTBM (h)", styles.HOURS),
    "mdt": ("ECS MDT (h)", styles.HOURS),
}
KEY = (
    "The column Verdict judges the Ao and the mean down time, not a mission. Ao = mean up time / (mean up time + mean "
    "down time). Ai counts repairs alone, and Aa preventive work too. The last three columns are by NASA's ECS "
    "chapter, which counts only the switchovers of a redundant item; Options can put the verdicts on those. Where "
    "whole rows or subsystems back each other up, the chapter has no MTBM or MDT, and the true ones stand there."
)
WAY_OUT = (
    "To meet it: Allocate (xlavail allocate) gives the MTBF that each item must reach, and What to buy "
    "(xlavail optimize) the cheapest added units and spares."
)
_AO, _DOWN = f"IF({BY_CHAPTER}, summary.ecs, summary.ao)", f"IF({BY_CHAPTER}, summary.mdt, summary.down)"


def answer_for(result: Rollup, functions: pd.DataFrame, labels: Mapping[str, str]) -> str:
    """`functions` are those of the result, as they are arranged for a report. `labels` are the items', by ID."""
    missed = functions["meets"].eq(False).fillna(False).to_numpy(bool)
    met = functions["meets"].fillna(False).to_numpy(bool)
    hours = functions["hours_down_per_year"].where(met if met.any() else functions["parent"].isna(), -1).to_numpy()
    focus = functions.iloc[np.argmax(missed if missed.any() else hours >= hours.max() * (1 - TIE))]
    causes = ranked_causes(result.causes[result.causes["function"] == focus["name"]])
    availability, down_time = JUDGED_BY[result.judged_by]
    most = causes["hours_down_per_year"].max()
    return _ANSWER.say(
        missed=missed.sum(),
        met=functions["meets"].sum(),
        unknown=(result.functions["meets"].isna() & result.has_requirement).sum(),
        why=_NEEDS_MTTR if functions["mean_down_time"].isna().any() else "A mission has no Mission time.",
        focus=focus["label"],
        chapter=result.judged_by == "chapter",
        availability=focus[availability],
        hours=focus["hours_down_per_year"],
        slow=None if pd.isna(focus["meets_mdt"]) or focus["meets_mdt"] else focus[down_time],
        max_mdt=focus["max_mdt"],
        required=focus["required_availability"],
        most=most,
        ties=(causes["hours_down_per_year"] >= most * (1 - TIE)).sum(),
        **dict(zip(("first", "second"), [*map(labels.get, causes["id"].head(2), causes["name"]), ""], strict=False)),
    ) + missions.sentence_for(functions, result.mission_causes)


def answer(sheet: Sheet, workings: Sheet, functions: int, given: Mapping[str, Any], has_missions: bool) -> None:
    """It needs the tables `summary` and `top`, and `Ties`; and gives `Focus`, the function that it speaks of.

    `given` has each function's "label", and "top", which is 1 if no other uses it.
    """
    workings.heading("The function that the verdict speaks of")
    for name, word in (("Met", MEETS), ("Missed", MISSES), ("Unworked", RUN_XLAVAIL), ("Untested", UNDECIDED)):
        workings.result(name, f"Verdicts: {word}", f'SUMPRODUCT(--(judged.word[]="{word}"))')
    verdicts, word = "summary.verdict" + "&summary.mission" * has_missions, '""'
    for each in (MEETS, UNDECIDED, RUN_XLAVAIL, MISSES):
        word = f'IF(ISNUMBER(FIND("{each}", {verdicts})), "{each}", {word})'
    truly = f"OR({_short('summary.ao')}, {_slow('summary.down')})"
    workings.table(
        "judged",
        functions,
        [
            Field("n", "Function No.", range(1, functions + 1), styles.INDEX),
            Field("label", "Function", given["label"], styles.TEXT),
            Field("top", "Top-level", given["top"], styles.INDEX),
            calc("word", "In all", word, styles.TEXT),
            calc("missed", "If it misses", f'IF(judged.word="{MISSES}", judged.n, "")'),
            calc(
                "hours",
                "Hours, if it may be spoken of",
                f'IF(IF(Met>0, judged.word="{MEETS}", judged.top=1), summary.hours, "")',
                styles.HOURS,
            ),
            calc(
                "longest",
                "If down the longest",
                f'IF(judged.hours="", "", IF(judged.hours>=MAX(judged.hours[])*(1-{TIE}), judged.n, ""))',
            ),
            calc(
                "flattered",
                "If only the chapter's figures meet",
                f'IF(summary.verdict="{MEETS}", IF({truly}, judged.n, ""), "")',
            ),
        ],
    )
    workings.result("Focus", "Its No.", "IF(Missed>0, MIN(judged.missed[]), MAX(1, MIN(judged.longest[])))")

    def of_focus(key: str) -> str:
        return f"INDEX(summary.{key}[], Focus)"

    slow = (
        f'IF(OR({of_focus("verdict")}="{MISSES} MDT", {of_focus("verdict")}="{MISSES} both"), IF({BY_CHAPTER}, '
        f'{of_focus("mdt")}, {of_focus("down")}), "")'
    )
    workings.result(
        "focus_ao",
        "Its availability, as judged",
        f"IF({BY_CHAPTER}, {of_focus('ecs')}, {of_focus('ao')})",
        styles.AVAILABILITY,
    )
    workings.result("focus_hours", "Its hours down a year", of_focus("hours"), styles.HOURS)
    workings.result("focus_slow", "Its mean down time, if that misses", slow, styles.HOURS)
    sentence = _ANSWER.live(
        missed="Missed",
        met="Met",
        unknown="Unworked+Untested",
        why=f"IF(Unworked>0, {quoted(_NEEDS_XLAVAIL)}, {quoted(_NEEDS_MTTR)})",
        focus=FOCUS_NAME,
        chapter=BY_CHAPTER,
        availability="focus_ao",
        hours="focus_hours",
        slow="focus_slow",
        max_mdt=of_focus("max_mdt"),
        required=of_focus("required"),
        most="top.hours[0]",
        ties="Ties",
        first="top.name[0]",
        second="top.name[1]",
    )
    sheet.answer(
        Live(sentence.text + "&OnMission" * has_missions),
        lines=2 + has_missions,
        good="AND(Met>0, Missed+Unworked+Untested=0)",
        bad="Missed>0",
    )


def flattery() -> str:
    """The formula of the caution on the first function that meets only by the chapter's figures, or of nothing."""
    name, ao, down = (f"INDEX({x}[], MIN(judged.flattered[]))" for x in ("judged.label", "summary.ao", "summary.down"))
    lasting = f'IF(ISNUMBER({down}), ", and its outages last "&SAY_HOURS({down})&" h on average", "")'
    return f'IF(COUNT(judged.flattered[])=0, "", "Caution: "&{name}&{quoted(FLATTERED)}&SAY_CHANCE({ao})&{lasting}&".")'


def table(
    sheet: Sheet, height: int, given: Mapping[str, Live | Sequence[Any]], shown_if: str, unworked: str = "FALSE"
) -> None:
    """`given` has the `FIGURES`, "name", "required" and "max_mdt"; perhaps "parent", "levels", "share", "mission"."""
    short, slow = _short(_AO), _slow(_DOWN)
    word = f'IF({short}, IF({slow}, "{MISSES} both", "{MISSES} Ao"), IF({slow}, "{MISSES} MDT", "{MEETS}"))'
    untested = f'AND(summary.max_mdt<>"", summary.down="{NO_MTTR}", NOT({short}))'
    verdict = f'IF(summary.required&summary.max_mdt="", "{NO_REQUIREMENT}", IF({untested}, "{UNDECIDED}", {word}))'
    verdict = f'IF({unworked}, "{RUN_XLAVAIL}", {verdict})' if unworked != "FALSE" else verdict
    levels: Any = given.get("levels", ())
    figures = {key: Field(key, header, given[key], form) for key, (header, form) in FIGURES.items()}
    fields = [Field("name", "Function", given["name"], styles.TEXT, width=16, levels=levels)]
    if "parent" in given:
        fields.append(Field("parent", "Used in", given["parent"], styles.TEXT))
    fields += [
        calc("verdict", "Verdict", verdict, styles.WORD, width=14),
        *([Field("mission", "Mission", given["mission"], styles.WORD, width=14)] if "mission" in given else []),
        figures.pop("ao"),
        Field("required", "Required", given["required"], styles.TARGET),
        calc(
            "margin", "Margin", f'IF(OR(summary.ao="", summary.required=""), "", {_AO}-summary.required)', styles.MARGIN
        ),
        figures.pop("hours"),
        *([Field("share", "Share of its parent's", given["share"], styles.SHARE)] if "share" in given else []),
        figures.pop("down"),
        Field("max_mdt", "Max MDT (h)", given["max_mdt"], replace(styles.NUMBER, width=8)),
        *figures.values(),
    ]
    for key, block in sheet.table("summary", height, fields, shown_if).items():
        if key in ("verdict", "mission"):
            block.as_verdict()
    sheet.frozen = (1, 0)


def expect(book: Book, functions: pd.DataFrame) -> None:
    if functions["share_of_parent"].notna().any():
        book.expect("summary.share", functions["share_of_parent"].where(functions["unavailability"] > 1e-10), 1e-4)
    if len(bounds := functions["mission_bounds"][functions["mission_time"].notna()]):
        for end, key in enumerate(("low", "high")):
            book.expect(f"mission.{key}", [pair[end] if isinstance(pair, list) else None for pair in bounds], 1e-7)
    book.expect("summary.ao", functions["availability"])
    book.expect("summary.hours", functions["hours_down_per_year"].where(functions["unavailability"] > 1e-10), 1e-4)
    book.expect("summary.down", functions["mean_down_time"].where(functions["unavailability"] > 1e-10), 1e-4)
    book.expect("summary.ecs", functions["ecs_availability"])


def _short(availability: str) -> str:
    return f'IF(summary.required="", FALSE, {availability}<summary.required-{ROUNDING})'


def _slow(down_time: str) -> str:
    return f'IF(summary.max_mdt="", FALSE, N({down_time})>summary.max_mdt*(1+{MDT_ROUNDING}))'
