"""A Markov chain, as a table of transitions."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy

from xlavail.core.domains import Mask
from xlavail.core.stationary import Rates
from xlavail.errors import InputError, did_you_mean
from xlavail.model.columns import Column
from xlavail.notes import Note

# fmt: off
TRANSITIONS = (
    Column("source", "From", "text", "The state that is left.", needed=True, also="From state, Source, Origin",
           words="start + status"),
    Column("target", "To", "text", "The state that is entered.", needed=True, also="To state, Target, Destination",
           words="end + status"),
    Column("rate", "Rate", "rate", "Transitions per hour.", needed=True, also="Transition rate, λ, Lambda",
           words="rate | lambda"),
)
# fmt: on


@dataclass(frozen=True)
class Chain:
    """`states` are in the order in which they first appear. Transitions between the same two states add up."""

    states: tuple[str, ...]
    transitions: tuple[tuple[int, int, float], ...]
    notes: tuple[Note, ...] = field(default=(), compare=False)

    @cached_property
    def rates(self) -> Rates:
        sources, targets, rates = zip(*self.transitions, strict=True)
        matrix = scipy.sparse.coo_array((rates, (sources, targets)), (len(self.states),) * 2).tocsr()
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {state.casefold(): position for position, state in enumerate(self.states)}

    def position(self, state: str | None) -> int:
        """None is the first From."""
        if state is not None and state.strip().casefold() not in self._positions:
            raise InputError(f'there is no state "{state.strip()}".{did_you_mean(state, self.states)}')
        return 0 if state is None else self._positions[state.strip().casefold()]

    def among(self, names: Iterable[str]) -> Mask:
        """A name that is no state may be a list of them, separated by ; or by commas."""
        chosen = np.zeros(len(self.states), dtype=bool)
        for name in names:
            listed = [name] if name.casefold() in self._positions else name.split(";" if ";" in name else ",")
            chosen[[self.position(state) for state in listed]] = True
        return chosen
