"""The Options sheet, which holds a command's flags so that a study is one file."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from xlavail.errors import InputError, Place, did_you_mean, listed
from xlavail.formula.writer.book import Book
from xlavail.model.columns import Column, Kind
from xlavail.notes import Flags, Note, caution, reading
from xlavail.readers.header_names import bare
from xlavail.readers.numbers import as_text
from xlavail.readers.options import tidied
from xlavail.readers.profiles import bare_number
from xlavail.readers.sources import OPTIONS_SHEET, Source
from xlavail.readers.tables import Form
from xlavail.readers.units import unit_factor
from xlavail.readers.values import clean_text, complaint, read_cell

if TYPE_CHECKING:
    from xlavail.api.command import Command

COLUMN_FOR, NO_COLUMN = "Column for", "(none)"
_LABELS = {"mttr": "MTTR", "aldt": "ALDT", "budget": "Allowed downtime"}

_FORM = Form(OPTIONS_SHEET, (Column("option", "Option", "text", ""), Column("value", "Value", "text", "")))
_OF_THE_FIGURES = ("columns", "default", "where", "aldt")
_MEASURED: tuple[Kind, ...] = ("time", "rate", "fraction")


def options_in(
    source: Source, command: "Command", given: Flags, everyone: Callable[[], Iterable["Command"]]
) -> tuple[dict[str, tuple[Any, Place]], list[Note]]:
    """The command's options that the sheet sets, each with its place; and notes. Those `given` are not among them."""
    stored: dict[str, tuple[Any, Place]] = {}
    notes, spellings = [], _spellings(command)
    for place, label, cell, headed in _rows(source):
        name, opposite = spellings.get(bare(label), ("", False))
        if not headed:
            said = f"{label} was ignored: the sheet needs the headers Option and Value above it."
            notes += [caution("option-ignored", said, place)] * bool(name)
        elif name and command.can_be_stored(name):
            if name in given and name not in ("columns", "default"):
                notes.append(reading("option", f"{label} is overridden by the flag.", place))
                continue
            value = _value(command, name, cell, opposite, place)
            if name in stored and not command.options[name].repeats:
                raise InputError(place.says(f"{label} is set in row {stored[name][1].row} too. Keep one."))
            stored[name] = (
                ([*stored.get(name, ([], place))[0], value] if command.options[name].repeats else value),
                place,
            )
            notes.append(reading("option", f"took {label} as {clean_text(cell)}.", place))
        elif name:
            is_for_another = any(
                name in other.options and other.can_be_stored(name) and {*other.takes} & {*command.takes}
                for other in everyone()
            )
            note = reading if is_for_another else caution
            notes.append(note("option-ignored", f"{label} was ignored: only a flag can set it.", place))
        elif bare(label) not in (known := {word: x for other in everyone() for word, x in _spellings(other).items()}):
            hint = did_you_mean(label, {name.replace("_", " ") for name, _ in known.values()})
            notes.append(caution("option-ignored", f'"{label}" was ignored: there is no such option.{hint}', place))
        elif "list" in command.takes and command.name != "inspect":
            notes += _felt_elsewhere(known[bare(label)][0], label, cell, place, everyone())
    for name in stored.keys() & {"columns", "default", "where"}:
        try:
            stored[name] = tidied({name: stored[name][0]})[name], stored[name][1]
        except InputError as error:
            raise InputError(stored[name][1].says(str(error))) from None
    return stored, notes


def unread_options(source: Source, command: "Command", given: Flags, followed: Flags) -> list[Note]:
    """Cautions where an input's own sheet differs from that of the first input, which is the one `followed`."""
    try:
        own = options_in(source, command, given, tuple)[0]
    except InputError:
        return []
    text = "{} was ignored: the first model's Options are for all. Put it there, or into this model's own cells."
    notes = [
        caution("option-ignored", text.format(label_of(name)), place)
        for name, (value, place) in own.items()
        if value != followed.get(name) and not command.options[name].needs
    ]
    if lent := [label_of(name) for name in _OF_THE_FIGURES if name in followed and name not in own]:
        text = f"the first model's Options ({listed(lent)}) were applied to this one too. If that is meant, copy them."
        notes.append(caution("option-lent", text, Place(source.name)))
    return notes


