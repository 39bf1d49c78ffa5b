"""The cautions on where the rollup and the simulator part, against closed forms and long simulations."""

import math
import re
from dataclasses import replace

import pandas as pd
import pytest

import xlavail
from tests.support.files import ROOT
from tests.support.upkeep import FAMILIES, large_model, random_model, silent_opposites, simulated
from xlavail.analysis.partings import logic, partings
from xlavail.analysis.partings.estimate import Estimate
from xlavail.model.system import Crew, Function, Item, Model, SparePool
from xlavail.notes import Kind

CASES = ROOT / "tests" / "data" / "cases" / "verdicts"
CODES = ("different-rules", "unhonoured-column")


def own(result):
    return [note for note in result.notes if note.code in CODES]


def row(name="A", **columns):
    return Item(**{"id": name, "name": name, "mtbf": 1000, "mttr": 10} | columns)


def model_of(*items, works="", required=None, **tables):
    works = works or f"SERIES({', '.join(item.id for item in items)})"
    return Model(items=items, functions=(Function(name="F", logic=works, required_availability=required),), **tables)


def estimated(model):
    return Estimate(model, ["F"], 8760).down[0]


@pytest.mark.parametrize(
    ("case", "rule", "turn"),
    [
        ("pm-switch", "switchovers", "would miss"),
        ("standby89", "go on failing", "would miss"),
        ("pm1", "no ALDT", "would meet"),
        ("crewless", "pool P is empty", "would miss"),
    ],
)
def test_opposite_verdicts_name_their_rule_and_the_others_figure(case, rule, turn):
    rolled, run = xlavail.rollup(CASES / case), xlavail.simulate(CASES / case, hours=200_000, runs=200, workers=1)
    assert rolled.functions["meets"][0] != run.functions["meets"][0]
    [said], [answered] = own(rolled), own(run)
    assert said.kind is answered.kind is Kind.CAUTION
    assert rule in said and turn in said and rule in answered and "the opposite verdict" in answered
    stated = float(re.search(r"F about ([\d.]+\d)", said)[1])
    assert 1 - stated == pytest.approx(run.functions["unavailability"][0], rel=0.06)
    stated = float(re.search(r"gives F ([\d.]+\d)", answered)[1])
    assert 1 - stated == pytest.approx(rolled.functions["unavailability"][0], rel=0.01)


def test_a_pool_with_no_resupply_is_followed_for_a_stated_period():
    [five], [nine] = own(xlavail.rollup(CASES / "stock5")), own(xlavail.rollup(CASES / "stock9"))
    assert five.kind is Kind.CAUTION and "about 0.999903 over the first year" in five and "would miss" in five
    assert nine.kind is Kind.REMARK and "only for the first year" in nine


def test_analyze_gives_the_figure_but_no_verdict_and_keeps_to_its_function():
    [note] = own(xlavail.analyze(CASES / "crewless"))
    assert note.startswith("analyze takes no account of Spare pool.") and "about 0.83," in note
    assert "required" not in note
    [note] = [
        n for n in own(xlavail.analyze(ROOT / "workbooks/inputs/station", function="Air")) if n.kind is Kind.CAUTION
    ]
    assert "give Air about" in note


def test_a_simulated_comparison_drops_what_the_rollup_ignores():
    models = [CASES / "stock5", CASES / "crewless"]
    assert [note.code for note in own(xlavail.compare(models))] == ["unhonoured-column"] * 2
    run = xlavail.compare(models, simulate=True, hours=8760, runs=50, workers=1)
    assert "unhonoured-column" not in [note.code for note in run.notes]


def chain(births, deaths):
    weights = [1.0]
    for birth, death in zip(births, deaths, strict=True):
        weights.append(weights[-1] * birth / death)
    return [weight / sum(weights) for weight in weights]


@pytest.mark.parametrize("stock", [0, 1, 3, 12])
@pytest.mark.parametrize("apart", [False, True])
def test_redundant_units_wait_together_as_in_the_chain_of_orders(stock, apart):
    lead_time = 100 * (1 + 2 * stock)
    rows = [row(name, mttr=0, spare_pool="P") for name in "ABC"]
    rows = rows if apart else [replace(rows[0], total=3, required=2)]
    model = model_of(
        *rows, works="KOFN(2, A, B, C)" * apart, spares=(SparePool(name="P", stock=stock, lead_time=lead_time),)
    )
    orders = range(stock + 3)
    chances = chain([(3 - max(0, n - stock)) / 1000 for n in orders], [(n + 1) / lead_time for n in orders])
    assert estimated(model) == pytest.approx(sum(chances[-2:]), rel=1e-3)


def test_a_standby_row_goes_on_failing_as_in_its_chain():
    chances = chain([min(8, 9 - n) / 500 for n in range(9)], [(n + 1) / 30 for n in range(9)])
    model = model_of(row(total=9, required=8, redundancy="standby", mtbf=500, mttr=30))
    assert estimated(model) == pytest.approx(sum(chances[2:]), rel=1e-9)


@pytest.mark.parametrize(("total", "required", "people"), [(2, 1, 1), (3, 1, 1), (3, 1, 2), (12, 10, 1), (12, 9, 2)])
def test_a_queue_is_near_the_machine_repair_chain(total, required, people):
    chances = chain([(total - n) / 1000 for n in range(total)], [min(n + 1, people) / 10 for n in range(total)])
    model = model_of(row(total=total, required=required, crew="X"), crews=(Crew(name="X", people=people),))
    assert estimated(model) == pytest.approx(sum(chances[total - required + 1 :]), rel=0.25)


