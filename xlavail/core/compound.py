"""The chance that a mission's outages add up to at most the time allowed, where they are of several kinds.

Each kind comes as a Poisson stream, and lasts a fixed time plus an exponential one. The total is compound Poisson.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlavail.core.domains import Floats, Mask

# A fixed time that is over the limit by rounding alone still fits.
SLACK = 1e-9
_FEWEST_POINTS, _MOST_POINTS, _MOST_TERMS = 2048, 2**17, 2e7
_MOST_SUMS = 20_000
# The transform is damped by e to minus this over the time allowed, so that longer totals do not wrap around.
_DAMPING = 8
# An owner that expects fewer outages than this has its gain to about 1% by the first order. Of the others, only so
# many are worked out again; and a smaller difference of two chances is lost in their errors.
_SELDOM, _MOST_REMOVED, _FEWEST_REMOVED, _LEAST_GAIN = 0.005, 16, 4, 1e-9


class Streams(NamedTuple):
    """For each kind of outage: how many are expected, their fixed time, and the mean of their exponential time."""

    expected: Floats
    fixed: Floats
    mean: Floats

    def only(self, chosen: Mask | slice) -> "Streams":
        return Streams(*(column[chosen] for column in self))


@np.errstate(all="ignore")
def fits(streams: Streams, allowed: float | Floats) -> Floats:
    """The chance that one outage of each kind fits."""
    left = np.maximum(allowed - streams.fixed, 0)
    return np.where(streams.mean > 0, -np.expm1(-left / streams.mean), streams.fixed <= allowed * (1 + SLACK))


def bounds(streams: Streams, allowed: float) -> tuple[float, float]:
    """The chance of at most one outage, which fits; and the chance that each would fit alone."""
    total, fitting = float(streams.expected.sum()), float(streams.expected @ fits(streams, allowed))
    return math.exp(-total) * (1 + fitting), min(1.0, math.exp(fitting - total))


def within(streams: Streams, allowed: float) -> float:
    """
    >>> round(within(Streams(np.array([2.0]), np.array([0.25]), np.array([0.0])), 0.5), 6)  # at most two of them
    0.676676
    """
    low, high = bounds(streams, allowed)
    if high - low < 1e-13:
        return high
    return float(np.clip(_distribution(streams, allowed, np.array([allowed]))[0], low, high))


def gains(streams: Streams, owners: NDArray[np.intp], allowed: float) -> Floats:
    """For each owner of kinds, from 0 up: how much likelier the mission would be without its outages.

    >>> two = Streams(np.array([1.0, 2.0]), np.ones(2), np.zeros(2))
    >>> gains(two, np.arange(2), 0).round(4).tolist()  # exp(-2) and exp(-1), less exp(-3)
    [0.0855, 0.3181]
    """
    found, expected = (
        np.bincount(owners, x).astype(float) for x in (risks(streams, streams, allowed), streams.expected)
    )
    most = max(_FEWEST_REMOVED, min(_MOST_REMOVED, 250 * _MOST_REMOVED // max(1, len(owners))))
    alike: dict[bytes, list[int]] = {}  # so that equal owners stay tied
    often, kinds = np.flatnonzero(expected > _SELDOM), np.transpose(streams)
    for owner in often[np.argsort(-expected[often], kind="stable")].tolist():
        alike.setdefault(kinds[owners == owner].tobytes(), []).append(owner)
    whole = within(streams, allowed)
    for same in list(alike.values())[:most]:
        gain = within(streams.only(owners != same[0]), allowed) - whole
        found[same] = max(gain, 0) if max(gain, found[same[0]]) > _LEAST_GAIN else found[same[0]]
    return found


def risks(kinds: Streams, streams: Streams, allowed: float) -> Floats:
    """For each of the `kinds`: the chance, to first order, that it breaks a mission that the `streams` would not."""
    if allowed == 0:
        return np.asarray(kinds.expected * (1 - fits(kinds, 0)) * within(streams, 0))
    times = np.linspace(0, allowed, 129)
    left = _distribution(streams, allowed, allowed - times)
    longer = np.diff(_limited_means(kinds, times), axis=1) / times[1]
    return np.asarray(kinds.expected * (longer @ -np.diff(left) + (1 - fits(kinds, allowed)) * left[-1]))


def _distribution(streams: Streams, allowed: float, times: Floats) -> Floats:
    """At times up to `allowed`. Wholly fixed outages are added up exactly, since their sums can fall on the limit."""
    kinds, which = np.unique([streams.fixed, streams.mean], axis=1, return_inverse=True)
    streams = Streams(np.bincount(which.ravel(), streams.expected).astype(float), *kinds)
    sums, chances = _fixed_sums(streams.only(streams.mean == 0), allowed)
    varied = streams.only((streams.mean > 0) & (streams.expected > 0))
    left = times[:, None] - sums
    reached = left >= -SLACK * allowed
    return np.asarray((reached * _varied_within(varied, allowed, np.maximum(left, 0))) @ chances)


def _fixed_sums(streams: Streams, allowed: float) -> tuple[Floats, Floats]:
    """The totals that fit, and the chance of each. If there are very many, near ones are merged at their mean."""
    import scipy.stats

    sums, chances = np.zeros(1), np.ones(1)
    for expected, length in zip(streams.expected, streams.fixed, strict=True):
        if not (length and expected):
            continue
        reach = 9 * math.sqrt(expected) + 12
        counts = np.arange(
            max(0, int(expected - reach)), min(allowed * (1 + SLACK) / length, expected + reach) // 1 + 1
        )
        sums = np.add.outer(sums, counts * length).ravel()
        chances = np.outer(chances, scipy.stats.poisson.pmf(counts, expected)).ravel()
        kept = (sums <= allowed * (1 + SLACK)) & (chances > 1e-18)
        sums, chances = sums[kept], chances[kept]
        _, which = np.unique(
            np.round(sums / allowed * (1e11 if len(sums) <= _MOST_SUMS else 2000)), return_inverse=True
        )
        merged = np.bincount(which, chances).astype(float)
        sums, chances = np.bincount(which, chances * sums) / merged, merged
    return sums, chances


def _varied_within(streams: Streams, allowed: float, times: Floats) -> Floats:
    """No outage and one are exact. More are summed on two lattices, whose errors then cancel."""
    total = streams.expected.sum()
    if not total:
        return np.ones(times.shape)
    shortest = streams.mean[streams.expected >= 1e-3 * streams.expected.max()].min()
    points = int(max(_FEWEST_POINTS, min(30 * allowed / shortest, _MOST_POINTS, _MOST_TERMS / 3 / len(streams.mean))))
    coarse, fine = (_two_or_more(streams, allowed, count, times) for count in (points, 2 * points))
    ratio = ((2 * points + 0.5) / (points + 0.5)) ** 2
    distinct, which = np.unique(times, return_inverse=True)
    one = np.array([streams.expected @ fits(streams, time) for time in distinct])[which.ravel()].reshape(times.shape)
    return np.asarray(math.exp(-total) * (1 + one) + (ratio * fine - coarse) / (ratio - 1))


def _two_or_more(streams: Streams, allowed: float, points: int, times: Floats) -> Floats:
    """Each outage is moved to the lattice points on either side so that its mean is kept."""
    import scipy.fft

    step, total = allowed / (points + 0.5), streams.expected.sum()
    edges = step * np.arange(points + 2)
    parts = (streams.only(slice(start, start + 64)) for start in range(0, len(streams.mean), 64))
    limited = reduce(np.add, (part.expected @ _limited_means(part, edges) for part in parts))
    masses = -np.diff(np.diff(limited) / step, prepend=total)
    damping, size = np.exp(-_DAMPING * np.arange(points + 1) / points), scipy.fft.next_fast_len(4 * points, real=True)
    spectrum = scipy.fft.rfft(masses * damping, size)
    several = scipy.fft.irfft(np.exp(spectrum - total) - math.exp(-total) * (1 + spectrum), size)[: points + 1]
    return np.asarray(np.interp(times, np.append(0, edges[:-1] + step / 2), np.append(0, np.cumsum(several / damping))))


@np.errstate(all="ignore")
def _limited_means(streams: Streams, times: Floats) -> Floats:
    """For each kind and each time: the mean length of an outage, if it is cut off then."""
    fixed, mean = streams.fixed[:, None], streams.mean[:, None]
    return np.asarray(np.minimum(times, fixed) - np.nan_to_num(mean * np.expm1(-np.maximum(times - fixed, 0) / mean)))
