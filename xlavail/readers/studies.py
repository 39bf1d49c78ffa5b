"""Scenarios, phases and rings, from a file's rows or from a command's flags."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from xlavail.core.mission import MOST_FAILURES
from xlavail.errors import InputError, Place
from xlavail.model.columns import Column
from xlavail.model.studies import PHASES, RING, SCENARIOS, Phase, Ring, Scenario
from xlavail.readers.grid import Reading, grid_cell
from xlavail.readers.sources import Input, Source
from xlavail.readers.tables import Record, Table
from xlavail.readers.values import complaint, read_cell

# A number, or text with its unit: "45 days", "99.5%", "20 FPMH".
Quantity: TypeAlias = float | str | None

MOST_SCENARIOS = 10_000
MOST_PHASES = 100


def read_flags(columns: tuple[Column, ...], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Flags are read as cells are, so "45 days" and "99.5%" work. Those not given are left out."""
    values, problems = {}, []
    for column in columns:
        flag, given = "--" + column.key.replace("_", "-"), grid_cell(flags.get(column.key))
        try:
            values[column.key] = read_cell(given, column, None, None if "," in str(given) else ".")
            if values[column.key] is None and column.needed:
                problems.append(f"{flag} is missing. {column.help}")
        except ValueError as error:
            problems.append(f"{flag}: {complaint(given, error)}")
    if problems:
        raise InputError(*problems)
    return {key: value for key, value in values.items() if value is not None}


def read_scenarios(
    given: "Input | None", flags: Mapping[str, Any], reading: Reading
) -> tuple[list[Scenario], list[str]]:
    """The scenarios, and notes on how they were read."""
    if given is None:
        return [Scenario(**read_flags(SCENARIOS, flags))], []
    table, notes = _table(given, flags, reading, "Scenarios", SCENARIOS, MOST_SCENARIOS)
    records = table.records()
    table.raise_problems()
    return [
        Scenario(**dict[str, Any](name=f"Scenario {n}") | record.values) for n, record in enumerate(records, 1)
    ], notes


def read_phases(given: "Input | None", flags: Mapping[str, Any], reading: Reading) -> tuple[list[Phase], list[str]]:
    if given is None:

        def refuse(key: str, cause: str) -> None:
            raise InputError(f"--{key}: {cause}")

        return [_phase(Record(Place(), read_flags(PHASES, flags), sound=True), "Mission", refuse)], []
    table, notes = _table(given, flags, reading, "Phases", PHASES, MOST_PHASES)
    phases = [
        _phase(record, f"Phase {n}", table.refuser(record))
        for n, record in enumerate(table.records(), 1)
        if record.sound
    ]
    table.raise_problems()
    return phases, notes


def read_ring(flags: Mapping[str, Any]) -> Ring:
    ring = Ring(**read_flags(RING, flags))
    if ring.kill > ring.units:
        raise InputError(f"--kill: {ring.kill} is more than the ring has ({ring.units} units).")
    return ring


def _table(
    given: Input, flags: Mapping[str, Any], reading: Reading, name: str, columns: tuple[Column, ...], most_rows: int
) -> tuple[Table, list[str]]:
    if extra := [f"--{key.replace('_', '-')}" for key, value in flags.items() if value is not None]:
        raise InputError(f"{', '.join(extra)} cannot go with a file. Put the values in its columns.")
    source = Source(given, reading)
    if source.book and source.book.generated:
        raise InputError(
            f"{source.name}: xlavail made this workbook, and it works by itself. Give a plain table of {name.lower()}."
        )
    table = source.main_table(name, columns, most_rows=most_rows)
    return table, table.notes + source.unread()


def _phase(record: Record, name: str, refuse: Callable[[str, str], None]) -> Phase:
    values: dict[str, Any] = {"name": name} | record.values
    for key, inverse in (("rate", "mtbf"), ("mttr", "repair_rate")):
        if inverse in values and key in values:
            refuse(inverse, "the row gives this and its inverse too. Keep one.")
        if inverse in values:
            values[key] = 1 / values.pop(inverse)
    if "rate" not in values:
        refuse("rate", "a failure rate is needed.")
    elif values["rate"] * values["hours"] > MOST_FAILURES:
        refuse("hours", f"with this failure rate, more than {MOST_FAILURES:,} failures are expected.")
    maintainable = values.pop("maintainable", None)
    if maintainable == "no":
        values["budget"] = 0.0
    if "budget" not in values and (maintainable or "mttr" in values):
        refuse("budget", "give the time allowed for repairs, or 0 if none is.")
    if values.get("budget") and "mttr" not in values:
        refuse("mttr", "a repair budget needs an MTTR.")
    values.setdefault("rate", 0.0)
    return Phase(**values, place=record.place)
