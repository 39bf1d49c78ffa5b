"""The commands that write ready-made workbooks."""

from pathlib import Path
from typing import Annotated

import typer

import xlavail
from xlavail.cli import printing


def examples(folder: Annotated[Path, typer.Argument(help="Where to write them. It is made if need be.")]) -> None:
    """Write all the filled example workbooks, and the files that they are made from."""
    with printing.working("Writing the examples"):
        written = xlavail.examples(folder)
    print(*(f"Wrote {path}" for path in written), sep="\n")
