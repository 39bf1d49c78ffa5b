"""What to buy, against enumeration, an integer program and the simulator."""

import itertools
import random
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import xlavail
from tests.support.buying import LOGIC, bought, every_plan, network, random_model, random_rows
from tests.support.files import MODELS
from xlavail import InputError
from xlavail.decisions import knapsack, search

BUYING = MODELS / "buying"


def codes(result):
    return {note.code for note in result.notes}


def test_the_reference_plant(tmp_path):
    result = xlavail.optimize(BUYING, output=tmp_path / "plan.xlsx")
    assert (result.meets, result.cost, result.proven_cheapest) == (True, 153_400, True)
    assert dict(zip(result.plan["name"], result.plan["then"], strict=True)) == {
        "Pump": 2, "Compressor": 3, "Valve": 2, "Heater": 2, "Sensor": 3,
    }  # fmt: skip
    ends = result.curve[result.curve["in_plan"]].iloc[[0, -1]]
    assert ends["cost"].tolist() == [0, 153_400]
    assert ends["availability"].tolist() == pytest.approx([0.9678300024, 0.9991629277], abs=1e-10)
    assert result.curve["hours_saved"].sum() == pytest.approx(8760 * np.ptp(result.curve["availability"]))
    assert xlavail.rollup(tmp_path / "plan.xlsx").functions["availability"][0] == pytest.approx(0.9991629277, abs=1e-10)
    assert xlavail.optimize(tmp_path / "plan.xlsx").cost == 0


def requiring(model, plans, rng, columns):
    """Limits that some one plan just meets."""
    _, figures = rng.choice(plans)
    keys = {
        "Required availability": "availability",
        "Max MDT": "mean_down_time",
        "Required mission availability": "mission_availability",
    }
    limits = {column: figures[keys[column]] * (1.001 if column == "Max MDT" else 1 - 1e-9) for column in columns}

    def meets(functions):
        return all(
            (functions[keys[c]] <= limit if c == "Max MDT" else functions[keys[c]] >= limit).all()
            for c, limit in limits.items()
        )

    return model | {"Functions": model["Functions"].assign(**limits)}, min(cost for cost, x in plans if meets(x))


@pytest.mark.parametrize(("seed", "kind"), [*enumerate(LOGIC)])
def test_the_plan_is_the_best_of_all(kind, seed):
    rng, model = random.Random(seed), random_model(seed + 10 * len(kind), kind)
    mission = {"Mission time": rng.choice([20, 2000]), "Allowed downtime": rng.choice([1, 12])}
    model["Functions"] = model["Functions"].assign(**mission)
    plans = [*every_plan(model)]
    for columns in (["Required availability"], ["Required availability", "Max MDT"], ["Required mission availability"]):
        asked, cheapest = requiring(model, plans, rng, columns)
        result = xlavail.optimize(asked)
        assert (result.meets, result.cost, result.proven_cheapest) == (True, cheapest, True)
        assert not xlavail.rollup(bought(asked, result)).missed
    if kind != "two":
        spend = rng.choice(plans)[0]
        best = max(functions["availability"][0] for cost, functions in plans if cost <= spend)
        result = xlavail.optimize(model, spend=spend)
        assert (result.cost <= spend, result.functions["availability"][0]) == (True, pytest.approx(best, abs=1e-11))


@pytest.mark.parametrize("seed", range(3))
def test_logic_too_large_to_list_comes_within_two_percent(seed, monkeypatch):
    model, target = network(seed)
    best = xlavail.optimize(model, target=target)
    monkeypatch.setattr(search, "MOST_OPTIONS", 10)
    found = xlavail.optimize(model, target=target)
    assert (best.proven_cheapest, found.proven_cheapest, found.meets) == (True, False, True)
    assert best.cost <= found.cost <= 1.02 * best.cost
    assert not xlavail.rollup(bought(model, found), target=target).missed


@pytest.mark.parametrize("seed", range(5))
def test_the_knapsack_agrees_with_an_integer_program(seed):
    rng = np.random.default_rng(seed)
    prices = np.arange(4) * rng.integers(1, 500, (60, 1)).astype(float)
    loads = rng.uniform(0.001, 0.3, (60, 1)) ** np.arange(1, 5)
    limit = loads[:, 0].sum() * rng.uniform(0.05, 0.9)
    picked = knapsack.pick(
        [knapsack.Menu(p, w[:, None]) for p, w in zip(prices, loads, strict=True)], np.array([limit]), lambda: 9
    )
    rules = [
        LinearConstraint(np.kron(np.eye(60), np.ones(4)), 1, 1),
        LinearConstraint(1e3 * loads.ravel(), ub=1e3 * limit),
    ]
    peer = milp(
        prices.ravel(), integrality=np.ones(240), bounds=Bounds(0, 1), constraints=rules, options={"mip_rel_gap": 0}
    )
    assert loads[range(60), picked.options].sum() <= limit
    assert (prices[range(60), picked.options].sum(), picked.proven) == (pytest.approx(peer.fun), True)


