"""The command for an outage log."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from xlavail.analysis.demonstration import Demonstration, demonstrate_log
from xlavail.api.saving import saver
from xlavail.core.bounds import CONFIDENCE
from xlavail.formula.writer.book import Formulas
from xlavail.model.studies import TARGET
from xlavail.output import PathLike
from xlavail.readers.grid import Reading
from xlavail.readers.logs import Backwards, LogOptions, Unfinished, read_log
from xlavail.readers.sources import Input
from xlavail.readers.studies import Quantity, read_flags
from xlavail.sheets.demonstration import demonstration_book
from xlavail.sheets.reports import flags


def demonstrate(
    log: Input,
    *,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    target: Quantity = None,
    confidence: Quantity = None,
    day_first: bool | None = None,
    timezone: str | None = None,
    backwards: Backwards = "refuse",
    unfinished: Unfinished = "refuse",
    planned: Sequence[str] | None = None,
    output: PathLike | None = None,
    formulas: Formulas = "native",
    **reading: Unpack[Reading],
) -> Demonstration:
    """The availability that an outage log demonstrates, overall and for each asset, with confidence bounds.

    `backwards` and `unfinished` say what to do with rows that end before they start, or have no end. `planned` lists
    the types that are planned work, where their words do not show it.
    """
    save = saver(output, log)
    figures = read_flags((TARGET, replace(TARGET, key="confidence")), {"target": target, "confidence": confidence})
    planned = [planned] if isinstance(planned, str) else planned
    options = LogOptions(
        start=start,
        end=end,
        day_first=day_first,
        timezone=timezone,
        backwards=backwards,
        unfinished=unfinished,
        planned=planned,
    )
    outages = read_log(log, reading, options)
    result = demonstrate_log(outages, figures.get("target"), figures.get("confidence", CONFIDENCE))
    settled = {name: way for name, way in (("backwards", backwards), ("unfinished", unfinished)) if way != "refuse"}
    command = [
        "demonstrate",
        outages.name or "LOG",
        *flags(start=start, end=end, target=target, timezone=timezone, **settled),
    ]
    command += [] if day_first is None else ["--day-first" if day_first else "--month-first"]
    command += [word for kind in planned or () for word in ("--planned", kind)]
    save(lambda: demonstration_book(result, formulas, command))
    return result
