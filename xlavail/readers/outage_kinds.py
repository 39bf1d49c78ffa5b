"""Which rows of a log are planned work, and which are failures."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlavail.core.domains import Mask
from xlavail.errors import InputError, did_you_mean, listed
from xlavail.notes import caution, reading
from xlavail.readers import meanings
from xlavail.readers.headers import Header
from xlavail.readers.numbers import fold, unaccented
from xlavail.readers.tables import Table
from xlavail.readers.values import clean_text
from xlavail.readers.vocabulary import NO, YES, ideas_in, mentions
from xlavail.wording import counted, shell_word

_PLAN = (
    r"planned|scheduled|prevent(?:at)?i[fv][eoa]?|geplante?[rs]?|planmassige?|vorbeugende?|praventive?|planifiee?"
    r"|programmee?|planificad[oa]|programad[oa]"
)
_PLANNED = re.compile(rf"\b(?:{_PLAN}|wartung)\b")
# These can also name a thing, a shift or a priority.
_USUALLY_PLANNED = re.compile(r"\b(?:pp?m|pdm|predictive|inspe[ck]tion|inspeccion|routine|overhaul|revision)\b")
_PERHAPS_PLANNED = re.compile(r"(?:maintenance|service|servicing|instandhaltung|entretien|mantenimiento|pm0[23]|[pm]o)")
_UNPLANNED = re.compile(
    rf"\b(?:un|(?:non|not|nicht|no)[ -]?|ausser)(?:{_PLAN})\b|\b(?:fail|fault|correct|breakdown|emergenc|forced|storung"
    r"|panne|averia|fall[ao])"
)
_DENIED = re.compile(r"\b(?:un|non|not|nicht|no (?=p))\b")
# Of the power industry's GADS: forced outages; and planned and maintenance outages, with their extensions.
_GADS_FORCED, _GADS_PLANNED = {"u1", "u2", "u3", "sf", "fo"}, {"po", "mo", "pe", "me"}
MOST_STATES = 30
_MOST_CAUSES = 5000  # more are prose, and say nothing of the kind of work


def plain(text: str) -> str:
    return unaccented(fold(text)).replace("_", " ")


def is_unplanned(kind: str) -> bool:
    return bool(_UNPLANNED.search(plain(kind)))


def is_planned(kind: str, header: str = "", surely: bool = False) -> bool:
    """A yes says so under a header such as "Planned", and a no under one such as "Unplanned"."""
    if plain(kind) in NO:
        return is_unplanned(header) and not mentions(header, "failure")
    words = plain(header if plain(kind) in YES else kind)
    if _UNPLANNED.search(words) or _DENIED.search(words):
        return False
    broke = mentions(words, "failure") or re.search(r"\w \w+ down$", words)  # as in "PM motor trip"
    return bool(_PLANNED.search(words) or (_USUALLY_PLANNED.search(words) and not (surely or broke)))


def planned_among(kinds: Iterable[str], header: str) -> tuple[list[str], list[str]]:
    """The types that are planned work; and those that only the user can know about."""
    words = {kind: plain(kind) for kind in kinds}
    codes = _GADS_PLANNED if _GADS_FORCED & {*words.values()} else set()
    planned = [kind for kind in words if is_planned(kind, header) or words[kind] in codes]
    return planned, [kind for kind in words if kind not in planned and _PERHAPS_PLANNED.fullmatch(words[kind])]


def may_tell(text: str) -> bool:
    """Whether a column of this header may tell planned work from failures. "Shift type" does not."""
    worded = mentions(text, "type", "preventive", "maintenance", "work") or not any(ideas_in(text))
    return (worded or is_unplanned(text)) and not mentions(text, "rank", "opening", "status", "remark")


def take_kind(header: Header) -> None:
    """The column whose values tell planned work from failures; or else one whose header says "type"."""
    if not header.is_open("kind"):
        return
    for index, text, profile in header.free():
        kinds = {*profile.texts}
        if len(kinds) > MOST_STATES or any(len(kind.split()) > 4 for kind in kinds) or profile.has_times:
            continue
        of_work = mentions(text, "preventive", "maintenance", "work", "outage", "event")
        contrast = any(mentions(kind, "failure", "repair") or plain(kind) in _GADS_FORCED for kind in kinds)
        sure = any(is_planned(kind, text, surely=True) for kind in kinds)
        counts = profile.is_numeric and max(profile.numbers) > 1
        if may_tell(text) and not counts and (sure or ((of_work or contrast) and planned_among(kinds, text)[0])):
            header.take("kind", index, "values")
            return
    meanings.take_by_words(header, ["kind"], optional=True)
    if not (match := header.matches.get("kind")) or mentions(match.header, "event", "outage", "failure", "work"):
        return
    if not mentions(match.header, "maintenance") and any(map(is_planned, header.profiles[match.index].texts)):
        header.drop("kind")  # a Class of Routine or Critical


def planned_rows(
    table: Table, named: Sequence[str] | None, kinds: pd.Categorical, causes: pd.Categorical, lasting: Mask
) -> Mask:
    """`named` has the types of --planned, which alone count if it is given."""
    present = list(kinds.remove_unused_categories().categories)
    for name in named or ():
        if name.casefold() not in map(str.casefold, present):
            raise InputError(f'--planned: no row has the type "{name}".{did_you_mean(name, present)}')
    if named is None:
        planned, perhaps = planned_among(present, table.header_of("kind"))
    else:
        planned, perhaps = [kind for kind in present if kind.casefold() in map(str.casefold, named)], []
    failures = [kind for kind in kinds[lasting].remove_unused_categories().categories if kind not in planned]
    if "kind" in table.matches:
        text = f"Planned work: {listed(planned) or 'none'}. Failures: {listed(failures) or 'none'}."
        table.notes.append(reading("kinds", f"{text} --planned changes that."))
    rows = np.asarray(kinds.isin(planned))
    if named is None:
        undecided = ~rows & ~kinds.isin([kind for kind in failures if is_unplanned(kind)])
        rows = rows | _planned_elsewhere(table, causes, undecided & lasting)
    if perhaps := [kind for kind in perhaps if (lasting & ~rows & (kinds == kind)).any()]:
        flags = " ".join(f"--planned {shell_word(kind)}" for kind in planned + perhaps)
        text = f"the type {listed(perhaps)} was counted as failures. If it is planned work, give {flags}."
        table.notes.append(caution("perhaps-planned", text, table.grid.place))
    return rows


def _planned_elsewhere(table: Table, causes: pd.Categorical, undecided: Mask) -> Mask:
    """Where the type does not say, the cause or a second column of types may."""
    rows = np.zeros(len(undecided), dtype=bool)
    columns = {table.header_of("cause"): causes} if "cause" in table.matches else {}
    for index, text, profile in table.header.free():
        tells = profile.has_labels and profile.distinct <= MOST_STATES and may_tell(text)
        if tells and any(is_planned(kind, text, surely=True) for kind in {*profile.texts}):
            columns[text] = states_in(table, index)
    for text, values in columns.items():
        short = (kind for kind in values.categories[:_MOST_CAUSES] if _is_a_name_of_work(kind))
        planned = [kind for kind in short if is_planned(kind, text, surely=True)]
        if (found := undecided & values.isin(planned)).any():
            said = f'took {counted(int(found.sum()), "row")} as planned work, since "{text}" is {listed(planned)}.'
            table.notes.append(reading("kinds", said, table.grid.place))
            rows |= found
    return rows


def _is_a_name_of_work(cause: str) -> bool:
    """Unlike "Lack of preventive maintenance"."""
    first, *others = plain(cause).split() or [""]
    leads = _PLANNED.match(first) or mentions(first, "maintenance", "outage", "work")
    return (
        len(others) < 4
        and (not others or bool(leads))
        and not re.search(r"\b(?:overdue|missed|late|error)\b", plain(cause))
    )


def states_in(table: Table, index: int) -> pd.Categorical:
    codes, cells = pd.factorize(np.array(table.cells_at(index), dtype=object))
    distinct: Any = pd.Categorical([*map(clean_text, cells)])
    return pd.Categorical(distinct[codes])
