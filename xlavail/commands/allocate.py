"""The allocate command: what to ask of each supplier."""

from typing import Annotated, Unpack

from xlavail.api import options
from xlavail.api.command import Button, command
from xlavail.core.domains import Domain
from xlavail.decisions.allocation import Allocation, Method, allocate_model
from xlavail.decisions.levers import Lever
from xlavail.model.columns import Column
from xlavail.model.targets import TARGET, with_a_requirement
from xlavail.readers.models import read_model
from xlavail.readers.options import Option, Reading
from xlavail.readers.studies import Quantity, read_flags
from xlavail.report.allocation import allocation_report
from xlavail.report.parts import Report
from xlavail.sheets.rollup.inputs import with_model

_MARGIN = Column("margin", "Margin", "fraction", "", Domain(0, 1, open_high=True))


@command("Decisions", "Allocating", buttons=[Button("Allocate", "GoalSeek", 1)])
def allocate(
    model: options.ModelInput,
    *,
    target: options.Target = None,
    by: Annotated[Lever, Option("Ask for other failure rates, or for other repair times.")] = "rate",
    method: Annotated[
        Method, Option("One factor on today's figures, or the same downtime for each part of a series.")
    ] = "proportional",
    margin: Annotated[Quantity, Option("Keep this share of the allowed downtime in reserve.", default=0)] = None,
    aldt: options.Aldt = None,
    output: options.Output = None,
    progress: options.Progress = None,
    **reading: Unpack[Reading],
) -> Report[Allocation]:
    """The MTBF or repair time that each subsystem and item must reach, to meet the requirements."""
    given = read_flags((TARGET, _MARGIN), {"target": target, "margin": margin})
    system = with_a_requirement(read_model(model, reading, aldt, also=["fixed"]), given.get("target"))
    found = allocate_model(system, by, method, given.get("margin", 0.0), progress)
    return with_model(allocation_report(system, found), found.model, "The model with the allocated figures.")
