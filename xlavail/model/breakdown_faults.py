"""What makes a breakdown unusable."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from xlavail.errors import MOST_PROBLEMS_SHOWN, did_you_mean
from xlavail.model.breakdown import MOST_LEVELS, MOST_UNITS, copied, count_units, lineages
from xlavail.model.structure import IN_COPIES
from xlavail.model.system import Assembly, Model

_Fault = tuple[Any, str, str]


def breakdown_faults(model: Model) -> Iterator[_Fault]:
    """Each is a row of Equipment, the key of a column, and the cause."""
    known = {each.name: each for each in model.assemblies}
    rows: list[Any] = [*model.assemblies, *model.items]
    for count, row in enumerate(row for row in rows if row.parent and row.parent not in known):
        hint = did_you_mean(row.parent, known) if count < MOST_PROBLEMS_SHOWN else ""
        yield row, "parent", f'no row has the ID "{row.parent}".{hint or " Add a row for that assembly."}'
    if not known:
        return
    lines, children = lineages(model), Counter(row.parent for row in rows)
    yield from _loops({name: each for name, each in known.items() if name not in lines})
    for each in model.assemblies:
        if not children[each.name]:
            yield each, "mtbf", "the row has no figures, and no other row has it as its parent."
        elif (each.children_needed or 0) > children[each.name]:
            yield each, "children_needed", f"{each.children_needed} is more than its {children[each.name]} children."
        if each.required > each.total:
            yield each, "required", f"{each.required} is more than Total ({each.total})."
    if deep := next((line[-1] for line in lines.values() if len(line) > MOST_LEVELS), None):
        yield deep, "parent", f"a breakdown can have at most {MOST_LEVELS} levels."
    elif copies := copied(model):
        yield from _shared_from_copies(model, rows, copies)
        if (units := count_units(model)) > MOST_UNITS:
            most = max(model.assemblies, key=lambda each: each.total)
            yield most, "total", f"the copies multiply to {units:,} units, and the limit is {MOST_UNITS:,}."


def _loops(astray: dict[str, Assembly]) -> Iterator[_Fault]:
    seen: set[str] = set()
    for name in astray:
        path: dict[str, None] = {}
        while name not in seen:
            seen.add(name)
            path[name], name = None, astray[name].parent or ""
        if name in path:
            loop = [*path][[*path].index(name) :]
            yield (
                astray[name],
                "parent",
                f"these rows are each other's parents in a loop: {' -> '.join([*loop, name])}.",
            )


def _shared_from_copies(model: Model, rows: list[Any], copies: dict[str, tuple[Assembly, ...]]) -> Iterator[_Fault]:
    inner = {
        each.name: copies[each.parent][0].name for each in model.assemblies if each.parent and each.parent in copies
    }
    for row in rows:
        is_assembly = isinstance(row, Assembly)
        if row.parent in copies and (row.functions or (is_assembly and (row.logic or row.fails_when))):
            yield row, "functions", IN_COPIES.format(row.name if is_assembly else row.id, copies[row.parent][0].name)
        for name in (name for name in row.functions if name in inner):
            yield row, "functions", IN_COPIES.format(name, inner[name])
