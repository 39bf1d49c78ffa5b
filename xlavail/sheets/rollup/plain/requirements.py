"""Where each function's requirements are typed: on Functions or, for an assembly, on its row of Equipment."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlavail.formula.writer.blocks import Live
from xlavail.model.columns import Column


class Requirements:
    def __init__(self, tables: Mapping[str, tuple[Sequence[Any], Sequence[Column]]]) -> None:
        """`tables` has the rows and the columns of "equipment" and of "function"."""
        self.keys = {table: {column.key for column in columns} for table, (_, columns) in tables.items()}
        self.rows = {
            "equipment": {row.id: n for n, row in enumerate(tables["equipment"][0]) if hasattr(row, "title")},
            "function": {row.name: n for n, row in enumerate(tables["function"][0])},
        }

    def of(self, function: str, key: str) -> Live:
        rows = {table: names[function] for table, names in self.rows.items() if function in names}
        text = '""'
        for cell in (f"{table}.{key}[@{table}]" for table in rows if key in self.keys[table]):
            text = f'IF({cell}="", {text}, {cell})'
        return Live(text, rows, 0)