def test_a_job_for_the_whole_crew_waits_for_a_smaller_one():
    items = row(mtbf=1e5, mttr=1, crew="X", crew_size=3), row("B", mtbf=1000, mttr=40, crew="X")
    model = model_of(*items, works="A", crews=(Crew(name="X", people=3),))
    # B is in hand for 40 h of every 1,040, and then has 40 h to go.
    assert estimated(model) == pytest.approx((1 + 40 / 1040 * 40) / 1e5, rel=0.1)


def test_a_brief_job_waits_out_nights_and_weekends():
    crew = Crew(name="X", shift_start=8, shift_hours=8, days_per_week=5)
    model = model_of(row(mtbf=1e6, mttr=0.001, crew="X"), crews=(crew,))
    assert estimated(model) == pytest.approx((4 * 16**2 + 64**2) / 2 / 168 / 1e6, rel=0.01)
    assert "shifts of crew X" in partings(model, "rollup")[0]


def test_turns_keep_a_pair_apart_in_a_short_list_but_not_in_a_long_one():
    pair = [row(name, mtbf=1e9, mtbpm=720, pm_time=4) for name in "AB"]
    assert estimated(model_of(*pair, works="PARALLEL(A, B)")) < 1e-9
    crowd = model_of(*pair, row("C", total=358, required=1, mtbpm=720), works="PARALLEL(A, B)")
    # B falls due 2 h after A. Both are then out until the first of two exponential jobs ends.
    assert estimated(crowd) == pytest.approx(math.exp(-2 / 4) * 2 / 720, rel=0.1)
    assert "in turn" in partings(crowd, "rollup")[0]


def test_preventive_work_renews_a_unit_that_wears_out():
    worn = row(mttr=100, mtbf=10_000, life="weibull", life_shape=3)
    assert [note.kind for note in partings(model_of(worn), "rollup")] == [Kind.REMARK]
    serviced = model_of(replace(worn, mtbpm=2000, pm_time=0.01))
    failures = (0.2 * math.gamma(4 / 3)) ** 3 / 2000
    assert estimated(serviced) == pytest.approx(100 * failures + 0.01 / 2000, rel=0.1)
    assert "Life, Life shape" in partings(serviced, "rollup")[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"life": "weibull", "life_shape": 3, "mtbpm": 500, "pm_time": 0.01, "total": 4, "required": 4, "mtbf": 2000},
        {"induced_by_maintenance": 0.1, "mtbf": 20_000},
    ],
    ids=["renewed before it wears", "repeated demands"],
)
def test_demands_that_are_not_poisson(columns):
    model = model_of(row(spare_pool="P", **columns), spares=(SparePool(name="P", stock=1, lead_time=2000),))
    assert estimated(model) == pytest.approx(simulated(model, 500_000)[0], rel=0.25)


def test_a_small_rule_is_silent_unless_it_turns_the_verdict():
    item = row(mtbpm=1000, pm_time=10, aldt=0.5)
    assert partings(model_of(item, required=0.9), "rollup") == partings(model_of(item), "simulate") == ()
    [note] = partings(model_of(item, required=0.9797), "rollup")
    assert "no ALDT" in note and "meet the required 0.9797" in note


def test_an_idle_crew_and_a_full_shelf_get_a_remark():
    tables = {"crews": (Crew(name="X", people=2),), "spares": (SparePool(name="P", stock=6, lead_time=100),)}
    model = model_of(row(crew="X", spare_pool="P"), row("B", crew="X"), required=0.9, **tables)
    [note] = partings(model, "rollup")
    assert (note.kind, note.code) == (Kind.REMARK, "unhonoured-column") and "Crew, Spare pool" in note
    assert partings(model, "simulate") == ()


def test_the_chief_item_is_the_one_that_the_function_feels():
    items = row(mtbpm=100, pm_time=1, aldt=9), row("B", mtbf=1e7), row("C", mtbpm=2000, pm_time=1, aldt=9)
    assert "chiefly through C)" in partings(model_of(*items, works="SERIES(PARALLEL(A, B), C)"), "rollup")[0]


def test_what_cannot_be_estimated_is_still_cautioned(monkeypatch):
    tables = {
        "Equipment": pd.DataFrame([{"ID": "A", "Availability": 0.99, "Spare pool": "P"}]),
        "Spares": pd.DataFrame([{"Pool": "P", "Stock": 0, "Lead time": 100}]),
    }
    [note] = own(xlavail.rollup(tables))
    assert (note.kind, note) == (Kind.CAUTION, "rollup takes no account of Spare pool: xlavail simulate does.")
    monkeypatch.setattr(logic, "_MOST_NODES", 5)
    notes = partings(large_model("Pools", 200, has_logic=True), "rollup")
    assert [note.kind for note in notes] == [Kind.CAUTION] * 2 and "could not be estimated for F" in notes[1]


def test_many_functions_get_few_notes_and_turned_verdicts_come_first():
    items = tuple(row(f"U{n}", functions=(f"F{n}",), mtbpm=500, aldt=50 - n) for n in range(9))
    functions = tuple(Function(name=f"F{n}", required_availability=0.9 if n == 8 else None) for n in range(9))
    notes = partings(Model(items=items, functions=functions), "rollup")
    assert len(notes) == 6 and "give F8" in notes[0] and notes[-1].endswith("F4, F5, F6, F7.")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_random_models_against_long_simulations(family):
    near = []
    for seed in range(500, 512):
        model = random_model(family, seed)
        down, error = simulated(model, 150_000)
        if down and error < 0.07 * down:
            near.append(abs(estimated(model) / down - 1) < 0.25)
            assert not any(silent_opposites(model, down, error)), seed
    assert len(near) >= 6 and sum(near) >= (0.6 if "backlog" in FAMILIES[family] else 0.8) * len(near)
