"""A log of outages."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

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
           also="Downtime, Outage duration, Length, Hours down"),
    Column("asset", "Asset", "text", "What was down.",
           also="Asset name, Equipment, Tag, Machine, Device, Component, Unit, System, Asset ID, Equipment ID"),
    Column("kind", "Type", "text", "Planned work, or a failure.",
           also="Outage type, WO type, Work type, Event type, Maintenance type, Kind, Category"),
    Column("cause", "Cause", "text", "Why.", also="Root cause, Reason, Failure mode, Fault"),
)
# fmt: on


@dataclass(frozen=True, eq=False)
class Log:
    """Times are seconds since 1970: in UTC if there is a `zone` to show them in. A flag settled the `adjusted` rows."""

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    assets: pd.Categorical
    causes: pd.Categorical
    planned: NDArray[np.bool_]
    period: tuple[float, float]
    zone: str | None
    period_note: str
    adjusted: pd.DataFrame
    notes: tuple[Note, ...]
    name: str = ""
