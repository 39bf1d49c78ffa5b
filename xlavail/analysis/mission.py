"""A mission's availability by the published and the exact method, phase by phase."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xlavail.analysis.missions import assess_missions
from xlavail.analysis.results import ROUNDING, Result, any_missed, verdicts
from xlavail.core import mission
from xlavail.core.domains import Floats, Mask
from xlavail.errors import InputError, listed
from xlavail.model.structure import parents_of, structure_of
from xlavail.model.studies import Phase
from xlavail.model.system import Model
from xlavail.notes import caution, remark

# The methods part when they differ by more than this share of the chance of failure (or of success, if smaller).
TOLERANCE = 0.05
# Smaller differences than this are a spreadsheet's rounding.
NOISE = 1e-12
METHODS_PART = caution(
    "methods-part",
    "The two methods part here. The published series takes the sum of several repair times to be exponential, which "
    "it is not. Sign on the exact figure, unless the requirement names the report.",
)
_NOT_ALONE = remark(
    "not-alone", "A phase that shows no rate allowed cannot meet the mission's target alone, at any failure rate."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Mission(Result):
    """A name that ends in `_exact` is by the exact method; its twin is by the published series."""

    availability: float
    availability_exact: float
    reliability: float
    methods_part: bool
    target: float | None
    meets: bool | None
    meets_exact: bool | None
    phases: pd.DataFrame
    causes: pd.DataFrame = field(default_factory=pd.DataFrame)  # of a model: the items that may break each phase

    @property
    def is_judged(self) -> bool:
        return self.target is not None or bool(self.phases["target"].notna().any())

    @property
    def missed(self) -> bool:
        return False in (self.meets, self.meets_exact) or any_missed(self.phases["meets"], self.phases["meets_exact"])


@np.errstate(all="ignore")
def assess_mission(phases: Sequence[Phase], target: float | None) -> Mission:
    frame = pd.DataFrame(map(vars, phases)).drop(columns="place").astype({"mttr": float, "target": float})
    rate, hours, mttr, budget, own_target = frame.iloc[:, 1:].to_numpy(float).T
    repair_rate = np.nan_to_num(1 / mttr)
    frame["reliability"] = mission.reliability(rate, hours)
    frame["equipment_availability"] = mission.equipment_avail(rate, hours, repair_rate, budget)
    totals = []
    for suffix, exact in (("", np.zeros(())), ("_exact", np.ones(()))):
        availability = mission.mission_avail(rate, hours, repair_rate, budget, exact)
        totals.append(float(availability.prod()))
        # A phase must meet its own target, and its part of the mission's with the other phases as they are.
        others = np.array([np.delete(availability, position).prod() for position in range(len(phases))])
        needed = np.fmax(own_target, (target or np.nan) / others)
        allowed = mission.rate_max(np.where(needed < 1, needed, 1), hours, repair_rate, budget, exact)
        frame["availability" + suffix] = availability
        frame["meets" + suffix] = verdicts(availability >= own_target - ROUNDING, ~np.isnan(own_target))
        frame["rate_max" + suffix] = np.where(needed < 1, allowed, np.nan)
    frame["methods_part"] = _part(frame["availability"].to_numpy(), frame["availability_exact"].to_numpy())
    meets = [None if target is None else total >= target - ROUNDING for total in totals]
    split = (frame["meets"] != frame["meets_exact"]).any() or meets[0] != meets[1]
    parted = bool(frame["methods_part"].any()) or meets[0] != meets[1]
    return Mission(
        notes=(METHODS_PART,) * bool(parted or split)
        + (_NOT_ALONE,) * bool(target and frame["rate_max_exact"].isna().any()),
        availability=totals[0],
        availability_exact=totals[1],
        reliability=float(frame["reliability"].to_numpy().prod()),
        methods_part=parted,
        target=target,
        meets=meets[0],
        meets_exact=meets[1],
        phases=frame,
    )


def _part(published: Floats, exact: Floats) -> Mask:
    return np.asarray(np.abs(published - exact) > TOLERANCE * np.minimum(exact, 1 - exact) + NOISE)


def mission_of(model: Model, target: float | None) -> Mission:
    """A phase for each function that has a Mission time. The report's series has one MTTR, so it is not used."""
    asked = [function for function in model.functions if function.mission_time]
    found = assess_missions(model, asked)
    if untimed := [note for note in found.notes if note.code == "untimed-mission"]:
        raise InputError(*untimed)
    rows, names = found.functions, [function.name for function in asked]
    phases = pd.DataFrame(
        {
            "name": names,
            "rate": rows["mission_outages"] / rows["mission_time"],
            "hours": rows["mission_time"],
            "mttr": np.nan,
            "budget": rows["allowed_downtime"].fillna(0),
            "target": rows["required_mission_availability"],
            "reliability": np.exp(-rows["mission_outages"]),
            "equipment_availability": rows["mission_bounds"].str[1],
            **{f"availability{by}": rows["mission_availability"] for by in ("", "_exact")},
            **{f"meets{by}": rows["meets_mission"] for by in ("", "_exact")},
            "rate_max": np.nan,
            "rate_max_exact": np.nan,
            "methods_part": False,
        }
    )
    total, parents = float(phases["availability"].to_numpy().prod()), parents_of(model, structure_of(model))
    nested = [name for name in names if not {*names}.isdisjoint(_ancestors(name, parents))]
    text = (
        f"The phases are taken to follow one another, though {listed(nested)} is part of another that has a Mission "
        "time. If they run together, the whole mission's figure counts it twice."
    )
    meets = None if target is None else total >= target - ROUNDING
    return Mission(
        notes=(*model.notes, *[caution("nested-phases", text)] * bool(nested), *found.notes),
        availability=total,
        availability_exact=total,
        reliability=float(phases["reliability"].to_numpy().prod()),
        methods_part=False,
        target=target,
        meets=meets,
        meets_exact=meets,
        phases=phases,
        causes=found.causes,
    )


def _ancestors(name: str, parents: dict[str, str]) -> Iterator[str]:
    while name := parents.get(name, ""):
        yield name
