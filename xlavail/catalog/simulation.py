"""The simulator in a cell."""

import numpy as np

from xlavail.catalog.arguments import HOURS
from xlavail.catalog.entry import Arg, Entry, Rows
from xlavail.catalog.logic import LOGIC
from xlavail.core.domains import POSITIVE, Floats
from xlavail.simulation.settings import DEFAULT_RUNS, DEFAULT_SEED, RUNS, SEED, Settings

# Some seconds' work: a sheet must not hang.
_MOST_EVENTS = 2e8


def _simulated(equipment: Rows, hours: Floats, runs: Floats, seed: Floats, logic: str | None) -> Floats:
    from xlavail.readers.models import read_range  # these load pandas and numba, which no other function needs
    from xlavail.simulation.runner import simulate_model

    settings = Settings(hours=float(hours), runs=int(runs), seed=int(seed), most_events=_MOST_EVENTS)
    function = simulate_model(read_range(equipment, logic), settings).functions.iloc[0]
    return np.array([function["availability"], *function["interval"]])


ENTRIES = (
    Entry(
        "SIM_AVAIL",
        "Spills the simulated availability of an Equipment range, and the lower and upper end of its 95% interval.",
        (
            Arg("equipment", "equipment", "An Equipment table, with its header row.", kind="table"),
            HOURS.but(symbol="hours", help="Length of one run, in hours.", domain=POSITIVE),
            Arg("runs", "runs", f"Number of runs. Blank: {DEFAULT_RUNS}.", RUNS, blank=DEFAULT_RUNS, optional=True),
            Arg(
                "seed",
                "seed",
                f"The same seed gives the same result. Blank: {DEFAULT_SEED}.",
                SEED,
                blank=DEFAULT_SEED,
                optional=True,
            ),
            LOGIC.but(help=f"{LOGIC.help} Blank: all rows in series.", optional=True),
        ),
        _simulated,
        example='{"ID","MTBF","MTTR","Life","Repair";"Pump",90,10,"fixed","fixed"}, 1000',
        expected=[[0.9, 0.9, 0.9]],
        spills=True,
    ),
)
