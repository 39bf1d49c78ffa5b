"""Which row of a list belongs to which: by a Parent column, or by levels, outline numbers or indented names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from xlavail.errors import did_you_mean
from xlavail.notes import Note, caution
from xlavail.readers import data_rows
from xlavail.readers.depths import by_depth
from xlavail.readers.grid import indent_of
from xlavail.readers.header_names import column_named
from xlavail.readers.list_columns import FAILURE_KEYS
from xlavail.readers.numbers import fold
from xlavail.readers.problems import column_flag
from xlavail.readers.tables import Table
from xlavail.readers.values import clean_text, says_none
from xlavail.readers.vocabulary import ideas_in

_LEVEL = re.compile(
    r"(?:(?:bom|wbs|pbs|indent\w*|assembly|structure|hierarchy|tree|outline|item|system|breakdown) ?)?"
    r"(?:level|lvl|indenture)|(?:struktur|gliederungs|st\w+cklisten)?(?:ebene|stufe)|niveau|nivel"
)
_NO_OUTLINE = re.compile(r"\b(?:rev|ver|issue|release|firmware|software)")
_DEPTH = re.compile(r"(?:\.*|l|level ?)(\d{1,3})(?:[.,]0+)?")
_OUTLINE = re.compile(r"\w+(?:\.\d+)*\.?")
# A row that was left out for these reasons may be an assembly.
RESTORABLE = data_rows.NO_FIGURES, data_rows.TOTALS


@dataclass(frozen=True)
class Hierarchy:
    """`parents` has, by its index in the grid, each child's parent; or the text that names no row.

    `faults` has the rows whose place is unclear, and why. The column that says it is `header`.
    """

    parents: Mapping[int, int | str]
    header: str
    way: str = ""
    faults: dict[int, str] = field(default_factory=dict)

    @property
    def basis(self) -> str:
        return f'{self.way} "{self.header}"'.strip()

    @property
    def assemblies(self) -> set[int]:
        return {parent for parent in self.parents.values() if isinstance(parent, int)}


class Rows:
    """A list's rows as they stand in the file, with those that have no figures or that --where leaves out."""

    def __init__(self, table: Table) -> None:
        self.table, self.header, self.flags = table, table.header, table.options.columns
        aside = (i for i, why in table.left_out.items() if why in RESTORABLE or why.startswith("--where"))
        self.indices = [i for i in sorted([*table.indices, *aside]) if any(table.grid.rows[i])]

    def breakdown(self) -> Hierarchy | None:
        """A list is a breakdown if its assemblies have rows of their own, with no failure figures."""
        if not (bare := self._without_figures()):
            return None
        if found := self._by_parent():
            names = [name for column in self._names() for i, name in column.items() if i in bare]
            unknown = [*{x for x in found.parents.values() if isinstance(x, str)}][:10]
            if found.assemblies or any(did_you_mean(name, names) for name in unknown):
                return found
        outlines = (each for each in self._outlines(bare) if each.assemblies & bare)
        return next((each for each in outlines if 2 * len(each.assemblies & bare) >= len(each.assemblies)), None)

    def doubts(self) -> list[Note]:
        """On a list that is no breakdown, though it has a column of parents."""
        found = self._by_parent()
        if not found or any(note.code == "row-of-sums" for note in self.table.notes):
            return []
        why = (
            "the rows that it names have figures of their own, so they were counted as items"
            if found.assemblies
            else f'no row has the ID "{next(iter(found.parents.values()))}"'
        )
        text = (
            f"{found.basis} was ignored, and all rows are taken as items: {why}. For a breakdown, give each assembly a "
            f"row with no figures. Otherwise {column_flag('Parent', '')} ends this caution."
        )
        return [caution("ignored-parent", text, self.table.grid.place)]

    def _cells(self, column: int) -> dict[int, Any]:
        rows = self.table.grid.rows
        return {i: rows[i][column] if column < len(rows[i]) else "" for i in self.indices}

    def _texts(self, column: int) -> dict[int, str]:
        return {i: clean_text(cell) for i, cell in self._cells(column).items()}

    def _names(self) -> list[dict[int, str]]:
        return [self._texts(self.table.matches[key].index) for key in ("id", "name") if key in self.table.matches]

    def _without_figures(self) -> set[int]:
        bare = set(self.indices)
        for match in (self.table.matches[key] for key in FAILURE_KEYS if key in self.table.matches):
            texts = {i: cell for i, cell in self._cells(match.index).items() if i in bare and type(cell) is not float}
            empty = {cell for cell in {*texts.values()} if not clean_text(cell) or says_none(cell, match.column)}
            bare = {i for i, cell in texts.items() if cell in empty}
        return bare

    def _is_flagged(self, key: str) -> bool:
        return any(getattr(column_named(name, self.header.columns), "key", "") == key for name in self.flags)

    def _by_parent(self) -> Hierarchy | None:
        parent, texts = self.header.column("parent"), self.header.texts
        found = [n for n, text in enumerate(texts) if column_named(text, self.header.columns) is parent]
        if self._is_flagged("parent"):
            found = [self.table.matches["parent"].index] if "parent" in self.table.matches else []
        if not found:
            return None
        known: dict[str, int] = {}
        for column in reversed(self._names()):  # an ID before a name, and the first of its rows
            known |= {_key(name): i for i, name in reversed(column.items())}
        named = {i: text for i, text in self._texts(found[0]).items() if text}
        none = {text for text in {*named.values()} if _key(text) not in known and _is_no_parent(text, parent)}
        parents = {i: known.get(_key(text), text) for i, text in named.items() if text not in none}
        return Hierarchy(parents, texts[found[0]]) if parents else None

    def _outlines(self, bare: set[int]) -> Iterator[Hierarchy]:
        chosen = self.table.matches.get("level") if self._is_flagged("level") else None
        if self._is_flagged("level") and not chosen:
            return
        for column, text in enumerate(self.header.texts):
            is_level = bool(chosen or _LEVEL.fullmatch(fold(text)))
            is_named = all(
                not ideas or ideas & {"id", "rank", "equipment", "name", "count"} for ideas in ideas_in(text)
            )
            if (chosen and column != chosen.index) or not (is_level or is_named) or _NO_OUTLINE.search(fold(text)):
                continue
            cells = {i: fold(cell) for i, cell in self._texts(column).items() if cell}
            blank = {
                i: "the cell is empty."
                for i in self.indices
                if i not in cells and i not in bare and i not in self.table.left_out
            }
            depths = {i: int(found[1]) for i, cell in cells.items() if (found := _DEPTH.fullmatch(cell))}
            numbers = {
                i: found[0] for i, cell in cells.items() if (found := _OUTLINE.fullmatch(cell.partition(" ")[0]))
            }
            if is_level and len(depths) == len(cells):
                parents, faults = by_depth(depths, "level")
                yield Hierarchy(parents, text, "the levels in", faults | blank)
            elif len(numbers) == len(cells) > len(blank) and _is_outline([*numbers.values()]):
                yield Hierarchy(_by_number(numbers), text, "the outline numbers in", blank)
        for match in (self.table.matches[key] for key in ("name", "id") if key in self.table.matches):
            names = self._cells(match.index)
            indents = {i: indent_of(cell) for i, cell in names.items()}
            if not any(indents.values()):
                indents = {i: len(name) - len(name.lstrip(" .·-–>")) for i, name in self._texts(match.index).items()}
            if sum(indents.values()) > 1:  # one space is a slip
                parents, faults = by_depth(indents, "indent")
                yield Hierarchy(parents, match.header, "the indents in", faults)