def test_copies_of_an_assembly_are_bought_with_all_that_is_added_to_them():
    columns = ["ID", "Parent", "Total", "Required", "MTBF", "MTTR", "Max total", "Unit cost", "Common cause share"]
    rows = pd.DataFrame(
        [
            ["PLANT", None, 1, 1, None, None, None, None, None],
            ["TRAIN", "PLANT", 1, 1, None, None, 3, 900, None],
            ["PUMP", "TRAIN", 1, 1, 200, 20, 3, 400, 0.01],
            ["PIPE", "TRAIN", 1, 1, 900, 20, None, None, None],
            ["PLC", "PLANT", 1, 1, 5000, 10, 2, 700, None],
        ],
        columns=columns,
    )
    plans = []
    for trains, pumps, controllers in itertools.product((1, 2, 3), (1, 2, 3), (1, 2)):
        up = xlavail.rollup(rows.assign(Total=[1, trains, pumps, 1, controllers])).functions["availability"][0]
        plans.append((900 * (trains - 1) + 400 * trains * (pumps - 1) + 700 * (controllers - 1), up))
    for _, up in plans[::2]:
        result = xlavail.optimize(rows, target=up - 1e-10)
        assert (result.cost, result.meets) == (min(cost for cost, other in plans if other >= up - 1e-10), True)
        assert result.plan["cost"].sum() == result.curve["cost"][result.curve["in_plan"]].max() == result.cost


PUMP = {"ID": "Pump", "MTBF": 2000, "MTTR": 20, "Max total": 5, "Unit cost": 100}


def test_no_third_pump_against_a_common_cause():
    rows = pd.DataFrame([PUMP | {"MTTR": 0.2, "Common cause share": 0.1}, {"ID": "Pipe", "MTBF": 1e7, "MTTR": 1}])
    result = xlavail.optimize(rows, target=0.999999)
    assert (result.meets, result.proven_cheapest, result.plan["add"].tolist()) == (False, False, [1])
    assert result.obstacles[0].endswith("In the way: Common cause: Pump.")
    assert xlavail.optimize(rows.drop(columns="Common cause share"), target=0.999999).meets


def test_a_row_with_no_room_is_named():
    result = xlavail.optimize(pd.DataFrame([PUMP, {"ID": "Pipe", "MTBF": 1000, "MTTR": 5}]), target=0.999)
    assert result.answer.startswith("MISSES. System cannot meet its Required availability of 0.999: even with all")
    assert "up only 0.99502 of the time. In the way: Pipe (no Max total)." in result.answer


def test_too_little_money_says_what_would_do():
    result = xlavail.optimize(BUYING, spend="$100000")
    assert (result.meets, result.cost <= 100_000) == (False, True)
    assert any("153,400 would meet" in note for note in result.notes)


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("Unit cost", "", "row 3, Unit cost: there is no cost"),
        ("Unit cost", "-5", "row 3, Unit cost: "),
        ("Unit cost", "ask Bob", 'row 3, Unit cost: "ask Bob" is not a number'),
        ("Max total", "1", "row 3, Max total: 1 is less than Total (2)"),
    ],
)
def test_a_bad_cost_stops_only_this_command(tmp_path, column, cell, words):
    folder = shutil.copytree(BUYING, tmp_path / "plant")
    rows = pd.read_csv(folder / "Equipment.csv", dtype=str)
    rows.loc[1, column] = cell
    rows.to_csv(folder / "Equipment.csv", index=False)
    with pytest.raises(InputError) as error:
        xlavail.optimize(folder)
    assert words in str(error.value)
    assert xlavail.rollup(folder).functions["availability"][0] == pytest.approx(0.9678300024)
    assert xlavail.allocate(folder).meets
    assert not xlavail.rollup(pd.DataFrame([PUMP])).cautions


