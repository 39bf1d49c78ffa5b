"""Markov chains, after AT-3."""

import numpy as np

from xlavail.catalog.arguments import HOURS, HOURS_OR_LONG_RUN
from xlavail.catalog.entry import Arg, Entry, Rows
from xlavail.core import markov
from xlavail.core.domains import Floats
from xlavail.errors import ArgumentError
from xlavail.model.chain import TRANSITIONS, Chain
from xlavail.readers.chains import read_chain
from xlavail.readers.grid import range_grid
from xlavail.readers.numbers import as_text, readings
from xlavail.readers.sources import Source

TABLE = Arg("transitions", "transitions", "A range of From, To and Rate, with or without a header.", kind="table")
UP = Arg("up_states", "up", "The states in which the system works: a range, or one text with commas.", kind="names")
START = Arg("start", "start", "The state at time 0. Blank: the first From.", kind="text", optional=True)
_PAIR = '{"both","one",0.02;"one","both",0.1;"one","none",0.01;"none","one",0.2}'


def _chain(rows: Rows) -> Chain:
    if any(isinstance(row[-1], int | float) and row[-1] < 0 for row in rows):
        raise ArgumentError("a rate is below 0.")
    if len(rows[0]) != len(TRANSITIONS):
        raise ArgumentError(f"transitions must have 3 columns (From, To, Rate), not {len(rows[0])}.", "#VALUE!")
    has_header = all(isinstance(cell, str) and not readings(as_text(cell))[0] for cell in rows[0])
    grid = range_grid("transitions", rows, None if has_header else [column.header for column in TRANSITIONS])
    return read_chain(Source(grid, {}))


def _probabilities(rows: Rows, hours: Floats, start: str | None) -> Rows:
    chain = _chain(rows)
    if np.isinf(hours):
        chances = markov.long_run(chain.rates, chain.position(start))
    else:
        chances, _ = next(markov.over_time(chain.rates, chain.position(start), np.array([hours])))
    return [[state, min(1.0, chance)] for state, chance in zip(chain.states, chances.tolist(), strict=True)]


def _availability(rows: Rows, up_states: list[str], hours: Floats, start: str | None) -> Floats:
    chain = _chain(rows)
    up, first = chain.among(up_states), chain.position(start)
    times, positions = np.unique(hours, return_inverse=True)
    chances = [at_time for at_time, _ in markov.over_time(chain.rates, first, times[np.isfinite(times)])]
    if np.isinf(times[-1]):
        chances.append(markov.long_run(chain.rates, first))
    return np.array([markov.share(each, up) for each in chances])[positions].reshape(np.shape(hours))


def _mttf(rows: Rows, up_states: list[str], start: str | None) -> Floats:
    chain = _chain(rows)
    return np.array(markov.mttf(chain.rates, chain.position(start), chain.among(up_states)))


def _reliability(rows: Rows, up_states: list[str], hours: Floats, start: str | None) -> Floats:
    chain = _chain(rows)
    times, positions = np.unique(hours, return_inverse=True)
    values = markov.reliability(chain.rates, chain.position(start), chain.among(up_states), times)
    return np.array(values)[positions].reshape(np.shape(hours))


ENTRIES = (
    Entry(
        "MARKOV_PROBS",
        "Spills each state of a Markov chain and its probability, at time t or in the long run.",
        (TABLE, HOURS_OR_LONG_RUN, START),
        _probabilities,
        example=_PAIR,
        expected=[["both", 0.82644628], ["one", 0.16528926], ["none", 0.0082644628]],
        spills=True,
    ),
    Entry(
        "MARKOV_AVAIL",
        "Chance that a Markov chain is in a working state, at time t or in the long run.",
        (TABLE, UP, HOURS_OR_LONG_RUN, START),
        _availability,
        example=f'{_PAIR}, "both,one"',
        expected=0.99173554,
    ),
    Entry(
        "MARKOV_MTTF",
        "Mean time until a Markov chain first enters a state that is not working.",
        (TABLE, UP, START),
        _mttf,
        example=f'{_PAIR}, "both,one"',
        expected=650,
        no_answer="the chain may never leave the working states (up), so its MTTF is infinite",
    ),
    Entry(
        "MARKOV_RELIABILITY",
        "Chance that a Markov chain has been in working states all the time until t.",
        (TABLE, UP, HOURS.but(help="Hours since the start."), START),
        _reliability,
        example='{"up","down",0.01;"down","up",0.1}, "up", 10',
        expected=0.90483742,
    ),
)
