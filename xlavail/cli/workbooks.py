"""The commands that write ready-made workbooks."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import xlavail
from xlavail.cli import options, printing


def template(
    kind: Annotated[Literal["requirements", "mission", "ring", "rollup", "functions"], typer.Argument()],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.xlsx", help="The workbook to write.")],
    formulas: options.Formulas = "native",
) -> None:
    """Write a template for someone with only a spreadsheet."""
    with printing.working("Writing the template"):
        xlavail.template(kind, output, formulas=formulas)
    print(f"Wrote {output}")


def examples(folder: Annotated[Path, typer.Argument(help="Where to write them. It is made if need be.")]) -> None:
    """Write all the filled example workbooks, and the files that they are made from."""
    with printing.working("Writing the examples"):
        written = xlavail.examples(folder)
    print(*(f"Wrote {path}" for path in written), sep="\n")
