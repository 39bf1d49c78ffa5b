"""Signs in a model's tables that they were not read as they were meant."""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

from xlavail.core.domains import Domain
from xlavail.errors import listed
from xlavail.model.columns import EQUIPMENT, FUNCTIONS, ON_REQUEST, REQUIREMENTS, Column
from xlavail.model.system import Item
from xlavail.notes import Note, caution
from xlavail.readers.header_names import column_named
from xlavail.readers.meanings import fit_of
from xlavail.readers.numbers import fold
from xlavail.readers.problems import column_flag
from xlavail.readers.profiles import Profile, bare_number
from xlavail.readers.tables import Record, Table
from xlavail.readers.vocabulary import mentions

_SHARE = re.compile(r"\bccf\b|\bcmf\b|common.?(cause|mode)")
_START = re.compile(
    r"\b(fts|pfd)|\b(on|per|upon) demand|\bstart\w*.*(reliab|probab|success)|(reliab|probab|success).*\bstart"
)
# Above this, a column of that name is a Weibull's shape.
_BETA, _LARGEST_SHARE = ("beta", "β"), 0.3
_ASKS = re.compile(
    r"requirement|allow|permi[st]|accept|toler|guarantee|contract|objective|threshold|budget|within|\bspec\b"
)
_IS_A_REQUIREMENT = re.compile(r"\b(?:rto|mtpd|mao|sl[ao]|nines)\b")
_OF_A_MISSION = re.compile(r"mission\b(?<![a-z]mission)|success|countdown")
_CHANCE = Column("", "", "fraction", "", Domain(0.5, 1, open_high=True))
_OF_SERVICE = ("availability", "reliability", "outage", "failure", "repair", "mtbf", "mttr", "mdt")


def doubt_dependence(table: Table) -> list[Note]:
    """Ignored columns that may be a common-cause share or a chance of failing to start."""
    notes, header = [], table.header
    for index, text, profile in header.free():
        if not profile.numbers or index in header.doubted:
            continue
        words, place = fold(text), table.grid.place
        is_beta = words in _BETA and all((bare_number(cell) or 0) < _LARGEST_SHARE for cell in table.cells_at(index))
        if "common_share" not in table.matches and (is_beta or _SHARE.search(words)):
            flag = column_flag("Common cause share" + " (%)" * ("%" in text), text)
            notes.append(
                caution("maybe-dependence", f'"{text}" was ignored. If it is the β factor, give {flag}.', place)
            )
        elif "start_failure" not in table.matches and _START.search(words):
            said = f'"{text}" was ignored. A chance of failing to start belongs in a column headed Start failure.'
            notes.append(caution("maybe-dependence", said, place))
    return notes


def doubt_active(table: Table, rows: Sequence[tuple[Record, Item]]) -> list[Note]:
    """A row that has Redundancy but no Required probably means some of its units to be spare."""
    lacks_column = table.header.is_open("required")
    ids = [
        item.id
        for record, item in rows
        if item.total > 1 and item.redundancy == "active" and "required" not in record.values
        if lacks_column or ("redundancy" in record.values and "required" in table.matches)
    ]
    if not (ids and "redundancy" in table.matches):
        return []
    remedy = "add a column Required" if lacks_column else "say under Required how many must work"
    said = f"all the units of {listed(ids)} were taken to be needed. If some are spare, {remedy}."
    return [caution("no-required", said, table.grid.place)]


def untested_requirements(table: Table, judged: Collection[int]) -> list[Note]:
    """Ignored columns that ask something of the functions or assemblies in the rows at the positions `judged`."""
    notes, header = [], table.header
    for index, text, _ in header.free():
        cells = table.cells_at(index)
        own, words = Profile([cells[position] for position in judged]), fold(text)
        if index in header.doubted or own.has_days or column_named(text, ON_REQUEST):
            continue
        if not any(re.search(r"\d", cell) for cell in own.texts):
            continue
        is_chance = all(0.5 <= x < 1 or 90 <= x < 100 for x in own.numbers) if own.numbers else own.fits(_CHANCE) == 1
        asks = mentions(text, "required", "most", "least") or bool(_ASKS.search(words))
        of_mission = bool(_OF_A_MISSION.search(words)) or (asks and mentions(text, "reliability"))
        is_of_service = of_mission or mentions(text, *_OF_SERVICE) or "unavailab" in words
        if of_mission and is_chance and header.is_open("mission_target"):
            header.doubt(index, "mission_target")
        elif not mentions(text, "money", "remark") and (
            _IS_A_REQUIREMENT.search(words) or (asks + is_chance + is_of_service > 1)
        ):
            said = (
                f'"{text}" was ignored, and no verdict counts it. The requirements that are tested are Required '
                "availability, Max MDT (the mean length of an outage) and Required mission availability."
            )
            said += " Hours down a year are a Required availability of 1 − hours / 8,760." * mentions(text, "outage")
            notes.append(caution("unknown-requirement", said, table.grid.place))
    return notes


def misplaced_columns(tables: dict[str, Table]) -> list[Note]:
    """A column that belongs on the other sheet, where nothing reads it."""
    notes = []
    for name, home, columns in (("Equipment", "Functions", FUNCTIONS), ("Functions", "Equipment", EQUIPMENT)):
        for index, text, profile in tables[name].header.free() if name in tables else ():
            figures = [c for c in columns if c.kind in ("time", "rate", "fraction") and profile.fits(c) == 1]
            figures = [c for c in figures if c.key != "availability"]  # on Functions, that is a requirement
            known = column_named(text, tuple(figures))
            worded = [c for c in figures if (fit := fit_of(text, c)) and not (fit.only_likely or fit.unknown_words)]
            asks = name == "Functions" or mentions(text, "required", "most", "least") or "requirement" in fold(text)
            logic = name == "Equipment" and column_named(text, FUNCTIONS[1:3])
            if column := logic or (asks and (known or next(iter(worded), None))):
                tables[name].header.doubted.add(index)
                remedy = ", or give rollup --target" * (column.key == "required_availability")
                said = f'"{text}" was ignored: {column.header} is read only from the {home} sheet'
                said += (
                    ", or from an assembly's row under that header" * (column in REQUIREMENTS)
                    + f". Put it there{remedy}."
                )
                notes.append(caution("wrong-sheet", said, tables[name].grid.place))
    return notes


def near_names(names: list[str]) -> list[Note]:
    """With no table to check against, a misspelt name makes a function of its own."""
    words = {" ".join(re.findall(r"[^\W\d_]{3,}", fold(name))): name for name in names[:200]}
    text = '"{}" and "{}" are taken as two functions. If they are one, mend the spelling.'
    return [
        caution("near-names", text.format(words[near], name))
        for position, (word, name) in enumerate(words.items())
        for near in get_close_matches(word, list(words)[:position], n=1, cutoff=0.8)
    ]
