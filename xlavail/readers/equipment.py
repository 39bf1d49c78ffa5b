"""The rows of an equipment list as items, with the doubts that their figures raise."""

import math
import statistics
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from xlavail.errors import listed
from xlavail.model.columns import ON_REQUEST
from xlavail.model.system import Item
from xlavail.notes import Flags, caution
from xlavail.readers import double_counts
from xlavail.readers.assemblies import OWN_KEYS
from xlavail.readers.list_columns import FAILURE_KEYS
from xlavail.readers.meanings import is_uptime
from xlavail.readers.numbers import fold
from xlavail.readers.own_columns import own_cells
from xlavail.readers.problems import column_flag
from xlavail.readers.profiles import bare_number
from xlavail.readers.tables import Record, Table
from xlavail.readers.units import PER_PERIOD, unit_name
from xlavail.readers.values import says_endless
from xlavail.readers.vocabulary import mentions
from xlavail.wording import rows_named, say_chance, say_hours

# A rate printed beside its MTBF is often rounded to two or three digits.
RATE_TOLERANCE = 0.05
# Columns that count only in a row that lacks what they stand in for.
_FALLBACKS = ("availability", "repair_rate")
_USUAL_MTTR = 4


def read_items(
    table: Table, aldt: float, timed: bool, in_series: bool, assemblies: Collection[int] = ()
) -> list[tuple[Record, Item]]:
    """One for each row, even a faulty one. Functions, crews and pools are named as the row names them.

    The rows at the positions in `assemblies` need no figures.
    """
    _require_columns(table, timed)
    if in_series and "failure_rate" in table.matches and "mtbf" not in table.matches:
        never = {position for position, cell in enumerate(table.cells("failure_rate")) if bare_number(cell) == 0}
        if 0 < len(never) < len(table.indices):
            rows_at_0 = rows_named(table.place(position).row or 0 for position in never)
            text = (
                f"a failure rate of 0 was taken at its word in {rows_at_0}: those items never fail, and were left out."
            )
            table.notes.append(caution("never-fails", text, table.grid.place))
            table.leave_out(never, "a failure rate of 0")
    records = _records(table, in_series)
    unused = [key for key in _FALLBACKS if key in table.matches and _doubt_fallback(table, records, key)]
    kept = [*unused, *(column.key for column in ON_REQUEST)]
    own = own_cells(table, also=[*kept, "level"] if assemblies else [*kept, "parent", *OWN_KEYS])
    longest = max(record.values.get("mttr", 0) for record in records) if records else 0
    rows = [
        (record, _item(table, record, aldt, timed, own[record.position], longest, record.position in assemblies))
        for record in records
    ]
    return _told_apart(table, rows, quietly=bool(assemblies))


def _records(table: Table, in_series: bool) -> list[Record]:
    notes, records = list(table.notes), table.records(_FALLBACKS)
    if table.grid.plain or table.bad.keys() >= {*range(len(records))}:
        return records
    double_counts.share_out(table, records)
    if in_series and (sums := double_counts.rows_of_sums(table, records)):
        table.notes[:] = notes
        table.leave_out(sums, "the sum of other rows")
        return _records(table, in_series)
    _doubt_functions(table, records, in_series)
    return records


def _doubt_functions(table: Table, records: Sequence[Record], undeclared: bool) -> None:
    """A column Function may only describe what each item does."""
    match, names = table.matches.get("functions"), [record.values.get("functions", "") for record in records]
    if not (undeclared and match and match.basis != "flag") or len({*names}) < max(2, 0.8 * len(names)):
        return
    if not any(";" in name for name in names) and (len(names) > 3 or all(" " in name for name in names)):
        text = (
            f'"{match.header}" makes each row a function of its own, so no figure is for the rows together. If it only '
            f"describes them, give {column_flag('Function', '')}; if not, {column_flag('Function', match.header)}."
        )
        table.notes.append(caution("lone-functions", text, table.grid.place))


