"""The command for a Markov chain."""

from collections.abc import Iterable
from typing import Unpack

from xlavail.analysis.markov import Markov, curve_of, solve_chain, telling_horizon
from xlavail.api.saving import saver
from xlavail.errors import InputError
from xlavail.formula.writer.book import Book
from xlavail.model.chain import TRANSITIONS
from xlavail.model.studies import HOURS
from xlavail.output import PathLike
from xlavail.readers.chains import MOST_TRANSITIONS, read_chain
from xlavail.readers.grid import Reading
from xlavail.readers.numbers import as_text
from xlavail.readers.sources import Input, Source
from xlavail.readers.studies import Quantity, read_flags
from xlavail.sheets.markov import markov_book
from xlavail.sheets.reports import flags


def markov(
    transitions: Input,
    *,
    up: str | Iterable[object],
    hours: Quantity = None,
    start: object = None,
    output: PathLike | None = None,
    **reading: Unpack[Reading],
) -> Markov:
    """Solve a table of From, To and Rate. `up` lists the working states; `start` is the first From unless given."""
    save = saver(output, transitions)
    period = None if hours is None else read_flags((HOURS,), {"hours": hours})["hours"]
    chain = read_chain(Source(transitions, reading).main_table("Transitions", TRANSITIONS, most_rows=MOST_TRANSITIONS))
    names = [up] if isinstance(up, str) else [*map(as_text, up)]
    try:
        working, first = chain.among(names), chain.position(None if start is None else as_text(start))
    except InputError as error:
        raise InputError(f"--up or --start: {error}") from None
    result = solve_chain(chain, working, first, period)

    def book() -> Book:
        curve = result.curve if period else curve_of(chain, working, first, telling_horizon(result))[0]
        states = ";".join(names)
        options = flags(up=states if len(states) < 200 else "STATES", start=result.start, hours=period)
        return markov_book(chain, result, curve, options)

    save(book)
    return result
