"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from xlavail.errors import InputError

if TYPE_CHECKING:
    from xlavail.readers.grid import Reading


def figure(help: str, *names: str) -> Any:
    """An option that is read as a cell would be, units and all."""
    return typer.Option(*names, help=help, metavar="NUMBER", show_default=False)


def _about_reading(*names: str, metavar: str, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Reading the file", show_default=False)


Model = Annotated[Path, typer.Argument(help="A workbook, a folder of tables, or one table of equipment.")]
Aldt = Annotated[str | None, figure("Administrative and logistics delay of the rows that give none. Default: 0.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE.xlsx", help="Write the workbook.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Check = Annotated[bool, typer.Option("--check", help="Exit with status 1 if a requirement is missed.")]
Formulas = Annotated[
    Literal["native", "addin", "lambda"],
    typer.Option(help="native works anywhere; addin calls the add-in; lambda embeds the functions, for Excel 365."),
]
Columns = Annotated[
    list[str] | None,
    _about_reading(
        "--column", metavar="OURS=THEIRS", help='Say which column is which: "MTTR (min)=Duration". Repeatable.'
    ),
]
Sheet = Annotated[str | None, _about_reading(metavar="NAME", help="The sheet that has the table.")]
Decimal = Annotated[
    str | None, _about_reading(metavar="MARK", help='The decimal mark, "." or ",", if the file leaves it open.')
]
Encoding = Annotated[str | None, _about_reading(metavar="NAME", help="The encoding of a text file, such as cp1251.")]


def reading(columns: list[str] | None, sheet: str | None, decimal: str | None, encoding: str | None) -> "Reading":
    pairs = [choice.partition("=") for choice in columns or ()]
    for ours, sign, _ in pairs:
        if not sign:
            raise InputError(f'--column {ours}: write our name, "=" and the header in the file, as in MTTR=Duration.')
    chosen = {ours.strip(): theirs.strip() for ours, _, theirs in pairs}
    return {"columns": chosen, "sheet": sheet, "decimal": decimal, "encoding": encoding}