def _felt_elsewhere(name: str, label: str, cell: Any, place: Place, everyone: Iterable["Command"]) -> list[Note]:
    for other in everyone:
        if name in other.options and (said := other.options[name].elsewhere):
            is_default = clean_text(cell).casefold() == other.parameters[name].default
            return [caution("option-ignored", f"{label} is {clean_text(cell)}, but {said}", place)] * (not is_default)
    return []


def carry_options(source: Source, book: Book) -> None:
    """Into a workbook that has an Options sheet of its own, since the next button may be pressed on that."""
    blanks = {bare(label): block for label, block in book.options.items()}
    for _, label, cell, headed in _rows(source) if blanks else ():
        if headed and (block := blanks.get(bare(label))) and isinstance(cell, str | float):
            choices, text = block.accepts.choices if block.accepts else (), clean_text(cell)
            if not choices or (text := text.casefold()) in choices:
                block.content = [[cell if isinstance(cell, float) else text]]


def label_of(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def rows_for(flags: Flags) -> Iterator[tuple[str, str]]:
    """The rows of the sheet that would set these flags."""
    for name, value in flags.items():
        if name == "columns":
            yield from ((f"{COLUMN_FOR} {ours}", theirs or NO_COLUMN) for ours, theirs in value.items())
        elif isinstance(value, dict):
            yield from ((label_of(name), f"{key}={each}") for key, each in value.items())
        elif isinstance(value, bool):
            yield label_of(name), "yes" if value else "no"
        else:
            yield from ((label_of(name), str(each)) for each in (value if isinstance(value, list) else [value]))


def _spellings(command: "Command") -> dict[str, tuple[str, bool]]:
    """Each way to name an option, and whether it names its opposite."""
    return {
        bare(word): (name, word == option.opposite(name))
        for name, option in command.options.items()
        for word in (name, label_of(name), option.flag(name), option.opposite(name))
    }


def _rows(source: Source) -> Iterable[tuple[Place, str, Any, bool]]:
    """Each with whether it is below the two headers. Without them, a sheet of that name may be the user's own."""
    if (part := source.named(OPTIONS_SHEET)) is None:
        return
    try:
        grid = source.grid(part, _FORM)
    except InputError:
        return
    columns: list[int] = []
    units: list[int] = []
    for index, row in enumerate(grid.rows):
        words = [bare(as_text(cell)) for cell in row]
        if not columns:
            columns = [words.index(word) for word in ("option", "value")] if {"option", "value"} <= {*words} else []
            units = [n for n, word in enumerate(words) if word in ("unit", "units")]
            if not columns and len(filled := [cell for cell in row if cell != ""]) > 1:
                yield grid.at(index), clean_text(filled[0]), filled[1], False
            continue
        label, cell, *unit = (row[column] if column < len(row) else "" for column in columns + units[:1])
        if ours := re.fullmatch(rf"(?i){COLUMN_FOR} (.+)", clean_text(label)):
            stated = f" ({clean_text(unit[0])})" if unit and clean_text(unit[0]) else ""
            theirs = "" if cell == NO_COLUMN else clean_text(cell) or (ours[1] if stated else None)
            label, cell = "Column", "" if theirs is None else f"{ours[1]}{stated}={theirs}"
        elif unit and bare_number(cell) is not None and any(unit_factor(as_text(unit[0]), kind) for kind in _MEASURED):
            cell = f"{as_text(cell)} {unit[0]}"
        if grid.separator and len(row) > columns[1] + 1 == len(grid.rows[0]):  # a list, typed without quotation marks
            cell = grid.separator.join(filter(None, row[columns[1] :]))
        if clean_text(label) and clean_text(cell):
            yield grid.at(index), clean_text(label), cell, True


def _value(command: "Command", name: str, cell: Any, opposite: bool, place: Place) -> Any:
    kinds = command.types_of(name)
    try:
        if choices := command.choices_of(name):
            word = read_cell(cell, Column("", "", "choice", "", choices=choices), None, None)
            return (word == "yes") != opposite if command.is_switch(name) else word
        if int in kinds:
            return int(clean_text(cell))
    except ValueError as error:
        cause = ValueError("is not a whole number") if int in kinds else error
        raise InputError(place.says(complaint(cell, cause))) from None
    if isinstance(cell, datetime.timedelta | datetime.time):
        return read_cell(cell, Column("", "", "time", ""), None, None)
    return cell if isinstance(cell, datetime.date) or (isinstance(cell, float) and float in kinds) else clean_text(cell)
