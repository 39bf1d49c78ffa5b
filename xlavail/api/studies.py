"""The three paper studies. A figure may be a number, or text with its unit: "45 days", "99.5%", "20 FPMH"."""

from dataclasses import replace
from typing import Unpack

from xlavail.analysis.mission import Mission, assess_mission
from xlavail.analysis.requirements import Requirements, assess_requirements
from xlavail.analysis.ring import RingResult, assess_ring
from xlavail.api.saving import saver
from xlavail.formula.writer.book import Formulas
from xlavail.model.studies import TARGET
from xlavail.output import PathLike
from xlavail.readers.grid import Reading
from xlavail.readers.sources import Input
from xlavail.readers.studies import Quantity, read_flags, read_phases, read_ring, read_scenarios
from xlavail.sheets.mission import mission_book
from xlavail.sheets.requirements import requirements_book
from xlavail.sheets.ring import ring_book


def requirements(
    scenarios: "Input | None" = None,
    *,
    hours: Quantity = None,
    reliability: Quantity = None,
    availability: Quantity = None,
    mttr: Quantity = None,
    parts: Quantity = None,
    max_failures: Quantity = None,
    confidence: Quantity = None,
    output: PathLike | None = None,
    formulas: Formulas = "native",
    **reading: Unpack[Reading],
) -> Requirements:
    """Test whether requirements fit together: one set given as figures, or a table with one scenario a row."""
    save = saver(output, scenarios)
    flags = {"hours": hours, "reliability": reliability, "availability": availability, "mttr": mttr}
    flags |= {"parts": parts, "max_failures": max_failures, "confidence": confidence}
    rows, notes = read_scenarios(scenarios, flags, reading)
    save(lambda: requirements_book(rows, formulas, listed=scenarios is not None))
    return replace(assess_requirements(rows), notes=tuple(notes))


def mission(
    phases: "Input | None" = None,
    *,
    rate: Quantity = None,
    hours: Quantity = None,
    mttr: Quantity = None,
    budget: Quantity = None,
    target: Quantity = None,
    output: PathLike | None = None,
    formulas: Formulas = "native",
    **reading: Unpack[Reading],
) -> Mission:
    """Mission availability of one phase given as figures, or of a table of phases. `target` is the whole mission's."""
    save = saver(output, phases)
    rows, notes = read_phases(phases, {"rate": rate, "hours": hours, "mttr": mttr, "budget": budget}, reading)
    result = assess_mission(rows, read_flags((TARGET,), {"target": target}).get("target"))
    save(lambda: mission_book(rows, result, formulas))
    return replace(result, notes=tuple(notes))


def ring(
    *,
    units: Quantity,
    kill: Quantity,
    rate: Quantity,
    mttr: Quantity,
    stress: Quantity = None,
    output: PathLike | None = None,
    formulas: Formulas = "native",
) -> RingResult:
    """Availability of a ring that `kill` units down stop. Their neighbours fail `stress` times as often."""
    save = saver(output)
    given = read_ring({"units": units, "kill": kill, "rate": rate, "mttr": mttr, "stress": stress})
    save(lambda: ring_book(given, formulas))
    return assess_ring(given)
