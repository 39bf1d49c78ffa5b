"""The template command: workbooks to hand to someone who has only a spreadsheet."""

from pathlib import Path
from typing import Annotated, Literal, Unpack

from xlavail.api.command import Button, command
from xlavail.api.options import Aldt, FormulaKind, Target
from xlavail.errors import InputError, listed
from xlavail.model.columns import EQUIPMENT
from xlavail.model.engines import ignored_columns
from xlavail.model.targets import TARGET, with_target
from xlavail.notes import caution
from xlavail.output import PathLike
from xlavail.readers.models import read_model
from xlavail.readers.options import Option, Reading
from xlavail.readers.sources import Input
from xlavail.readers.studies import read_flags
from xlavail.report.parts import Report
from xlavail.sheets.rollup.template.book import unworked
from xlavail.sheets.templates import TEMPLATES, rollup_template

_TO_HAND_ON = Button(
    "Make template",
    "FileSaveAs",
    flags={"kind": "rollup"},
    about="Put this model into the rollup template, for a colleague who has no add-in.",
    group="Start",
)


@command("Ready-made workbooks", "Writing the template", reads="model", buttons=[_TO_HAND_ON])
def template(
    kind: Annotated[Literal["requirements", "mission", "ring", "rollup", "functions"] | str, Option("Which one.")],
    output: Annotated[
        PathLike, Option("The workbook to write.", "FILE.xlsx", flags=("--output", "-o"), writes=".xlsx")
    ],
    *,
    model: Annotated[
        "Input | None", Option("Fill the rollup template with this model.", "MODEL", flags=("--from",))
    ] = None,
    aldt: Aldt = None,
    target: Target = None,
    formulas: FormulaKind = "native",
    **reading: Unpack[Reading],
) -> Report[Path]:
    """Write a template for someone with only a spreadsheet.

    "functions" has the LAMBDAs for Excel 365.
    """
    if model is None and (aldt is not None or target is not None or reading):
        raise InputError("The flags for reading a model need --from.")
    if model is None:
        return Report(Path(output), f"Wrote {output}", book=lambda: TEMPLATES[kind].book(formulas))
    if kind != "rollup":
        raise InputError("--from fills only the rollup template.")
    system = with_target(read_model(model, reading, aldt), read_flags((TARGET,), {"target": target}).get("target"))
    names = listed(unworked(system))
    text = (
        f"The template cannot work out {names}, for logic or a common cause. xlavail rollup -o writes a workbook "
        "that can."
    )
    notes = (*system.notes, *[caution("logic-in-template", text)] * bool(names))
    if ignored := listed(
        column.header for column in ignored_columns(system.items, EQUIPMENT, "workbook") if "simulate" in column.engines
    ):
        text = f"The template keeps {ignored}, but its formulas take no account of that. xlavail simulate does."
        notes += (caution("unhonoured-column", text),)
    return Report(Path(output), f"Wrote {output}", book=lambda: rollup_template(system, formulas), notes=notes)
