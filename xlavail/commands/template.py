"""The template command: workbooks to hand to someone who has only a spreadsheet."""

from pathlib import Path
from typing import Annotated, Literal

from xlavail.api.command import command
from xlavail.api.options import FormulaKind
from xlavail.errors import InputError
from xlavail.output import PathLike
from xlavail.readers.options import Option
from xlavail.report.parts import Report
from xlavail.sheets.templates import TEMPLATES


@command("Ready-made workbooks", "Writing the template")
def template(
    kind: Annotated[Literal["requirements", "mission", "ring", "rollup", "functions"] | str, Option("Which one.")],
    output: Annotated[
        PathLike, Option("The workbook to write.", "FILE.xlsx", flags=("--output", "-o"), writes=".xlsx")
    ],
    *,
    formulas: FormulaKind = "native",
) -> Report[Path]:
    """Write a template for someone with only a spreadsheet.

    "functions" has the LAMBDAs for Excel 365.
    """
    if kind not in TEMPLATES:
        raise InputError(f'There is no template "{kind}". Choose from {", ".join(TEMPLATES)}.')
    return Report(Path(output), f"Wrote {output}", book=lambda: TEMPLATES[kind](formulas))
