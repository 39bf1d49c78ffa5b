"""Markov chains, against closed forms and mpmath."""

import itertools
import math
import random

import mpmath
import numpy as np
import pandas as pd
import pytest

import xlavail
from tests.support import oracle
from tests.support.files import ROOT
from xlavail import udfs
from xlavail.core import markov


def rows_of(generator):
    pairs = itertools.permutations(range(generator.rows), 2)
    return [[f"S{i}", f"S{j}", float(generator[i, j])] for i, j in pairs if generator[i, j]]


def states(count):
    return [f"S{n}" for n in range(count)]


def frame(rows):
    return pd.DataFrame(rows, columns=["From", "To", "Rate"])


@pytest.mark.parametrize("ratio", [1, 100, 1e9])
def test_the_closed_forms_entered_as_chains(ratio):
    ring = (12, 3, 1, ratio, 2)
    result = xlavail.markov(frame(rows_of(oracle.ring(*ring))), up=states(3), hours=1 / ratio)
    expected = [udfs.RING_AVAIL(*ring), udfs.RING_MTBF(*ring), udfs.RING_AVAIL(*ring, 1 / ratio)]
    assert [result.availability, result.mean_up_time, result.point_availability] == pytest.approx(expected, rel=1e-12)
    group = (2, 5, 1, ratio, 2)
    assert udfs.MARKOV_AVAIL(rows_of(oracle.group(*group)), states(4)) == pytest.approx(
        udfs.STANDBY_AVAIL(*group), rel=1e-12
    )
    assert udfs.MARKOV_MTTF(rows_of(oracle.group(*group, 0.9)), states(4)) == pytest.approx(
        udfs.STANDBY_MTBF(*group, 0.9), rel=1e-12
    )
    unit = xlavail.markov(frame([["up", "down", 1], ["down", "up", ratio]]), up="up", hours=2)
    expected = [udfs.INTERVAL_AVAIL(1, ratio, 0, 2), udfs.POINT_AVAIL(1, ratio, 2), math.exp(-2)]
    assert [unit.interval_availability, unit.point_availability, unit.reliability] == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("seed", range(8))
def test_stiff_chains_keep_every_probability(seed):
    rng, size = random.Random(seed), 7
    pairs = [(n, (n + 1) % size) for n in range(size)] + rng.sample(list(itertools.permutations(range(size), 2)), 8)
    generator = oracle.generator(size, {pair: mpmath.mpf(10 ** rng.uniform(-9, 3)) for pair in pairs})
    rows = rows_of(generator)

    def close(found, expected):
        return [dict(found)[state] for state in states(size)] == pytest.approx([*map(float, expected)], rel=1e-9, abs=0)

    assert close(udfs.MARKOV_PROBS(rows), oracle.steady_state(generator))
    with mpmath.workdps(150):
        for hours in (1e-3, 50, 1e9):
            assert close(udfs.MARKOV_PROBS(rows, hours), mpmath.expm(generator * hours)[0, :])
    assert udfs.MARKOV_MTTF(rows, states(size - 1)) == pytest.approx(
        float(oracle.time_to_last_state(generator)), rel=1e-9
    )


def test_two_ways_between_the_same_states_add_up():
    chain = [["up", "down", 1.0], ["up", "down", 3.0], ["down", "up", 12.0]]
    assert udfs.MARKOV_AVAIL(chain, "up") == pytest.approx(12 / 16)
    assert udfs.MARKOV_MTTF(chain, "up") == pytest.approx(1 / 4)


def test_absorbing_and_unreachable_states():
    rows = [["a", "dead", 1], ["a", "b", 3], ["b", "c", 2], ["c", "b", 6], ["island", "a", 5], ["a", "never", 0]]
    assert dict(udfs.MARKOV_PROBS(rows)) == pytest.approx(
        {"a": 0, "dead": 0.25, "b": 0.5625, "c": 0.1875, "island": 0, "never": 0}
    )
    assert udfs.MARKOV_MTTF(rows, "a,b,c") == udfs.MARKOV_MTTF(rows, "b,c", "b") == "#NUM!"
    assert udfs.MARKOV_MTTF(rows, [["a", "island"]], "Island") == pytest.approx(0.45)
    assert "Never reached from the start: island, never." in xlavail.markov(frame(rows), up="a").notes[-2]
    assert udfs.MARKOV_MTTF(rows, "b") == udfs.MARKOV_RELIABILITY(rows, "b", 1) == 0
    assert udfs.MARKOV_AVAIL(rows, "dead", [[None, 0, 1]], "dead") == [[1, 1, 1]]
    assert udfs.MARKOV_AVAIL(rows, "a", [[0.5], [0], [None], [-1]]) == [
        [pytest.approx(math.exp(-2))],
        [1],
        [0],
        ["#NUM!"],
    ]


