"""A model from its Equipment, Functions, Crews and Spares tables."""

import re
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from xlavail.core.domains import Domain
from xlavail.errors import MOST_PROBLEMS_SHOWN, FileError, InputError, LimitError, Place, did_you_mean, listed
from xlavail.model.columns import CREWS, EQUIPMENT, FUNCTIONS, SPARES
from xlavail.model.structure import lone_function, structure_of
from xlavail.model.system import Crew, Function, Item, Model, SparePool
from xlavail.readers.grid import Grid, Reading, range_grid
from xlavail.readers.headers import column_named
from xlavail.readers.numbers import fold
from xlavail.readers.sources import Input, Source
from xlavail.readers.studies import Quantity, read_flags
from xlavail.readers.tables import Record, Table

DEFAULT_FUNCTION = "System"
_OTHER_TABLES = {"Functions": FUNCTIONS, "Crews": CREWS, "Spares": SPARES}
# A rate printed beside its MTBF is often rounded to two or three digits.
RATE_TOLERANCE = 0.05
# With a longer tail, most of the mean is in times too rare for any simulation to draw.
_SHAPES = {
    "weibull": (Domain(0.3, 100), "Weibull's β"),
    "lognormal": (Domain(0, 2.5, open_low=True), "σ, the standard deviation of the time's natural logarithm,"),
}


def read_model(given: "Input | Grid", reading: Reading, aldt: Quantity = None) -> Model:
    """`aldt` is the delay of the rows that give none."""
    delay = read_flags(tuple(column for column in EQUIPMENT if column.key == "aldt"), {"aldt": aldt}).get("aldt", 0.0)
    source = Source(given, reading)
    equipment, tables = _tables(source)
    functions, crews, pools = (_Names(tables.get(name), name) for name in _OTHER_TABLES)
    for record in crews.records:
        if record.sound and record.values.get("setup_time", 0) >= record.values.get("shift_hours", 24):
            tables["Crews"].refuse(record.place.at("Setup time"), "it fills the whole shift, so no work gets done.")
    items = _Equipment(equipment, functions, crews, pools, delay).items()
    all_tables = [equipment, *tables.values()]
    model = Model(
        items=tuple(items),
        functions=tuple(Function(**record.values, place=record.place) for record in functions.by_key.values()),
        crews=tuple(Crew(**record.values, place=record.place) for record in crews.by_key.values()),
        spares=tuple(
            SparePool(**record.values, place=record.place) for record in pools.by_key.values() if record.sound
        ),
        name=Path(source.name).resolve().name if source.name else "",
    )
    problems = [problem for table in all_tables for problem in table.problems]
    try:
        used = {operand for gate in structure_of(model).gates for operand in gate.operands}
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if problems:
        raise InputError(*problems)
    notes = [note for table in all_tables for note in table.notes] + source.unread() + functions.doubts()
    if unused := [item.id for index, item in enumerate(items) if index not in used]:
        notes.append(f"No function needs {listed(unused)}.")
    if not functions.records and len(model.functions) > 1 and functions.find(DEFAULT_FUNCTION):
        blank = [item.id for item in items if item.functions == (DEFAULT_FUNCTION,)]
        notes.append(
            f'Caution: {listed(blank)} count only toward "{DEFAULT_FUNCTION}", the default for an empty Function cell.'
        )
    if idle := [item.id for item in items if item.redundancy == "standby" and item.total > 1 and not item.is_redundant]:
        notes.append(f"Caution: {listed(idle)} are standby, but have no spare unit. Give Required.")
    return replace(model, notes=tuple(notes + _forgotten_files(source)))


def read_range(rows: list[list[Any]], logic: str | None) -> Model:
    """A formula's Equipment range as a model of one function: its `logic`, or else all the rows in series."""
    model = read_model(range_grid("equipment", rows), {})
    if logic is None and len(model.functions) > 1:
        raise InputError(
            f"the rows serve several functions ({listed(f.name for f in model.functions)}). Give the logic."
        )
    if logic is None:
        return model
    return replace(
        model, items=tuple(replace(item, functions=()) for item in model.items), functions=(lone_function(logic),)
    )


