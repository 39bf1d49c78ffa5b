"""The exponential of a Markov generator, with every entry accurate relative to its own size."""

import numpy as np
import scipy

from xlavail.core.domains import Floats

_TAYLOR_TERMS = 22


def transition_matrix(rates: Floats, hours: Floats, with_mean: bool = False) -> Floats:
    """Chance of being in each state after `hours`, from each state. Both arguments may be stacks.

    `rates` has the transition rates off its diagonal and zeros on it. A short step is summed by uniformization and
    then squared, so no number is ever negative; general routines such as Padé's lose the small entries. Rows are
    scaled to sum to 1 each time, which keeps the squaring from amplifying rounding errors.

    `with_mean` stacks on it a second matrix: the mean of the first over that time.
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
    matrix, mean = _rows_to_one(matrix), _mean_of_step(step) if with_mean else None
    for _ in range(halvings):
        mean = None if mean is None else _rows_to_one(mean + matrix @ mean)
        matrix = _rows_to_one(matrix @ matrix)
    return matrix if mean is None else np.stack([matrix, mean])


def _mean_of_step(step: Floats) -> Floats:
    """The time spent after exactly k ticks of the clock is in proportion to the chance that a step has more than k."""
    ticks = step[0].sum()
    identity = np.eye(len(step))
    mean: Floats = np.zeros_like(step)
    for count in reversed(range(_TAYLOR_TERMS)):
        mean = identity * scipy.special.pdtrc(count, ticks) + step @ mean / ticks
    return _rows_to_one(mean)


def _rows_to_one(matrix: Floats) -> Floats:
    return np.asarray(matrix / matrix.sum(axis=-1, keepdims=True))