def pooled(rows, logic=None, **pool):
    rows = pd.DataFrame(rows).assign(**{"Spare pool": "Store"})
    spares = pd.DataFrame([{"Pool": "Store", "Stock": 0, "Lead time": 300, "Unit cost": 10} | pool])
    return {"Equipment": rows, "Spares": spares} | (
        {"Functions": pd.DataFrame([{"Function": "F", "Logic": logic}])} if logic else {}
    )


UNIT = {"ID": "A", "MTBF": 1000, "MTTR": 4}
POOLS = {
    "single": pooled([UNIT]),
    "redundant": pooled([UNIT | {"Total": 3, "Required": 2}]),
    "standby": pooled([UNIT | {"Total": 2, "Required": 1, "Redundancy": "standby"}]),
    "shared in series": pooled([UNIT, UNIT | {"ID": "B", "Total": 3, "MTBF": 4000}]),
    "shared in parallel": pooled([UNIT, UNIT | {"ID": "B", "MTBF": 500}], "PARALLEL(A, B)"),
}


@pytest.mark.parametrize("kind", POOLS)
@pytest.mark.parametrize("stock", [0, 2])
def test_the_effect_of_spares_is_within_a_tenth_of_the_simulated(kind, stock):
    result = xlavail.optimize(POOLS[kind], spend=10 * stock)
    simulated = xlavail.simulate(bought(POOLS[kind], result), hours=1e6, runs=600, seed=7)
    assert result.pools["stock"].tolist() == [stock]
    assert 1 - result.functions["availability"][0] == pytest.approx(simulated.functions["unavailability"][0], rel=0.1)
    found = 1 - simulated.spares["stock_outs"][0] / simulated.spares["demands"][0]
    assert result.pools["fill_rate"][0] == pytest.approx(found, abs=0.01)


def test_spares_with_no_resupply_need_the_period():
    model = pooled([UNIT], **{"Lead time": None})
    with pytest.raises(InputError, match="--hours is missing"):
        xlavail.optimize(model, target=0.98)
    result = xlavail.optimize(model, target=0.98, hours=5000)
    figures = [
        xlavail.simulate(model | {"Spares": model["Spares"].assign(Stock=stock)}, hours=5000, runs=20_000).functions[
            "availability"
        ][0]
        for stock in (result.pools["stock"][0] - 1, result.pools["stock"][0])
    ]
    assert result.meets
    assert figures[0] < 0.98 < figures[1]


def test_a_plan_that_a_crew_defeats_is_stepped_up_and_the_difference_is_told():
    crews = pd.DataFrame([{"Crew": "Days", "Shift hours": 8, "Days per week": 5}])
    model = {"Equipment": pd.DataFrame([PUMP | {"Crew": "Days"}]), "Crews": crews}
    result = xlavail.optimize(model, target=0.9995)
    assert (result.meets, result.proven_cheapest, result.plan["add"][0] > 1) == (True, False, True)
    assert {"stepped-up", "not-within-10"} <= codes(result)
    assert xlavail.simulate(bought(model, result), hours=1e6, runs=200, seed=5).functions["interval"][0][0] > 0.9995
    assert (
        xlavail.optimize(model | {"Equipment": model["Equipment"].assign(**{"Max total": 2})}, target=0.9995).meets
        is False
    )


def test_a_search_that_runs_out_of_time_gives_a_plan_that_meets():
    rng = random.Random(1)
    ids = [f"X{n}" for n in range(40)]
    paths = [f"SERIES({', '.join(rng.sample(ids, 12))})" for _ in range(4)]
    model = {
        "Equipment": random_rows(rng, ids),
        "Functions": pd.DataFrame([{"Function": "F", "Logic": f"PARALLEL({', '.join(paths)})"}]),
    }
    shares = []
    result = xlavail.optimize(model, target=0.9995, seconds=1e-6, progress=shares.append)
    assert (result.meets, result.proven_cheapest, "time-limit" in codes(result), shares[-1]) == (True, False, True, 1)
    assert not xlavail.rollup(bought(model, result), target=0.9995).missed


PAIR = [
    {"ID": "A", "MTBF": 1000, "MTTR": 10, "Unit cost": 100, "Max total": 2},
    {"ID": "B", "MTBF": 2000, "MTTR": 10, "Unit cost": 250, "Max total": 2},
]


