"""A refusal, in a spreadsheet: shown in full, and turned into a question where an answer would get past it."""

import os
import re

import pandas as pd

from xlavail.addin.buttons.spreadsheet import Spreadsheet
from xlavail.api.options_sheet import rows_for
from xlavail.errors import InputError, listed
from xlavail.formula.writer.xlsx import to_bytes
from xlavail.notes import Flags
from xlavail.readers.header_names import unit_in
from xlavail.readers.problems import Problem, Refusal
from xlavail.report.forms import LONG_TEXT
from xlavail.report.parts import Part, Report, Show, Table
from xlavail.report.sheets import plain_book
from xlavail.wording import counted

FLAGS_ARE_ROWS = "A flag such as --column is a row of the Options sheet, which xlavail's Options button adds."
UNITS = {
    "time": ("hours", "minutes", "seconds", "days", "weeks", "years"),
    "rate": ("per hour", "per year", "per million hours", "FIT"),
    "fraction": ("fraction", "%"),
}
# More than this does not fit a message box.
_MOST_LINES, _MOST_CHARACTERS = 12, 1800
_LONGEST_IN_A_CELL = 2000


def show(host: Spreadsheet, error: InputError) -> None:
    lines = _lines(host, error)
    hint = [FLAGS_ARE_ROWS] * any(" --" in line for line in lines)
    if _fits(lines):
        host.say("\n\n".join([*lines, *hint]))
    else:
        _open_as_workbook(host, lines, hint)


def way_past(host: Spreadsheet, refusal: Refusal) -> Flags:
    """The flags that the user chooses. It raises the refusal again if there are none to choose."""
    lacking = next((problem for problem in refusal.found if problem.lacks and problem.free_headers), None)
    if not (refusal.fix or refusal.choices or lacking):
        raise refusal
    lines = _lines(host, InputError(*refusal.problems))
    if not _fits(lines):
        _open_as_workbook(host, lines, [])
        lines = [lines[0][:_MOST_CHARACTERS], f"The workbook that has just opened lists all {len(lines):,} problems."]
    said = "\n\n".join(map(_without_advice, lines))
    if refusal.fix and not lacking:
        host.confirm(f"{said}\n\nPress Cancel to mend the workbook, or OK to go on with:\n{_in_words(refusal.fix)}")
        return refusal.fix
    ways = {_as_choice(case, flags): flags for case, flags in refusal.choices.items()}
    ways = ways or ({_in_words(refusal.fix): refusal.fix} if refusal.fix else {})
    if ways:
        chosen = host.choose(
            f"{said}\n\nChoose one, or press Cancel to mend the workbook.", [*ways, *["Another column"] * bool(lacking)]
        )
        if chosen < len(ways):
            return [*ways.values()][chosen]
    assert lacking
    return _column(host, lacking, "" if ways else f"{said}\n\n")


def _without_advice(line: str) -> str:
    """A question takes the place of the sentences that say which flag to give."""
    first, *others = re.split(r"(?<=\.) (?=[A-Z])", line)
    return " ".join([first, *(sentence for sentence in others if " --" not in sentence)])


def _as_choice(case: str, flags: Flags) -> str:
    """A case speaks for one flag. Any more are spelt out."""
    return case.removeprefix("If ").removeprefix("For ") + f" ({_in_words(flags)})" * (len([*rows_for(flags)]) > 1)


def _column(host: Spreadsheet, problem: Problem, said: str) -> Flags:
    column, headers = problem.lacks[0], problem.free_headers
    if len(problem.lacks) > 1:
        names = [each.header for each in problem.lacks]
        column, said = problem.lacks[host.choose(f"{said}Which of these does the table have?", names)], ""
    ours, theirs = column.header, headers[host.choose(f"{said}Which column is its {column.header}?", headers)]
    if column.kind in UNITS and not unit_in(theirs, column)[1]:
        units = UNITS[column.kind]
        chosen = host.choose(f'What is the unit of "{theirs}"?', [*units, "Each cell shows its own"])
        ours += "".join(f" ({unit})" for unit in units[chosen : chosen + 1])
    return {"columns": {ours: theirs}}


def _in_words(flags: Flags) -> str:
    return listed((f"{label}: {value}" for label, value in rows_for(flags)), 20)


def _lines(host: Spreadsheet, error: InputError) -> list[str]:
    """A copy stands for the user's workbook, so its folder is left out."""
    folder = f"{host.new_file().parent}{os.sep}"
    return [line.replace(folder, "") for line in (*error.problems, *getattr(error, "headers", ()))]


def _fits(lines: list[str]) -> bool:
    return len(lines) <= _MOST_LINES and sum(map(len, lines)) <= _MOST_CHARACTERS


def _open_as_workbook(host: Spreadsheet, lines: list[str], hint: list[str]) -> None:
    size = _LONGEST_IN_A_CELL
    rows = pd.DataFrame({"text": [line[n : n + size] for line in lines for n in range(0, len(line), size)]})
    answer = f"The workbook was not read: it has {counted(len(lines), 'problem')}. Mend them, and press again."
    parts: list[Part] = [*hint, Table("problem", rows, [Show("text", "Problem", LONG_TEXT)])]
    made = host.new_file()
    made.write_bytes(to_bytes(plain_book(Report(None, answer, parts, title="Problems", look="bad"))))
    host.deliver(made, "Problems")
