"""What every command's result has in common."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from xlavail.notes import Kind, Note

# A figure that misses its requirement by less than this share of it has only been rounded.
ROUNDING = 1e-14
# Figures within this share of the first in a ranking tie with it.
TIE = 1e-6


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """`answer` is the finding in words. `notes` say how the input was read, and what to bear in mind."""

    answer: str = ""
    notes: tuple[Note, ...] = field(default=(), repr=False)

    @property
    def cautions(self) -> tuple[Note, ...]:
        """Those of the notes that say why the figures may mislead."""
        return tuple(note for note in self.notes if note.kind is Kind.CAUTION)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: a table is a list of rows, a missing figure None, and an infinite one "Infinity"."""
        figures = {item.name: plain(getattr(self, item.name)) for item in fields(self) if item.repr}
        return figures | {"cautions": [*map(str, self.cautions)]}


def plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if value is pd.NA or value is pd.NaT or value != value:
        return None
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else "Infinity" if value > 0 else "-Infinity"
    return (
        value.isoformat()
        if isinstance(value, pd.Timestamp)
        else value.item()
        if isinstance(value, np.generic)
        else value
    )


def verdicts(passes: Any, applies: Any) -> "pd.arrays.BooleanArray":
    """True or False where there is a requirement, and missing where there is none."""
    return pd.arrays.BooleanArray(np.array(passes, dtype=bool), ~np.array(applies, dtype=bool))


def any_missed(*columns: "pd.Series[Any]") -> bool:
    return any(not column.all() for column in columns)


def all_met(*judged: tuple[Any, Any]) -> "pd.arrays.BooleanArray":
    """From pairs of verdicts and whether each was asked for. A miss decides; failing one, any that is open."""
    met = np.array([pd.Series(each).astype("boolean").to_numpy(float, na_value=np.nan) for each, _ in judged])
    asked = np.array([np.asarray(each, dtype=bool) for _, each in judged])
    missed = (met == 0).any(axis=0)
    return verdicts(~missed, missed | (asked.any(axis=0) & ~(asked & np.isnan(met)).any(axis=0)))
