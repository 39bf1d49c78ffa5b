"""The sheets of an allocation that go to the suppliers."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from xlavail.analysis.rollup import Rollup, roll_up
from xlavail.decisions.allocation import Allocated
from xlavail.decisions.levers import DIGITS
from xlavail.errors import listed
from xlavail.formula.writer import styles
from xlavail.formula.writer.digits import places
from xlavail.model.breakdown import lineages
from xlavail.model.common_causes import groups_of
from xlavail.model.structure import structure_of
from xlavail.model.system import Assembly, Function, Item, Model
from xlavail.report.forms import AMOUNT, COUNT, NUMBER, TARGET, Form
from xlavail.report.parts import Figures, Page, Part, Show, Table
from xlavail.wording import rounded_down, rounded_up

_MOST_SHEETS, _MOST_SPECIFIED = 24, 2000
_NOT_IN_A_SHEET_NAME = r"[\0-\x1f\[\]:*?/\\']"
_TYPED = Form(NUMBER.text, styles.TYPED)
_ABOUT = (
    "Each item must reach the figures in its row, and each subsystem all those of its own specification. The whole "
    "then reaches the figures at the top. An MTTR is hands-on time, and an ALDT the delay before work starts."
)
ASKED = (
    Show("mtbf_required", "MTBF at least (h)", _TYPED),
    Show("mttr_allowed", "MTTR at most (h)", _TYPED),
    Show("availability_required", "Availability at least", TARGET),
)
# The whole's figures rest on these too.
_ASSUMED = (
    Show("aldt", "ALDT assumed (h)", NUMBER),
    Show("switchover", "Switchover at most (h)", NUMBER),
    Show("start_failure", "Start failure at most", NUMBER),
    Show("common_share", "Common cause share at most", NUMBER),
    Show("common_cause", "Common cause"),
    Show("mtbpm", "MTBPM at least (h)", NUMBER),
    Show("pm_time", "PM time at most (h)", NUMBER),
    Show("induced_rate", "Induced rate assumed (per hour)", NUMBER),
    Show("duty_cycle", "Duty cycle assumed", NUMBER),
)
_PARTS = (
    Show("id", "Item"),
    Show("title", "Name"),
    Show("total", "Total", COUNT),
    Show("required", "Required", COUNT),
    *ASKED,
    *_ASSUMED,
    Show("mtbf", "MTBF today (h)", AMOUNT),
    Show("remark", "Note"),
)
_WHOLE = (
    Show("at_least", "Availability at least", TARGET),
    Show("least_up", "MTBF at least (h)", _TYPED, "Between outages of the whole."),
    Show(
        "most_down",
        "Mean down time at most (h)",
        _TYPED,
        "With the delays. A better MTBF can break it, and so a Max MDT: roll up what is delivered.",
    ),
    Show("down", "Mean down time (h)", _TYPED, "With the delays. It is no limit: a better part can lengthen it."),
    Show("required_mission_availability", "Mission availability at least", TARGET),
    Show("mission_time", "Mission time (h)", NUMBER),
    Show("allowed_downtime", "Allowed downtime (h)", NUMBER),
)
_GRANTED = (
    "Redundant units and copies must fail independently, but for any common-cause share above. A crew and a spare are "
    "taken to be there once the ALDT has passed."
)
_Figures = dict[Any, dict[Any, Any]]


def specifications(model: Model, found: Allocated, names: list[str], items: pd.DataFrame, reason: str) -> list[Page]:
    """A sheet for each subsystem, with its own parts. There is none while a requirement cannot be met."""
    if found.result.requirements["obstacle"].notna().any() or found.result.items["set_by"].isna().all():
        return []
    figures, of_one = _wholes(found), _one_copy(found.model)
    own, members = {each.name: each for each in model.functions}, _members(found.model, items, figures)
    tables: dict[Function, list[Part]] = {}
    for number, each in enumerate(own[name] for name in names[:_MOST_SPECIFIED]):
        wholes = {"": figures[each.name]}
        if isinstance(each, Assembly) and each.total > 1:
            copies = f"Its {each.total} copies together, of which {each.required} must work"
            wholes = {"One copy": of_one[each.name], copies: figures[each.name]}
        parts = members[each.name]
        heading, rule = _arrangement(each, parts)
        tables[each] = [
            *(_figures(whole, title, f"{number}_{n}") for n, (title, whole) in enumerate(wholes.items())),
            Table(f"part{number}", pd.DataFrame(parts), _PARTS, heading),
            f"{rule[:2000]}An item's figures are for one unit.{reason}",
            _GRANTED,
        ]
    if len(tables) > _MOST_SHEETS:
        together = [part for each, own_parts in tables.items() for part in (_heading(each), *own_parts)]
        return [Page("Specifications", "Specification of each subsystem", _ABOUT, together)]
    return [
        Page(name, f"Specification: {each.label}", _ABOUT, tables[each])
        for name, each in zip(_sheet_names([each.name for each in tables]), tables, strict=True)
    ]


def _mean_times(rolled_up: Rollup) -> pd.DataFrame:
    """By function, rounded to the safe side."""
    rows = rolled_up.functions.set_index("name")
    return rows.assign(
        least_up=rows["mean_up_time"].replace(math.inf, math.nan).map(partial(rounded_down, digits=DIGITS), "ignore"),
        down=rows["mean_down_time"].map(partial(rounded_up, digits=DIGITS), "ignore"),
    )


def _wholes(found: Allocated) -> _Figures:
    """A mean down time is a limit only where the function, or one that it belongs to, has a Max MDT."""
    rows, exact = _mean_times(found.rolled_up), found.result.functions.set_index("name")["allocated_availability"]
    limited, parents = rows["max_mdt"].notna(), rows["parent"]
    while (more := ~limited & parents.isin(rows.index[limited])).any():
        limited |= more
    rows = rows.assign(
        at_least=[_between(exact[name], rows["availability"][name]) for name in rows.index],
        most_down=rows["down"].clip(upper=rows["max_mdt"]).where(limited),
        down=rows["down"].mask(limited),
    )
    return rows.astype(object).where(rows.notna(), None).to_dict("index")


def _one_copy(model: Model) -> _Figures:
    """Those that are within as many other sets of copies are not within each other, so one rollup serves them all."""
    lines, found = lineages(model), {}
    depths = {name: sum(x.total > 1 for x in line) for name, line in lines.items() if line[-1].total > 1}
    for depth in set(depths.values()):
        names = {name for name in depths if depths[name] == depth}
        functions = tuple(
            replace(x, total=1, required=1) if isinstance(x, Assembly) and x.name in names else x
            for x in model.functions
        )
        rows = _mean_times(roll_up(replace(model, functions=functions))).loc[[*names]]
        for name, up, least_up, down in rows[["availability", "least_up", "down"]].itertuples():
            scale = 10 ** places(max(1 - up, 1e-12), DIGITS)
            found[name] = {"at_least": math.floor(up * scale) / scale, "least_up": least_up, "down": down}
    return found


def _figures(whole: dict[Any, Any], heading: str, suffix: str) -> Figures:
    shown = [replace(show, key=show.key + suffix) for show in _WHOLE]
    return Figures({show.key + suffix: whole.get(show.key) for show in _WHOLE}, shown, heading)


def _assumed(item: Item, key: str) -> Any:
    """Nothing, where the figure is the one that a blank cell means."""
    value = getattr(item, key)
    return None if not value or (key, value) == ("duty_cycle", 1) or (key == "aldt" and not item.timed) else value


def _arrangement(function: Function, parts: list[dict[Any, Any]]) -> tuple[str, str]:
    """How the parts make the whole: in the table's heading if that is simple, and otherwise in a sentence."""
    children = [part["id"] for part in parts if part["parent"] == function.name]
    others = [part["id"] for part in parts if function.name in part["functions"]]
    needed = getattr(function, "children_needed", None) or "all"
    heading = "Its parts" + ", in one copy" * (getattr(function, "total", 1) > 1)
    if not (function.logic or function.fails_when or (others and needed != "all")):
        return f"{heading}: {needed} of them must work", ""
    needs = [f"{needed} of {listed(children, 50)} must work"] * bool(children)
    needs += [f"{listed(others, 50)} must {'also ' * bool(children)}work"] * bool(others)
    needs += [f"{function.logic} must hold"] * bool(function.logic)
    needs += [f"it fails when {function.fails_when}"] * bool(function.fails_when)
    return heading, f"For the whole to work: {'; and '.join(needs)}. "


