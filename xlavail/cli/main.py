"""The `xlavail` command. Exit status: 0 done, 1 a requirement is missed under --check, 2 bad input."""

import io
import sys

from xlavail import commands
from xlavail.errors import InputError


def main() -> None:
    # Redirected output on Windows is in the local code page, which may have no λ.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="namereplace")
    try:
        _run(sys.argv[1:])
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


def _run(arguments: list[str]) -> None:
    match arguments:
        case ["calc", formula] if not formula.startswith("--"):  # scripts call this in loops, and typer is slow to load
            from xlavail.formula.calc import calculated_text

            print(calculated_text(formula))
        case _:
            from xlavail.cli.app import make_app

            first = arguments[0] if arguments else ""
            alone = first in (*commands.names(), "calc", "functions", "addin", "--version")
            app = make_app(name for name in commands.names() if name == first or not alone)
            app(arguments, prog_name="xlavail", windows_expand_args=False)