@pytest.mark.parametrize(("required", "stock"), [(0.9, 2), (0.98, 3)])
def test_a_long_mission_buys_the_spares_that_it_uses_up(required, stock):
    model = pooled(PAIR, "SERIES(A, B)", **{"Lead time": 500, "Unit cost": 20})
    model["Functions"] = model["Functions"].assign(
        **{"Mission time": 500, "Allowed downtime": 60, "Required mission availability": required}
    )
    result = xlavail.optimize(model)
    ours, simulated = 1 - result.functions.loc[0, ["mission_availability", "simulated_mission_availability"]]
    assert (result.meets, result.cost, ours) == (True, 20 * stock, pytest.approx(simulated, rel=0.2))


def test_a_max_mdt_that_the_crew_breaks_is_missed():
    crews = pd.DataFrame([{"Crew": "Days", "Shift hours": 8, "Days per week": 5}])
    functions = pd.DataFrame([{"Function": "F", "Logic": "SERIES(A, B)", "Max MDT": 11}])
    result = xlavail.optimize(
        {"Equipment": pd.DataFrame(PAIR).assign(Crew="Days"), "Crews": crews, "Functions": functions}
    )
    assert (result.meets, "slow-repairs" in codes(result)) == (False, True)


def test_what_is_free_is_bought_only_as_needed():
    rows = pd.DataFrame(PAIR).assign(**{"Unit cost": 0, "Max total": 9, "Redundancy": "standby"})
    result = xlavail.optimize(rows, target=0.999)
    assert (result.plan["add"].tolist(), "no-spare-unit" in codes(result)) == ([1, 1], False)


@pytest.mark.parametrize(
    ("header", "costs", "words"),
    [
        ("Unit cost (k$)", [100, 250], "is in ones, but"),
        ("Unit cost (EUR)", [100, 250], "is in \\$, but"),
        ("Unit cost", ["$100", "¥5000"], "is in ¥, but"),
        ("Unit cost", ["$1.200", "$900"], "may be in thousands"),
    ],
)
def test_costs_that_cannot_be_added_up_are_refused(header, costs, words):
    model = pooled(PAIR)
    model["Equipment"] = model["Equipment"].drop(columns="Unit cost").assign(**{header: costs})
    model["Spares"] = model["Spares"].rename(columns={"Unit cost": "Unit cost (USD)"})
    with pytest.raises(InputError, match=words):
        xlavail.optimize(model, target=0.98)


@pytest.mark.parametrize("redundancy", ["standby", "active"])
def test_each_added_backup_can_fail_to_start_too(redundancy, tmp_path):
    generator = {
        "Redundancy": redundancy,
        "MTBF": 1000,
        "MTTR": 10,
        "Start failure": 0.05,
        "Unit cost": 5,
        "Max total": 4,
    }
    rows = pd.DataFrame(
        [
            {"ID": "Power", "Children needed": 1},
            {"ID": "Grid", "Parent": "Power", "MTBF": 500, "MTTR": 4},
            {"ID": "Gen", "Parent": "Power"} | generator,
        ]
    )
    result = xlavail.optimize(rows, target=0.99999, output=tmp_path / "plan.xlsx")
    down = 4 / 504 * (1 - 0.95 * 1000 / 1010) ** 3
    assert (result.cost, 1 - result.functions["availability"][0]) == (10, pytest.approx(down))
    assert xlavail.rollup(tmp_path / "plan.xlsx").functions["unavailability"][0] == pytest.approx(down)


def test_the_answer_has_each_requirement_that_misses_and_charts_the_dearest(tmp_path):
    """Long is cheap, and breaks the mission. Short causes the downtime, which costs more to be rid of."""
    asked = {"Required availability": 0.995, "Mission time": 10, "Allowed downtime": 2}
    rows = pd.DataFrame(
        [
            {"ID": "Top", "Required mission availability": 0.9995} | asked,
            {"ID": "Long", "Parent": "Top", "MTBF": 2000, "MTTR": 8, "Unit cost": 1, "Max total": 2},
            {"ID": "Short", "Parent": "Top", "MTBF": 10, "MTTR": 0.1, "Unit cost": 50, "Max total": 2},
        ]
    )
    result = xlavail.optimize(rows, output=tmp_path / "plan.xlsx")
    assert result.cost == 51
    assert "against a required 0.995." in result.answer and "against a required 0.9995." in result.answer
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        assert b">Availability of Top" in book.read("xl/charts/chart1.xml")


