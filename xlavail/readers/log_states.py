"""Rows of a log that are no outages: the equipment ran, or the job was called off."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from xlavail.core.domains import Floats, Mask
from xlavail.errors import listed
from xlavail.notes import Note, caution, reading
from xlavail.readers.date_forms import DAY
from xlavail.readers.outage_kinds import MOST_STATES, is_unplanned, plain, states_in
from xlavail.readers.tables import Table
from xlavail.readers.vocabulary import NO, YES, ideas_in, mentions
from xlavail.wording import counted, shell_word

_RUNNING = re.compile(
    r"(?:in |en )?(?:run|running|ok|up|uptime|normal|normal operation|operating|operation|operational|production"
    r"|producing|productive|available|online|working|in service|idle|ready|no fault|no failure|good|betrieb|lauft"
    r"|produktion|marche|fonctionnement|marcha|operativo|operando|operacion|produccion|funcionando|generating)"
)
_HARMLESS = re.compile(r"warning|warn|info|informational|information|notice|warnung|avertissement|aviso|advertencia")
_CALLED_OFF = re.compile(
    r"cancell?ed|void(?:ed)?|rejected|duplicate|false alarm|storniert|annulee?|(?:cancel|anul)ad[oa]"
)
# The equipment is available, in full or in part, though it makes less.
_NOT_DOWN = re.compile(r"reserve shut ?down|(?:\w+ )?derat(?:e|ed|ing)|curtail(?:ed|ment)|no demand")
_SAMPLED_ROWS = 1000


def doubt_states(table: Table, starts: Floats, ends: Floats, assets: np.ndarray, lasting: Mask) -> list[Note]:
    """By the words in a column; or, whatever the words, because the rows leave no time between them."""
    notes = []
    for index, text, sample in _columns_of_states(table):
        if _no_outages(text, sample):
            states = states_in(table, index)[lasting].remove_unused_categories()
            if up := _no_outages(text, [*filter(None, states.categories)]):
                notes.append(_caution(table, text, states, up, "which hardly means an outage"))
    if notes or not _tile(starts[lasting], ends[lasting], assets[lasting]):
        return notes
    ranked = sorted(_columns_of_states(table), key=lambda c: (not mentions(c[1], "status", "type"), len(c[2])))
    for index, text, sample in ranked:
        if len(sample) > 1 and index != getattr(table.matches.get("asset"), "index", None):
            states = states_in(table, index)[lasting].remove_unused_categories()
            seconds = np.bincount(states.codes, (ends - starts)[lasting])
            if not _is_down(longest := str(states.categories[int(seconds.argmax())])):
                why = "the longest state, and each row starts as another ends, as if the time up had rows too"
                return [_caution(table, text, states, [longest], why)]
    return []


def column_of_changes(table: Table) -> int | None:
    """In a log with no ends: the column that says that the equipment went down, or came up."""
    for index, _, sample in _columns_of_states(table):
        up = [state for state in sample if _RUNNING.fullmatch(plain(state))]
        if up and len(up) < len(sample) and all(state in up or _is_down(state) for state in sample):
            return index
    return None


def until_next(table: Table, index: int, starts: Floats, assets: np.ndarray) -> tuple[Floats, Mask, list[Note]]:
    """The ends, where each row lasts until its asset's next; and which rows are time up."""
    states, text = states_in(table, index), table.header.texts[index]
    names = [state for state in states.categories if _RUNNING.fullmatch(plain(state))]
    up = np.asarray(states.isin(names))
    rows = pd.DataFrame({"start": starts, "state": states.codes}).sort_values("start", kind="stable")
    following = rows.groupby(assets[rows.index]).shift(-1).sort_index()
    said = f'took each row to last until the next of its asset, and those where "{text}" is {listed(names)} as time up.'
    notes = [reading("states", said, table.grid.place)]
    if (~up & (following["state"].to_numpy() == states.codes)).any():
        said = (
            f'"{text}" sometimes goes down twice without coming up, and the time between counts as downtime. If rows '
            'are missing, add them; if they are of several assets, give --column "Asset=its header".'
        )
        notes.append(caution("states", said, table.grid.place))
    return np.where(up, starts, following["start"].to_numpy()), up, notes


def _columns_of_states(table: Table) -> Iterator[tuple[int, str, list[str]]]:
    """With the values in their sample. One that --where tests has been seen to."""
    header = table.header
    filtered = {condition.partition("=")[0].rstrip("!").strip().casefold() for condition in table.options.where}
    figures = {match.index for match in table.matches.values() if match.column.kind != "text"} | header.helping
    for index, (text, profile) in enumerate(zip(header.texts, header.profiles, strict=True)):
        few = profile.distinct <= MOST_STATES and (profile.has_labels or (profile.is_whole and not profile.is_counter))
        if few and text and text.casefold() not in filtered and index not in figures:
            yield index, text, [*dict.fromkeys(profile.texts)]


def _is_down(state: str) -> bool:
    return mentions(state, "failure", "outage", "repair", "maintenance") and not _RUNNING.fullmatch(plain(state))


def _no_outages(text: str, states: list[str]) -> list[str]:
    words = {state: plain(state) for state in states}
    if {*words.values()} <= YES | NO:
        known = all(ideas & {"outage", "equipment", "system", "status"} for ideas in ideas_in(text))
        down = known and mentions(text, "outage") and not is_unplanned(text)
        denial = YES if _RUNNING.fullmatch(plain(text).strip("? ").removeprefix("is ")) else NO if down else set()
        return [state for state in states if words[state] in denial] * (len(states) > 1)
    called_off = [state for state in states if _CALLED_OFF.fullmatch(words[state])]
    harmless = [state for state in states if _HARMLESS.fullmatch(words[state]) or _NOT_DOWN.fullmatch(words[state])]
    if mentions(text, "rank", "equipment", "system", "other") > mentions(text, "status"):
        return called_off + harmless * (len(harmless) < len(states))
    up = [state for state in states if _RUNNING.fullmatch(words[state])] + harmless
    is_state = all(ideas_in(text)) and mentions(text, "status", "type", "event")
    telling = is_state and not {words[state] for state in up} <= {"normal", "ok", "good", "ready"}  # or of a job done
    return called_off + up * (telling or any(map(_is_down, states)))


def _tile(starts: Floats, ends: Floats, assets: np.ndarray) -> bool:
    """Whether nearly every row ends just as another of its asset starts, for a day or more."""
    if len(starts) < 3 or ends.max() - starts.min() < DAY:
        return False
    apart, step = assets * 1e11, 1 + len(starts) // _SAMPLED_ROWS
    sample = np.round(ends[::step]) + apart[::step]
    candidates = pd.Series(np.round(starts) + apart)
    joints = np.isin(sample, candidates[candidates.isin(sample)]).sum() * step
    return bool(joints >= max(2, 0.8 * (len(starts) - len(pd.unique(assets)))))


def _caution(table: Table, text: str, states: pd.Categorical, up: list[str], why: str) -> Note:
    others = [state for state in states.categories if state and state not in up]
    keep = 0 < len(others) <= len(up) and all(map(_is_down, others))
    condition = f"{text}={','.join(others)}" if keep else f"{text}!={','.join(up)}"
    said = (
        f'"{text}" is {listed(up)} in {counted(int(states.isin(up).sum()), "row")}, {why}. Every row was counted '
        f"as downtime. To count only the others ({listed(others) or 'none'}), give --where {shell_word(condition)}."
    )
    return caution("not-outages", said, table.grid.place, {"where": [condition]})
