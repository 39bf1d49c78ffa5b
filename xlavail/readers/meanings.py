"""What a column is, by its header's words and its values, where the header is not one that is known exactly."""

import math
import re
from difflib import SequenceMatcher
from typing import NamedTuple

from xlavail.errors import did_you_mean
from xlavail.model.columns import Column
from xlavail.notes import caution, reading
from xlavail.readers.header_names import bare, is_minimum, unit_in
from xlavail.readers.headers import Header, Match
from xlavail.readers.problems import column_flag
from xlavail.readers.profiles import MOST, Profile, bare_number
from xlavail.readers.units import PER_PERIOD
from xlavail.readers.vocabulary import ideas_in, mentions

# Ideas that any header may have without meaning something else.
_HARMLESS = {"mean", "estimate", "actual", "equipment", "system", "unit", "value", "link"}
_UNREAD_UNIT = re.compile(r"[(\[][^)\]]*\w|(?:\bp(?:er|ro|ar|or)\b|/).*\w|\de[+-]?\d|10\^|000")
ALL_NEEDED = "Every unit was taken to be needed: give the units installed and needed in columns Total and Required."


class Fit(NamedTuple):
    """How well a header's words describe a column. The least is the best."""

    only_likely: bool
    unknown_words: int
    ideas_matched: int  # negative
    unit: str


def fit_of(text: str, column: Column) -> Fit | None:
    """Every idea of one of the column's descriptions must be there, and no known idea that belongs to none."""
    descriptions, _, besides = column.words.partition("+")
    name, unit = unit_in(text, column)
    if column.kind == "time" and (PER_PERIOD.search(unit) or is_uptime(text, column)):
        return None
    words = ideas_in(name)
    present = set[str]().union(*words, *(ideas_in(unit) if column.kind == "rate" else ()))
    present |= {column.kind} if unit else set()
    allowed = _HARMLESS | set(re.findall(r"\w+", f"{descriptions} {besides}"))
    allowed |= {"time", "duration"} if column.kind == "time" else set()
    if any(ideas and ideas.isdisjoint(allowed) for ideas in words):
        return None
    unknown = sum(not ideas for ideas in words) + (column.kind != "text" and bool(re.search(r"\d", name)))
    if unknown and not unit and column.kind in ("time", "rate") and (unread := _UNREAD_UNIT.search(name)):
        unit = unread[0].strip("([ ")
    found = ((words.strip().endswith("?"), re.findall(r"\w+", words)) for words in descriptions.split("|"))
    fits = [Fit(likely, unknown, -len(ideas), unit) for likely, ideas in found if ideas and present.issuperset(ideas)]
    return min(fits, default=None)


def is_uptime(text: str, column: Column) -> bool:
    """Hours worked or to be worked, offered as a time down."""
    down = mentions(text, "outage", "failure", "repair", "mttr")
    worked = mentions(text, "running", "availability") or (mentions(text, "estimate") > mentions(text, "duration"))
    return column.key in ("duration", "mttr") and worked and not down


def suits(profile: Profile, column: Column) -> bool:
    if column.kind == "text":
        return not (profile.has_days or profile.has_times) and (profile.has_labels or profile.is_whole)
    return not profile.has_days and profile.fits(column) >= MOST


def candidates(header: Header, key: str) -> list[tuple[Fit, int]]:
    """The free columns that could be this one, the best first. One that describes another better is not among them."""
    column, found = header.column(key), []
    for index, text, profile in header.free():
        if (fit := fit_of(text, column)) and suits(profile, column) and not is_minimum(text, header.texts):
            others = (fit_of(text, other) for other in header.columns if other.words and suits(profile, other))
            if fit[:3] <= min(other[:3] for other in others if other):
                found.append((fit, index))
    return sorted(found, key=lambda pair: (pair[0][:3], pair[1]))


def take_by_words(header: Header, keys: list[str], optional: bool = False) -> None:
    """An `optional` column is taken only if every word of its header is understood."""
    for key in filter(header.is_open, keys):
        found, column = candidates(header, key), header.column(key)
        if not found:
            continue
        best, index = found[0]
        covered = any(other in header.matches for other in column.instead)
        if (optional or covered) and (best.only_likely or best.unknown_words):
            if not covered and column.kind != "text":
                header.doubt(index, key, code="lookalike")
            continue
        match = header.take(key, index, "words", best.unit)
        equals = [
            header.match(column, i, "words", fit.unit)
            for fit, i in found
            if (fit.only_likely, bool(fit.unknown_words)) == (best.only_likely, bool(best.unknown_words))
        ]
        if len(equals) > 1 and column.kind != "text":
            header.rivals[key] = equals
        elif column.kind != "text" and (best.only_likely or (best.unknown_words and match.lacks_unit)):
            doubt_meaning(header, key)


