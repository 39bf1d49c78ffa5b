"""Which partings are worth a note, and its words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlavail.analysis.partings.estimate import Estimate, Rule, Step, can_part
from xlavail.analysis.results import ROUNDING
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import listed
from xlavail.model.breakdown import unfolded
from xlavail.model.columns import EQUIPMENT, Engine
from xlavail.model.engines import ignored_columns, judges, unhonoured
from xlavail.model.system import Function, Item, Model
from xlavail.notes import Note, caution, remark
from xlavail.wording import say_chance

# A rule matters if it is worth this share of the downtime.
_MATTERS = 0.1
# Less than this share of it is nothing, whatever the verdict.
_NOTHING = 1e-4
_MOST_FUNCTIONS, _MOST_RULES = 5, 4


class Wording(NamedTuple):
    name: str
    words: str  # what the simulator does and the rollup does not
    error: float  # the rule may be worth 1 + this times its estimate, or as many times less
    keys: tuple[str, ...] = ()  # the columns that it takes


_QUEUE = ("crew", "crew_size", "priority", "repair", "repair_shape")
_RULES: dict[Rule, Wording] = {
    "delay": Wording("ALDT before preventive work", "preventive work has no ALDT", 0.05),
    "switchover": Wording("switchovers", "a switchover needs a spare unit that is up, and holds up no repair", 0.5),
    "standby": Wording("failures while down", "running units go on failing while their standby row is down", 0.05),
    "calendar": Wording("calendar MTBPM", "MTBPM is calendar time, not operating time", 0.1),
    "idle": Wording(
        "preventive work on idle units",
        "idle standby or spare units get preventive work too, with any switchovers that this brings",
        0.3,
    ),
    "turns": Wording("turns at preventive work", "units fall due for preventive work in turn, not at random", 0.4),
    "wear": Wording(
        "wear", "a unit's age counts, and each repair or preventive job renews it", 0.4, ("life", "life_shape")
    ),
    "induced": Wording("induced failures", "maintenance induces failures", 0.6, ("induced_by_maintenance",)),
    "shift": Wording("shifts", "work waits for the shifts of crew {crew}", 0.9, ("crew",)),
    "backlog": Wording("backlogs", "work waits for the Min backlog of crew {crew}", 3, ("crew",)),
    "pool": Wording("stock-outs", "units wait for a spare when pool {pool} is empty", 0.25, ("spare_pool",)),
    "no-resupply": Wording("no resupply", "pool {pool}, which has no resupply, can run out", 0.25, ("spare_pool",)),
    "queue": Wording("queues", "jobs queue for crew {crew}", 1, _QUEUE),
}
_ESTIMATED = {key for wording in _RULES.values() for key in wording.keys}


@dataclass(frozen=True)
class Cause:
    rule: Rule
    before: Step
    after: Step
    change: float  # in the function's unavailability
    result: float  # that unavailability, after it

    def error(self, side: int) -> float:
        """How far the unavailability may be above the estimate, or with a `side` of -1 below it."""
        error = _RULES[self.rule].error
        return min(abs(self.change), self.result) * error / (1 + error * (side < 0))


@dataclass(frozen=True)
class Parting:
    """Of one function. `rollup` and `simulated` are unavailabilities, and `turn` is "would", "may" or nothing."""

    number: int
    function: Function
    rollup: float
    simulated: float
    turn: str
    is_decided: bool  # by a simulation
    causes: list[Cause]

    @property
    def rollup_meets(self) -> bool:
        return _meets(self.rollup, self.function)

    @property
    def keys(self) -> set[str]:
        return {key for cause in self.causes for key in _RULES[cause.rule].keys}


def partings(
    model: Model,
    engine: Engine,
    *,
    names: Sequence[str] | None = None,
    hours: float = HOURS_PER_YEAR,
    verdicts: Mapping[str, bool] | None = None,
) -> tuple[Note, ...]:
    """All that an engine has to say of the columns that it ignores, and of the rules that it does not share.

    `names` are the functions to speak of, if not all. A pool with no resupply is followed for `hours`. `verdicts` are
    those that a simulation has reached.
    """
    functions = [function for function in model.functions if names is None or function.name in names]
    # An assembly with no requirement has no more to say than its parent.
    functions = [x for x in functions if x.is_required or not getattr(x, "parent", None)] or functions
    estimated, found, notes = _ESTIMATED - _beyond_estimate(model.items), [], []
    if any(map(can_part, model.items)):
        model = unfolded(model)
        estimate = Estimate(model, [function.name for function in functions], hours)
        found = [*_partings(estimate, functions, judges(engine), verdicts or {})]
        found.sort(key=lambda each: (not each.turn, -abs(each.simulated - each.rollup)))
        notes = [_note(model, estimate, engine, each, hours) for each in found[:_MOST_FUNCTIONS]]
        if rest := found[_MOST_FUNCTIONS:]:
            notes.append(_note_on_rest(engine, rest))
        if unknown := [each.name for each, down in zip(functions, estimate.down, strict=True) if math.isnan(down)]:
            estimated = set()
            text = (
                f"rollup and simulate follow different rules, whose worth could not be estimated for {listed(unknown)}."
            )
            notes.append(caution("different-rules", text))
    harmless = estimated.difference(*(each.keys for each in found))
    return (*unhonoured(model, engine, estimated), *notes, *_harmless(model, engine, harmless, hours))


def _beyond_estimate(items: Sequence[Item]) -> set[str]:
    """A row with no times has no waits to work out, and units that keep in step do not fail independently."""
    untimed = [item for item in items if not item.timed]
    keys = {column.key for column in ignored_columns(untimed, EQUIPMENT, "rollup")}
    in_step = sum(item.total for item in items if item.life == "fixed" and (item.repair == "fixed" or item.mtbpm))
    return keys | ({"life"} if in_step > 1 else set())


def _meets(down: float, function: Function) -> bool:
    return 1 - down >= (function.required_availability or 0) - ROUNDING


def _partings(
    estimate: Estimate, functions: Sequence[Function], judged: bool, verdicts: Mapping[str, bool]
) -> Iterator[Parting]:
    steps = [(*step, step[1].down.tolist(), step[2].down.tolist()) for step in estimate.changes()]
    figures = zip(functions, estimate.rollup.down.tolist(), estimate.down.tolist(), strict=True)
    for number, (function, rollup, simulated) in enumerate(figures):
        causes = [
            Cause(rule, before, after, new[number] - old[number], new[number])
            for rule, before, after, old, new in steps
        ]
        least = max(_NOTHING * rollup, 1e-15)
        causes = sorted((each for each in causes if abs(each.change) > least), key=lambda each: -abs(each.change))
        if not causes or math.isnan(simulated):
            continue
        verdict = verdicts.get(function.name)
        turn = _turn(function, rollup, simulated, causes, verdict) if judged else ""
        much, gap = _MATTERS * min(rollup, simulated), simulated - rollup
        named = [cause for cause in causes if abs(cause.change) >= much]
        if not (named or turn or abs(gap) >= much):
            continue
        for cause in causes[len(named) :]:
            if not named or abs(gap - sum(each.change for each in named)) > abs(gap) / 4:
                named.append(cause)
        yield Parting(number, function, rollup, simulated, turn, verdict is not None, named)


def _turn(function: Function, rollup: float, simulated: float, causes: list[Cause], verdict: bool | None) -> str:
    meets = _meets(rollup, function)
    ends = [simulated + side * sum(cause.error(side) for cause in causes) for side in (-1, 1)]
    if verdict is not None:
        # A short run can turn a verdict too, and has its own caution. So these rules must go a good part of the way.
        ends.append(rollup + 3 * (simulated - rollup))
    turned = [_meets(min(1, max(0, end)), function) != meets for end in ends]
    if verdict is not None:
        return "would" if verdict != meets and any(turned) else ""
    return "would" if all(turned) else "may" if any(turned) else ""


def _note(model: Model, estimate: Estimate, engine: Engine, parting: Parting, hours: float) -> Note:
    function, because = parting.function, _reasons(model, estimate, parting)
    period = f" over {_period(hours)}" if any(cause.rule == "no-resupply" for cause in parting.causes) else ""
    required, meets = f"the required {function.required_availability or 0:.15g}", parting.rollup_meets
    if engine == "simulate":
        opposite = "the opposite verdict" if parting.is_decided else f"more runs here {parting.turn} say otherwise"
        turn = f", which {'meets' if meets else 'misses'} {required}: {opposite}" * bool(parting.turn)
        text = (
            f"rollup gives {function.name} {say_chance(1 - parting.rollup)}, or about {_hours(parting.rollup)} h down "
            f"a year{turn}. Here, unlike there, {because}."
        )
        # That the rollup lacks a crew or a pool is no reason to doubt a simulation.
        own_rules = any(not _RULES[cause.rule].keys for cause in parting.causes)
        return (caution if parting.turn or own_rules else remark)("different-rules", text)
    ignored = [
        column.header for column in ignored_columns(model.items, EQUIPMENT, engine) if column.key in parting.keys
    ]
    lacks = f"{engine} takes no account of {listed(ignored)}. " * bool(ignored)
    turn = f", and {parting.turn} {'miss' if meets else 'meet'} {required}" * bool(parting.turn)
    text = (
        f"{lacks}xlavail simulate would give {function.name} about {_availability(parting.simulated)}{period}, or "
        f"{_hours(parting.simulated)} h down a year instead of {_hours(parting.rollup)}{turn}. There, {because}."
    )
    return caution("unhonoured-column" if ignored else "different-rules", text)


def _reasons(model: Model, estimate: Estimate, parting: Parting) -> str:
    def worth(change: float) -> str:
        return f"about {_hours(abs(change))} h a year {'more' if change > 0 else 'less'}"

    reasons, least = [], _MATTERS * abs(parting.causes[0].change)
    for cause in (cause for cause in parting.causes[:_MOST_RULES] if abs(cause.change) >= least):
        item = model.items[estimate.chief_row(parting.number, cause.before, cause.after)]
        words = _RULES[cause.rule].words.format(crew=item.crew, pool=item.spare_pool)
        reasons.append(f"{words} ({worth(cause.change)}, chiefly through {item.id})")
    if lesser := parting.causes[len(reasons) :]:
        names = listed(_RULES[cause.rule].name for cause in lesser)
        reasons[-1] += f". Lesser causes ({names}) come to {worth(sum(cause.change for cause in lesser))}"
    return "; and ".join(reasons)


def _note_on_rest(engine: Engine, rest: list[Parting]) -> Note:
    turned = [each.function.name for each in rest if each.turn]
    text = f"rollup and simulate also part over {listed(each.function.name for each in rest)}."
    text += f" That may turn the verdict of {listed(turned)}." * bool(turned)
    ignores = engine != "simulate" and any(each.keys for each in rest)
    kind = remark if engine == "simulate" and not turned else caution
    return kind("unhonoured-column" if ignores else "different-rules", text)


def _harmless(model: Model, engine: Engine, keys: set[str], hours: float) -> Iterator[Note]:
    if ignored := ignored_columns(model.items, [column for column in EQUIPMENT if column.key in keys], engine):
        text = (
            f"{engine} takes no account of {listed(column.header for column in ignored)}: xlavail simulate does. That "
            "is estimated at less than a tenth of the long-run downtime."
        )
        used = {item.spare_pool for item in model.items} if "spare_pool" in keys else set()
        if finite := [pool.name for pool in model.spares if pool.lead_time is None and pool.name in used]:
            text += f" With no resupply of {listed(finite)}, that is only for {_period(hours)}."
        yield remark("unhonoured-column", text)


def _period(hours: float) -> str:
    return "the first year" if hours == HOURS_PER_YEAR else f"the first {hours:,g} h"


def _two_digits(figure: float) -> int:
    """The decimals that leave it two."""
    return 1 - math.floor(math.log10(float(f"{figure:.1e}"))) if figure > 0 else 0


def _hours(down: float) -> str:
    decimals = _two_digits(hours := down * HOURS_PER_YEAR)
    return f"{min(round(hours, decimals), HOURS_PER_YEAR):,.{max(0, decimals)}f}"


def _availability(down: float) -> str:
    return f"{1 - down:.{min(15, _two_digits(down))}f}" if down < 0.9 else f"{1 - down:.2f}"
