"""What is allowed in a model, but is more likely a slip that changes the answer."""

import re
from collections import defaultdict

from xlavail.errors import listed
from xlavail.model.breakdown import copied
from xlavail.model.common_causes import named_members
from xlavail.model.structure import Structure, structure_of
from xlavail.model.system import DEFAULT_FUNCTION, Assembly, Item, Model
from xlavail.notes import Note, caution

# The template has the same checks in formulas, in the same words.
UNUSED = "No function needs {}, so no figure counts it. Name a function in its Function column, or use it in logic."
NO_SPARE = (
    "{} is standby, but has no spare unit, so it counts as not redundant. Give a Required that is less than its "
    "Total; or, if it only backs up another row, write active."
)
IN_SERIES_TOO = (
    "{} is in the logic of a function that its Function column also names. That puts it in series too, so "
    "its redundancy has no effect. Clear that name from its Function cell."
)
NO_ALLOWANCE = (
    "{} has a Mission time but no Allowed downtime, so any outage breaks its mission. Type 0 if that is meant."
)
SCALED = (
    "The Availability of {} is taken to be for its own failures at full duty. Its duty cycle, induced rate or "
    "preventive work then changes it."
)
OVER_CHILDREN = (
    "The logic of {} names its own children. It is in series with them, so its redundancy has no effect. Say how "
    "many of them must work under Children needed."
)
NO_PARENT = "{} has no parent, so it counts in the whole system but in no assembly's verdict."
LONG_ALLOWANCE = "{} is allowed more downtime than its whole Mission time. Check the units: both are taken as hours."
NO_MISSION = "{} has no Mission time, so its mission availability is not worked out."
NO_SHARE = "{} has a Common cause, but no row of that name has a share, so it is not counted. Fill Common cause share."
LONE_UNIT = (
    "The common-cause share of {} defeats no redundancy: it has no spare unit, and is the only row of its common "
    "cause. If other rows can fail with it, give them all the same name under Common cause."
)
DILUTED = (
    "A common cause goes by the lowest failure rate in its group. So far less than the share of the failures of {} is "
    "common, and the result may be too good. Give unlike equipment groups of their own."
)
NOT_A_NAME = (
    'The "yes" under Common cause was taken as a name, so {} fails together with the other rows that have it. For a '
    "row's own units, leave that cell blank and give only the share."
)
_UNLIKE = 3  # times the lowest failure rate
_YES = ("yes", "y", "x", "true", "ja", "oui", "si", "sí")
NOT_A_BACKUP = (
    "{} has a Start failure, but nothing stands in parallel with it. So that share is taken off its availability all "
    "the time, and missions take no account of it. If its spare units wait, write standby under Redundancy."
)
MAY_BE_A_BACKUP = (
    "{} is standby, so one of its units is taken to be running already, and its Start failure counts only when that "
    "one fails. If they all wait until something else fails, as generators do for a feed, write active under "
    "Redundancy: as it is, the result may be far too good."
)
IDLE_SWITCHOVER = (
    "{} has a Switchover but no spare unit in its own row, so no figure counts that time. For a transfer between rows "
    "or copies, add an item in series with them: give it the MTBF of what normally runs, an MTTR of 0, and the "
    "transfer time as its ALDT. Then clear the Switchover. For allocate, make the new item and what runs Fixed."
)
COPIES_OF_TWINS = (
    "The Total of {} counts copies of the whole assembly, each with all its children. But those look like the copies "
    "themselves. If they are, clear its Total and Required, and fill Children needed. If each copy needs them all, "
    "type their number there."
)
# What tells twins apart in their names: Pump A, P-2, Duty pump.
_MARK = re.compile(r"\d+|\b(?:[a-z]|duty|standby|main|backup|spare|left|right)\b|[\W_]|(?<=\d)[a-z]\b")


