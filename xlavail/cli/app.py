"""The table of commands."""

from typing import Annotated

import typer

import xlavail
from xlavail.cli import addin, field_data, functions, models, simulation, studies, workbooks

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for _panel, _commands in {
    "Worksheet functions": (functions.calc, functions.functions),
    "Requirements": (studies.requirements, studies.mission, studies.ring),
    "Systems": (models.rollup, models.analyze, models.markov, simulation.simulate, simulation.compare),
    "Field data": (field_data.demonstrate,),
    "Ready-made workbooks": (workbooks.template, workbooks.examples),
}.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)
app.add_typer(addin.app, name="addin", rich_help_panel="Worksheet functions")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"xlavail {xlavail.__version__}")
        raise typer.Exit


@app.callback()
def _xlavail(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Availability engineering inside the spreadsheet."""
