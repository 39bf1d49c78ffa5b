"""Failures that a list has twice: in a row of sums, in each of a part's failure modes, or for all of a row's units."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

from xlavail.notes import caution, reading
from xlavail.readers.depths import by_depth
from xlavail.readers.numbers import as_text, fold, readings
from xlavail.readers.problems import column_flag
from xlavail.readers.tables import Record, Table
from xlavail.readers.vocabulary import ideas_in, mentions
from xlavail.wording import rows_named, shell_word

_COUNT = r"(?:qty|quantity|n|anzahl|menge|qt[eé]|quantit[eé]|cantidad)"
_TIMES_COUNT = re.compile(rf"\b{_COUNT}\.?(?: x | ?[×*·] ?)[^\W\d]|(?: x |[×*·] ?){_COUNT}\b")
_MODE = re.compile(r"(?:failure|fault).?mode|^mode\b|\bfm\b|(?:ausfall|fehler)art|mod[eo]s? de (?:d[eé]f|fall|pann)")
_LEVEL = re.compile(r"(?:\w+ )?(?:level|lvl|indenture|ebene|stufe|niveau|nivel)")
_OUTLINE = re.compile(r"\d+(?:\.\d+)*")
_WHOLE = re.compile(r"total|overall|gesamt|\bs[iy]st[eè]m")
_EFFECT = re.compile(r"effect|loss|beta|β|coverage|detect")
_ROUNDING = 0.01


def is_for_all_units(header: str) -> bool:
    """Such as "Qty x Failure rate"."""
    return bool(_TIMES_COUNT.search(fold(header)))


def share_out(table: Table, records: Sequence[Record]) -> None:
    """Leaves each row with the failures of one unit, in that row's mode."""
    rate = table.matches.get("failure_rate")
    if rate and "total" in table.matches and "mtbf" not in table.matches:
        counts = table.matches["total"]
        if is_for_all_units(rate.header):
            for record in records:
                _scale(record, 1 / record.values.get("total", 1))
            said = f'"{rate.header}" is for all of a row\'s units, so it was divided by "{counts.header}".'
            table.notes.append(reading("per-unit", said, table.grid.place))
        elif re.search(r"total|extended|gesamt", fold(rate.header)) and counts.basis != "flag":
            said = (
                f'"{rate.header}" was taken to be for one unit, and multiplied by "{counts.header}". If it is for all '
                f"of a row's units, give {column_flag('Total', '')}; if not, {column_flag('Total', counts.header)}."
            )
            several = any(record.values.get("total", 1) > 1 for record in records)
            table.notes += [caution("likely-column", said, table.grid.place)] * several
    if any(_MODE.search(fold(text)) and not mentions(text, "count") for text in table.header.texts):
        _share_among_modes(table, records)


def _rate(record: Record) -> float:
    return float(record.values.get("failure_rate") or 1 / record.values.get("mtbf", math.inf))


def _scale(record: Record, share: float) -> None:
    for key, factor in (("failure_rate", share), ("mtbf", 1 / share)):
        if key in record.values:
            record.values[key] *= factor


def _share_among_modes(table: Table, records: Sequence[Record]) -> None:
    """The rows of one part repeat its rate. Another column, which adds up to 1 or to that rate, shares it out."""
    header, key = table.header, "failure_rate" if "failure_rate" in table.matches else "mtbf"
    if key not in table.matches or _MODE.search(fold(table.header_of(key))):
        return
    names = [
        table.cells_at(index)
        for index, (text, profile) in enumerate(zip(header.texts, header.profiles, strict=True))
        if (mentions(text, "equipment", "system", "id") or index == getattr(table.matches.get("name"), "index", None))
        and not _MODE.search(fold(text))
        and not mentions(text, "rate", "lambda", "failure")
        and profile.distinct < len(profile.filled)
    ]
    parts: dict[object, list[Record]] = defaultdict(list)
    for record in filter(_rate, records if names else ()):
        parts[_rate(record), *(column[record.position] for column in names)].append(record)
    if not (several := [rows for rows in parts.values() if len(rows) > 1]):
        return
    rates = _numbers(table, table.matches[key].index)
    for index, text, _ in header.free():
        if mentions(text, "rank", "money", "count", "time", "span") > mentions(text, "rate") or _EFFECT.search(
            fold(text)
        ):
            continue
        shares = _numbers(table, index)
        sums = {rows[0].position: sum(shares[row.position] for row in rows) for rows in parts.values()}
        for whole in ([1.0] * len(rates), [100.0] * len(rates), rates):
            # Identical parts may stand one after another, and each then adds up to the whole.
            wholes = [total / whole[first] for first, total in sums.items()]
            fitting = [abs(x - round(x)) <= 2 * _ROUNDING and x > 0.5 for x in wholes if math.isfinite(x)]
            split = any(shares[rows[0].position] < whole[rows[0].position] for rows in several)
            within = all(not shares[row.position] > whole[row.position] * (1 + _ROUNDING) for row in records)
            if split and within and sum(fitting) >= 0.8 * len(wholes) and (key != "mtbf" or whole is not rates):
                for row in (row for row in records if shares[row.position] >= 0):
                    _scale(row, max(shares[row.position] / whole[row.position], 1e-12))
                said = f'"{table.header_of(key)}" is the whole part\'s, so each failure mode has its share by "{text}".'
                table.notes.append(reading("failure-modes", said, table.grid.place))
                return
    match, repeats = table.matches[key], rows_named(row.place.row or 0 for rows in several for row in rows)
    said = (
        f'{repeats} look like failure modes that each have their part\'s whole "{match.header}", so the part was '
        "counted once for each. If so, add a column Mode ratio, with each mode's share; if not, "
        f"{column_flag(match.column.header, match.header)} ends this caution."
    )
    table.notes += [caution("failure-modes", said, table.grid.place)] * (match.basis != "flag")