def test_ranges_as_people_lay_them_out():
    table = [["Rate (per year)", "From", "To"], [None, None, None], [876.0, 1.0, 0.0], ["87.6", "0", 1.0]]
    assert udfs.MARKOV_AVAIL(table, 0.0, 10, 0.0) == pytest.approx(udfs.POINT_AVAIL(0.01, 0.1, 10))
    assert xlavail.markov_mttf(frame([["Total", "none", 1], ["Total", "none", 3]]), ["total"]) == 0.25
    assert udfs.MARKOV_AVAIL([["a", "b", -1.0]], "a") == "#NUM!"
    assert {udfs.MARKOV_AVAIL([row], "a") for row in (["a", "b", None], ["a", "a", 1], ["x", "y", 1], ["a", 1])} == {
        "#VALUE!"
    }


def independent_pools(sizes):
    """Pools of independent units: each state's chance is a product of binomial ones."""
    rows = []
    for state in itertools.product(*(range(size + 1) for size in sizes)):
        for pool, down in enumerate(state):
            for step, rate in ((1, (sizes[pool] - down) * 1e-4), (-1, down * 0.1)):
                rows += [[str(state), str((*state[:pool], down + step, *state[pool + 1 :])), rate]] * bool(rate)
    return frame(rows)


@pytest.mark.parametrize("sizes", [(3000,), (40, 50), (1,) * 9])
def test_large_chains(sizes):
    result = xlavail.markov(independent_pools(sizes), up=[str((0,) * len(sizes))], hours=20)
    down = mpmath.mpf(1e-4) / (1e-4 + mpmath.mpf(0.1))
    for state, chance in result.states.sample(200, random_state=0)[["state", "probability"]].to_numpy():
        counts = map(int, state.strip("(,)").split(","))
        expected = math.prod(
            mpmath.binomial(n, k) * down**k * (1 - down) ** (n - k) for n, k in zip(sizes, counts, strict=True)
        )
        assert chance == pytest.approx(float(expected), rel=1e-9, abs=1e-240)
    assert result.mttf == pytest.approx(1e4 / sum(sizes), rel=1e-12)
    assert result.point_availability == pytest.approx(udfs.POINT_AVAIL(1e-4, 0.1, 20) ** sum(sizes), rel=1e-9)
    mean = mpmath.quad(lambda t: (1 - down + down * mpmath.exp(-0.1001 * t)) ** sum(sizes), [0, 20]) / 20
    assert result.interval_availability == pytest.approx(float(mean), rel=1e-9)


@pytest.mark.slow
def test_a_large_chain_that_settles_is_followed_for_any_time_and_one_that_does_not_is_refused(monkeypatch):
    pools = independent_pools((40, 50))
    result = xlavail.markov(pools, up=["(0, 0)"], hours=1e9)
    assert [result.point_availability, result.interval_availability] == pytest.approx(
        [result.availability] * 2, rel=1e-8
    )
    monkeypatch.setattr(markov, "_MOST_WORK", 1e6)
    with pytest.raises(xlavail.InputError, match="too large and too stiff"):
        xlavail.markov(pools, up=["(0, 0)"], hours=1e9)


def test_a_start_that_is_all_but_never_seen_again():
    rows = [row for n in range(400) for row in ([n, n + 1, 1e3], [n + 1, n, 1e-9])]
    assert np.array(udfs.MARKOV_PROBS(rows))[-2:, 1].astype(float) == pytest.approx([1e-12, 1], rel=1e-9, abs=0)


def test_the_command_and_its_workbook_as_input(cli):
    options = ("--up", "both ready,One failed", "--hours", "3 days", "--json")
    result = cli("markov", ROOT / "workbooks" / "inputs" / "standby-generators.csv", *options, "-o", "chain.xlsx").json
    assert result["reliability"] < result["availability"] < result["interval_availability"] < 1
    assert cli("markov", "chain.xlsx", *options).json == result
    assert "MTTF" in cli("markov", "chain.xlsx", "--up", "Both ready", "-o", "again.xlsx").out
    assert cli("markov", "chain.xlsx", "--up", "Both redy").refused('Did you mean "Both ready"?')
