"""Where a verdict rests on redundancy that has no common cause: the share that would turn it."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from xlavail.analysis.missions import mission_chances
from xlavail.analysis.rollup import is_short, is_slow
from xlavail.analysis.trials import Trials
from xlavail.core.domains import Floats
from xlavail.errors import LimitError, listed
from xlavail.model.breakdown import copied
from xlavail.model.common_causes import groups_of
from xlavail.model.structure import Structure, structure_of
from xlavail.model.system import Function, Item, Model
from xlavail.notes import Note, caution, remark

R = TypeVar("R", bound=Any)

# Shares that are common among identical units, and the most that is worth a word.
USUAL, _MOST = 0.1, 0.5
_SHARES = np.append(0, np.geomspace(1e-5, _MOST, 15))
_MISSION_SHARES = np.array([0, 0.03, _MOST])
_FINE = np.append(0, np.geomspace(1e-9, _MOST, 4000))
_MOST_GATES, _MOST_NODES = 20_000, 200_000


def with_turning_shares(model: Model, result: R) -> R:
    """Of a rollup or a simulation. The chapter's own figures count little but switchovers, so they get none."""
    meets = result.functions["meets"].fillna(False) & (getattr(result, "judged_by", "exact") == "exact")
    shares, notes = turning_shares(model, [each for each, met in zip(model.functions, meets, strict=True) if met])
    functions = result.functions.assign(turning_share=result.functions["name"].map(shares).astype(float))
    return replace(result, functions=functions, notes=result.notes + notes)


def turning_shares(model: Model, met: Sequence[Function]) -> tuple[dict[str, float], tuple[Note, ...]]:
    """For those of the functions that have `met` their requirements, and that a share of up to half would turn."""
    structure = structure_of(model) if met else None
    if structure is None or len(structure.gates) > _MOST_GATES or not (groups := _likely_groups(model, structure)):
        return {}, ()

    def sharing(share: float) -> Model:
        items = list(model.items)
        for row, name in groups.items():
            items[row] = replace(items[row], common_cause=name, common_share=share)
        return replace(model, items=tuple(items))

    try:
        supposed = sharing(USUAL)
        missed = _long_run_misses(Trials(supposed, _MOST_NODES, met), met, set(groups))
        if asked := [each for each in met if each.mission_target]:
            chances = np.array([mission_chances(sharing(share), asked) for share in _MISSION_SHARES])
            for each, column in zip(asked, chances.T, strict=True):
                missed[each.name] |= np.interp(_FINE, _MISSION_SHARES, column) < (each.mission_target or 0)
    except LimitError:
        return {}, ()
    shares = {
        name: float(_FINE[misses.argmax()]) for name, misses in missed.items() if misses[1:].any() and not misses[0]
    }
    return shares, (_note(model, structure, shares, groups),) if shares else ()


def advice_on_shares(model: Model) -> str:
    """Which redundant rows have no share, in words; or nothing."""
    structure = structure_of(model)
    return _advice(model, _likely_groups(model, structure)) if len(structure.gates) <= _MOST_GATES else ""


def _likely_groups(model: Model, structure: Structure) -> dict[int, str | None]:
    """By row, a name for its group, or None for its own units. Rows that have a share already are left out.

    Across the branches of a redundant gate, items with the same figures are a group; and so are the single items.
    """
    items = model.items
    left_out = {row for group in groups_of(items) for row in group.members}
    taken = set(left_out)
    spare_copies = {name for name, line in copied(model).items() if any(x.required < x.total for x in line)}
    found: dict[int, str | None] = {
        row: None for row, item in enumerate(items) if item.is_redundant or item.parent in spare_copies
    }
    for node, gate in reversed([*enumerate(structure.gates, structure.items)]):
        if not gate.has_spare or gate.copies > 1:
            continue
        branches = [structure.items_of(x) if x >= structure.items else [x] for x in gate.operands]
        uses = Counter(row for branch in branches for row in branch)
        alike: dict[object, dict[int, int]] = defaultdict(dict)
        for number, branch in enumerate(branches):
            for row in (row for row in branch if uses[row] == 1 and row not in taken):
                alike[_figures(items[row])][row] = number
        groups = [rows for rows in alike.values() if len({*rows.values()}) > 1]
        grouped = {row for rows in groups for row in rows}
        single = [x for x in gate.operands if x < structure.items and x not in taken and x not in grouped]
        for number, rows in enumerate([*groups, *[single] * (len({*single}) > 1)]):
            found |= dict.fromkeys(rows, f"\0{node}.{number}")
            taken.update(rows)
    return {row: name for row, name in found.items() if row not in left_out}


def _figures(item: Item) -> object:
    return item.mtbf, item.mttr, item.duty_cycle


def _long_run_misses(trials: Trials, met: Sequence[Function], supposed: set[int]) -> dict[str, np.ndarray]:
    """At each of the fine shares. Unavailability and frequency are nearly linear in the share."""
    is_supposed = [group.members[0] in supposed for group in groups_of(trials.model.items)]
    changed = trials.changed(sorted(supposed), np.where(is_supposed, _SHARES[:, None], trials.shares))
    timed = any(each.max_mdt is not None for each in met)
    state = trials.states(changed, [trials.structure.tops[each.name] for each in met], timed)
    missed = {}
    for number, each in enumerate(met):
        down: Floats = np.interp(_FINE, _SHARES, -np.expm1(state.log_up[number]))
        missed[each.name] = is_short(1 - down, each.required_availability or 0)
        if each.max_mdt is not None and state.frequency is not None:
            missed[each.name] |= is_slow(down, each.max_mdt * np.interp(_FINE, _SHARES, state.frequency[number]))
    return missed


def _note(model: Model, structure: Structure, shares: dict[str, float], groups: dict[int, str | None]) -> Note:
    first, *others = sorted(shares, key=shares.__getitem__)
    advice = _advice(model, {row: groups[row] for row in structure.items_of(structure.tops[first]) if row in groups})
    more = listed((f"{name} ({_percent(shares[name])})" for name in others), 5)
    text = (
        f"{first} meets only while its redundant units fail independently: a common-cause share of about "
        f"{_percent(shares[first])} would turn its verdict{f', and likewise for {more}' * bool(more)}. Shares of 1% to "
        f"10% are usual. {advice}"
    )
    return (caution if shares[first] <= USUAL else remark)("turning-share", text)


def _advice(model: Model, groups: dict[int, str | None]) -> str:
    sets: defaultdict[str | None, list[str]] = defaultdict(list)
    for row, name in sorted(groups.items()):
        sets[name].append(model.items[row].id)
    own = sets.pop(None, [])
    words = [f"Give a Common cause share, or 0, to {listed(own, 15)}."] * bool(own)
    if sets:
        named = listed((f"({listed(ids, 4)})" for ids in sets.values()), 8)
        words.append(f"Rows that back each other up also need one name under Common cause, and a share or 0: {named}.")
    lacks_time = not all(model.items[row].timed for row in groups)
    return " ".join(words) + " A share needs an MTTR." * lacks_time


def _percent(share: float) -> str:
    return f"{100 * share:.{max(0, 1 - math.floor(math.log10(100 * share)))}f}%"
