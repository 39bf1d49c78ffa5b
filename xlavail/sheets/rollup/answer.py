"""The rollup's verdict in words."""

import numpy as np

from xlavail.analysis.rollup import Rollup
from xlavail.formula.writer.sentences import Sentence
from xlavail.wording import MEETS, MISSES

NO_VERDICT = "NO VERDICT"
# Figures this close to the largest tie with it.
TIE = 1e-6

# The `focus` is the first function that misses or, if none does, the one that is down the longest.
ANSWER = Sentence(
    f'IF({{missed}}>0, "{MISSES}: "&{{focus}}&IF({{missed}}>1, " and "&({{missed}}-1)&" more", "")&". ", '
    f'IF({{unknown}}>0, "{NO_VERDICT}. "&{{why}}&" ", IF({{met}}>0, "{MEETS}. ", "No requirement is given. ")))'
    '&IF({met}+{missed}+{unknown}>1, {met}&" of "&({met}+{missed}+{unknown})&" functions "&IF({met}=1, "meets its", '
    '"meet their")&" requirements. ", "")'
    '&IF({availability}="", "", {focus}&" is up "&SAY_CHANCE({availability})&" of the time, and down "&'
    'SAY_HOURS({hours})&" h a year.")'
    '&IF(N({most})=0, "", IF({ties}=1, " Its largest cause of downtime is "&{first}&", at "&SAY_HOURS({most})&'
    '" h a year.", " "&{first}&IF({ties}=2, " and "&{second}, ", "&{second}&" and "&({ties}-2)&" more")&'
    '" tie as its largest cause of downtime, at "&SAY_HOURS({most})&" h a year each."))'
)
NEEDS_MTTR = "A Max MDT cannot be tested while an item has only an availability: give it an MTTR."


def answer_for(result: Rollup) -> str:
    functions = result.functions
    missed = functions["meets"].eq(False).fillna(False).to_numpy(bool)
    hours = functions["hours_down_per_year"].to_numpy()
    focus = functions.iloc[np.argmax(missed if missed.any() else hours >= hours.max() * (1 - TIE))]
    causes = result.causes[result.causes["function"] == focus["name"]]
    most = causes["hours_down_per_year"].max()
    tied = causes[causes["hours_down_per_year"] >= most * (1 - TIE)].sort_index()["name"].tolist()
    return ANSWER.say(
        missed=missed.sum(),
        met=functions["meets"].sum(),
        unknown=(functions["meets"].isna() & result.has_requirement).sum(),
        why=NEEDS_MTTR,
        focus=focus["name"],
        availability=focus["availability"],
        hours=focus["hours_down_per_year"],
        most=most,
        ties=len(tied),
        first=tied[0],
        second=tied[1] if len(tied) > 1 else "",
    )