def _ask_for_mttr(longest: float) -> tuple[Flags, str]:
    """A flag for the rows that have no MTTR, and words for it. The list's longest errs on the safe side."""
    hours = float(f"{longest:.6g}") or _USUAL_MTTR
    which = "the longest in the list" if longest else f"{hours} hours"
    words = f" --default MTTR={hours:g} gives {which} to each row that has none: put your own figure in its place."
    return {"default": {"MTTR": hours}}, words


def _require_columns(table: Table, timed: bool) -> None:
    header = table.header
    if table.lacks(*FAILURE_KEYS):
        _refuse_no_failures(table)
    only_availability = table.lacks(*FAILURE_KEYS[:2])
    if not table.lacks("mttr", "repair_rate") or (only_availability and not timed):
        return
    spans = [text for _, text, profile in header.free() if profile.has_spans]
    likely = [text for text in spans if mentions(text, "time", "duration", "repair", "outage", "span", "mttr")]
    likely = [text for text in likely if not mentions(text, "spread", "money", "other", "date", "interval", "rate")]
    sums = [text for text in likely if _is_total(text)]
    likely = [text for text in likely if text not in sums and not is_uptime(text, header.column("mttr"))]
    if "r" in spans and "failure_rate" in table.matches:
        cause = 'there is no MTTR column. Beside a failure rate, "r" is usually the repair time in hours.'
        header.refuse(cause, {"columns": {"MTTR": "r"}})
    elif likely:
        choices = {
            f'If "{text}" is the MTTR (hours, unless it says)': {"columns": {"MTTR": text}} for text in likely[:4]
        }
        cause = (
            f'there is no MTTR column. Name it with {column_flag("MTTR", "its header")}, or with a unit: "MTTR '
            '(min)=...".'
        )
        header.refuse(cause, {}, choices | {"If there is none, and repairs take 4 hours": _ask_for_mttr(0)[0]})
    elif sums:
        remedy = "Add a column MTTR, with that total over the number of failures."
        header.refuse(f'there is no MTTR column: "{sums[0]}" is the total of many repairs. {remedy}')
    else:
        fix, remedy = _ask_for_mttr(0)
        header.refuse(f"there is no MTTR column.{remedy}", fix)


def _is_total(text: str) -> bool:
    return (mentions(text, "total", "annual") and not mentions(text, "mean", "mttr")) or bool(
        PER_PERIOD.search(fold(text))
    )


def _refuse_no_failures(table: Table) -> None:
    rates = [
        text
        for _, text, profile in table.header.free()
        if profile.is_numeric and (mentions(text, "lambda") or (mentions(text, "failure") and mentions(text, "rate")))
    ]
    choices: dict[str, Flags] = {}
    for text in rates[:2]:
        counts = {"Total": table.header_of("total")} if "total" in table.matches else {}
        choices[f'If "{text}" is the failure rate of one unit'] = {"columns": {"Failure rate": text} | counts}
        if counts and "required" not in table.matches:
            choices[f'If "{text}" is that of all its row\'s units'] = {"columns": {"Failure rate": text, "Total": ""}}
    table.refuse_missing("mtbf", "failure_rate", choices=choices)


def _item(table: Table, record: Record, aldt: float, timed: bool, own: Any, longest: float, is_assembly: bool) -> Item:
    values: dict[str, Any] = {"total": 1, "aldt": aldt} | record.values
    for key in values.keys() & {"parent", *OWN_KEYS}:
        del values[key]
    values.setdefault("required", values["total"])
    values["functions"] = tuple(name.strip() for name in values.get("functions", "").split(";") if name.strip())
    values.setdefault("id", values.get("name", f"Row {record.place.row}"))
    values.setdefault("name", values["id"])
    rate, repair_rate = values.pop("failure_rate", None), values.pop("repair_rate", None)
    if repair_rate:
        values["mttr"] = 1 / repair_rate
    if record.sound and not (table.header.problems or is_assembly):
        _check(
            table,
            record,
            rate,
            needs_mttr="mttr" not in values and (timed or "availability" not in values),
            longest=longest,
        )
    if share := values.get("availability"):
        if not values.get("mttr"):
            values |= {"timed": False, "mttr": 1.0, "aldt": 0.0}
        values["mtbf"] = (values["mttr"] + values["aldt"]) * share / (1 - share)
    values.setdefault("mtbf", 1 / rate if rate else 1.0)
    values.setdefault("mttr", 0.0)
    return Item(**values, place=record.place, own=own)


