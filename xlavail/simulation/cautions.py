"""What a simulation has to say beside its figures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from xlavail.errors import listed
from xlavail.model.system import Model
from xlavail.notes import Note, caution, remark
from xlavail.simulation.intervals import FEW_OUTAGES, Evidence
from xlavail.simulation.plan import Plan
from xlavail.simulation.rare_outages import outages_of
from xlavail.simulation.start_up import TooShort
from xlavail.wording import say_hours

_PLAINLY = 1.1
_STARTS = {
    "life": "new units have yet to wear out",
    "shelf": "the shelves start full",
    "preventive": "a run starts with no preventive maintenance due",
    "crew": "the crews start on a Monday with no work waiting",
    "repair": "all units start new and up, with no repair under way",
}
_HARSH_STARTS = _STARTS | {
    "life": "new units fail more often than they will later",
    "preventive": "more preventive maintenance falls within it than usual",
    "crew": "more of it than usual is outside the crews' shifts",
}


def cautions(
    plan: Plan, functions: pd.DataFrame, evidence: Sequence[Evidence], short: Sequence[TooShort | None]
) -> tuple[Note, ...]:
    notes = [*_too_short(plan.hours, functions, short), *_undecided(functions), *_rare(plan, functions, evidence)]
    if plan.inexact:
        text = (
            f"The cut sets of {listed(plan.inexact)} are too many to follow. Availability is still exact to the "
            "rules, but the time one failure from down is left out, and the queue counts a shared item once for each "
            "place where it stands."
        )
        notes.insert(0, caution("too-many-cut-sets", text))
    return tuple(notes)


def slow_repairs(model: Model, functions: pd.DataFrame, runs: int) -> Iterator[Note]:
    """No verdict is given on a Max MDT, for want of an interval. But waits that plainly break it must be told."""
    for function, (hours, outages) in zip(
        model.functions, functions[["hours_down", "outages"]].to_numpy(), strict=True
    ):
        most = function.max_mdt
        if most is not None and outages * runs >= FEW_OUTAGES and hours / outages > most * _PLAINLY:
            text = f"Simulated, an outage of {function.label} lasts {say_hours(hours / outages)} h on average"
            yield caution(
                "slow-repairs", f"{text}, against its Max MDT of {most:,.12g} h. No verdict here counts that."
            )


def _too_short(hours: float, functions: pd.DataFrame, short: Sequence[TooShort | None]) -> Iterator[Note]:
    alike = defaultdict(list)
    for number, found in enumerate(short):
        if found:
            alike[found.flatters, found.causes].append(number)
    for (flatters, causes), numbers in alike.items():
        chosen = functions.iloc[numbers]
        because = ", and ".join((_STARTS if flatters else _HARSH_STARTS)[cause] for cause in causes)
        known = chosen[["name", "exact_availability", "required_availability"]].dropna(subset="exact_availability")
        figures = [_long_run(len(chosen) > 1, *row) for row in known.itertuples(index=False)]
        long_run = f"The long-run availability is {listed(figures)}. " if figures else ""
        yield caution(
            "short-run",
            f"A run of {hours:,g} h {'flatters' if flatters else 'is too hard on'} {listed(chosen['name'])}, since "
            f"{because}. {long_run}"
            f"To stand for the long run, use --hours {chosen['hours_for_long_run'].max():.12g} or more.",
        )


def _long_run(named: bool, name: str, exact: float, required: float) -> str:
    digits = 3 - math.floor(math.log10(max(1 - exact, 1e-12)))  # four of the unavailability
    whose = f" for {name}" if named else ""
    return f"{exact:.{digits}f}{whose}" + (f" (which misses {required:.12g})" if exact < required else "")


def _undecided(functions: pd.DataFrame) -> Iterator[Note]:
    undecided = functions[functions["meets"].isna() & functions["required_availability"].notna()]
    feasible = undecided["runs_to_decide"].notna()
    if feasible.any():
        names, runs = listed(undecided["name"][feasible]), undecided["runs_to_decide"].max()
        yield remark("runs-to-decide", f"About {runs:,} runs in all should decide {names}: use --runs {runs}.")
    if not feasible.all():
        yield remark(
            "too-close-to-decide",
            f"No feasible number of runs is likely to decide {listed(undecided['name'][~feasible])}: the availability "
            "is too close to the requirement, or the outages are too rare.",
        )


def _rare(plan: Plan, functions: pd.DataFrame, evidence: Sequence[Evidence]) -> Iterator[Note]:
    names, runs = functions["name"], evidence[0].runs
    if never := names[[not each.mean for each in evidence]].tolist():
        text = f"No outage of {listed(never)} was seen in {runs:,} runs: go by the interval's lower end, not by 1."
        yield caution("no-outage", text)
    if seldom := names[[0 < each.seen < FEW_OUTAGES and runs > 1 for each in evidence]].tolist():
        text = (
            f"Fewer than {FEW_OUTAGES} outages of {listed(seldom)} were seen, so the interval is rough. Use more runs."
        )
        yield caution("few-outages", text)
    if widened := [number for number, each in enumerate(evidence) if each.mean and each.is_widened()]:
        kinds = " or ".join(_kinds(plan, {number: evidence[number] for number in widened}))
        such_as = f" ({kinds})" if kinds else ""
        yield caution(
            "rare-outages",
            f"The interval of {listed(names[widened])} allows for rare, long outages{such_as} "
            "that the runs have hardly met. The availability itself leaves out those that they missed.",
        )


def _kinds(plan: Plan, widened: dict[int, Evidence]) -> Iterator[str]:
    """What there would be no need to widen for, if it were taken out of the model."""
    equipment = plan.estimate.equipment
    for field, kind in (("pool", "stock-outs"), ("crew", "waits for a crew")):
        if (equipment.rows[field] >= 0).any():
            rest = outages_of(replace(plan.estimate, equipment=equipment.changed(**{field: -1})), plan.hours)
            if not all(replace(each, expected=rest[number]).is_widened() for number, each in widened.items()):
                yield kind
