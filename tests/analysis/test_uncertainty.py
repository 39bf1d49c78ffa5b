"""Doubt about the failure rates, against closed forms and against rollups of drawn models."""

import math
import random

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import xlavail
from tests.support.breakdowns import every_figure
from tests.support.dependence import dependent_breakdown
from tests.support.files import MODELS
from tests.support.models import as_text, logic_model, random_logic
from tests.support.office import named, text_of, values
from xlavail.analysis.trials import Trials, mean_down_time
from xlavail.readers.models import read_model


def doubt(model, **flags):
    return xlavail.analyze(model, uncertainty=True, **flags).functions["uncertainty"][0]


def test_the_known_model(cli):
    found = cli("analyze", MODELS / "dependent", "--uncertainty", "--json").json["functions"][-1]["uncertainty"]
    known = {"mean": 0.99900156, "percentile_5": 0.99760553, "percentile_50": 0.99920057, "percentile_95": 0.99973338}
    assert {key: 1 - found[key] for key in known} == pytest.approx({k: 1 - x for k, x in known.items()}, rel=1e-3)
    assert found["chance_to_meet"] == pytest.approx(0.915394, abs=2e-4)
    assert found["margin"] == pytest.approx((1 / 0.998 - 1) / 0.001, rel=1e-5)


def test_rows_of_one_part_type_are_wrong_together():
    model = logic_model("PARALLEL(A, B)", {"A": 1000, "B": 1000})
    model["Equipment"]["Error factor"] = 3
    apart = xlavail.analyze(model, uncertainty=True)
    model["Equipment"] = model["Equipment"].assign(**{"Part type": ["Pump", "pump "], "Error factor": [3, None]})
    sigma = math.log(3) / 1.645
    worst = 1e-3 * math.exp(norm.ppf(0.95) * sigma - sigma**2 / 2)
    assert 1 - doubt(model)["percentile_5"] == pytest.approx((worst / (1 + worst)) ** 2, rel=2e-3)
    assert doubt(model)["percentile_5"] < apart.functions["uncertainty"][0]["percentile_5"]
    assert "give them the same Part type" in apart.cautions[0]


def with_rates(model, factors):
    return model | {"Equipment": model["Equipment"].assign(MTBF=model["Equipment"]["MTBF"] / factors)}


def tangled(seed):
    rng, names = random.Random(seed), tuple("ABCDEF")
    model = logic_model(as_text(random_logic(rng, names)), {name: rng.randint(30, 300) for name in names}, mttr=4)
    model["Equipment"]["Common cause"], model["Equipment"]["Common cause share"] = [*"GG", None, *"HHH"], 0.1
    return model


@pytest.mark.parametrize("seed", range(16))
def test_trials_agree_with_rollups_of_the_changed_models(seed):
    model = (
        tangled(seed) if seed % 2 else {"Equipment": dependent_breakdown(seed, every_figure, 20).drop(columns="Level")}
    )
    trials, rng = Trials(read_model(model, {})), np.random.default_rng(seed)
    is_item = model["Equipment"]["MTBF"].notna().to_numpy()
    rows = np.flatnonzero(rng.random(is_item.sum()) < 0.6) if seed % 4 > 1 else [0]
    factors = rng.lognormal(size=(3, len(rows)))
    state = trials.states(
        trials.changed(rows, own_rate=trials.inputs.own_rate[rows] * factors), [*trials.structure.tops.values()]
    )
    for trial, own in enumerate(factors):
        each = np.ones(len(is_item))
        each[np.flatnonzero(is_item)[rows]] = own
        rolled = xlavail.rollup(with_rates(model, each)).functions
        assert -np.expm1(state.log_up[:, trial]) == pytest.approx(rolled["unavailability"].to_numpy(), rel=1e-9)
        assert mean_down_time(state)[:, trial] == pytest.approx(rolled["mean_down_time"].to_numpy(), rel=1e-7)


MISSION = {"Mission time": 100, "Allowed downtime": 6}


@pytest.mark.parametrize(
    "asked",
    [
        {"Required availability": 0.99},
        {"Required availability": 0.9999},
        {"Required availability": 0.99, "Required mission availability": 0.95, **MISSION},
    ],
)
def test_the_margin_is_where_the_verdict_turns(asked):
    model = logic_model("SERIES(A, PARALLEL(B, C))", {"A": 2000, "B": 300, "C": 200}, mttr=4, **asked)
    found = doubt(model)
    assert found["chance_to_meet"] is None
    assert [xlavail.rollup(with_rates(model, found["margin"] * x)).missed for x in (0.999, 1.001)] == [False, True]


def test_the_chance_of_each_requirement_with_one_doubt_follows_from_its_limit():
    asked = {"Required availability": 0.995, "Max MDT": 3.7, "Required mission availability": 0.97, **MISSION}
    model = logic_model("SERIES(A, PARALLEL(B, C))", {"A": 2000, "B": 300, "C": 200}, mttr=4, **asked)
    model["Equipment"]["Error factor"] = [4, None, None]
    found, sigma = doubt(model), math.log(4) / 1.645
    for key in ("availability", "mdt", "mission"):
        limit = math.exp(norm.ppf(found[f"chance_to_meet_{key}"]) * sigma - sigma**2 / 2)
        verdicts = [
            xlavail.rollup(with_rates(model, [limit * x, 1, 1])).functions[f"meets_{key}"][0] for x in (0.97, 1.03)
        ]
        assert verdicts == [True, False], key
    assert found["chance_to_meet"] == pytest.approx(min(found[key] for key in found if "meet_" in key), abs=2e-3)


def test_the_workbook_has_the_answer_and_ranks_the_doubts(tmp_path):
    rows = pd.DataFrame({"ID": ["Sure", "New", "Old"], "MTBF": [500, 2000, 2000], "MTTR": [1, 2, 3]})
    result = xlavail.analyze(rows.assign(EF=[1.1, 10, 2]), uncertainty=True, output=tmp_path / "out.xlsx")
    assert result.doubts["name"].tolist() == ["New", "Old", "Sure"]
    assert named(values(tmp_path / "out.xlsx"), "Answer") == result.answer
    assert "matters most to its downtime is about New" in result.answer
    assert "Sure" in text_of(tmp_path / "out.xlsx", "Doubts")


def test_an_unreadable_error_factor_troubles_only_the_uncertainty():
    rows = pd.DataFrame({"ID": ["A", "B"], "MTBF": 100, "MTTR": 1, "Error factor": [3, 0.5]})
    assert xlavail.analyze(rows).cautions == ()
    with pytest.raises(xlavail.InputError, match="row 2, Error factor"):
        xlavail.analyze(rows, uncertainty=True)