def _check(table: Table, record: Record, rate: float | None, needs_mttr: bool, longest: float) -> None:
    refuse, values = table.refuser(record), record.values
    named = [key for key in ("name", "id") if key in table.matches]
    if named and values.keys().isdisjoint(named):
        refuse(named[0], "the row has no ID and no name. Give it one, or delete it if it is a total.")
    has_failures = not values.keys().isdisjoint(FAILURE_KEYS)
    mtbf = table.matches.get("mtbf")
    if not has_failures and mtbf and says_endless(table.rows[record.position][mtbf.index], mtbf.column):
        refuse("mtbf", "every item must be able to fail. Delete the row, or give it a very long MTBF, such as 1e12.")
    elif not has_failures:
        refuse(
            next(filter(table.matches.__contains__, FAILURE_KEYS)),
            "every row needs an MTBF or a failure rate, unless others name it in a column Parent.",
        )
    elif rate is not None and "mtbf" in values and not abs(rate * values["mtbf"] - 1) <= RATE_TOLERANCE:
        cause = f"it gives an MTBF of {1 / rate:.6g} h, but the row says {values['mtbf']:.6g} h."
        refuse("failure_rate", f"{cause} Keep one, or put the rate's unit in its header.")
        table.choices = {
            f'To go by "{table.header_of(key)}"': {"columns": {other: ""}}
            for key, other in (("mtbf", "Failure rate"), ("failure_rate", "MTBF"))
        }
    if needs_mttr:
        key = "repair_rate" if "repair_rate" in table.matches and "mttr" not in table.matches else "mttr"
        table.refuse_blank(record.position, key, *(_ask_for_mttr(longest) if has_failures else ()))
    elif "availability" in values and values.get("mttr") == 0:
        refuse("mttr", "a unit that is repaired at once is always up, but the row gives it an availability below 1.")


def _told_apart(table: Table, rows: list[tuple[Record, Item]], quietly: bool) -> list[tuple[Record, Item]]:
    """In a list with no IDs, rows of one name are different items. In a breakdown, that is usual."""
    counts = Counter(fold(item.id) for _, item in rows)
    repeated = [item for _, item in rows if counts[fold(item.id)] > 1]
    identity = table.matches.get("id")
    if not repeated or (identity and identity.is_sure) or not table.options.inferring:
        return rows
    text = (
        f"{listed(dict.fromkeys(item.name for item in repeated), 5)}: the same name is in several rows "
        f"({rows_named(item.place.row or 0 for item in repeated)}). Each was counted, as an item of its own. If a row "
        "only repeats another, delete it; if not, an ID column ends this caution."
    )
    table.notes += [] if quietly else [caution("repeated-names", text, table.grid.place)]
    return [
        (record, replace(item, id=f"{item.id} (row {item.place.row})") if counts[fold(item.id)] > 1 else item)
        for record, item in rows
    ]


def _doubt_fallback(table: Table, records: Sequence[Record], key: str) -> bool:
    """Cautions where an availability or a repair rate that did not count contradicts what did. Whether any did not."""
    given = table.values(key, [False] * len(records))
    apart = []
    for record, value in zip(records, given, strict=True):
        values = record.values
        mttr, mtbf = values.get("mttr"), values.get("mtbf") or 1 / values.get("failure_rate", math.inf)
        if value is None or key in values or mttr is None:
            continue
        if key == "repair_rate" and abs(value * mttr - 1) > RATE_TOLERANCE:
            apart.append((record, f"an MTTR of {say_hours(1 / value)} h, where the row has {say_hours(mttr)} h"))
        elif key == "availability" and mtbf and not _may_be(value, mtbf, values):
            apart.append((record, f"{value:.10g}, where the row's times give {say_chance(mtbf / (mtbf + mttr))}"))
    if apart:
        (first, words), rows = apart[0], [record.place.row or 0 for record, _ in apart]
        others = table.header.column(key).instead
        flags = " ".join(
            column_flag(table.matches[other].column.header, "") for other in others if other in table.matches
        )
        remedy = "clear the row's other figure" if None in given else f"give {flags}"
        text = (
            f'"{table.header_of(key)}" contradicts the other figures in {rows_named(rows)}, and was ignored. In row '
            f"{first.place.row} it gives {words}. Check the units; or, to go by it, {remedy}."
            + " If it is a requirement, it belongs on the Functions sheet."
            * (key == "availability")
        )
        table.notes.append(caution("contradiction", text, table.grid.place))
    return any(cell != "" and key not in record.values for cell, record in zip(table.cells(key), records, strict=True))