def _numbers(table: Table, index: int) -> list[float]:
    """Whatever their unit, with NaN for any other cell."""
    found = (readings(as_text(cell))[0] for cell in table.cells_at(index))
    return [each.get(table.mark or ".", next(iter(each.values()), math.nan)) or math.ulp(0) for each in found]


def rows_of_sums(table: Table, records: Sequence[Record]) -> set[int]:
    """Those that are plainly the sum of other rows in series. One that may be gets a caution."""
    if len({record.values.get("functions") for record in records}) > 1 or not all(map(_rate, records)):
        return set()
    rates = [_rate(record) * record.values.get("total", 1) for record in records]
    whole, sure, doubtful = sum(rates), set[int](), set[int]()
    for parent, children in _children(table).items():
        share = rates[parent] / sum(rates[child] for child in children)
        if abs(share - 1) <= _ROUNDING:
            (sure if len(children) > 1 else doubtful).add(parent)
        elif share > 0.8 and len(children) > 1:
            doubtful.add(parent)
    for n, record in enumerate(records if not sure and len(records) > 2 else ()):
        name = record.values.get("name", record.values.get("id", ""))
        named = [bool(ideas & {"total", "system"}) for ideas in ideas_in(name)]
        if not (any(named) or n in (0, len(rates) - 1)):
            continue
        if math.isclose(rates[n], whole - rates[n], rel_tol=_ROUNDING):
            others = [other for other in range(len(rates)) if other != n]
            if named and all(named) and _WHOLE.search(fold(name)):
                sure.add(n)
            elif any(named) or len({rates[other] for other in others}) > 2 or _has_mean_mttr(records, rates, n, others):
                doubtful.add(n)
        elif (
            any(named)
            and len(rates) <= 1000
            and any(_sums_to(rates[n], side) for side in (rates[:n][::-1], rates[n + 1 :]))
        ):
            doubtful.add(n)
    if doubtful and (key := next(filter(table.matches.__contains__, ("name", "id")), None)):
        names = ",".join(records[n].values.get(key, "") for n in sorted(doubtful))
        said = (
            f"the failures in {rows_named(records[n].place.row or 0 for n in sorted(doubtful))} may include those "
            "of other rows, yet were counted too. In a breakdown, clear the figures of each assembly. To leave "
            "out a row of sums, give --where "
            f"{shell_word(f'{table.header_of(key)}!={names}')}."
        )
        table.notes.append(caution("row-of-sums", said, table.grid.place))
    return sure


def _sums_to(total: float, rates: Sequence[float]) -> bool:
    """Whether the first few do, and are not all alike."""
    sums = enumerate(accumulate(rates), 1)
    return any(math.isclose(total, running, rel_tol=0.001) and len({*rates[:count]}) > 1 for count, running in sums)


def _has_mean_mttr(records: Sequence[Record], rates: Sequence[float], row: int, others: Sequence[int]) -> bool:
    times = [record.values.get("mttr", 0) for record in records]
    mean = sum(rates[n] * times[n] for n in others) / sum(rates[n] for n in others)
    return len({times[n] for n in others}) > 1 and math.isclose(times[row], mean, rel_tol=_ROUNDING)


def _is_outline(header: str, texts: Sequence[str]) -> bool:
    """Each number comes after the one that it belongs to. Prices and weights have full stops too."""
    named = all(not ideas or ideas & {"id", "rank", "equipment"} for ideas in ideas_in(header))
    return named and all(map(_OUTLINE.fullmatch, texts)) and any(b.startswith(f"{a}.") for a, b in pairwise(texts))


def _children(table: Table) -> dict[int, list[int]]:
    """By a column of levels, or of outline numbers such as 1.2.3."""
    for index, (text, profile) in enumerate(zip(table.header.texts, table.header.profiles, strict=True)):
        if _LEVEL.fullmatch(fold(text)) and profile.is_whole:
            depths = _numbers(table, index)
        elif _is_outline(text, profile.texts):
            depths = [as_text(cell).removesuffix(".0").count(".") for cell in table.cells_at(index)]
        else:
            continue
        children: dict[int, list[int]] = defaultdict(list)
        parents, _ = by_depth(dict(enumerate(depths)), "level")
        for position, parent in parents.items():
            children[parent].append(position)
        return children
    return {}
