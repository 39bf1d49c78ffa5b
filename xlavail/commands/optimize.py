"""The optimize command: what to buy."""

from typing import Annotated, Unpack

from xlavail.api import options
from xlavail.api.command import Button, command
from xlavail.core.domains import POSITIVE
from xlavail.decisions.buyer import Buyer
from xlavail.decisions.choices import keeping_backups
from xlavail.decisions.purchase import Purchase, purchase_of
from xlavail.model.columns import Column
from xlavail.model.targets import TARGET, with_a_requirement, with_target
from xlavail.readers.models import read_model
from xlavail.readers.options import Option, Reading
from xlavail.readers.studies import Quantity, read_flags
from xlavail.report.parts import Report
from xlavail.report.purchase import purchase_report
from xlavail.sheets.rollup.inputs import with_model

_SECONDS = 60
_FIGURES = (
    TARGET,
    Column("spend", "Spend", "money", ""),
    Column("hours", "Hours", "time", "", POSITIVE),
    Column("seconds", "Seconds", "number", "", POSITIVE),
)


@command("Decisions", "Looking for the cheapest plan", buttons=[Button("What to buy", "AccountingFormat", 2)])
def optimize(
    model: options.ModelInput,
    *,
    target: options.Target = None,
    spend: Annotated[
        Quantity, Option("Find the best plan for this much money, not the cheapest that meets.", "LIMIT")
    ] = None,
    hours: Annotated[
        Quantity,
        Option("How long spares with no resupply must last, and the length of a simulated run.", example="10 years"),
    ] = None,
    seconds: Annotated[
        Quantity, Option("Stop the search after so many, with the best plan so far.", default=_SECONDS)
    ] = None,
    aldt: options.Aldt = None,
    output: options.Output = None,
    progress: options.Progress = None,
    **reading: Unpack[Reading],
) -> Report[Purchase]:
    """The cheapest added units and spares that meet the requirements."""
    given = read_flags(_FIGURES, {"target": target, "spend": spend, "hours": hours, "seconds": seconds})
    system = keeping_backups(read_model(model, reading, aldt, also=["unit_cost", "max_total"]))
    system = (with_target if "spend" in given else with_a_requirement)(system, given.get("target"))
    buyer = Buyer(system, given.get("spend"), given.get("hours"), given.get("seconds", _SECONDS), progress)
    return with_model(purchase_report(system, purchase_of(buyer)), buyer.improved, "The model with the plan bought.")
