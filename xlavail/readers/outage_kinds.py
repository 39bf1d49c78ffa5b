"""What the words in a log's cells say of a row: a failure, planned work, or no outage at all."""

import re
from collections.abc import Iterable

from xlavail.readers import meanings
from xlavail.readers.headers import Header
from xlavail.readers.numbers import fold, unaccented
from xlavail.readers.vocabulary import ideas_in, mentions

_PLANNED = re.compile(
    r"\b(?:planned|scheduled|prevent(?:at)?i[fv][eoa]?|pm|inspe[ck]tion|inspeccion|routine|geplante?[rs]?|wartung"
    r"|vorbeugende?|praventive?|planifiee?|programmee?|planificad[oa]|programad[oa])\b"
)
_NOT_PLANNED = re.compile(
    r"\b(?:un|non|not|nicht|no (?=p))\b|\b(?:fail|fault|correct|breakdown|emergenc|forced|storung|panne|averia|"
    r"fall[ao])"
)
_YES = ("yes", "y", "true", "1", "x", "ja", "oui", "si")
# States in which the equipment is up.
_RUNNING = re.compile(
    r"(?:in |en )?(?:run|running|ok|up|uptime|normal|normal operation|operating|operation|operational|production"
    r"|producing|productive|available|online|working|in service|idle|ready|no fault|no failure|good|betrieb|lauft"
    r"|produktion|marche|fonctionnement|marcha|operativo|produccion|funcionando)"
)
_HARMLESS = re.compile(r"warning|warn|info|informational|information|notice|warnung|avertissement|aviso|advertencia")
_MOST_STATES = 30


def _plain(text: str) -> str:
    return unaccented(fold(text)).replace("_", " ")


def is_planned(kind: str, header: str = "") -> bool:
    """Under a header such as "Planned", a yes says so."""
    words = _plain(header if _plain(kind) in _YES else kind)
    return bool(_PLANNED.search(words)) and not _NOT_PLANNED.search(words)


def take_kind(header: Header) -> None:
    """The column whose values tell planned work from failures; or else one whose header says "type"."""
    if not header.is_open("kind"):
        return
    for index, text, profile in header.free():
        few = profile.distinct <= _MOST_STATES and all(len(kind.split()) <= 4 for kind in profile.texts)
        worded = mentions(text, "type", "preventive", "maintenance", "work") or not any(ideas_in(text))
        if few and worded and not profile.has_times and any(is_planned(kind, text) for kind in profile.texts):
            header.take("kind", index, "values")
            return
    meanings.take_by_words(header, ["kind"], optional=True)


def outage_filter(text: str, states: Iterable[str]) -> tuple[list[str], str]:
    """The values of this column that say that nothing was down, and the --where that leaves those rows out."""
    found = list(dict.fromkeys(states))
    if len(found) > _MOST_STATES or mentions(text, "rank", "equipment", "system", "other") > mentions(text, "status"):
        return [], ""
    up = [state for state in found if _RUNNING.fullmatch(_plain(state)) or _HARMLESS.fullmatch(_plain(state))]
    others = [state for state in found if state not in up]
    down = [state for state in others if mentions(state, "failure", "outage", "repair", "maintenance")]
    plainly_a_state = all(ideas_in(text)) and mentions(text, "status", "type", "event") and up != ["normal"]
    if not up or not (down or plainly_a_state):
        return [], ""
    return up, f"{text}={','.join(down)}" if down == others and 0 < len(down) <= len(up) else f"{text}!={','.join(up)}"
