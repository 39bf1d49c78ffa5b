"""The commands that work out a model exactly. A model is a workbook, a folder of tables, one table, or DataFrames."""

from typing import Unpack

from xlavail.analysis.exact import Analysis, analyze_model
from xlavail.analysis.rollup import Rollup, roll_up
from xlavail.api.saving import saver
from xlavail.formula.writer.book import Formulas
from xlavail.output import PathLike
from xlavail.readers.grid import Reading
from xlavail.readers.models import read_model
from xlavail.readers.sources import Input
from xlavail.readers.studies import Quantity
from xlavail.sheets.analysis import analysis_book
from xlavail.sheets.reports import flags
from xlavail.sheets.rollup.book import rollup_book


def rollup(
    model: Input,
    *,
    aldt: Quantity = None,
    output: PathLike | None = None,
    formulas: Formulas = "native",
    **reading: Unpack[Reading],
) -> Rollup:
    """Each function's availability, MTBM and MDT against its requirements. `aldt` is for rows with none."""
    save = saver(output, model)
    system = read_model(model, reading, aldt)
    result = roll_up(system)
    save(lambda: rollup_book(system, result, formulas))
    return result


def analyze(
    model: Input,
    *,
    function: str | None = None,
    max_order: int | None = None,
    aldt: Quantity = None,
    output: PathLike | None = None,
    **reading: Unpack[Reading],
) -> Analysis:
    """Exact availability, outages, minimal cut sets of at most `max_order` rows, and importance."""
    save = saver(output, model)
    system = read_model(model, reading, aldt)
    result = analyze_model(system, function, max_order)
    save(lambda: analysis_book(system, result, flags(function=function, max_order=max_order, aldt=aldt)))
    return result
