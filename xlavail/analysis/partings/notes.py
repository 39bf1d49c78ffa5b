"""Which partings are worth a note, and its words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from xlavail.analysis.partings.estimate import Estimate, Rule, Step, can_part
from xlavail.analysis.results import ROUNDING
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import listed
from xlavail.model.columns import EQUIPMENT, Engine
from xlavail.model.engines import ignored_columns, judges, unhonoured
from xlavail.model.system import Function, Item, Model
from xlavail.notes import Note, caution, remark
from xlavail.wording import say_chance

# A rule matters if it is worth this share of the downtime.
_MATTERS = 0.1
# The estimate of a rule's worth may be out by this share of it. Less than the next share of the downtime is nothing.
_ERROR, _NOTHING = 0.4, 1e-4
_MOST_FUNCTIONS, _MOST_RULES = 5, 4

# What the simulator does and the rollup does not, and the keys of the columns that only the simulator follows in that.
_RULES: dict[Rule, tuple[str, tuple[str, ...]]] = {
    "delay": ("preventive work has no ALDT", ()),
    "switchover": ("there is a switchover only if a spare unit is up", ()),
    "standby": ("running units go on failing while their standby row is down", ()),
    "calendar": ("MTBPM is calendar time, not operating time", ()),
    "idle": ("idle spare units get preventive work too, which adds to any switchovers", ()),
    "turns": ("units fall due for preventive work in turn, not at random", ()),
    "wear": ("a unit's age counts, and it is new after each job", ("life", "life_shape")),
    "induced": ("maintenance induces failures", ("induced_by_maintenance",)),
    "shift": ("work waits for the shifts of crew {crew}", ("crew",)),
    "backlog": ("work waits for the Min backlog of crew {crew}", ("crew",)),
    "pool": ("units wait for a spare when pool {pool} is empty", ("spare_pool",)),
    "no-resupply": ("pool {pool}, which has no resupply, can run out", ("spare_pool",)),
    "queue": ("jobs queue for crew {crew}", ("crew", "crew_size", "priority")),
}
_ESTIMATED = {"repair", "repair_shape"}.union(*(keys for _, keys in _RULES.values()))


@dataclass(frozen=True)
class Cause:
    rule: Rule
    before: Step
    after: Step
    change: float  # in the function's unavailability


@dataclass(frozen=True)
class Parting:
    """Of one function. `rollup` and `simulated` are unavailabilities, and `turn` is "would", "may" or nothing."""

    number: int
    function: Function
    rollup: float
    simulated: float
    turn: str
    causes: list[Cause]

    @property
    def rollup_meets(self) -> bool:
        return _meets(self.rollup, self.function)

    @property
    def keys(self) -> set[str]:
        return {key for cause in self.causes for key in _RULES[cause.rule][1]}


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
    estimated, found, notes = _ESTIMATED - _beyond_estimate(model.items), [], []
    if any(map(can_part, model.items)):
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
    """A row with no times has no waits to work out, and units of fixed life fail together, not independently."""
    untimed = [item for item in items if not item.timed]
    keys = {column.key for column in ignored_columns(untimed, EQUIPMENT, "rollup")}
    return keys | ({"life"} if any(item.life == "fixed" for item in items) else set())


def _meets(down: float, function: Function) -> bool:
    return 1 - down >= (function.required_availability or 0) - ROUNDING


def _partings(
    estimate: Estimate, functions: Sequence[Function], judged: bool, verdicts: Mapping[str, bool]
) -> Iterator[Parting]:
    changes = [(rule, before, after, (after.down - before.down).tolist()) for rule, before, after in estimate.changes()]
    figures = zip(functions, estimate.rollup.down.tolist(), estimate.down.tolist(), strict=True)
    for number, (function, rollup, simulated) in enumerate(figures):
        causes = [Cause(rule, before, after, change[number]) for rule, before, after, change in changes]
        least = max(_NOTHING * rollup, 1e-15)
        causes = sorted((each for each in causes if abs(each.change) > least), key=lambda each: -abs(each.change))
        if not causes or math.isnan(simulated):
            continue
        error = _ERROR * math.hypot(*(cause.change for cause in causes))
        turn = _turn(function, rollup, simulated, error, verdicts.get(function.name)) if judged else ""
        named = [cause for cause in causes if abs(cause.change) >= _MATTERS * max(rollup, simulated)]
        if not (named or turn or abs(simulated - rollup) >= _MATTERS * min(rollup, simulated)):
            continue
        for cause in causes[len(named) :]:
            if not named or abs(simulated - rollup - sum(each.change for each in named)) > abs(simulated - rollup) / 4:
                named.append(cause)
        yield Parting(number, function, rollup, simulated, turn, named[:_MOST_RULES])


def _turn(function: Function, rollup: float, simulated: float, error: float, verdict: bool | None) -> str:
    meets = _meets(rollup, function)
    turned = [_meets(min(1, max(0, simulated + side * error)), function) != meets for side in (-1, 1)]
    if verdict is None:
        return "would" if all(turned) else "may" if any(turned) else ""
    # A short run can turn a verdict too, which has its own caution: these rules must at least lean that way.
    return "would" if verdict != meets and (any(turned) or (simulated > rollup) == meets) else ""


def _note(model: Model, estimate: Estimate, engine: Engine, parting: Parting, hours: float) -> Note:
    function, reasons = parting.function, []
    for cause in parting.causes:
        item = model.items[estimate.chief_row(parting.number, cause.before, cause.after)]
        words = _RULES[cause.rule][0].format(crew=item.crew, pool=item.spare_pool)
        more = "more" if cause.change > 0 else "less"
        reasons.append(f"{words} (about {_hours(abs(cause.change))} h a year {more}, chiefly through {item.id})")
    because = "; and ".join(reasons)
    period = f" over {_period(hours)}" if any(cause.rule == "no-resupply" for cause in parting.causes) else ""
    required, meets = f"the required {function.required_availability or 0:.15g}", parting.rollup_meets
    if engine == "simulate":
        turn = f", which {'meets' if meets else 'misses'} {required}" * bool(parting.turn)
        turn += {"would": ": the opposite verdict", "may": ": perhaps the opposite verdict", "": ""}[parting.turn]
        text = (
            f"rollup gives {function.name} {say_chance(1 - parting.rollup)}, or about {_hours(parting.rollup)} h down "
            f"a year{turn}. Here, unlike there, {because}."
        )
        # That the rollup lacks a crew or a pool is no reason to doubt a simulation.
        own_rules = any(not _RULES[cause.rule][1] for cause in parting.causes)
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
            "is estimated at less than a tenth of the downtime."
        )
        used = {item.spare_pool for item in model.items} if "spare_pool" in keys else set()
        if finite := [pool.name for pool in model.spares if pool.lead_time is None and pool.name in used]:
            text += f" With no resupply of {listed(finite)}, this holds over {_period(hours)}, but not for ever."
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