def _key(name: str) -> str:
    """An export may write the ID 1 as 1.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", fold(name))


def _is_outline(numbers: Sequence[str]) -> bool:
    """Measurements have full stops too, but they repeat, or do not count up from the start."""
    firsts: dict[str, int] = {}
    for parent, _, last in (number.rstrip(".").rpartition(".") for number in numbers):
        firsts |= {parent: min(int(last), firsts.get(parent, int(last)))} if parent else {}
    counted_up = sum(first in (0, 1, 2, 10, 100) for first in firsts.values())
    return len({*numbers}) >= 0.8 * len(numbers) and 2 * counted_up > len(firsts)


def _by_number(given: dict[int, str]) -> dict[int, int | str]:
    """A spreadsheet turns 1.10 into 1.1, so of two rows with one number the nearer above is meant."""
    numbers = {index: re.sub(r"(?:\.0+)*\.?$", "", number) for index, number in given.items()}
    known = {number: index for index, number in reversed(numbers.items())}
    parents: dict[int, int | str] = {}
    top = min(number.count(".") for number in numbers.values())
    for index, number in numbers.items():
        above = number.rpartition(".")[0]
        if number.count(".") > top:
            parents[index] = known.get(above, known.get(above.rstrip("0"), above) if above.count(".") == 1 else above)
        elif "0" in known and number != "0" and not top:
            parents[index] = known["0"]
        known[number] = index
    return parents


def _is_no_parent(text: str, column: Any) -> bool:
    return says_none(text, column) or fold(text) in ("0", "top", "root", "null")
