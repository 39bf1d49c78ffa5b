"""Seeded checks of bounds, monotonicity and inverses, and of what must hold for any arguments at all."""

import itertools
import math
import random

import numpy as np
import pytest

import xlavail as x
from xlavail import udfs
from xlavail.catalog.functions import FUNCTIONS

COUNT = 400
RNG = np.random.default_rng(20)


def spread(low, high):
    return 10 ** RNG.uniform(low, high, COUNT)


RATE, HOURS, MU, BUDGET = spread(-9, 0), spread(-2, 3), spread(-3, 2), spread(-2, 2)
CHANCE, OTHER_CHANCE = 1 - spread(-9, -0.01), 1 - spread(-9, -0.01)
K, SPARE, PARTS = RNG.integers(1, 9, COUNT), RNG.integers(1, 6, COUNT), np.round(spread(0, 5))

# Each probability, with arguments, and whether it rises (1) or falls (-1) with each of them.
CHANCES = [
    (x.mission_avail, (RATE, HOURS, MU, BUDGET), (-1, -1, 1, 1)),
    (lambda *a: x.mission_avail(*a, "exact"), (RATE, HOURS, MU, BUDGET), (-1, -1, 1, 1)),
    (x.equipment_avail, (RATE, HOURS, MU, BUDGET), (-1, -1, 1, 1)),
    (x.poisson_ok, (PARTS, RATE, HOURS, K), (-1, -1, -1, 1)),
    (x.point_avail, (RATE, MU, HOURS), (-1, 1, -1)),
    (x.interval_avail, (RATE, MU, HOURS / 4, HOURS), (-1, 1, -1, -1)),
    (x.kofn_avail, (K, 2 * K + SPARE, CHANCE / 2), (-1, 1, 1)),
    (x.standby_avail, (K, 2 * K + SPARE, RATE, MU, SPARE), (-1, 1, -1, 1, 1)),
    (x.ring_avail, (2 * K + SPARE, K, RATE, MU, RATE, HOURS), (-1, 1, -1, 1, -1, -1)),
]


@pytest.mark.parametrize(("function", "arguments", "directions"), CHANCES)
def test_chances_are_bounded_and_monotonic(function, arguments, directions):
    chances = function(*arguments)
    assert ((chances >= 0) & (chances <= 1)).all()
    for position, direction in enumerate(directions):
        doubled = [argument * (1 + (index == position)) for index, argument in enumerate(arguments)]
        change = direction * (function(*doubled) - chances)
        assert (change >= -1e-12 * chances).all()
        assert (change > 0).any()


@pytest.mark.parametrize("method", ["stanzel", "exact"])
def test_mission_availability_lies_between_its_neighbours(method):
    mission = x.mission_avail(RATE, HOURS, MU, BUDGET, method)
    assert (mission >= x.reliability(RATE, HOURS) * (1 - 1e-12)).all()
    assert x.mission_avail(RATE, HOURS, MU, 0, method) == pytest.approx(
        x.reliability(RATE, HOURS), rel=1e-11, abs=1e-300
    )
    if method == "exact":
        assert (mission <= x.equipment_avail(RATE, HOURS, MU, BUDGET) * (1 + 1e-12)).all()


@pytest.mark.parametrize("method", ["stanzel", "exact"])
def test_mission_inverses_undo_their_function(method):
    rate = x.mission_rate_max(CHANCE, HOURS, MU, BUDGET, method)
    achieved = x.mission_avail(rate, HOURS, MU, BUDGET, method)
    assert (achieved >= CHANCE).all()
    assert achieved == pytest.approx(CHANCE, rel=1e-11)
    assert x.mission_time_max(CHANCE, rate, MU, BUDGET, method) == pytest.approx(HOURS, rel=1e-9)
    assert x.downtime_budget(CHANCE, rate, HOURS, MU, method) == pytest.approx(BUDGET, rel=1e-8)
    assert x.mission_mttr_max(CHANCE, rate, HOURS, BUDGET, method) == pytest.approx(1 / MU, rel=1e-8)


def test_requirement_inverses_undo_their_functions():
    assert x.avail_from_r(CHANCE, x.mttr_max(CHANCE, OTHER_CHANCE, HOURS), HOURS) == pytest.approx(
        OTHER_CHANCE, rel=1e-13
    )
    assert x.reliability(PARTS * x.part_rate(CHANCE, HOURS, PARTS), HOURS) == pytest.approx(CHANCE, rel=1e-13)
    assert x.inherent_avail(1 / (PARTS * RATE), x.mttr_max_parts(PARTS, RATE, CHANCE)) == pytest.approx(
        CHANCE, rel=1e-13
    )
    rate = x.part_rate_max(PARTS, HOURS, K, CHANCE)
    assert x.poisson_ok(PARTS, rate, HOURS, K) == pytest.approx(CHANCE, rel=1e-12)
    assert (x.parts_max(rate, HOURS, K, CHANCE) == PARTS).all()
    assert (x.spares_needed(PARTS, rate, HOURS, CHANCE) == K).all()


def test_the_modes_add_up_to_the_ring_over_time():
    for hours in (0, 0.01, 0.3):
        rates, coefficients = x.ring_modes(12, 4, 1, 10, 2).T
        total = x.ring_avail(12, 4, 1, 10, 2) + coefficients @ np.exp(-rates * hours)
        assert total == pytest.approx(x.ring_avail(12, 4, 1, 10, 2, hours), rel=1e-13)


@pytest.mark.parametrize("name", [*FUNCTIONS, "XLAVAIL_WHY"])
def test_no_arguments_make_a_cell_raise_or_show_nan(name):
    """Huge counts among them, so this would not end if any function worked in proportion to its arguments."""
    numbers = [0.0, 1.0, 2.0, 3.0, 0.5, 0.999, 1e-320, 1e-12, 100.0, 1e6, 1e15, 1e300, 1.7e308]
    others = [-1.0, None, "", "x", "99%", True, "#N/A", math.nan, math.inf, 10**400, [[0.5, None], ["x", 2.0]], [[]]]
    choose = random.Random(name).choice
    count = len(FUNCTIONS[name].args) if name in FUNCTIONS else 4
    for attempt in range(150):
        arguments = [choose(numbers + others * (attempt % 2)) for _ in range(count)]
        if name in FUNCTIONS and FUNCTIONS[name].args[-1].choices:
            arguments[-1] = choose(FUNCTIONS[name].args[-1].choices)
        result = getattr(udfs, name)(*arguments)
        for cell in itertools.chain.from_iterable(result if isinstance(result, list) else [[result]]):
            assert isinstance(cell, str) or (type(cell) is float and math.isfinite(cell)), arguments


def test_huge_missions_are_answered_or_refused():
    assert udfs.MISSION_AVAIL(1, 1e6, 1, 1e6, "exact") == pytest.approx(
        0.5 + 1 / (4 * math.sqrt(math.pi * 1e6)), rel=1e-9
    )
    assert udfs.MISSION_AVAIL(1, 1e6, 1, 1e6) == pytest.approx(1 - math.exp(-1), rel=1e-6)
    assert "at most 1,000,000" in udfs.XLAVAIL_WHY("MISSION_AVAIL", 1, 1e12, 1, 1)
    assert udfs.POISSON_OK(1e15, 1, 1e9, 100) == 0
    assert udfs.KOFN_MTBF(1, 1e9, 1, 1) == "#NUM!"