def _heading(function: Function) -> Part:
    return lambda sheet: sheet.heading(f"Specification: {function.label}")


def _members(model: Model, items: pd.DataFrame, figures: _Figures) -> dict[str, list[dict[Any, Any]]]:
    """Each function's own items and assemblies; and, if it has logic, all the other items that it depends on."""
    rows, members = items.to_dict("records"), defaultdict[str, list[dict[Any, Any]]](list)
    lines = [
        {"id": each.name, "title": each.title, "availability_required": figures[each.name]["at_least"]}
        | {
            "remark": "Has its own specification"
            + ". The availability is that of its copies together" * (each.total > 1)
        }
        for each in model.assemblies
    ]
    for item, row in zip(model.items, rows, strict=True):
        remarks = ["Fixed: as it is today"] * row["fixed"] + ["Spare units on standby"] * item.is_standby
        row |= {show.key: _assumed(item, show.key) for show in _ASSUMED} | {"remark": "; ".join(remarks) or None}
    for group in groups_of(model.items):  # its share may be typed in only one row
        for member in group.members:
            rows[member]["common_share"] = group.share or None
    sources: list[Assembly | Item] = [*model.assemblies, *model.items]
    for source, line in zip(sources, lines + rows, strict=True):
        line |= {key: getattr(source, key) for key in ("total", "required", "parent", "functions")}
        for name in dict.fromkeys((source.parent or "", *source.functions)):
            members[name].append(line)
    structure = structure_of(model)
    for function in (each for each in model.functions if each.logic or each.fails_when):
        known = {line["id"] for line in members[function.name]}
        needed = (rows[item] for item in structure.items_of(structure.tops[function.name]))
        members[function.name] += [row for row in needed if row["id"] not in known]
    return members


def _sheet_names(names: list[str]) -> list[str]:
    short = [f"Spec {re.sub(_NOT_IN_A_SHEET_NAME, ' ', name)}"[:27].rstrip() for name in names]
    folded = [name.casefold() for name in short]
    return [name + f" {n}" * (folded.count(name.casefold()) > 1) for n, name in enumerate(short, 1)]


def _between(low: float, high: float) -> float:
    """The shortest decimal that is enough for the whole, and that the parts reach."""
    low -= (1 - low) * 1e-8  # the allocation is solved to a hair inside its requirement
    tries = (math.ceil(low * 10**digits) / 10**digits for digits in range(1, 13))
    return next((value for value in tries if value <= high), math.floor(high * 1e12) / 1e12)