def _tables(source: Source) -> tuple[Table, dict[str, Table]]:
    chosen = source.reading.get("columns") or {}
    theirs = {
        name: {
            ours: h for ours, h in chosen.items() if column_named(ours, columns) and not column_named(ours, EQUIPMENT)
        }
        for name, columns in _OTHER_TABLES.items()
    }
    own = {ours: header for ours, header in chosen.items() if not any(ours in other for other in theirs.values())}
    equipment = source.main_table("Equipment", EQUIPMENT, own)
    problems = []
    if not {"mtbf", "failure_rate"} & set(equipment.matches):
        problems.append(equipment.no_column("MTBF or Failure rate"))
    tables = {}
    for name, columns in _OTHER_TABLES.items():
        try:
            if table := source.other_table(name, columns, theirs[name]):
                tables[name] = table
        except (FileError, LimitError):
            raise
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return equipment, tables


def _forgotten_files(source: Source) -> list[str]:
    path = Path(source.name)
    if source.book or path.stem.lower() != "equipment":
        return []
    beside = [name + path.suffix for name in _OTHER_TABLES if path.with_stem(name).is_file()]
    return [f"{', '.join(beside)} beside it went unread. Give the folder to read the whole model."] if beside else []


def _name_key(name: str) -> str:
    return fold(name).rstrip(".")


class _Names:
    """The rows of Functions, Crews or Spares, which equipment refers to by name."""

    def __init__(self, table: Table | None, sheet: str) -> None:
        self.sheet = sheet
        self.records = table.records() if table else []
        self.by_key: dict[str, Record] = {}
        self.misses = 0
        for record in self.records:
            if table is None or "name" not in record.values:
                continue
            name, place = record.values["name"], record.place.at(table.header_of("name"))
            first = self.by_key.setdefault(_name_key(name), record)
            if first is not record:
                table.refuse(place, f'"{name}" is already the name of row {first.place.row}.')
            elif sheet == "Functions" and ";" in name:
                table.refuse(place, f'"{name}" has a ";", which separates functions in the Equipment table.')

    def find(self, name: str) -> Record | None:
        return self.by_key.get(_name_key(name))

    def add(self, name: str, place: Place) -> Record:
        return self.by_key.setdefault(_name_key(name), Record(place, {"name": name}, sound=True))

    def missing(self, name: str) -> str:
        self.misses += 1
        known = [record.values["name"] for record in self.by_key.values() if self.misses <= MOST_PROBLEMS_SHOWN]
        if not self.records:
            return f'"{name}" needs a row in a {self.sheet} table, and the model has none.'
        return f'"{name}" is not in the {self.sheet} table.{did_you_mean(name, known)}'

    def doubts(self) -> list[str]:
        """With no table to check against, a misspelt name makes a function of its own."""
        names = [] if self.records else [record.values["name"] for record in self.by_key.values()][:200]
        words = {" ".join(re.findall(r"[^\W\d_]{3,}", fold(name))): name for name in names}
        return [
            f'"{words[near]}" and "{name}" are taken as two functions. If they are one, mend the spelling.'
            for position, (word, name) in enumerate(words.items())
            for near in get_close_matches(word, list(words)[:position], n=1, cutoff=0.8)
        ]


