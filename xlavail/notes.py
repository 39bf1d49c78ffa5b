"""What a command has to say beside its figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Enum
from pathlib import Path
from typing import Any, Self, TypeAlias

from xlavail.errors import Place

# A command's flags, as the keywords of its Python function.
Flags: TypeAlias = dict[str, Any]


class Kind(Enum):
    READING = "reading"  # how the input was read, and what was left out or assumed
    REMARK = "remark"  # about the result, but no reason to doubt it
    CAUTION = "caution"  # the result may mislead


class Note(str):
    """Reads as its place and its text. Code chooses notes by `kind` and `code`, never by their words.

    The place keeps only the name of its file, since results get passed on and should not tell where inputs were kept.

    >>> note = caution("unread-file", "it went unread.", Place("site/Spares.csv"))
    >>> note, note.kind.value, note.code
    ('Spares.csv: it went unread.', 'caution', 'unread-file')
    """

    kind: Kind
    code: str
    text: str
    place: Place
    fix: Flags  # the flags that would probably end the doubt
    choices: dict[str, Flags]  # or those for each case, where only the user can know
    rows: Sequence[int]  # all that it is about, of which its text may name only the first

    def __new__(cls, kind: Kind, code: str, text: str, place: Place | None = None) -> Self:
        place = replace(place, file=Path(place.file).name) if place else Place()
        note = super().__new__(cls, place.says(text))
        note.kind, note.code, note.text, note.place = kind, code, text, place
        note.fix, note.choices, note.rows = {}, {}, ()
        return note

    def __getnewargs__(self) -> Any:
        return self.kind, self.code, self.text, self.place


def reading(code: str, text: str, place: Place | None = None, rows: Sequence[int] = ()) -> Note:
    note = Note(Kind.READING, code, text, place)
    note.rows = rows
    return note


def remark(code: str, text: str, place: Place | None = None) -> Note:
    return Note(Kind.REMARK, code, text, place)


def caution(
    code: str, text: str, place: Place | None = None, fix: Flags | None = None, choices: dict[str, Flags] | None = None
) -> Note:
    note = Note(Kind.CAUTION, code, text, place)
    note.fix, note.choices = fix or {}, choices or {}
    return note


def gathered(by_model: Mapping[str, Sequence[Note]]) -> tuple[Note, ...]:
    """The notes of several models. One that they do not all have starts with its model's name."""
    shared = set.intersection(*map(set, by_model.values()))

    def named(name: str, note: Note) -> Note:
        if note in shared or Path(note.place.file).stem == name:
            return note
        file = ", ".join(filter(None, (*name.split("/"), note.place.file)))
        twin = Note(note.kind, note.code, note.text, replace(note.place, file=file))
        twin.rows = note.rows
        return twin

    return tuple(dict.fromkeys(named(name, note) for name, notes in by_model.items() for note in notes))
