"""A Markov chain from its From, To and Rate table."""

from dataclasses import replace

from xlavail.errors import LimitError
from xlavail.model.chain import TRANSITIONS, Chain
from xlavail.readers.attempts import attempt
from xlavail.readers.sources import Source
from xlavail.readers.tables import Form, Table

MOST_STATES = 100_000
CHAIN = Form("Transitions", TRANSITIONS, most_rows=1_000_000)


def read_chain(source: Source) -> Chain:
    chain, notes = attempt(source, lambda source, _: (_chain(source.main_table(CHAIN)), source.account()))
    return replace(chain, notes=tuple(notes))


def _chain(table: Table) -> Chain:
    positions: dict[str, int] = {}
    states: list[str] = []
    transitions = []
    keys = [column.key for column in TRANSITIONS]
    columns = [table.filled(key, table.values(key)) for key in keys]
    for row, cells in enumerate(zip(*columns, strict=True)):
        source, target, rate = cells
        if None in cells and row not in table.bad and keys[cells.index(None)] in table.matches:
            table.refuse_blank(row, keys[cells.index(None)])
        elif None not in cells and source.casefold() == target.casefold():
            table.refuse(row, "target", f'"{target}" is the From state too. List only changes of state.')
        if None in cells or row in table.bad:
            continue
        for state in (source, target):
            if positions.setdefault(state.casefold(), len(states)) == len(states):
                states.append(state)
        transitions.append((positions[source.casefold()], positions[target.casefold()], rate))
    table.raise_problems()
    if len(states) > MOST_STATES:
        raise LimitError(table.grid.place.says(f"{len(states):,} states are more than the limit of {MOST_STATES:,}."))
    return Chain(tuple(states), tuple(transitions))
