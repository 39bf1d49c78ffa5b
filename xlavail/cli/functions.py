"""The commands about worksheet functions."""

from itertools import groupby
from typing import Annotated

import typer

from xlavail.catalog.cells import CELL_FUNCTIONS
from xlavail.catalog.functions import find
from xlavail.catalog.manual import explain
from xlavail.formula.calc import calculated_text


def calc(formula: Annotated[str, typer.Argument(help='As in a cell: "MTTR_MAX(0.98, {0.98;0.999}, 1080)".')]) -> None:
    """Print the value of a worksheet function, at full precision."""
    print(calculated_text(formula))


def functions(name: Annotated[str | None, typer.Argument(help="The function to explain.")] = None) -> None:
    """List the worksheet functions, or explain one."""
    if name:
        print(explain(find(name, CELL_FUNCTIONS)))
        return
    for category, entries in groupby(CELL_FUNCTIONS.values(), key=lambda entry: entry.category):
        print(f"{category}")
        for entry in entries:
            print(f"  {entry.signature}\n      {entry.summary}")
        print()
