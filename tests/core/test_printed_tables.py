"""Every figure that the papers print, through the cell functions."""

import pytest

from tests.support.files import reference
from xlavail import udfs
from xlavail.catalog.functions import FUNCTIONS
from xlavail.formula.calc import calculate


def agrees_with_print(value, printed):
    return abs(value - float(printed)) <= 0.5000001 * 10 ** -len(printed.partition(".")[2])


def test_ksc_mttr_tables():
    rows = reference("ksc_mttr")
    for row in rows:
        if row["reliability"]:
            value = udfs.MTTR_MAX(row["reliability"], row["availability"], row["hours"])
        else:
            value = udfs.MTTR_MAX_PARTS(row["parts"], row["part_rate"], row["availability"])
        assert agrees_with_print(value, row["printed_mttr"]), row
    assert len(rows) == 375


def test_ksc_poisson_tables():
    rows = reference("ksc_poisson")
    for row in rows:
        rate = row["part_rate"] or udfs.PART_RATE(row["reliability"], row["hours"], row["baseline_parts"])
        value = udfs.POISSON_OK(row["parts"], rate, row["hours"], row["max_failures"])
        assert agrees_with_print(value, row["printed_probability"]), row
    assert len(rows) == 462


@pytest.mark.parametrize(
    ("reliability", "hours", "failures", "limit"),
    [(0.9, 1080, 2, 10767), (0.98, 1080, 2, 56151), (0.98, 16, 1, 21254), (0.98, 17600, 0, 2000)],
)
def test_ksc_parts_limits(reliability, hours, failures, limit):
    rate = udfs.PART_RATE(reliability, hours, 2000)
    assert udfs.PARTS_MAX(rate, hours, failures, 0.98) == limit
    assert udfs.SPARES_NEEDED([[limit, limit + 1]], rate, hours, 0.98) == [[failures, failures + 1]]


@pytest.mark.parametrize("row", reference("ssc_ring"))
def test_ssc_tables(row):
    ring = (row["units"], row["kill"], 1, row["mu_over_lambda"], row["stress"])
    assert udfs.RING_AVAIL(*ring) == pytest.approx(float(row["availability"]), rel=1e-11)
    assert udfs.RING_MTBF(*ring) == pytest.approx(float(row["mtbf"]), rel=1e-9)
    modes = [float(row[f"{key}{n + 1}"]) for n in range(int(row["kill"])) for key in ("rate", "coefficient")]
    assert [figure for mode in udfs.RING_MODES(*ring) for figure in mode] == pytest.approx(modes, rel=1e-7)
    misprint = row["printed_availability"] == "0.7325"
    assert (abs(udfs.RING_AVAIL(*ring) - float(row["printed_availability"])) > 1e-4) == misprint


@pytest.mark.parametrize("row", reference("ecs_standby"))
def test_ecs_standby_table(row):
    group = (row["required"], row["total"], row["rate"], row["repair_rate"])
    assert udfs.STANDBY_MTBF(*group) == pytest.approx(float(row["mtbf_unlimited_repair"]), rel=1e-10)
    assert udfs.STANDBY_MTBF(*group, 1) == pytest.approx(float(row["mtbf_one_crew"]), rel=1e-10)


@pytest.mark.parametrize("switchover", [1, 0.9, 0])
def test_ecs_formula_for_one_spare_unit(switchover):
    n, rate, mu = 3, 0.002, 0.125
    chapter = (mu + n * (switchover + 1) * rate) / (n * rate * (n * rate + (1 - switchover) * mu))
    assert udfs.STANDBY_MTBF(n, n + 1, rate, mu, None, switchover) == pytest.approx(chapter, rel=1e-13)


@pytest.mark.parametrize("row", [row for row in reference("worked_cases") if row["formula"].split("(")[0] in FUNCTIONS])
def test_worked_cases(row):
    formula, _, side = row["formula"].partition(" ")
    value = calculate(formula)[0][side == "upper"] if side else calculate(formula)
    assert value == pytest.approx(float(row["value"]), rel=1e-10)


@pytest.mark.parametrize(
    ("mission", "published", "exact"),
    [
        ((0.00245, 15, 2, 1), "0.99496229", "0.99493616"),
        ((0.001436, 8, 2, 1), "0.99843890", "0.99843637"),
        ((0.0002, 470, 1 / 3, 2.5), "0.96006380", "0.95948623"),
        ((0.01, 600, 1 / 3, 2.5), "0.15637569", "0.02633139"),
        ((0.01, 1000, 1, 20), "0.86325634", "0.97420563"),
    ],
)
def test_stanzel_cases(mission, published, exact):
    assert agrees_with_print(udfs.MISSION_AVAIL(*mission), published)
    assert agrees_with_print(udfs.MISSION_AVAIL(*mission, "exact"), exact)