def _may_be(availability: float, mtbf: float, values: dict[str, Any]) -> bool:
    """Whether it could be the unit's or the whole row's, with or without delays, as rounded."""
    if values.get("required", math.inf) < values.get("total", 1):
        return True
    rounding = 10.0 ** -len(f"{availability:.12f}".rstrip("0")[2:])
    down = values["mttr"] + values.get("aldt", 0)
    least, most = values["mttr"] / (mtbf + values["mttr"]), values.get("total", 1) * down / (mtbf + down)
    return bool(least / 1.25 - rounding <= 1 - availability <= most * 1.25 + rounding)


def doubt_units(table: Table, items: Sequence[Item]) -> None:
    """Figures that are hard to believe in the units that were assumed for them."""
    match = table.matches.get("mttr")
    if match and match.basis == "flag" and mentions(match.header, "rate", "mu"):
        text = f'"{match.header}" was taken as a time, but its header says that it is a rate. If it is, give '
        table.notes.append(
            caution("contradiction", f"{text}{column_flag('Repair rate', match.header)}.", table.grid.place)
        )
    if match and _is_total(match.header):
        text = f'"{match.header}" was taken as the time for one repair. If it is a total, divide it by the failures.'
        table.notes.append(caution("contradiction", text, table.grid.place))
    items = [item for item in items if item.availability is None]
    assumed = {match.column.key: match for match in table.assumed()}
    if not items or not assumed.keys() & {"mtbf", "failure_rate", "mttr", "repair_rate"}:
        return
    shares = [item.mttr / (item.mtbf + item.mttr) for item in items]
    worst, usual = items[shares.index(max(shares))], statistics.median(item.mtbf for item in items)
    much_down = statistics.median(shares) > 0.1 or max(shares) > 0.5
    if (suspect := assumed.get("failure_rate")) and "mtbf" not in table.matches and (usual < 250 or sum(shares) > 0.1):
        units = ["per year", "FPMH", "FIT"] if usual > 0.2 else ["FPMH", "FIT", "per year"]
    elif (suspect := assumed.get("mtbf")) and (usual < 50 or much_down):
        units = ["years", "days"] if usual < 200 else ["days"]
    elif (suspect := assumed.get("mttr")) and much_down:
        units = ["minutes"]
    elif (suspect := assumed.get("repair_rate")) and statistics.median(item.mttr for item in items) < 0.1:
        units = ["per year"]
    else:
        return
    ours, taken = suspect.column.header, unit_name(1, suspect.column.kind)
    verb = "is in" if suspect.column.kind == "time" else "is"
    others = f" Or perhaps it {verb} {' or '.join(units[1:])}." * (len(units) > 1)
    text = (
        f'"{suspect.header}" has no unit, and {taken} was assumed. That is hard to believe: {worst.name} would fail '
        f"every {say_hours(worst.mtbf)} h and take {say_hours(worst.mttr)} h to repair. If it {verb} {units[0]}, give "
        f"{column_flag(f'{ours} ({units[0]})', suspect.header)}.{others}"
    )
    note = caution("implausible-unit", text, table.grid.place)
    if table.header_of("mttr") == "r" and verb == "is":  # where r is the repair time, rates are per year by custom
        note.fix = suspect.in_unit("per year")
    else:
        note.choices = {f'If "{suspect.header}" {verb} {unit}': suspect.in_unit(unit) for unit in units}
    table.notes.append(note)
