"""Scenarios, phases and rings, from a file's rows or from a command's flags."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, TypeAlias

from xlavail.core.mission import MOST_FAILURES
from xlavail.errors import InputError, MissingError, Place, listed
from xlavail.model.columns import Column
from xlavail.model.studies import PHASES, RING, SCENARIOS, Phase, Ring, Scenario
from xlavail.notes import Flags, Note, reading
from xlavail.readers.attempts import attempt
from xlavail.readers.grid import grid_cell
from xlavail.readers.money import may_be_thousands
from xlavail.readers.own_workbooks import own_phases, own_scenarios
from xlavail.readers.sources import Source
from xlavail.readers.tables import Form, Record
from xlavail.readers.values import complaint, read_cell

# A number, or text with its unit: "45 days", "99.5%", "20 FPMH".
Quantity: TypeAlias = float | str | None

SCENARIO_TABLE = Form("Scenarios", SCENARIOS, most_rows=10_000)
PHASE_TABLE = Form("Phases", PHASES, most_rows=100)
_DEFAULTS = {f.name: f.default for f in fields(Scenario) if f.name in ("parts", "max_failures", "confidence")}


def read_flags(columns: tuple[Column, ...], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Flags are read as cells are, so "45 days" and "99.5%" work. Those not given are left out."""
    values, problems, missing = {}, [], []
    for column in columns:
        flag, given = "--" + column.key.replace("_", "-"), grid_cell(flags.get(column.key))
        if column.kind == "money" and may_be_thousands(given):
            problems.append(f'{flag}: "{given}" may or may not be in thousands. Write it with no separator.')
            continue
        try:
            values[column.key] = read_cell(given, column, None, None if "," in str(given) else ".")
            if values[column.key] is None and column.needed:
                problems.append(f"{flag} is missing. {column.help}")
                missing.append(column.key)
        except ValueError as error:
            problems.append(f"{flag}: {complaint(given, error)}")
    if problems:
        raise MissingError(*problems, names=missing) if missing else InputError(*problems)
    return {key: value for key, value in values.items() if value is not None}


def read_scenarios(source: Source | None, flags: Mapping[str, Any]) -> tuple[list[Scenario], list[Note]]:
    """The scenarios, and notes on how they were read."""
    if source is None:
        return [_scenario(read_flags(SCENARIOS, flags))], []
    _refuse_flags(flags)

    def read(source: Source, _: Flags) -> tuple[list[Scenario], list[Note]]:
        own = own_scenarios(source, SCENARIO_TABLE)
        table = source.table_of(own, SCENARIO_TABLE) if own else source.main_table(SCENARIO_TABLE)
        records = table.records()
        table.raise_problems()
        rows = [_scenario({"name": f"Scenario {n}"} | row.values) for n, row in enumerate(records, 1) if row.sound]
        defaulted = [column for column in SCENARIOS if any(column.key in row.defaulted for row in rows)]
        text = listed(f"{column.header} {_DEFAULTS[column.key]:,}" for column in defaulted)
        assumed = reading("default", f"where a row gives none, took the default: {text}.", table.grid.place)
        return rows, source.account() + [assumed] * bool(defaulted)

    return attempt(source, read)


def read_phases(source: Source | None, flags: Mapping[str, Any]) -> tuple[list[Phase], Quantity, list[Note]]:
    """The phases; the whole mission's target, if the source is a mission workbook; and notes."""
    if source is None:

        def refuse(key: str, cause: str) -> None:
            raise InputError(f"--{key}: {cause}")

        return [_phase(Record(Place(), read_flags(PHASES, flags), sound=True), "Mission", refuse)], None, []
    _refuse_flags(flags)

    def read(source: Source, _: Flags) -> tuple[tuple[list[Phase], Quantity], list[Note]]:
        own, target = own_phases(source, PHASE_TABLE) or (None, None)
        table = source.table_of(own, PHASE_TABLE) if own else source.main_table(PHASE_TABLE)
        records = [] if table.header.problems else table.records()
        rows = [(row, _phase(row, f"Phase {n}", table.refuser(row))) for n, row in enumerate(records, 1) if row.sound]
        table.raise_problems()
        return ([phase for row, phase in rows if row.position not in table.bad], target or None), source.account()

    (phases, target), notes = attempt(source, read)
    return phases, target, notes


def read_ring(flags: Mapping[str, Any]) -> Ring:
    ring = Ring(**read_flags(RING, flags))
    if ring.kill > ring.units:
        raise InputError(f"--kill: {ring.kill} is more than the ring has ({ring.units} units).")
    return ring


def _refuse_flags(flags: Mapping[str, Any]) -> None:
    if extra := [f"--{key.replace('_', '-')}" for key, value in flags.items() if value is not None]:
        raise InputError(f"{', '.join(extra)} cannot go with a file. Put the values in its columns, or give --default.")


def _scenario(values: dict[str, Any]) -> Scenario:
    return Scenario(**values, defaulted=tuple(key for key in _DEFAULTS if key not in values))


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
        refuse("mttr", "an Allowed downtime needs an MTTR.")
    values.setdefault("rate", 0.0)
    return Phase(**values, place=record.place)
