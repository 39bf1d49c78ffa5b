"""A log of outages."""

from dataclasses import dataclass

import pandas as pd

from xlavail.core.domains import Floats, Mask
from xlavail.model.columns import Column
from xlavail.notes import Note

SECONDS_PER_HOUR = 3600

# fmt: off
LOG = (
    Column("date", "Date", "date", "The day on which the outage began, if the start is only a time.", also="Day"),
    Column("start", "Start", "date", "When the outage began: a date, with or without a time.",
           also="Start date, Date start, Started, Started at, Begin, Began, From, Down, Down at, Down date, "
           "Outage start, Start datetime, Start date time, Failed, Failed at, Failure date, Opened, Timestamp"),
    Column("start_time", "Start time", "date", "Its time of day, if that has a column of its own.",
           also="Time start, Time, Begin time, Time down"),
    Column("end", "End", "date", "When it ended.",
           also="End date, Date end, Ended, Ended at, Finish, Finished, Stop, To, Up, Up at, Up date, Outage end, "
           "End datetime, End date time, Restored, Restored at, Resolved, Repaired, Closed"),
    Column("end_time", "End time", "date", "Its time of day, if that has a column of its own.",
           also="Time end, Finish time, Stop time, Time up"),
    Column("duration", "Duration", "time", "How long it lasted, in place of its end.", can_be_none=True,
           also="Downtime, Outage duration, Length, Hours down", minutes=True, instead=("end", "end_time"),
           words="duration | outage time | outage | repair time? | mttr? | delay? | time? + total event failure work"),
    Column("asset", "Asset", "text", "What was down.",
           also="Asset name, Equipment, Tag, Machine, Device, Component, Unit, System, Asset ID, Equipment ID",
           words="equipment + id name"),
    Column("kind", "Type", "text", "Planned work, or a failure.",
           also="Outage type, WO type, Work type, Event type, Maintenance type, Kind, Category",
           words="type + event outage failure work maintenance"),
    Column("cause", "Cause", "text", "Why.", also="Root cause, Reason, Failure mode, Fault",
           words="cause + event outage failure id name type"),
)
# fmt: on


@dataclass(frozen=True, eq=False)
class Log:
    """Times are seconds since 1970: in UTC if there is a `zone` to show them in.

    A flag settled the `adjusted` rows. In a log with no times of day, a day's outages are put one after another;
    `shifts` has the seconds by which a row was put after those of other assets. `doubts` has the likely causes of
    an availability that is too low to believe. The `unnamed` assets only stand for the rows that name none.
    """

    starts: Floats
    ends: Floats
    shifts: Floats
    assets: pd.Categorical
    causes: pd.Categorical
    planned: Mask
    period: tuple[float, float]
    zone: str | None
    adjusted: pd.DataFrame
    notes: tuple[Note, ...]
    doubts: tuple[str, ...] = ()
    unnamed: tuple[str, ...] = ()

    @property
    def fleet_size(self) -> int:
        """An outage that names no asset was of one of the others."""
        return max(1, len(self.assets.categories) - len(self.unnamed))