def check(model: Model) -> list[Note]:
    structure = structure_of(model)
    used = {operand for gate in structure.gates for operand in gate.operands}
    both: set[int] = set()
    members: dict[str, set[int]] = {}
    for index, item in enumerate(model.items):
        for name in item.functions:
            members.setdefault(name, set()).add(index)
    for name, own in members.items():
        for operand in structure.gate(structure.tops[name]).operands:
            both |= own & structure.backed_up(operand) if operand >= structure.items else set()
    found = {
        ("in-series-too", IN_SERIES_TOO): [model.items[index].id for index in sorted(both)],
        ("unused-item", UNUSED): [item.id for index, item in enumerate(model.items) if index not in used],
        ("idle-switchover", IDLE_SWITCHOVER): _idle_switchovers(model, structure),
        ("no-spare-unit", NO_SPARE): [x.id for x in model.items if x.redundancy == "standby" and not x.is_redundant],
    }
    is_judged = any(each.is_required for each in model.assemblies)
    with_logic = [each.name for each in model.assemblies if each.logic or each.fails_when]
    found |= {
        ("logic-and-children", OVER_CHILDREN): [name for name in with_logic if _repeats_its_children(structure, name)],
        ("copies-of-twins", COPIES_OF_TWINS): _copies_of_twins(model),
        ("no-parent", NO_PARENT): [
            x.id for x in model.items if is_judged and not x.parent and x.functions == (DEFAULT_FUNCTION,)
        ],
        ("long-allowance", LONG_ALLOWANCE): [
            each.name
            for each in model.functions
            if each.mission_time and (each.allowed_downtime or 0) >= each.mission_time
        ],
        ("scaled-availability", SCALED): [
            x.id for x in model.items if x.availability and (x.duty_cycle < 1 or x.induced_rate or x.mtbpm)
        ],
        ("no-allowed-downtime", NO_ALLOWANCE): [
            each.name for each in model.functions if each.mission_time and each.allowed_downtime is None
        ],
        ("no-mission-time", NO_MISSION): [
            each.name
            for each in model.functions
            if each.mission_time is None and (each.allowed_downtime, each.mission_target) != (None, None)
        ],
    }
    found |= _dependence(model, structure)
    return [
        caution(code, text.format(ids[0]) + f" Likewise {listed(ids[1:])}." * (len(ids) > 1))
        for (code, text), ids in found.items()
        if ids
    ]


def _idle_switchovers(model: Model, structure: Structure) -> list[str]:
    """In series, such a row is down for its whole repair, and nothing is lost."""
    rows = [row for row, item in enumerate(model.items) if item.switchover and not item.is_redundant]
    if not rows:
        return []
    beside_others = set().union(*map(structure.backed_up, structure.outermost()))
    spare_copies = {name for name, line in copied(model).items() if any(x.required < x.total for x in line)}
    return [model.items[row].id for row in rows if row in beside_others or model.items[row].parent in spare_copies]


def _copies_of_twins(model: Model) -> list[str]:
    doubtful = [x for x in model.assemblies if x.required < x.total and x.children_needed != x.total]
    children = defaultdict[str | None, list[Item | Assembly]](list)
    rows: list[Item | Assembly] = [*model.items, *model.assemblies] if doubtful else []
    for row in rows:
        children[row.parent].append(row)

    def are_twins(own: list[Item | Assembly]) -> bool:
        stems = {_MARK.sub("", (x.name if isinstance(x, Item) else x.title or x.name).casefold()) for x in own}
        figures = {(x.mtbf, x.mttr) if isinstance(x, Item) else x.name for x in own}
        return len(figures) == 1 or (len(stems) == 1 and stems != {""})

    return [x.name for x in doubtful if len(children[x.name]) == x.total and are_twins(children[x.name])]


def _dependence(model: Model, structure: Structure) -> dict[tuple[str, str], list[str]]:
    items, in_copies = model.items, copied(model)
    groups = [(name, [items[member] for member in members]) for name, members in named_members(items)]
    backups = [position for position, item in enumerate(items) if item.start_failure and not item.is_standby]
    waiting = [position for position, item in enumerate(items) if item.start_failure and item.is_standby]
    judged = structure.outermost() if backups or waiting else []
    alone = structure.needed_alone(judged) if backups else []
    beside_others = set().union(*map(structure.backed_up, judged)) if waiting else set()
    return {
        ("no-share", NO_SHARE): [rows[0].id for _, rows in groups if all(x.common_share is None for x in rows)],
        ("lone-unit", LONE_UNIT): [
            first.id
            for _, (first, *others) in groups
            if first.common_share and not others and not first.is_redundant and first.parent not in in_copies
        ],
        ("diluted-share", DILUTED): [
            row.id
            for _, rows in groups
            for least in [min(x.own_rate for x in rows)] * any(x.common_share for x in rows)
            for row in rows
            if row.own_rate > _UNLIKE * least
        ],
        ("not-a-name", NOT_A_NAME): [
            rows[0].id for name, rows in groups if len(rows) > 1 and str(name).casefold() in _YES
        ],
        ("not-a-backup", NOT_A_BACKUP): [items[position].id for position in backups if alone[position]],
        ("may-be-a-backup", MAY_BE_A_BACKUP): [items[position].id for position in waiting if position in beside_others],
    }


def _repeats_its_children(structure: Structure, name: str) -> bool:
    *_, children, logic = structure.gate(structure.tops[name]).operands
    return not structure.backed_up(logic).isdisjoint(structure.items_of(children))
