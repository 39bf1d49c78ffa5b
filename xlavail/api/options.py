"""Options that several commands share."""

from collections.abc import Callable
from typing import Annotated, TypeAlias

from xlavail.formula.writer.book import Formulas
from xlavail.output import PathLike
from xlavail.readers.logs import Backwards, Unfinished
from xlavail.readers.options import Option
from xlavail.readers.sources import Input
from xlavail.readers.studies import Quantity

ALLOWED_DOWNTIME = ("--budget", "--allowed-downtime")

ModelInput: TypeAlias = Annotated[Input, Option("A workbook, a folder of tables, or one table of equipment.", "MODEL")]
Aldt: TypeAlias = Annotated[
    Quantity, Option("Administrative and logistics delay of the rows that give none.", default=0)
]
Target: TypeAlias = Annotated[
    Quantity,
    Option(
        "The availability required of top-level functions that have no requirement.",
        elsewhere="this command does not follow it. Put it into the model, as a Required availability.",
    ),
]
Output: TypeAlias = Annotated[
    PathLike | None, Option("Write the workbook.", "FILE.xlsx", flags=("--output", "-o"), writes=".xlsx")
]
FormulaKind: TypeAlias = Annotated[
    Formulas,
    Option(
        "native works anywhere; addin calls the add-in; lambda embeds the functions, for Excel 365.", in_sheet=False
    ),
]

DayFirst: TypeAlias = Annotated[
    bool | None, Option("Whether 01/02/2024 is 1 February.", flags=("--day-first/--month-first",))
]
Timezone: TypeAlias = Annotated[str | None, Option("The zone of times that name none, such as Europe/Berlin.", "NAME")]
BackwardsRows: TypeAlias = Annotated[Backwards, Option("Rows that end before they start.")]
UnfinishedRows: TypeAlias = Annotated[Unfinished, Option("Rows that have no end.")]

Runs: TypeAlias = Annotated[Quantity, Option("Number of runs.", default=1000, needs="simulate")]
RunHours: TypeAlias = Annotated[Quantity, Option("Length of one run.", needs="simulate", example="8760, or 10 years")]
Budget: TypeAlias = Annotated[
    Quantity,
    Option(
        "Also give the chance that a run's downtime stays within these hours.", flags=ALLOWED_DOWNTIME, needs="simulate"
    ),
]
Seed: TypeAlias = Annotated[Quantity, Option("The same seed gives the same result.", default=1, needs="simulate")]
Workers: TypeAlias = Annotated[Quantity, Option("Cores to use.", default="all", needs="simulate", local=True)]
Scheduler: TypeAlias = Annotated[
    str | None, Option("Run on this Dask cluster.", "ADDRESS", needs="simulate", local=True)
]
# Called with the share of the work that is done.
Progress: TypeAlias = Callable[[float], None] | None
