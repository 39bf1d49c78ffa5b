"""The units of a table's columns, where a header alone does not give one that is known."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from xlavail.notes import Flags, caution, reading
from xlavail.readers.header_names import bare, unit_in
from xlavail.readers.headers import Header, Match
from xlavail.readers.meanings import fit_of
from xlavail.readers.numbers import as_text, fold
from xlavail.readers.problems import Problem, column_flag
from xlavail.readers.units import PER_PERIOD, unit_factor, unit_name
from xlavail.readers.vocabulary import mentions

_KNOWN = {"time": "s, min, h, days, weeks, months or years", "rate": "per hour, per year, FPMH or FIT"}
_EITHER = {"j": ("days", "years"), "m": ("minutes", "months")} | dict.fromkeys(("mh", "mhrs", "mhours"), ("million h",))
_STATED_UNIT = re.compile(r"(?:\bin |[(\[])([a-z]{3,}\b(?: per [a-z0-9^ ]+?s\b| per [a-z]+)?)")
_PLAIN_WORDS = re.compile(r"\b(?:notes?|all|the|values?|figures|is|are|given|and)\b")
_MONEY = re.compile(r"[$€£]|\b(?:eur|usd|gbp|chf)\b")
_PHYSICAL = re.compile(r"[km]?w|[km]va|hp|kg|bar|rpm|m3h|ls")
# A header's format for its times, and how a cell in it is usually spelt.
_FORMATS = {
    r"\bd+:hh?:mm\b": (r"^(\d+):(\d\d?:\d\d(?::\d\d)?)$", r"\1 d \2", 24),
    r"(?<!:)\bm(?:m|in):s(?:s|ec)\b": (r"^(\d+):([0-5]\d)$", r"\1 min \2 s", 1 / 60),
}


def take_unit_columns(header: Header) -> None:
    """A column of units is for the figures that its header names, or else for the nearest to its left."""
    for key, match in list(header.matches.items()):  # "Unit" and "Units" are also the names of other columns
        profile = header.profiles[match.index]
        if match.basis == "header" and mentions(match.header, "unit") and profile.has_units("time"):
            lone_letters = all(len(text) == 1 and text.isupper() for text in profile.texts)
            if not (lone_letters and match.column.kind == "text"):
                header.drop(key)
    for index, text, profile in list(header.free()):
        if not mentions(text, "unit") and all(len(cell) == 1 for cell in profile.texts):
            continue
        figures = [m for m in header.matches.values() if m.lacks_unit and profile.has_units(m.column.kind)]
        figures = [match for match in figures if header.profiles[match.index].numbers]
        if {*map(fold, profile.texts)} <= {"m", "s"} and not mentions(text, "time", "duration", "mttr", "mtbf"):
            figures = [match for match in figures if match.column.minutes]  # in a list they may be metres and sets
        named = [m for m in figures if bare(m.header) in bare(text) or fit_of(text, m.column)]
        left = [match for match in figures if match.index == index - 1]
        alone = sum(other.has_units("time") for other in header.profiles) == 1
        chosen = named or (figures if alone and (mentions(text, "time") or len(figures) == 1) else left)
        for match in chosen:
            match.unit_index = index
            said = f'"{match.header}" is in the units of the column "{text}".'
            header.notes.append(reading("unit-column", said, header.grid.place))
        others = [match for match in figures if match not in chosen] if alone or not chosen else []
        if others and not named and any(unit_in(cell, others[0].column)[1][:1] != "h" for cell in profile.texts):
            names = " or ".join(f'"{match.header}"' for match in others)
            said = f'"{text}" has units, which were not applied to {names}. Put the unit of each in its header.'
            header.notes.append(caution("ignored-column", said, header.grid.place))


def drop_foreign(header: Header) -> None:
    """A unit can show that a known header means something else: Duty (kW), Repair rate (EUR/h), Life (years)."""
    for key, match in list(header.matches.items()):
        kind, known = match.column.kind, match.basis == "header" and key not in header.rivals
        timed = (kind == "choice" or key == "availability") and unit_factor(match.unit, "time")
        physical = kind == "fraction" and _PHYSICAL.fullmatch(bare(match.unit))
        if known and (timed or physical or (kind == "rate" and _MONEY.search(match.unit))):
            header.drop(key)
            header.doubted.add(match.index)


def settle_units(header: Header) -> None:
    """A column in a unit that cannot be read is refused, unless another says the same."""
    for key, match in list(header.matches.items()):
        _take_format(header, match)
        if not (match.unit and match.lacks_unit):
            continue
        del header.matches[key]
        column, ours = match.column, match.column.header
        others = [header.matches[other] for other in column.instead if other in header.matches]
        if match.basis != "flag" and any(other.column.key != "availability" for other in others):
            said = f'"{match.header}" was ignored: its unit is not known, and "{others[0].header}" does in its place.'
            header.notes.append(reading("ignored-column", said, header.grid.place))
            continue
        cause = (
            f'"{match.unit}" is not a unit that xlavail knows for {ours}. It knows {_KNOWN[column.kind]}. '
            f"If the figures are in one of those, name it: {column_flag(f'{ours} (UNIT)', match.header)}."
        )
        if column.kind == "time" and PER_PERIOD.search(match.unit):
            cause = (
                f'"{match.unit}" is the total of a period, and {ours} is not. Divide it by the failures in a period.'
            )
        choices: dict[str, Flags] = {
            f'If "{match.header}" is in {unit}': match.in_unit(unit) for unit in _EITHER.get(bare(match.unit), ())
        }
        if "Blank" in column.help:
            choices[f'If "{match.header}" is not {ours}'] = {"columns": {ours: ""}}
        header.problems.append(Problem(header.place(match.header), cause, {}, choices))
        header.settled.add(key)


def _take_format(header: Header, match: Match) -> None:
    """Only of text: a spreadsheet takes a typed 30:00 for 30 hours, whatever the header says."""
    index, words = match.index, f"{fold(match.header)} {fold(match.unit)}"
    if match.column.kind == "time" and all(isinstance(cell, str) for cell in header.profiles[index].filled):
        for form in (form for form in _FORMATS if re.search(form, words)):
            pattern, usual, match.factor = _FORMATS[form]

            def cell_of(row: Sequence[Any], pattern: str = pattern, usual: str = usual) -> str:
                return re.sub(pattern, usual, as_text(row[index]))

            header.respell(index, cell_of)


def take_stated_units(header: Header, prose: Iterable[int]) -> None:
    """From titles and notes. "MTTR in minutes" says which column it means, but "All times in minutes" does not."""
    for index in prose:
        pieces = _STATED_UNIT.split(fold(" ".join(map(as_text, header.grid.rows[index]))))
        for clause, unit in zip(pieces[::2], pieces[1::2], strict=False):
            meant = [m for m in header.matches.values() if m.lacks_unit and unit_factor(unit, m.column.kind)]
            if named := _named(re.split(r"[.:;]", clause)[-1], meant):
                for match in named:
                    match.unit, match.factor = unit, unit_factor(unit, match.column.kind)
                    said = f'took "{unit}" as the unit of "{match.header}".'
                    header.notes.append(reading("unit-inferred", said, header.grid.at(index)))
            elif meant := [match for match in meant if unit_factor(unit, match.column.kind) != 1]:
                header.problems.append(_ask_which(header, index, unit, meant))


def _named(clause: str, matches: list[Match]) -> list[Match]:
    """Those that the clause names, if it says nothing else."""
    rest = bare(_PLAIN_WORDS.sub("", clause))
    named = [match for match in matches if bare(match.header) in rest]
    for match in named:
        rest = rest.replace(bare(match.header), "")
    return [] if rest.strip("s") else named


def _ask_which(header: Header, index: int, unit: str, meant: list[Match]) -> Problem:
    usual = unit_name(1, meant[0].column.kind)
    cases = {"all of them": meant, **{f"{m.header} alone": [m] for m in meant if len(meant) > 1}, "none": []}
    choices: dict[str, Flags] = {
        f"If it is meant for {case}": {
            "columns": {f"{m.column.header} ({unit if m in these else usual})": m.header for m in meant}
        }
        for case, these in cases.items()
    }
    names = " or ".join(match.header for match in reversed(meant))
    cause = f'"{unit}" may be meant for {names}. Put the unit in the header, as in "{meant[0].header} ({unit})".'
    return Problem(header.grid.at(index), cause, {}, choices)


def doubt_mixed_units(header: Header) -> None:
    """Beside a repair time in minutes, hours is a poor guess for another time of the same size."""
    stated = [m for key, m in header.matches.items() if key in ("mttr", "budget") and (m.factor or 1) != 1]
    for key, match in header.matches.items() if stated else ():
        alike = key in ("mttr", "budget", "aldt", "pm_time", "switchover", "allowed_downtime", "max_mdt")
        if alike and match.lacks_unit and any(header.profiles[match.index].numbers):
            unit = unit_name(stated[0].factor or 1, "time")
            same, hours = (column_flag(f"{match.column.header} ({each})", match.header) for each in (unit, "h"))
            said = (
                f'"{match.header}" has no unit, and hours was assumed, but "{stated[0].header}" is in {unit}. If both '
                f"are, give {same}; if not, {hours} ends this caution."
            )
            header.notes.append(caution("unit-assumed", said, header.grid.place))
