"""A model from its Equipment, Functions, Crews and Spares tables."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlavail.errors import FileError, InputError, LimitError, Place, listed
from xlavail.model import checks, validation
from xlavail.model.columns import ASSEMBLY, CREWS, EQUIPMENT, FUNCTIONS, ON_REQUEST, SPARE_COST, SPARES, Column
from xlavail.model.structure import lone_function, parents_of, structure_of, tree_order
from xlavail.model.system import DEFAULT_FUNCTION, Assembly, Crew, Function, Item, Model, SparePool
from xlavail.notes import Flags, Note, caution, remark
from xlavail.readers import equipment
from xlavail.readers.assemblies import OWN_KEYS, Breakdown, keep_whole_branches, merged
from xlavail.readers.attempts import attempt
from xlavail.readers.costs import cost_faults
from xlavail.readers.grid import Grid, range_grid
from xlavail.readers.header_names import column_named
from xlavail.readers.hierarchy import RESTORABLE, Hierarchy, Rows
from xlavail.readers.list_columns import interpret_functions, interpret_list
from xlavail.readers.model_doubts import (
    doubt_active,
    doubt_dependence,
    misplaced_columns,
    near_names,
    untested_requirements,
)
from xlavail.readers.numbers import fold
from xlavail.readers.options import Reading
from xlavail.readers.own_columns import own_cells
from xlavail.readers.problems import Problem
from xlavail.readers.sources import Input, Source
from xlavail.readers.studies import Quantity, read_flags
from xlavail.readers.tables import Form, Table, raise_problems

_WHOLE = DEFAULT_FUNCTION, "Whole system"
_LEVEL = Column("level", "Level", "text", "The row's depth in a breakdown, or its outline number.")
_BREAKDOWN = Form("Equipment", (*EQUIPMENT, _LEVEL, *ASSEMBLY), interpret=interpret_list)
LIST = replace(_BREAKDOWN, dormant=("parent", *sorted(OWN_KEYS)))
_ON_REQUEST = {"Equipment": ON_REQUEST, "Spares": (SPARE_COST,)}
_OTHERS = {
    Form("Functions", FUNCTIONS, interpret=interpret_functions): Function,
    Form("Crews", CREWS): Crew,
    Form("Spares", SPARES): SparePool,
}


def read_model(
    given: "Input | Grid | Source",
    reading: Reading | None,
    aldt: Quantity = None,
    timed: bool = False,
    also: Collection[str] = (),
) -> Model:
    """`aldt` is the delay of the rows that give none. If `timed`, every row needs a repair time.

    With no `reading`, a source is read by its own options. `also` has the keys of the columns to read that are
    read only on request.
    """
    delay = read_flags(tuple(column for column in EQUIPMENT if column.key == "aldt"), {"aldt": aldt}).get("aldt", 0.0)

    def read(source: Source, _: Flags) -> tuple[Model, list[Note]]:
        return _Reader(source, delay, timed, also).model()

    model, notes = attempt(
        given if isinstance(given, Source) and reading is None else Source(given, reading or {}), read
    )
    if aldt is not None and (others := [item for item in model.items if item.timed and item.aldt != delay]):
        text = (
            f"--aldt is not used for {listed(item.id for item in others)}: it is only for rows whose ALDT cell "
            "is blank."
        )
        notes.append((caution if any(item.aldt == 0 for item in others) else remark)("aldt-unused", text))
    return replace(model, notes=tuple(notes))


def read_range(rows: list[list[Any]], logic: str | None) -> Model:
    """A formula's Equipment range as a model of one function: its `logic`, or else all the rows in series."""
    model = read_model(range_grid("equipment", rows), {}, timed=True)
    if doubts := [note for note in model.notes if note.code in ("lookalike", "likely-column")]:
        raise InputError(*doubts)  # a cell has nowhere to show a caution
    if model.assemblies:  # the first function is the whole system
        return replace(model, functions=(*[lone_function(logic or "")] * bool(logic), *model.functions))
    if logic is None and len(model.functions) > 1:
        raise InputError(
            f"the rows serve several functions ({listed(f.name for f in model.functions)}). Give the logic."
        )
    if logic is None:
        return model
    return replace(
        model, items=tuple(replace(item, functions=()) for item in model.items), functions=(lone_function(logic),)
    )


def _name_key(name: str) -> str:
    return fold(name).rstrip(".")


