"""How a source would be read, for someone who wants to see that before any figure."""

import re
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import pandas as pd

from xlavail.errors import FileError, InputError, LimitError
from xlavail.model.columns import UNIT_LABELS
from xlavail.readers.accounts import is_for_another_command
from xlavail.readers.chains import CHAIN, read_chain
from xlavail.readers.headers import Match
from xlavail.readers.logs import OUTAGES, LogOptions, first_outages, read_log
from xlavail.readers.missions import model_with_missions
from xlavail.readers.models import LIST, read_model
from xlavail.readers.own_workbooks import own_phases, own_scenarios
from xlavail.readers.sources import OPTIONS_SHEET, Source, keys_in
from xlavail.readers.studies import PHASE_TABLE, SCENARIO_TABLE, read_phases, read_scenarios
from xlavail.readers.tables import Table
from xlavail.readers.units import unit_name

TableKind: TypeAlias = Literal["list", "log", "scenarios", "phases", "chain"]

_FIRST_ROWS = 5
_BASES = {"flag": "--column", "header": "its header", "words": "its header's words", "values": "its values"}
_ELSEWHERE = "read only by the command that needs it"
FORMS = {"chain": CHAIN, "scenarios": SCENARIO_TABLE, "phases": PHASE_TABLE, "log": OUTAGES, "list": LIST}
KINDS = {
    "list": "an equipment list, for rollup, analyze, simulate or compare",
    "log": "an outage log, for demonstrate",
    "scenarios": "a table of scenarios, for requirements",
    "phases": "a table of phases, for mission",
    "chain": "a table of transitions, for markov",
}
# Columns that only that kind of table has together. The first kind that fits is taken.
_TELLING = {
    "chain": [{"source", "target", "rate"}],
    "scenarios": [{"hours", "reliability", "availability"}],
    "phases": [{"hours", "budget"}, {"hours", "maintainable"}, {"name", "hours", "rate", "target"}],
    "list": [{"mtbf"}, {"failure_rate"}],
    "log": [{"start"}, {"date"}, {"start_time"}],
}


def preview(source: Source, kind: str | None, options: LogOptions) -> dict[str, Any]:
    """A file that would be refused is still shown, as far as it is understood."""
    kind = kind or kind_of(source) or "list"
    readers: dict[str, Callable[[], Any]] = {
        "list": lambda: read_model(source, None).notes,
        "log": lambda: [
            note for note in read_log(source, options, need_period=False).notes if note.code != "default-period"
        ],
        "scenarios": lambda: read_scenarios(source, {})[1],
        "phases": lambda: read_phases(source, {})[2],
        "chain": lambda: read_chain(source).notes,
    }
    try:
        notes, problems = readers[kind](), []
    except InputError as error:
        if not source.tables or isinstance(error, FileError | LimitError):
            raise
        notes, problems = source.account(), list(error.problems)
    table = source.tables[0]
    return {
        "kind": kind,
        "row_count": len(table.indices),
        "problems": problems,
        "columns": pd.DataFrame(line for table in source.tables for line in _columns(table)),
        "rows": first_outages(table, options, _FIRST_ROWS) if kind == "log" else _first_rows(table),
        "notes": tuple(note for note in notes if note.code != "columns"),
    }


def kind_of(source: Source) -> str | None:
    """None if nothing tells."""
    if own_scenarios(source, SCENARIO_TABLE):
        return "scenarios"
    if own_phases(source, PHASE_TABLE):
        return "phases"
    named = [kind for kind, form in FORMS.items() if source.named(form.name) is not None]
    if named and not source.options.sheet:
        return named[-1]
    chosen = source.named(source.options.sheet) if source.options.sheet else None
    parts = [part for part in source.visible() if part != source.named(OPTIONS_SHEET)] if chosen is None else [chosen]
    for kind, sets in _TELLING.items():
        for part in parts:
            keys = keys_in(source.head(part, FORMS[kind]), FORMS[kind])
            if any(keys >= telling for telling in sets):
                return "list" if kind == "phases" and _is_a_model(source) else kind
    return "log" if any(re.match(r"(?i)start|end|duration", ours) for ours in source.options.columns) else None


def _is_a_model(source: Source) -> bool:
    """A breakdown has the columns of a mission too."""
    try:
        return model_with_missions(source) is not None
    except InputError:
        return True


def _columns(table: Table) -> list[dict[str, Any]]:
    lines = []
    for index, text in enumerate(table.header.texts):
        taken = [match for match in table.matches.values() if index in (match.index, *match.parts)]
        units = [f"the unit of {match.column.header}" for match in table.matches.values() if match.unit_index == index]
        if text or taken:
            line = {
                "table": table.form.name,
                "header": text,
                "taken_as": " and ".join([m.column.header for m in taken] + units) or None,
            }
            basis = _BASES[taken[0].basis] if taken else _ELSEWHERE * is_for_another_command(table, text)
            lines.append(line | {"unit": (taken and _unit(table, taken[0])) or None, "basis": basis or None})
    return lines


def _unit(table: Table, match: Match) -> str:
    if match.column.kind not in ("time", "rate", "fraction") or (match.column.kind == "fraction" and not match.factor):
        return ""
    if match.unit_index is not None:
        return f'in "{table.header.texts[match.unit_index]}"'
    if match.factor is None:
        return f"{unit_name(1, match.column.kind)} (assumed)" if match in table.assumed() else "in each cell"
    return unit_name(match.factor, match.column.kind)


def _first_rows(table: Table) -> pd.DataFrame:
    keys = [column for column in table.form.columns if column.key in table.matches or column.key in table.defaults]
    rows: dict[str, list[Any]] = {"Row": [table.grid.first_row + index for index in table.indices[:_FIRST_ROWS]]}
    for column in keys:
        values = table.filled(column.key, table.values(column.key))[:_FIRST_ROWS]
        rows[column.header + UNIT_LABELS.get(column.kind, "")] = [
            float(f"{x:.10g}") if isinstance(x, float) else x for x in values
        ]
    return pd.DataFrame(rows)
