"""The SSC cryogenic ring: `kill` units down stop it, and the neighbours of a failed unit run stressed.

A `stressed_rate` of NaN stands for the normal failure rate, and infinite `hours` for the long run.
"""

import numpy as np

from xlavail.core import birth_death
from xlavail.core.domains import Domain, Floats
from xlavail.core.exponential import transition_matrix

# A(t) costs the cube of this for each cell.
KILL = Domain(1, 100, whole=True)
_MATRIX_CELLS_AT_ONCE = 1_000_000


def failing(units: Floats, failure_rate: Floats, stressed_rate: Floats) -> birth_death.RateInState:
    """The paper's 2jλ' + (n - 3j)λ, continued to rings too small for each failed unit to have two neighbours up."""
    stressed_rate = np.where(np.isnan(stressed_rate), failure_rate, stressed_rate)[()]

    def rate(down: int) -> Floats:
        stressed: Floats = np.minimum(2 * down, units - down)
        return stressed * stressed_rate + (units - down - stressed) * failure_rate

    return rate


def up_odds(units: Floats, kill: Floats, failure_rate: Floats, repair_rate: Floats, stressed_rate: Floats) -> Floats:
    return birth_death.up_odds(failing(units, failure_rate, stressed_rate), lambda down: down * repair_rate, kill)


def ring_avail(
    units: Floats, kill: Floats, failure_rate: Floats, repair_rate: Floats, stressed_rate: Floats, hours: Floats
) -> Floats:
    ring = (units, kill, failure_rate, repair_rate, stressed_rate)
    stationary = 1 / (1 + 1 / up_odds(*ring))
    if np.isinf(hours).all():
        return stationary + np.zeros(np.shape(hours))
    stationary, kill, *columns = np.broadcast_arrays(stationary, kill, hours, *ring)
    availability, transient = stationary.copy(), np.isfinite(columns[0])
    for stop in np.unique(kill[transient]):
        chosen = np.flatnonzero(transient & (kill == stop))
        for part in np.array_split(chosen, np.ceil(chosen.size * (stop + 1) ** 2 / _MATRIX_CELLS_AT_ONCE)):
            availability.flat[part] = _from_all_up(*(column.flat[part] for column in columns))
    return availability


def ring_mtbf(units: Floats, kill: Floats, failure_rate: Floats, repair_rate: Floats, stressed_rate: Floats) -> Floats:
    return up_odds(units, kill, failure_rate, repair_rate, stressed_rate) * ring_mrt(kill, repair_rate)


def ring_mrt(kill: Floats, repair_rate: Floats) -> Floats:
    return 1 / (kill * repair_rate)


def ring_maintain(kill: Floats, repair_rate: Floats, hours: Floats) -> Floats:
    return -np.expm1(-kill * repair_rate * hours)


def ring_modes(units: Floats, kill: Floats, failure_rate: Floats, repair_rate: Floats, stressed_rate: Floats) -> Floats:
    """Rows of decay rate r and coefficient c, slowest first, such that A(t) = A∞ + Σ c·exp(-r·t). For one ring only.

    The rates are the squared singular values of a bidiagonal factor of the generator, which LAPACK finds to full
    relative precision. The coefficients are the partial fractions of the stopped state's Laplace transform.
    """
    forward = np.array([*map(failing(units, failure_rate, stressed_rate), range(int(kill))), 0])
    factor = np.diag(np.sqrt(forward)) + np.diag(np.sqrt(np.arange(1, len(forward)) * repair_rate), 1)
    if not np.isfinite(factor).all():
        return np.full((1, 2), np.nan)
    rates = np.linalg.svd(factor, compute_uv=False)[-2::-1] ** 2
    fractions = rates / (rates - rates[:, None])
    np.fill_diagonal(fractions, 1)
    unavailability = 1 / (1 + up_odds(units, kill, failure_rate, repair_rate, stressed_rate))
    return np.column_stack([rates, unavailability * fractions.prod(axis=1)])


def _from_all_up(
    hours: Floats, units: Floats, kill: Floats, failure_rate: Floats, repair_rate: Floats, stressed_rate: Floats
) -> Floats:
    """A(t) for rings that share one `kill`. The sum over modes would cancel badly where decay rates are close."""
    stop = int(kill[0])
    rates = np.zeros((len(hours), stop + 1, stop + 1))
    for down in range(stop):
        rates[:, down, down + 1] = failing(units, failure_rate, stressed_rate)(down)
        rates[:, down + 1, down] = (down + 1) * repair_rate
    overflowed = ~np.isfinite(rates.sum(axis=(1, 2)))
    rates[overflowed] = 0
    chances = transition_matrix(rates, hours)[:, 0]
    up = chances[:, :stop].sum(axis=1)
    return np.where(overflowed, np.nan, up / (up + chances[:, stop]))
