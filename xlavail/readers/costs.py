"""Costs are added up, so all must be in one currency and on one scale."""

import re
from collections.abc import Iterable, Iterator

from xlavail.readers.money import currencies_in, may_be_thousands
from xlavail.readers.numbers import fold
from xlavail.readers.tables import Table

_SCALES = {
    "thousands": re.compile(r"000|thousand|tausend|mill?iers|\bk\b|\b[kt](usd|eur|gbp)"),
    "millions": re.compile(r"million|\bmio\b|\bmm?\b|\bm(usd|eur|gbp)"),
}


def cost_faults(tables: Iterable[Table]) -> Iterator[str]:
    first: dict[str, tuple[str, str]] = {}
    for table in (table for table in tables if "unit_cost" in table.matches):
        header, cells = table.header_of("unit_cost"), table.cells("unit_cost")
        unit = "".join(re.findall(r"[(\[].*", header))
        scale = next((name for name, pattern in _SCALES.items() if pattern.search(fold(unit))), "ones")
        seen = [("scale", scale, header, table.grid.place.at(header))] if any(cell != "" for cell in cells) else []
        seen += [("currency", sign, header, table.grid.place.at(header)) for sign in currencies_in(unit)]
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and re.search(r"\d", cell):
                place = table.place(position, "unit_cost")
                seen += [("currency", sign, cell, place) for sign in currencies_in(cell)]
                if "." in cell and may_be_thousands(cell) and table.mark == "." and not table.options.decimal:
                    yield place.says(f'"{cell}" may be in thousands. Write it with no separator, or give --decimal.')
        for kind, value, text, place in seen:
            if (known := first.setdefault(kind, (value, text)))[0] != value:
                yield place.says(f'"{text}" is in {value}, but "{known[1]}" is in {known[0]}. Give all costs alike.')
                return