@pytest.mark.parametrize(("row", "name"), [("PSU", "CTRL"), ("PLC", "INNER")])
def test_copies_cannot_be_bought_of_an_assembly_that_shares_a_part(row, name):
    """Either its item serves another assembly, or an item outside serves one within it."""
    unit = {"MTBF": 2000, "MTTR": 8}
    rows = [
        {"ID": "PLANT"},
        {"ID": "COOL", "Parent": "PLANT", "Unit cost": 9, "Max total": 2},
        {"ID": "INNER", "Parent": "COOL"},
        {"ID": "CTRL", "Parent": "PLANT"},
        *({"ID": x, "Parent": parent} | unit for x, parent in (("PSU", "COOL"), ("FAN", "INNER"), ("PLC", "CTRL"))),
    ]
    rows = pd.DataFrame([each | {"Function": name if each["ID"] == row else None} for each in rows])
    assert xlavail.rollup(rows, target=0.98).functions["meets"][0]
    with pytest.raises(InputError, match=r"identical copies of COOL.*clear that assembly's Max total"):
        xlavail.optimize(rows, target=0.98)


def test_a_plan_for_a_mission_that_simulates_much_safer_is_not_called_the_cheapest():
    """Four spares already meet it: a Markov chain gives 0.9904."""
    result = xlavail.optimize(MODELS / "mission-spares")
    assert (result.cost, result.proven_cheapest) == (5000, False)
    assert any("a cheaper plan may do" in note for note in result.cautions)


def on_day_shift(rows, required, shift=8):
    return {
        "Equipment": pd.DataFrame(rows).assign(Crew="Fitters", **{"Unit cost": 10}),
        "Functions": pd.DataFrame([{"Function": "F"} | required]),
        "Crews": pd.DataFrame([{"Crew": "Fitters", "Shift hours": shift, "Days per week": 5}]),
    }


@pytest.mark.parametrize("most", [2, 3])
def test_few_outages_do_not_confirm_a_max_mdt(most):
    """Outages wait for the day shift, so they last several times the 5 h."""
    rows = [{"ID": "P", "MTBF": 20_000, "MTTR": 4, "Total": most - 1, "Required": 1, "Max total": most}]
    result = xlavail.optimize(on_day_shift(rows, {"Required availability": 0.9999, "Max MDT": 5}))
    assert result.meets is not True and "Nothing that can be bought helps" not in result.answer
    assert any("Max MDT" in note for note in result.cautions)
    assert not any("-0 " in note for note in result.notes)


def test_a_short_run_of_new_units_confirms_nothing():
    rows = [{"ID": "P", "MTBF": 20_000, "MTTR": 8, "Life": "weibull", "Life shape": 4, "Max total": 2}]
    model = on_day_shift(rows, {"Required availability": 0.9995})
    short, long = xlavail.optimize(model, hours=8760), xlavail.optimize(model)
    assert (short.cost, long.cost, short.simulated_hours) == (10, 10, long.simulated_hours)
    fan = pd.DataFrame([{"ID": "Fan", "MTBF": 1e6, "MTTR": 1, "Spare pool": "Fans", "Unit cost": 1000}])
    model["Equipment"] = pd.concat([model["Equipment"], fan], ignore_index=True)
    stocked = xlavail.optimize(model | {"Spares": pd.DataFrame([{"Pool": "Fans", "Stock": 3}])}, hours=8760)
    assert stocked.cost == 10


def test_a_backup_that_another_function_needs_still_has_to_start():
    backup = {"Redundancy": "standby", "Start failure": 0.05, "Unit cost": 10, "Max total": 5, "Function": "Test"}
    rows = [{"ID": "Grid", "MTBF": 100, "MTTR": 10}, {"ID": "Gen", "MTBF": 1e6, "MTTR": 1} | backup]
    functions = [
        {"Function": "F", "Logic": "PARALLEL(Grid, Gen)", "Required availability": 0.9999},
        {"Function": "Test"},
    ]
    result = xlavail.optimize({"Equipment": pd.DataFrame(rows), "Functions": pd.DataFrame(functions)})
    assert result.plan["then"].tolist() == [3]  # 1/11 × 0.05² is 2.3e-4


def test_money_that_lengthens_the_outages_is_told():
    rows = [{"ID": "A", "MTBF": 100, "MTTR": 1, "Unit cost": 1, "Max total": 2}, {"ID": "B", "MTBF": 2000, "MTTR": 40}]
    model = {"Equipment": pd.DataFrame(rows), "Functions": pd.DataFrame([{"Function": "F", "Max MDT": 2}])}
    assert "lengthens the mean down time of F, from 2.8" in xlavail.optimize(model, spend=1).answer
