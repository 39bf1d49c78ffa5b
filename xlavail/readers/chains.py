"""A Markov chain from its From, To and Rate table."""

from xlavail.errors import LimitError
from xlavail.model.chain import Chain
from xlavail.readers.tables import Table

MOST_TRANSITIONS = 1_000_000
MOST_STATES = 100_000


def read_chain(table: Table) -> Chain:
    positions: dict[str, int] = {}
    states: list[str] = []
    transitions = []
    for row, (source, target, rate) in enumerate(zip(*map(table.values, ("source", "target", "rate")), strict=True)):
        if None in (source, target, rate):
            continue
        for state in (source, target):
            if positions.setdefault(state.casefold(), len(states)) == len(states):
                states.append(state)
        if source.casefold() == target.casefold():
            table.refuse(table.place(row, "target"), f'"{target}" is the From state too. List only changes of state.')
        transitions.append((positions[source.casefold()], positions[target.casefold()], rate))
    if not table.indices:
        table.refuse(table.grid.place, "there are no transitions.")
    table.raise_problems()
    if len(states) > MOST_STATES:
        raise LimitError(table.grid.place.says(f"{len(states):,} states are more than the limit of {MOST_STATES:,}."))
    return Chain(tuple(states), tuple(transitions), tuple(table.notes))
