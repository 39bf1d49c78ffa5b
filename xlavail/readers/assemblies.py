"""The rows of a breakdown that are assemblies, and what belongs to each."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlavail.errors import listed
from xlavail.model.columns import ASSEMBLY, EQUIPMENT, REQUIREMENTS
from xlavail.model.system import Assembly, Function, Item
from xlavail.notes import caution, reading
from xlavail.readers.hierarchy import Hierarchy
from xlavail.readers.list_columns import FAILURE_KEYS
from xlavail.readers.numbers import fold
from xlavail.readers.problems import Problem, column_flag
from xlavail.readers.tables import Record, Table
from xlavail.wording import rows_named

# What an assembly's row may have besides the columns of `ASSEMBLY`.
_SHARED = ("id", "name", "parent", "functions", "total", "required", "redundancy")
_EXTENDED = re.compile(r"total.|.total|\bext|system|gesamt")
OWN_KEYS = {"level", *(column.key for column in ASSEMBLY)}


def keep_whole_branches(table: Table, hierarchy: Hierarchy) -> None:
    """--where keeps the assemblies of the rows that it keeps. One that it excludes with != goes with its parts."""
    parents, assemblies = hierarchy.parents, hierarchy.assemblies
    if not any(why.startswith("--where") for why in table.left_out.values()):
        return
    kept: set[int] = set()
    reasons = dict(table.left_out)
    for index in (index for index in table.indices if index not in assemblies):
        line = [index]
        while isinstance(above := parents.get(line[-1]), int) and above not in line:
            line.append(above)
        excluded = next((reasons[row] for row in line if "!=" in reasons.get(row, "")), None)
        kept.update(() if excluded else line)
        reasons |= {index: excluded} if excluded else {}
    table.choose(
        kept, {index: reasons.get(index, "all its parts were left out") for index in (*table.indices, *reasons)}
    )


class Breakdown:
    def __init__(self, table: Table, hierarchy: Hierarchy) -> None:
        self.table, self.hierarchy = table, hierarchy
        parents = hierarchy.assemblies
        self.positions = {position for position, index in enumerate(table.indices) if index in parents}
        self.unclear: set[int | None] = set()  # the rows of assemblies that seem to count their children
        self.filled = {key: table.has(key) for key in table.matches if key not in ("id", "name")}

    def split(self, rows: Sequence[tuple[Record, Item]]) -> tuple[list[tuple[Record, Item]], list[Assembly]]:
        """`rows` has every row as if it were an item."""
        table = self.table
        names = {table.indices[record.position]: item.id for record, item in rows}
        items, assemblies = [], []
        for record, item in rows:
            above = self.hierarchy.parents.get(table.indices[record.position])
            item = replace(item, parent=names.get(above, str(above)) if isinstance(above, int) else above)
            if record.position in self.positions:
                assemblies.append(self._assembly(record, item))
            else:
                items.append((record, item))
        for index, cause in self.hierarchy.faults.items():
            table.header.problems.append(Problem(table.grid.at(index, self.hierarchy.header), cause))
        self._account(assemblies, [item for _, item in items])
        for column in (column for column in ASSEMBLY if column.key in self.filled):
            if astray := [record.place.row or 0 for record, _ in items if self.filled[column.key][record.position]]:
                text = (
                    f'"{table.header_of(column.key)}" was ignored in {rows_named(astray)}: it is only for an assembly.'
                )
                table.notes.append(caution("wrong-row", text, table.grid.place))
        return items, assemblies

    def _account(self, assemblies: list[Assembly], items: list[Item]) -> None:
        """What was taken to belong to what; and what is allowed there, but seldom meant."""
        table, children = self.table, defaultdict[str | None, list[Any]](list)
        rows: list[Item | Assembly] = [*assemblies, *items]
        for row in sorted(rows, key=lambda row: row.place.row or 0):
            children[row.parent].append(row)
        branches = [
            x.name
            + f" ({x.total:,} copies, of which {x.required:,} must work)" * (x.total > 1)
            + f" has {listed((getattr(row, 'id', row.name) for row in children[x.name]), 8)}"
            for x in assemblies[:12]
        ]
        text = f"took it as a breakdown, by {self.hierarchy.basis}: {'; '.join(branches)}"
        text += f"; and {len(assemblies) - 12:,} more assemblies" * (len(assemblies) > 12)
        table.notes.append(reading("breakdown", f"{text}.", table.grid.place))
        doubts = []
        if self.hierarchy.way and not table.defaults.keys().isdisjoint(FAILURE_KEYS):
            doubts.append(
                f"--default gave no failures to {listed(x.name for x in assemblies)}: by {self.hierarchy.basis}, "
                f"they are assemblies. If not, give {column_flag('Level', '')}."
            )
        if names := [x.name for x in assemblies if x.place.row in self.unclear and len(children[x.name]) > 1]:
            doubts.append(
                f"{listed(names)}: on an assembly's row, Required and Redundancy speak of its copies, and it has "
                "one. All its children are needed. If only some are, put their number under Children needed."
            )
        multiplied = [
            x for x in assemblies if x.total > 1 and all(row.total % x.total == 0 for row in children[x.name])
        ]
        if (
            multiplied
            and _EXTENDED.search(fold(header := table.header_of("total")))
            and table.matches["total"].basis != "flag"
        ):
            doubts.append(
                f'"{header}" was taken as the number in one parent, and so multiplied by the copies of '
                f"{multiplied[0].name}. If it counts the whole system already, name the column that does not: "
                f"{column_flag('Total', 'its header')}."
            )
        table.notes += [caution("doubtful-breakdown", text, table.grid.place) for text in doubts]

    def _assembly(self, record: Record, item: Item) -> Assembly:
        position = record.position
        given = {key: record.values.get(key) for key, filled in self.filled.items() if filled[position]}
        if figures := [column.key for column in EQUIPMENT if column.key in given and column.key not in _SHARED]:
            remedy = " A requirement belongs under Required availability." * ("availability" in figures)
            cause = "has both children and figures of its own. If these only sum up its children, clear them; if not, "
            cause += f"move them to a new child.{remedy}"
            if figures[0] in ("common_cause", "common_share", "start_failure"):
                cause = (
                    "is an assembly. Put this on those of its items that it is about: it holds for all their copies."
                )
            self.refuse(position, figures[0], f'"{item.id}" {cause}')
        elif doubts := [key for key in ("error_factor", "part_type") if key in given]:
            self.refuse(position, doubts[0], f'"{item.id}" is an assembly. Put this on its items.')
        elif given.get("redundancy") == "standby":
            cause = (
                "the copies of an assembly all run, so it cannot be standby. Clear the cell: that errs on the "
                "safe side."
            )
            self.refuse(position, "redundancy", cause)
        self.table.header.problems += self.table.bad.pop(position, [])
        own: dict[str, Any] = {column.key: given.get(column.key) for column in ASSEMBLY}
        own |= {key: given.get(key) for key in ("fixed", "unit_cost", "max_total")}
        total = given.get("total") or 1
        if (
            total == 1
            and "children_needed" not in given
            and ("redundancy" in given or given.keys() & {"required", "total"} == {"required"})
        ):
            self.unclear.add(item.place.row)
        return Assembly(
            name=item.id,
            title=item.name,
            parent=item.parent,
            functions=item.functions,
            total=total,
            required=given.get("required") or total,
            place=item.place,
            row_own=item.own,
            **own,
        )

    def refuse(self, position: int, key: str, cause: str) -> None:
        """No such row can be skipped, since that would change what the others mean."""
        self.table.header.problems.append(Problem(self.table.place(position, key), cause))


def merged(assembly: Assembly, listed_too: Function, problems: list[Problem]) -> Assembly:
    """With what its row on Functions adds."""
    changes: dict[str, Any] = {key: getattr(listed_too, key) for key in ("logic", "fails_when", "own")}
    for column in REQUIREMENTS:
        ours, theirs = getattr(assembly, column.key), getattr(listed_too, column.key)
        changes[column.key] = ours if theirs is None else theirs
        if None not in (ours, theirs) and ours != theirs:
            cause = f"the row of {assembly.name} on Equipment has {ours:.15g} for this. Keep one."
            problems.append(Problem(listed_too.place.at(column.header), cause))
    return replace(assembly, **changes)