def doubt_meaning(header: Header, key: str) -> None:
    ours, theirs = header.column(key), header.matches[key].header
    text = (
        f'"{theirs}" was taken as {ours.header}, which is likely but not certain. ({ours.help}) If that is right, '
        f"{column_flag(ours.header, theirs)} ends this caution."
    )
    header.notes.append(caution("likely-column", text, header.grid.place))


def take_misspelt(header: Header) -> None:
    """Ignoring a misspelt header would quietly put a default in place of the user's figures."""
    for index, text, profile in list(header.free()):
        for column in (column for column in header.columns if header.is_open(column.key)):
            name, unit = unit_in(text, column)
            stem, ours = bare(name), bare(column.header)
            near = sorted(stem) == sorted(ours) or (len(stem) > 3 and SequenceMatcher(None, stem, ours).ratio() >= 0.85)
            if (
                near
                and not all(ideas_in(name))
                and column.since == 1
                and (column.kind == "text" or suits(profile, column))
            ):
                header.take(column.key, index, "words", unit)
                break


def settle_rivals(header: Header) -> None:
    """Columns that say the same, in whatever units, are as good as one. Otherwise only the user can choose."""
    for key, rivals in header.rivals.items():
        best = header.matches[key]
        others = [match for match in rivals if match.index != best.index]
        if best.column.kind != "text" and all(agree(header, best, other) for other in others):
            header.matches[key] = min(rivals, key=lambda match: (match.factor is None, match.factor or 0))
            continue
        ours, names = best.column.header, " and ".join(f'"{match.header}"' for match in rivals)
        choices = {f'If {ours} is "{match.header}"': {"columns": {ours: match.header}} for match in rivals}
        apart = len(choices) == len(rivals)
        remedy = f"Choose one, as in {column_flag(ours, best.header)}." if apart else "Rename one."
        remedy += " If each is only a part of it, add them up in one column." * (key in ("duration", "failure_rate"))
        header.refuse(
            f"{names} {'both' if len(rivals) == 2 else 'all'} look like {ours}. {remedy}", {}, choices if apart else {}
        )
        header.settled.add(key)
        del header.matches[key]
    header.rivals = {}


def agree(header: Header, first: Match, second: Match) -> bool:
    pairs = list(zip(header.profiles[first.index].cells, header.profiles[second.index].cells, strict=True))
    numbers = ((bare_number(a), bare_number(b), a == b and first.factor == second.factor) for a, b in pairs)
    return all(
        same
        if a is None or b is None
        else math.isclose(a * (first.factor or 1), b * (second.factor or 1), rel_tol=0.02)
        for a, b, same in numbers
        if (a, b) != (None, None) or first.factor == second.factor
    )


def drop_unfit(header: Header) -> None:
    """A known header over nothing but other words is the user's own column: a Priority of High or Low, say."""
    for key, match in list(header.matches.items()):
        profile, column = header.profiles[match.index], match.column
        if match.basis != "header" or column.kind == "text" or column.needed or column.instead or key in header.rivals:
            continue
        misspelt = column.choices and any(did_you_mean(text, column.choices) for text in set(profile.texts))
        if (
            len(profile.filled) > 1
            and not misspelt
            and not profile.fits(column)
            and (profile.has_labels or column.choices)
        ):
            header.drop(key)
            header.doubted.add(match.index)
            allowed = " or ".join(column.choices) or column.domain
            text = (
                f'"{match.header}" was ignored: it has values such as "{profile.texts[0]}", and not {allowed}. '
                f"{column.help}"
            )
            if key == "redundancy" and "required" not in header.matches:
                text += f" {ALL_NEEDED}"
            harmless = key == "priority" and "crew" not in header.matches  # nothing queues for a crew
            header.notes.append((reading if harmless else caution)("lookalike", text, header.grid.place))


def doubt_seconds(header: Header, keys: list[str]) -> None:
    """Another column that could be one of these, and that has other figures."""
    for key in filter(header.matches.__contains__, keys):
        for fit, index in candidates(header, key) if header.matches[key].basis != "flag" else ():
            other = header.match(header.column(key), index, "words", fit.unit)
            if not fit.only_likely and not agree(header, header.matches[key], other):
                header.doubt(index, key)


def doubt_lookalikes(header: Header) -> None:
    """A column of figures whose header has the ideas of a missing column, among others."""
    for index, text, profile in header.free():
        present = set[str]().union(*ideas_in(text))
        if not present.isdisjoint({"money", "remark", "spread", "other", "rank"}):
            continue
        for column in header.columns:
            if not header.is_open(column.key) or any(other in header.matches for other in column.instead):
                continue
            descriptions = [re.findall(r"\w+", words) for words in column.words.partition("+")[0].split("|")]
            described = any(ideas and present.issuperset(ideas) for ideas in descriptions)
            named = column.kind in ("time", "rate", "fraction") and bare(column.header) in bare(text)
            counts_events = column.kind == "number" and not present.isdisjoint({"failure", "event", "spare", "outage"})
            if (described or named) and column.kind != "text" and not counts_events and suits(profile, column):
                header.doubt(index, column.key, code="lookalike")
