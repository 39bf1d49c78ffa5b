"""Cautions on the columns of an equipment list that were not taken, but could change the answer."""

import re

from xlavail.model.columns import NOT_USED
from xlavail.notes import caution
from xlavail.readers.header_names import column_named, unit_in
from xlavail.readers.headers import Header
from xlavail.readers.meanings import ALL_NEEDED, agree, fit_of
from xlavail.readers.numbers import fold
from xlavail.readers.per_length import LENGTH
from xlavail.readers.problems import column_flag
from xlavail.readers.profiles import MOST, Profile
from xlavail.readers.vocabulary import NO, YES, ideas_in, mentions
from xlavail.wording import shell_word

_ARRANGEMENT = re.compile(
    r"\d+ ?(?:oo|of|out of|aus|v|sur|de) ?\d+|\d?n ?\+ ?\d|2n|parallel|redundant|[2-9] ?[x×*] ?(?:100|50|33) ?%"
    r"|(?:\d? ?(?:duty|active|hot|cold|warm|main|run|working)\W*(?:assist\W*)?\d? ?)?stand-?by|lead\W+lag",
    re.I,
)
_INCLUSION = re.compile(r"includ|exclud|enabled|in.?use|in.?scope|in.?service|activ|aktiv|critical|used", re.I)
# What keeps a unit down besides the work on it.
_WAIT = re.compile(
    r"travel|transit|mobili[sz]ation|call.?out|response|attendance|lead.?time|delivery|procurement|permit|detect|diagnos"
    r"|re-?start|reboot|(?:start|warm|ramp).?up|cool.?down|anfahrt|anreise|reaktionszeit|lieferzeit|wiederanlauf"
    r"|d[ée]placement|trajet|livraison|red[ée]marrage|desplazamiento|viaje|entrega|respuesta"
    r"|to.site|driv(?:e|ing).time|\bmtt[ad]\b",
    re.I,
)
_NO_WAIT = re.compile(r"\b(?:ms|µs|us|ns|per)\b|%", re.I)
_STANDBY = re.compile(r"stand-?by", re.I)


def doubt_ignored(header: Header) -> None:
    """Columns whose values could change the answer, whatever their headers are."""
    for index, text, profile in header.free():
        if index in header.doubted:
            continue
        words = set(map(str.casefold, profile.texts))
        if profile.has_labels and "required" not in header.matches and profile.share(_is_arrangement) > 0.1:
            example = next(filter(_is_arrangement, profile.texts))
            said = f'"{text}" was ignored, but speaks of redundancy ("{example}"). {ALL_NEEDED}'
            header.notes.append(caution("ignored-column", said, header.grid.place))
        elif header.is_open("redundancy") and _says_standby(text, profile):
            said = (
                f'"{text}" was ignored, so all units were taken to run. Where a row\'s spare units wait, write standby '
                "in a column Redundancy. Rows that back each other up need one Parent, with its Children needed."
            )
            header.notes.append(caution("ignored-column", said, header.grid.place))
        elif _INCLUSION.search(text) and words <= YES | NO and words & YES and words & NO:
            kept = next(cell for cell in profile.texts if cell.casefold() in (NO if "exclud" in text.lower() else YES))
            said = (
                f'"{text}" was ignored, so all rows count. If it says which should, give --where '
                f"{shell_word(f'{text}={kept}')}."
            )
            header.notes.append(caution("ignored-column", said, header.grid.place))
        elif profile.has_spans and (said := _more_downtime(header, index, text)):
            header.notes.append(caution("ignored-column", said, header.grid.place))
        elif header.is_open("total") and _could_count(text, profile):
            header.doubt(index, "total")
        elif "required" not in header.matches and mentions(text, "redundancy", "spare") and _is_small_count(profile):
            if not mentions(text, "money", "time", "delay", "rate"):
                said = (
                    f'"{text}" was ignored. If it counts redundant units, give the units installed and needed in '
                    f"columns Total and Required; if not, {column_flag('Required', '')} ends this caution."
                )
                header.notes += [caution("ignored-column", said, header.grid.place)] * header.is_open("required")
        elif "failure_rate" in header.matches and LENGTH.search(text) and not header.grid.plain:
            said = f'"{text}" was ignored. If the failure rates are for a unit of length, multiply them by it first.'
            header.notes += [caution("ignored-column", said, header.grid.place)] * profile.is_numeric