class _Reader:
    def __init__(self, source: Source, aldt: float, timed: bool, also: Collection[str]) -> None:
        self.source, self.also = source, also
        self.unread: list[str] = []
        self.tables = self._tables()
        self.list = self.tables["Equipment"]
        self.assemblies: list[Assembly] = []
        self.assembly_rows: Collection[int] = ()  # their positions in the list
        if hierarchy := Rows(self.list).breakdown():
            self._read_breakdown(hierarchy, aldt, timed)
        else:
            self.rows = equipment.read_items(self.list, aldt, timed, in_series="Functions" not in self.tables)
            self.list.notes += Rows(self.list).doubts()
        self.others: dict[str, list[Any]] = {form.name: self._other_rows(form) for form in _OTHERS}

    def model(self) -> tuple[Model, list[Note]]:
        model = self._checked()
        if self.list.is_skipping and self.list.bad:
            self.rows = [(record, item) for record, item in self.rows if record.position not in self.list.bad]
            model = self._assembled()
            self.unread += (
                [] if self.list.header.problems or not model.assemblies else map(str, validation.row_faults(model))
            )
        complete = not self.unread and not any(table.header.problems for table in self.tables.values())
        self.unread += cost_faults(self.tables.values())
        raise_problems(self.tables.values(), [*self.unread, *(validation.logic_faults(model) if complete else ())])
        equipment.doubt_units(self.list, model.items)
        doubts = self._doubts(model)  # first, since it adds to the headers' own notes
        return _as_a_tree(model), self.source.account() + doubts

    def _read_breakdown(self, hierarchy: Hierarchy, aldt: float, timed: bool) -> None:
        flat, table = self.list, Table(self.list.grid, self._widened(_BREAKDOWN), self.list.options)
        self.source.tables[self.source.tables.index(flat)] = self.tables["Equipment"] = self.list = table
        aside = {index for index in hierarchy.assemblies if table.left_out.get(index) in RESTORABLE}
        table.choose({*table.indices, *aside}, table.left_out)
        keep_whole_branches(table, hierarchy)
        breakdown = Breakdown(table, hierarchy)
        self.assembly_rows = breakdown.positions
        self.rows, self.assemblies = breakdown.split(
            equipment.read_items(table, aldt, timed, False, breakdown.positions)
        )

    def _widened(self, form: Form) -> Form:
        more = [column for column in _ON_REQUEST.get(form.name, ()) if column.key in self.also]
        return replace(form, columns=(*form.columns, *more))

    def _tables(self) -> dict[str, Table]:
        """A flag that names a column is for the Equipment table if that has such a column."""
        options, has_functions = self.source.options, self.source.named("Functions") is not None

        def share(flags: dict[str, Any], form: Form) -> dict[str, Any]:
            def owner(name: str) -> Form | None:
                if asked := column_named(name, ON_REQUEST):
                    return LIST if asked.key in self.also else None
                ours = column_named(name, LIST.columns)
                if ours and (ours not in ASSEMBLY[1:] or (flags is options.columns and not has_functions)):
                    return LIST
                return next((form for form in _OTHERS if column_named(name, form.columns)), LIST)

            return {name: value for name, value in flags.items() if owner(name) is form}

        own = replace(options, columns=share(options.columns, LIST), default=share(options.default, LIST))
        tables = {"Equipment": self.source.main_table(self._widened(LIST), own)}
        for form in _OTHERS:
            theirs: Flags = {"columns": share(options.columns, form), "default": share(options.default, form)}
            try:
                own = replace(options, where=[], skip_bad_rows=False, **theirs)
                if table := self.source.other_table(self._widened(form), own):
                    table.can_skip, tables[form.name] = False, table
                elif theirs["default"]:
                    raise InputError(f"--default {next(iter(theirs['default']))}: the model has no {form.name} table.")
            except (FileError, LimitError):
                raise
            except InputError as error:
                self.unread += error.problems
        return tables

    def _other_rows(self, form: Form) -> list[Any]:
        if (table := self.tables.get(form.name)) is None:
            return []
        own = own_cells(table, also=["unit_cost"])
        needed = {"stock": 0} if form.name == "Spares" else {}
        return [
            _OTHERS[form](**needed | record.values, place=record.place, own=own[record.position])
            for record in table.records()
            if "name" in record.values
        ]

    def _checked(self) -> Model:
        """A faulty row stays in the model, so that what names it raises no second complaint."""
        self.refused = set(self.list.bad)
        model = self._assembled()
        positions = {name: {index: n for n, index in enumerate(table.indices)} for name, table in self.tables.items()}
        for fault in validation.row_faults(model):
            is_listed = (
                fault.row.place.sheet == self.list.grid.place.sheet
                and fault.row.place.file == self.list.grid.place.file
            )
            table = self.list if is_listed or fault.table not in self.tables else self.tables[fault.table]
            position = positions[table.form.name][fault.row.place.row - table.grid.first_row]
            if table is self.list and (self.unread or (position in self.refused and fault.key != "functions")):
                continue
            key = (
                "name"
                if fault.key == "id" and not ("id" in table.matches and table.cells("id")[position])
                else fault.key
            )
            if isinstance(fault.row, Assembly) or not fault.can_skip:
                table.header.problems.append(Problem(table.place(position, key), fault.cause))
            else:
                table.refuse(position, key, fault.cause)
        return model

    def _assembled(self) -> Model:
        listed_too = {_name_key(function.name): function for function in self.others["Functions"]}
        assemblies = [
            merged(each, listed_too[key], self.list.header.problems)
            if (key := _name_key(each.name)) in listed_too
            else each
            for each in self.assemblies
        ]
        functions: dict[str, Function] = {_name_key(each.name): each for each in reversed(assemblies)}
        declared = [function for function in self.others["Functions"] if _name_key(function.name) not in functions]
        functions |= {_name_key(function.name): function for function in reversed(declared)}
        spellings = {
            key: {_name_key(row.name): row.name for row in self.others[table]}
            for key, table in (("crew", "Crews"), ("spare_pool", "Spares"))
        }
        has_logic = any(function.logic or function.fails_when for function in listed_too.values())
        implied, undeclared = self._implied(declared, has_logic), list[Function]()

        def functions_of(row: Item | Assembly) -> tuple[str, ...]:
            names = [*implied * (row.parent is None and bool(assemblies or not row.functions)), *row.functions]
            for name in (name for name in names if not declared and _name_key(name) not in functions):
                undeclared.append(functions.setdefault(_name_key(name), Function(name=name, place=row.place)))
            return tuple(dict.fromkeys(functions[key].name if (key := _name_key(x)) in functions else x for x in names))

        assemblies, items = [replace(each, functions=functions_of(each)) for each in assemblies], []
        for record, item in self.rows:
            names = functions_of(item)
            if not (names or item.parent or has_logic) and record.position not in self.list.bad:
                cause = "the cell is empty, so no function would count this row. Name one."
                self.list.refuse(record.position, "functions", cause)
            named = {key: known.get(_name_key(x), x) for key, known in spellings.items() if (x := getattr(item, key))}
            items.append(replace(item, functions=names, **named) if names or named else item)
        for function in undeclared:
            self._refuse_a_list(function, functions)
        return Model(
            items=tuple(items),
            functions=(*declared, *undeclared, *assemblies),
            crews=tuple(self.others["Crews"]),
            spares=tuple(self.others["Spares"]),
            name=Path(self.source.name).resolve().name if self.source.name else "",
        )

    def _implied(self, declared: list[Function], has_logic: bool) -> list[str]:
        """The function of the rows that name none: of a breakdown, the whole system, unless one assembly is that."""
        rows: list[Item | Assembly] = [*self.assemblies, *(item for _, item in self.rows)]
        if declared:
            return [declared[0].name] * (len(declared) == 1 and not has_logic and not any(x.functions for x in rows))
        if self.assemblies and sum(row.parent is None for row in rows) < 2:
            return []
        is_taken = any(_name_key(each.name) == _name_key(DEFAULT_FUNCTION) for each in self.assemblies)
        return [_WHOLE[is_taken]]

    def _refuse_a_list(self, function: Function, functions: dict[str, Function]) -> None:
        parts = re.split(r"\s*(?:[,/|]| (?:and|&|\+) )\s*", function.name)
        if len(parts) > 1 and any(_name_key(part) in functions for part in parts):
            cause = f'"{function.name}" looks like a list. Separate functions by ";".'
            self.list.header.problems.append(Problem(function.place.at(self.list.header_of("functions")), cause))

    def _doubts(self, model: Model) -> list[Note]:
        undeclared = [f.name for f in model.functions if not (self.others["Functions"] or isinstance(f, Assembly))]
        notes = checks.check(model) + near_names(undeclared)
        notes += misplaced_columns(self.tables) + doubt_dependence(self.list) + doubt_active(self.list, self.rows)
        notes += untested_requirements(self.list, self.assembly_rows) if self.assemblies else []
        if table := self.tables.get("Functions"):
            notes += untested_requirements(table, range(len(table.indices)))
        blank = [item.id for _, item in self.rows if not item.functions]
        if blank and not (self.others["Functions"] or self.assemblies) and len(model.functions) > 1:
            text = f'{listed(blank)} count only toward "{DEFAULT_FUNCTION}", the default for an empty Function cell.'
            notes.append(caution("default-function", text))
        path = Path(self.source.name)
        beside = [form.name + path.suffix for form in _OTHERS if path.is_file() and path.with_stem(form.name).is_file()]
        if beside and not self.source.book and path.stem.lower() == "equipment":
            text = f"{', '.join(beside)} beside it went unread. Give the folder to read the whole model."
            notes.append(caution("unread-files", text, Place(path.name)))
        return notes


def _as_a_tree(model: Model) -> Model:
    """A breakdown's functions, each with its parts beneath, and the whole system first."""
    if not model.assemblies:
        return model
    functions = sorted(model.functions, key=lambda f: 1 if isinstance(f, Assembly) else 2 * (f.name not in _WHOLE))
    order = tree_order([each.name for each in functions], parents_of(model, structure_of(model)))
    return replace(model, functions=tuple(functions[position] for position, _ in order))
