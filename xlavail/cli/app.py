"""The table of commands."""

from collections.abc import Iterable
from typing import Annotated

import typer

import xlavail
from xlavail.cli import addin, functions


def make_app(names: Iterable[str]) -> typer.Typer:
    """With only these of the declared commands, since each loads large packages."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_xlavail)
    for function in (functions.calc, functions.functions):
        app.command(rich_help_panel="Worksheet functions")(function)
    app.add_typer(addin.app, name="addin", rich_help_panel="Worksheet functions")
    for name in names:
        from xlavail.cli.declared import add_command

        add_command(app, name)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"xlavail {xlavail.__version__}")
        raise typer.Exit


def _xlavail(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Availability engineering inside the spreadsheet."""