def _more_downtime(header: Header, index: int, text: str) -> str:
    """What to say of a time that may add to each repair."""
    mttr, aldt, is_wait = header.matches.get("mttr"), header.matches.get("aldt"), _is_a_wait(header, index, text)
    if not mttr or header.grid.plain or (not is_wait and mentions(text, "money", "most", "required", "other")):
        return ""
    add = f'"{text}" was ignored. If units are down for that time too, add it to '
    if is_wait and aldt and not (column_named(aldt.header, (aldt.column,)) or fit_of(aldt.header, aldt.column)):
        return f'{add}"{aldt.header}"; if not, end its header with "{NOT_USED.strip()}".'  # one of several was named
    if is_wait or (aldt and (fit := fit_of(text, aldt.column)) and not fit.unknown_words):
        if aldt and aldt.basis != "flag":
            return f'{add}"{aldt.header}"; if not, {column_flag("ALDT", aldt.header)} ends this caution.'
        header.doubt(index, "aldt")
    if aldt or mttr.basis == "flag" or not mentions(text, "mdt"):
        return ""
    same = agree(header, mttr, header.match(mttr.column, index, "words", unit_in(text, mttr.column)[1]))
    return (not same) * (
        f'"{text}" was ignored, and units were taken to be down for "{mttr.header}" alone. To count the whole down '
        f"time, give {column_flag('MTTR', text)}; if not, {column_flag('MTTR', mttr.header)} ends this caution."
    )


def _is_a_wait(header: Header, index: int, text: str) -> bool:
    """It must show that it is a time, unless its header says nothing else. A Detection is a rank in an FMEA."""
    profile, (name, unit) = header.profiles[index], unit_in(text, header.column("aldt"))
    if not _WAIT.search(name) or _NO_WAIT.search(text) or mentions(text, "money") or {*profile.numbers} == {0}:
        return False
    if unit or header.units.get(index) or mentions(text, "time", "duration", "delay"):
        return True
    rest = ideas_in(_WAIT.sub(" ", name))
    is_bare = all(ideas & {"mean", "estimate", "spare", "most"} for ideas in rest) and not re.search("detect", name)
    return is_bare or not profile.numbers


def _says_standby(text: str, profile: Profile) -> bool:
    in_cells = profile.share(lambda cell: _is_arrangement(cell) and _STANDBY.search(str(cell))) > 0.1
    return profile.has_labels and (in_cells or bool(re.search(r"duty\W+(?:assist\W+)?stand-?by", text, re.I)))


def _is_arrangement(cell: object) -> bool:
    return bool(_ARRANGEMENT.fullmatch(str(cell)))


def _is_small_count(profile: Profile) -> bool:
    return profile.is_whole and 0 < max(profile.numbers) <= 10_000


def _could_count(text: str, profile: Profile) -> bool:
    """Whole numbers from 1 up, under a header that says nothing else."""
    silent = all(not ideas or ideas & {"equipment", "system", "count", "total"} for ideas in ideas_in(text))
    silent = silent or (ideas_in(text) == ideas_in("no") and profile.distinct < MOST * len(profile.filled))
    varied = _is_small_count(profile) and max(profile.numbers) > 1 and 1 <= min(profile.numbers) <= 4
    varied = varied or (fold(text) == "population" and _is_small_count(profile))  # or the size of a sample
    return silent and varied and not profile.is_counter and not mentions(text, "link")
