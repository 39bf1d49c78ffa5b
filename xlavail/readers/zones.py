"""Time zones that a log states outside its dates: in their headers, or in a column of their own."""

import math
import re
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from xlavail.core.domains import Floats
from xlavail.errors import listed
from xlavail.notes import caution, reading
from xlavail.readers.date_forms import read_time
from xlavail.readers.log_moments import SLOTS, Side, side_of
from xlavail.readers.numbers import fold
from xlavail.readers.outage_kinds import states_in
from xlavail.readers.tables import Table

_ZONE_COLUMN = re.compile(r"time.?zone|\btz\b|zeitzone|fuseau|zona.horaria|(?:utc|gmt).offset")
_WORD = re.compile(r"(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?|\b[a-z]{3,4}\b")


def is_zone(name: str) -> bool:
    try:
        return bool(ZoneInfo(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return False


def local_offsets(zone: str, seconds: Floats) -> Floats:
    """Seconds ahead of UTC at these times on the wall; NaN for one that happened twice or never."""
    on_the_wall = pd.to_datetime(np.floor(seconds), unit="s")
    in_utc = on_the_wall.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
    return np.asarray((on_the_wall - in_utc).total_seconds())


class StatedZones:
    """One zone for the whole log changes no length, so it counts only if it is UTC or an offset, against `local`."""

    def __init__(self, table: Table, local: str | None) -> None:
        header, place = table.header, table.grid.place
        own = {side: [table.matches[key] for key in keys if key in table.matches] for side, keys in SLOTS.items()}
        columns = [i for i, text, _ in header.free() if _ZONE_COLUMN.search(fold(text).replace("_", " "))]
        self.zones: dict[Side, Any] = {}  # of each row
        sources = []
        for side, matches in own.items():
            named = [match.header for match in matches if _zone_in(match.header)]
            if named:
                self.zones[side] = pd.Categorical([_zone_in(named[0])]).repeat(len(table.indices))
                sources.append(named[0])
            elif columns and matches:
                sided = [index for index in columns if side_of(header.texts[index])[0] == side]
                index = sided[0] if sided else columns[0 if side == "start" else -1]
                self.zones[side] = states_in(table, index)
                sources.append(header.texts[index])
        source = listed(f'"{text}"' for text in dict.fromkeys(sources))
        names = {name for zones in self.zones.values() for name in zones.categories if name}
        unknown = [name for name in names if math.isnan(_offset(name)) and not ("/" in name and is_zone(name))]
        fixed = all(re.match(r"(?i)utc|z$|[+-]|gmt.", name) for name in names)
        self.count = not unknown and (len(names) > 1 or bool(names and local and fixed))
        if self.count:
            table.notes.append(reading("zones", f"took the time zones from {source}.", place))
            header.helping |= {index for index in columns if header.texts[index] in sources}
            for side, matches in own.items():  # a header that names no zone has the other's
                if not any(re.search("(?i)lo[ck]al", match.header) for match in matches):
                    self.zones.setdefault(side, next(iter(self.zones.values())))
        elif len(names) > 1:
            text = f"{source} was ignored, since the zone {listed(unknown)} is not known. Write offsets, as in +01:00."
            table.notes.append(caution("ignored-column", text, place))
        elif len(self.zones) == 1 and any("local" in fold(m.header) for side in own.values() for m in side):
            text = f"{source} is in another time zone than the local times. Give --timezone."
            table.notes.append(caution("contradiction", text, place))

    def offsets(self, side: Side, seconds: Floats) -> Floats:
        """For these times on the wall. NaN where nothing is stated."""
        offsets = np.full(len(seconds), np.nan)
        for name in filter(None, self.zones[side].categories) if side in self.zones else ():
            rows = np.asarray(self.zones[side] == name)
            offsets[rows] = local_offsets(name, seconds[rows]) if "/" in name else _offset(name)
        return offsets


def _zone_in(header: str) -> str:
    """The last word, if it is a zone. "End (est.)" is an estimate."""
    last = next(reversed(_WORD.findall(fold(header).replace("_", " "))), "")
    return "" if math.isnan(_offset(last)) or (last == "est" and not re.search(r"EST\W*$", header)) else last


def _offset(name: str) -> float:
    try:
        return read_time(f"00:00 {fold(name)}")[1]
    except ValueError:
        return math.nan
