"""Common cause and start failure, in the rollup, the analysis and the simulator."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import xlavail
from tests.support.dependence import dependent_breakdown, enumerated, plain_figures
from tests.support.files import MODELS
from tests.support.office import lacking, text_of

DEPENDENT = MODELS / "dependent"
KNOWN = {"Pair": 4.057510004e-5, "Unlike": 6.040624263e-5, "Standby": 1.076370622e-4, "Supply": 1.917852949e-5}


def by_name(result, key="availability"):
    return result.functions.set_index("name")[key]


def pair(**more):
    return pd.DataFrame([{"ID": "Pump", "Total": 2, "Required": 1, "MTBF": 10000, "MTTR": 8} | more])


@pytest.mark.parametrize("command", [xlavail.rollup, xlavail.analyze])
def test_the_known_model(command):
    assert by_name(command(DEPENDENT), "unavailability")[[*KNOWN]].to_dict() == pytest.approx(KNOWN, rel=1e-9)
    assert 1 - xlavail.ccf_avail(1, 2, 1e-4, 8, 0.05) == pytest.approx(KNOWN["Pair"], rel=1e-9)


def test_a_common_cause_is_named_in_cut_sets_importance_and_the_diagram(tmp_path):
    unlike = xlavail.analyze(DEPENDENT, function="Unlike", output=tmp_path / "out.xlsx").functions.iloc[0]
    assert (unlike["cut_sets"], unlike["single_points_of_failure"]) == ([["Batch"], ["A", "B"]], ["Batch"])
    assert unlike["importance"]["id"][0] == "Batch"
    assert "! Batch\ncommon cause" in text_of(tmp_path / "out.xlsx", "Diagrams")


@pytest.mark.parametrize("seed", range(20))
def test_seeded_breakdowns_agree_with_enumeration(seed):
    rows = dependent_breakdown(seed)
    expected, model = 1 - enumerated(rows), rows.drop(columns="Level")
    rolled, analysed = xlavail.rollup(model), xlavail.analyze(model)
    for result in (rolled, analysed):
        found = by_name(result, "unavailability")[expected.index].to_dict()
        assert found == pytest.approx(expected.to_dict(), rel=1e-8, abs=1e-14)
    assert by_name(rolled, "mean_down_time").to_dict() == pytest.approx(by_name(analysed, "mean_down_time").to_dict())


@pytest.mark.slow
def test_the_simulator_agrees_within_its_interval():
    inside = []
    for seed in range(20):
        rows = dependent_breakdown(seed, plain_figures)
        simulated = xlavail.simulate(rows.drop(columns="Level"), hours=3e5, runs=100, workers=1).functions.iloc[0]
        (low, high), exact = simulated["interval"], enumerated(rows)["N1"]
        inside.append(low <= exact <= high)
        assert abs(simulated["availability"] - exact) < high - low, seed
    assert sum(inside) >= 17


@pytest.mark.slow
def test_the_simulator_has_the_known_outages_and_their_number():
    simulated = xlavail.simulate(DEPENDENT, hours="100 years", runs=2000, workers=1)
    outages = by_name(xlavail.analyze(DEPENDENT), "outages_per_year") * 100
    for name, row in simulated.functions.set_index("name").loc[[*KNOWN]].iterrows():
        assert abs(row["unavailability"] - KNOWN[name]) < 4 * row["standard_error"] < 0.08 * KNOWN[name]
        assert row["outages"] == pytest.approx(outages[name], rel=0.04)


@pytest.mark.slow
def test_a_mission_counts_failed_starts_and_common_causes():
    rows = pair(Redundancy="standby", MTBF=400, Switchover=0.1, **{"Start failure": 0.1, "Common cause share": 0.05})
    functions = pd.DataFrame([{"Function": "System", "Mission time": 200, "Allowed downtime": 1}])
    model = {"Equipment": rows, "Functions": functions}
    exact = xlavail.rollup(model).functions["mission_availability"][0]
    simulated = xlavail.simulate(model, hours=100, runs=10, workers=1).functions["mission_availability"][0]
    assert 1 - exact == pytest.approx(1 - simulated, rel=0.04)


def test_common_cause_agrees_with_scram_to_first_order(tmp_path):
    """Two of three, and one of two in series with them. An event's probability is a unit's λ × MTTR."""
    scram = shutil.which("scram") or lacking("SCRAM")
    groups = "".join(
        f'<define-CCF-group name="{name}" model="beta-factor"><members>'
        + "".join(f'<basic-event name="{member}"/>' for member in members)
        + f'</members><distribution><float value="{chance}"/></distribution><factor><float value="{share}"/></factor>'
        "</define-CCF-group>"
        for name, members, chance, share in (("One", "ABC", 8e-4, 0.05), ("Two", "DE", 2e-3, 0.01))
    )
    events = ["".join(f'<basic-event name="{name}"/>' for name in names) for names in ("ABC", "DE")]
    (tmp_path / "tree.xml").write_text(
        '<opsa-mef><define-fault-tree name="T"><define-gate name="Top"><or><gate name="V"/><gate name="P"/></or>'
        f'</define-gate><define-gate name="V"><atleast min="2">{events[0]}</atleast></define-gate>'
        f'<define-gate name="P"><and>{events[1]}</and></define-gate></define-fault-tree>{groups}</opsa-mef>'
    )
    command = [scram, "--bdd", "--probability", "true", "--ccf", "true", tmp_path / "tree.xml"]
    theirs = float(
        ElementTree.fromstring(subprocess.check_output(command)).find(".//sum-of-products").get("probability")
    )
    equipment = pd.DataFrame(
        [[name, 10000, 8, "One", 0.05] for name in "ABC"] + [[name, 10000, 20, "Two", 0.01] for name in "DE"],
        columns=["ID", "MTBF", "MTTR", "Common cause", "Common cause share"],
    )
    functions = pd.DataFrame([{"Function": "Top", "Fails when": "OR(ATLEAST(2, A, B, C), AND(D, E))"}])
    ours = xlavail.analyze({"Equipment": equipment, "Functions": functions}).functions["unavailability"][0]
    assert ours == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_each_gap_meets_its_requirement_when_typed_in(seed):
    rows = dependent_breakdown(seed).drop(columns="Level")
    target = float(f"{1 - 0.8 * xlavail.rollup(rows).functions['unavailability'][0]:.12f}")
    gaps = xlavail.rollup(rows, target=target).gaps.dropna(subset="lever")
    for gap in gaps.to_dict("records"):
        changed = rows.copy().astype({"MTBF": float, "MTTR": float})
        chosen = (rows["ID"] == gap["id"].removesuffix(" common cause")) | (rows["Common cause"] == gap["id"])
        changed.loc[chosen, gap["lever"]] = gap["needed"]
        assert not xlavail.rollup(changed, target=target).missed, gap


@pytest.mark.parametrize(
    ("rows", "logic"),
    [
        (pair(), None),
        (pd.DataFrame({"ID": ["A", "B"], "MTBF": [9000, 20000], "MTTR": 8}), "PARALLEL(A, B)"),
        (pd.DataFrame({"ID": [*"ABCD"], "MTBF": [9000, 40000] * 2, "MTTR": 8}), "PARALLEL(SERIES(A,B), SERIES(C,D))"),
    ],
)
def test_the_share_that_would_turn_a_verdict_does(rows, logic):
    functions = pd.DataFrame([{"Function": "System", "Logic": logic, "Required availability": 0.99997}])
    result = xlavail.rollup({"Equipment": rows, "Functions": functions})
    (share,), (caution,) = result.functions["turning_share"], result.cautions
    assert f"about {share:.1%} would turn its verdict" in caution
    for factor in (0.98, 1.02):
        shared = rows.assign(
            **{"Common cause": rows["MTBF"] if len(rows) > 2 else "G", "Common cause share": share * factor}
        )
        again = xlavail.rollup({"Equipment": shared, "Functions": functions})
        assert (again.missed, again.cautions) == (factor > 1, ())


def test_a_share_of_0_ends_the_caution_and_changes_nothing():
    before, after = (xlavail.rollup(rows, target=0.99997) for rows in (pair(), pair(**{"Common cause share": 0})))
    assert (len(before.cautions), after.cautions) == (1, ())
    assert after.functions["unavailability"][0] == pytest.approx(before.functions["unavailability"][0], rel=1e-12)


@pytest.mark.parametrize("header", ["Beta", "β"])
def test_a_bare_beta_is_not_the_share(header):
    assert xlavail.rollup(pair(**{header: 0.05})).functions["unavailability"][0] < 1e-6


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Common cause": "Flood"}, "no row of that name has a share"),
        ({"Total": 1, "Common cause share": 0.1}, "only row of its common cause"),
        ({"Start failure": 0.01}, "nothing stands in parallel"),
    ],
)
def test_a_likely_slip_gets_a_caution(cells, words):
    assert words in xlavail.rollup(pair(**cells)).cautions[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A,,9,1,G,5%\nB,,9,1,g,6%", 'row 3, Common cause share: 0.06 is not the 0.05 of A, also in "G"'),
        ("A,,9,1,,5", "(for 5%, write 0.05)"),
        ("T,,,,,5%\nA,T,9,1,,", '"T" is an assembly. Put this on those of its items'),
    ],
)
def test_a_faulty_share_is_refused(cli, text, words):
    Path("list.csv").write_text(f"ID,Parent,MTBF,MTTR,Common cause,Common cause share\n{text}")
    assert cli("rollup", "list.csv").refused(words)


def test_compare_shows_the_share_as_the_difference():
    result = xlavail.compare({"apart": pair(), "one batch": pair(**{"Common cause share": 0.05})})
    assert result.functions["unavailability"][1] == pytest.approx(KNOWN["Pair"])
    assert result.differences["column"].tolist() == ["Common cause share"]


def judged(rows, logic, **reading):
    functions = pd.DataFrame([{"Function": "Top", "Logic": logic, "Required availability": 0.99999}])
    result = xlavail.rollup({"Equipment": pd.DataFrame(rows), "Functions": functions}, **reading)
    return {note.code: note for note in result.cautions}


PUMPS = [{"ID": name, "MTBF": 10_000, "MTTR": 8} for name in "AB"]
SHARED = {"Common cause": "Room", "Common cause share": 0.05}


def test_a_reliable_member_that_dilutes_its_group_gets_a_caution():
    rows = [row | SHARED for row in (*PUMPS, {"ID": "C", "MTBF": 5e6, "MTTR": 8})]
    assert "failures of A is common" in judged(rows, "SERIES(C, PARALLEL(A, B))")["diluted-share"]
    assert not judged(rows[:2], "PARALLEL(A, B)")
    assert "not-a-name" in judged([row | {"Common cause": "Yes"} for row in rows[:2]], "PARALLEL(A, B)")


def test_the_advice_says_which_rows_need_one_name():
    rows = [*PUMPS, *({"ID": name, "MTBF": 1e6, "MTTR": 4} for name in "VW")]
    assert judged(rows, "PARALLEL(SERIES(A, V), SERIES(B, W))")["turning-share"].endswith(": (A, B), (V, W).")
    rows = [row | {"Total": 2, "Common cause share": 0.05} for row in PUMPS]
    assert "lone-unit" in judged(rows, "PARALLEL(A, B)")


def test_standby_units_beside_another_row_may_all_have_to_start():
    rows = [PUMPS[0], PUMPS[1] | {"Total": 2, "Required": 1, "Redundancy": "standby", "Start failure": 0.05}]
    assert "write active" in judged(rows, "PARALLEL(A, B)")["may-be-a-backup"]
    assert "may-be-a-backup" not in judged(rows, "SERIES(A, B)")


def test_two_agreements_in_parallel_get_a_turning_share():
    assert "0.90%" in judged([{"ID": "A", "Total": 2, "Required": 1, "Availability": 0.999}], "A")["turning-share"]


@pytest.mark.parametrize(
    ("header", "value", "doubted"),
    [
        ("CCF (%)", 5, True),
        ("Common cause %", 5, True),
        ("Beta", 0.05, True),
        ("Beta", 1.5, False),
        ("FTS", 0.02, True),
        ("Probability of failure on demand", 0.05, True),
    ],
)
def test_an_ignored_column_that_may_defeat_redundancy_gets_a_caution(header, value, doubted):
    assert ("maybe-dependence" in judged([row | {header: value} for row in PUMPS], "SERIES(A, B)")) == doubted


def test_uncertainty_says_what_it_leaves_out():
    def cautions(rows, logic, target):
        functions = pd.DataFrame([{"Function": "Top", "Logic": logic, "Required availability": target}])
        result = xlavail.analyze(
            {"Equipment": pd.DataFrame(rows), "Functions": functions}, uncertainty=True, trials=128
        )
        return {note.code for note in result.cautions}

    doubtful = PUMPS[1] | {"MTBF": 9000, "Error factor": 3}
    assert cautions([PUMPS[0], doubtful | {"MTBF": 1e6}], "SERIES(A, B)", 0.999) == {"no-error-factor"}
    assert cautions([PUMPS[0] | {"Error factor": 3} | SHARED, doubtful | SHARED], "PARALLEL(A, B)", 0.9999) == {
        "drawn-apart"
    }
    assert cautions([doubtful | {"Total": 2, "Required": 1}], "B", 0.99999) == {"turning-share"}
