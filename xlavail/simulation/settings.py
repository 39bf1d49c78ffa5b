"""How long, how often and where to simulate."""

from collections.abc import Callable
from dataclasses import dataclass

from xlavail.core.domains import OPEN_PROBABILITY, POSITIVE, Domain
from xlavail.model.columns import Column

DEFAULT_RUNS = 1000
DEFAULT_SEED = 1
MOST_EVENTS, MOST_EVENTS_ON_A_CLUSTER = 2e10, 1e13
RUNS = Domain(1, 1e9, whole=True)
SEED = Domain(0, 4_294_967_295, whole=True)

FIGURES = (
    Column("hours", "Hours", "time", "It is the length of one run.", POSITIVE, needed=True),
    Column("runs", "Runs", "number", "", RUNS),
    Column("seed", "Seed", "number", "", SEED),
    Column("precision", "Precision", "fraction", "", OPEN_PROBABILITY),
    Column("budget", "Budget", "time", ""),
    Column("workers", "Workers", "number", "", Domain(1, 1024, whole=True)),
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    hours: float
    runs: int | None = None
    seed: int = DEFAULT_SEED
    precision: float | None = None
    budget: float | None = None
    workers: int | None = None
    scheduler: str | None = None
    most_events: float | None = None
    progress: Callable[[float], None] | None = None

    @property
    def event_limit(self) -> float:
        return self.most_events or (MOST_EVENTS_ON_A_CLUSTER if self.scheduler else MOST_EVENTS)
