"""The exponential of a Markov generator, with every entry accurate relative to its own size."""

import numpy as np

from xlavail.core.domains import Floats

_TAYLOR_TERMS = 22


def transition_matrix(rates: Floats, hours: Floats) -> Floats:
    """Chance of being in each state after `hours`, from each state. Both arguments may be stacks.

    `rates` has the transition rates off its diagonal and zeros on it. A short step is summed by uniformization and
    then squared, so no number is ever negative; general routines such as Padé's lose the small entries. Rows are
    scaled to sum to 1 each time, which keeps the squaring from amplifying rounding errors.
    """
    states = rates.shape[-1]
    leaving = rates.sum(axis=-1)
    fastest = leaving.max(axis=-1, keepdims=True)
    span = np.asarray(hours)[..., None]
    # At least one step for each state, so that the truncated series reaches the farthest one.
    halvings = int(np.ceil(max(np.max(np.log2(fastest) + np.log2(span)), np.log2(states))))
    identity = np.eye(states)
    step = (rates + (fastest - leaving)[..., None] * identity) * np.ldexp(span, -halvings)[..., None]
    matrix: Floats = identity
    for term in range(_TAYLOR_TERMS, 0, -1):
        matrix = identity + step @ matrix / term
    for _ in range(halvings):
        matrix /= matrix.sum(axis=-1, keepdims=True)
        matrix = matrix @ matrix
    normalised: Floats = matrix / matrix.sum(axis=-1, keepdims=True)
    return normalised