class _Equipment:
    def __init__(self, table: Table, functions: _Names, crews: _Names, pools: _Names, aldt: float) -> None:
        self.table, self.functions, self.crews, self.pools, self.aldt = table, functions, crews, pools, aldt
        self.records = table.records()
        self.has_logic = any({"logic", "fails_when"} & set(record.values) for record in functions.records)
        self.names_functions = any("functions" in record.values for record in self.records)
        self.rows: dict[str, int | None] = {}

    def items(self) -> list[Item]:
        """One for each row. A faulty row gets one too, so that logic that names it raises no second complaint."""
        items = [self.item(record) for record in self.records]
        for record in () if self.functions.records else self.functions.by_key.values():
            parts = re.split(r"\s*(?:[,/|]| (?:and|&|\+) )\s*", record.values["name"])
            if len(parts) > 1 and any(map(self.functions.find, parts)):
                self.refuse(
                    record, "functions", f'"{record.values["name"]}" looks like a list. Separate functions by ";".'
                )
        return items

    def item(self, record: Record) -> Item:
        values: dict[str, Any] = {"total": 1, "mttr": 0.0, "aldt": self.aldt} | record.values
        values.setdefault("required", values["total"])
        values["id"] = self.identity(record)
        values.setdefault("name", values["id"])
        values["functions"] = self.functions_of(record)
        rate = values.pop("failure_rate", None)
        values.setdefault("mtbf", 1 / rate if rate else 1.0)
        for key, names in (("crew", self.crews), ("spare_pool", self.pools)):
            if key in values:
                values[key] = self.resolve(record, key, values[key], names)
        if record.sound:
            self.check(record, values, rate)
        return Item(**values, place=record.place)

    def refuse(self, record: Record, key: str, cause: str) -> None:
        self.table.refuser(record)(key, cause)

    def identity(self, record: Record) -> str:
        key = "id" if "id" in record.values or "name" not in self.table.matches else "name"
        identity: str = record.values.get(key, f"Row {record.place.row}")
        if key in self.table.matches and key not in record.values and record.sound:
            self.refuse(record, key, "the row has no ID and no name. Give it one, or delete it if it is a total.")
        first = self.rows.setdefault(fold(identity), record.place.row)
        if first != record.place.row:
            remedy = "Give each row an ID of its own, or use Total for identical units."
            self.refuse(record, key, f'"{identity}" is already the ID of row {first}. {remedy}')
        return identity

    def functions_of(self, record: Record) -> tuple[str, ...]:
        names = [name.strip() for name in record.values.get("functions", "").split(";") if name.strip()]
        if not self.functions.records:
            found = [self.functions.add(name, record.place).values["name"] for name in names or [DEFAULT_FUNCTION]]
        elif names or self.has_logic:
            found = [self.resolve(record, "functions", name, self.functions) for name in names]
        elif len(self.functions.by_key) == 1 and not self.names_functions:
            found = [only.values["name"] for only in self.functions.by_key.values()]
        else:
            self.refuse(record, "functions", "the cell is empty, so no function would count this row. Name one.")
            found = []
        return tuple(dict.fromkeys(filter(None, found)))

    def resolve(self, record: Record, key: str, name: str, names: _Names) -> Any:
        if found := names.find(name):
            return found.values["name"]
        self.refuse(record, key, names.missing(name))
        return None

    def check(self, record: Record, values: dict[str, Any], rate: float | None) -> None:
        if rate is None and "mtbf" not in record.values:
            key = "mtbf" if "mtbf" in self.table.matches else "failure_rate"
            self.refuse(record, key, "every row needs an MTBF or a failure rate.")
        elif rate is not None and not abs(rate * values["mtbf"] - 1) <= RATE_TOLERANCE:
            cause = f"it gives an MTBF of {1 / rate:.6g} h, but the row says {values['mtbf']:.6g} h."
            self.refuse(record, "failure_rate", f"{cause} Keep one, or put the rate's unit in its header.")
        if values["required"] > values["total"]:
            self.refuse(record, "required", f"{values['required']} is more than Total ({values['total']}).")
        for key in ("life", "repair"):
            distribution = values.get(key, "exponential")
            takes_shape = distribution in ("weibull", "lognormal")
            if takes_shape != (f"{key}_shape" in values):
                self.refuse(record, f"{key}_shape", f"{distribution} {'needs a' if takes_shape else 'has no'} shape.")
            elif takes_shape and values[f"{key}_shape"] not in _SHAPES[distribution][0]:
                self.refuse(record, f"{key}_shape", "{1} must be {0}.".format(*_SHAPES[distribution]))
        crew = self.crews.find(values.get("crew") or "")
        if crew and crew.sound and values.get("crew_size", 1) > (people := crew.values.get("people", 1)):
            self.refuse(record, "crew_size", f"{values['crew_size']} is more than the crew has ({people}).")
