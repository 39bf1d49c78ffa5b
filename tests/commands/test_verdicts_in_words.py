"""Cases in which a verdict, a headline or a piece of advice could mislead, though the arithmetic is right."""

import pandas as pd
import pytest

import xlavail
from tests.support.files import CASES, MODELS
from tests.support.office import named, text_of, values

VERDICTS = CASES / "verdicts"


def series(required=None, **mtbfs):
    equipment = pd.DataFrame({"ID": [*mtbfs], "Function": "F", "MTBF": [*mtbfs.values()], "MTTR": 1})
    return {"Equipment": equipment, "Functions": pd.DataFrame([{"Function": "F", "Required availability": required}])}


def test_the_mdt_verdict_is_on_the_true_mean_down_time(cli):
    run = cli("rollup", VERDICTS / "mdt", "--check")
    assert run.status == 1 and run.out.startswith("MISSES") and "last 23.65 h on average" in run.out
    chapter = cli("rollup", VERDICTS / "mdt", "--verdict", "chapter", "--json")
    (function,) = chapter.json["functions"]
    assert (function["meets"], function["mdt"]) == (True, pytest.approx(2.82, abs=0.005))
    assert chapter.cautioned("only by the chapter's figures", "23.65 h")


def test_the_mean_times_agree_with_the_ao_beside_them():
    (function,) = xlavail.rollup(VERDICTS / "mdt-nolimit").to_dict()["functions"]
    up, down = function["mean_up_time"], function["mean_down_time"]
    assert (up, down, up / (up + down)) == pytest.approx((6000, 50, function["availability"]))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("par-named", ["redundancy has no effect", "Clear that name from its Function cell"]),
        ("unused", ["No function needs PWR"]),
    ],
)
def test_a_slip_is_on_the_summary_and_in_every_command(cli, case, words):
    for command in (["rollup", "-o", "out.xlsx"], ["analyze"], ["simulate", "--hours", 100, "--runs", 5]):
        assert cli(command[0], VERDICTS / case, *command[1:], "--json").cautioned(*words)
    assert all(word in text_of("out.xlsx", "Summary") for word in words)


def test_standby_with_no_spare_unit_and_a_requirement_on_the_wrong_sheet():
    model = series(A=1000)
    model["Equipment"] = model["Equipment"].assign(Total=2, Redundancy="standby", **{"Required availability": 0.99})
    cautions = " ".join(xlavail.rollup(model).cautions)
    assert "A is standby, but has no spare unit" in cautions and "Functions" in cautions
    assert not xlavail.rollup(series(A=1000)).cautions


def test_the_gap_names_pm_time_as_the_lever():
    gaps = xlavail.rollup(VERDICTS / "gap-pm").gaps.dropna(subset="lever")
    assert {*gaps["lever"]} == {"PM time", "MTBPM"}
    assert gaps.set_index("lever")["needed"]["PM time"] == 3.94  # 3.9424, rounded down


def test_a_function_with_logic_has_its_gaps(cli):
    assert cli("rollup", VERDICTS / "gap-logic", "-o", "out.xlsx").out.startswith("MISSES")
    assert all("| A | A | MTTR | 20" in text_of("out.xlsx", sheet) for sheet in ("Availability gaps", "MDT gaps"))


def test_advice_says_what_else_it_would_break():
    gaps = xlavail.rollup(VERDICTS / "gap-mdt").gaps.set_index(["id", "lever"])
    assert gaps["side_effects"]["A", "MTBF"].startswith("Breaks the Max MDT of F")
    model = {name: pd.read_csv(VERDICTS / "gap-mdt" / f"{name}.csv") for name in ("Equipment", "Functions")}
    model["Equipment"].loc[0, "MTBF"] = gaps["needed"]["A", "MTBF"]
    after = xlavail.rollup(model).functions
    assert (after["meets_availability"][0], after["meets_mdt"][0]) == (True, False)


def test_a_double_space_in_a_name_does_not_stop_the_verdict(tmp_path):
    xlavail.rollup(VERDICTS / "dblspace-name", output=tmp_path / "out.xlsx")
    assert named(values(tmp_path / "out.xlsx"), "Answer").startswith("MEETS")


def test_the_headline_names_the_cause_in_the_function_that_misses():
    equipment = pd.DataFrame(
        {
            "ID": [*"XY"],
            "Name": ["Trip valve", "Printer"],
            "Function": ["Safety", "Office"],
            "MTBF": 1000,
            "MTTR": [1, 50],
        }
    )
    functions = pd.DataFrame({"Function": ["Office", "Safety"], "Required availability": [0.9, 0.9999]})
    answer = xlavail.rollup({"Equipment": equipment, "Functions": functions}).answer
    assert answer.startswith("MISSES: Safety") and "Trip valve" in answer and "Printer" not in answer


def test_ties_are_named_as_ties():
    model = series(A=1000, B=1000, C=9000)
    assert "A and B tie" in xlavail.rollup(model).answer
    assert "A, B (a tie)" in xlavail.analyze(model).answer
    assert xlavail.compare({"one": model, "two": model, "three": series(A=5)}).answer.startswith("one and two tie")


def test_the_gold_books_buses_come_first_and_no_inner_gate_is_blamed(cli):
    answer, *lines = cli("rollup", MODELS / "gold-book").out.splitlines()
    functions = xlavail.rollup(MODELS / "gold-book").functions
    buses = {*functions["name"][functions["parent"].isna()]}
    shown = [line.split()[0] for line in lines[3:]]
    assert {"S154", "S210"} <= buses == {*shown[: len(buses)]} and {*functions["name"]} <= {*shown}
    assert not {*answer.replace(",", " ").split()} & ({*functions["name"]} - buses)


def test_a_trade_study_never_favours_an_alternative_that_misses():
    answer = xlavail.compare([VERDICTS / "tradeB", VERDICTS / "tradeA"]).answer
    assert answer.startswith("Only tradeA") and "tradeB misses in Safety" in answer
    both = xlavail.compare({"old": series(0.9999, A=100), "new": series(0.9999, A=200)})
    assert both.answer.startswith("No alternative meets")
    silent = xlavail.compare({"old": series(0.9999, A=100), "unasked": series(A=200)})
    assert silent.answer.startswith("No alternative meets")


def test_a_simulated_trade_study_prefers_what_is_shown_to_meet():
    answer = xlavail.compare([VERDICTS / "stock5", VERDICTS / "stock9"], simulate=True, hours=8760).answer
    assert answer.startswith("Only stock9 is shown to meet") and "left out: stock5" in answer


def test_only_a_miss_is_red(tmp_path):
    def colours(path):
        rules = (rule for area in values(path)["Summary"].conditional_formatting for rule in area.rules)
        return [rule.dxf.font.color.rgb[-6:] for rule in rules if "TRUE" in rule.formula[0]]

    xlavail.analyze(series(A=1000), output=tmp_path / "weak.xlsx")
    xlavail.simulate(series(0.9999, A=100), hours=1e4, runs=50, output=tmp_path / "miss.xlsx")
    assert (colours(tmp_path / "weak.xlsx"), colours(tmp_path / "miss.xlsx")) == ([], ["9C0006"])


def test_a_mission_misses_if_it_or_a_phase_does(cli):
    run = cli("mission", VERDICTS / "onephase.csv", "--target", 0.999, "--check")
    assert run.status == 1 and run.out.startswith("MISSES the target of 0.999")
    phases = pd.read_csv(VERDICTS / "onephase.csv").assign(Target=0.999)
    assert xlavail.mission(phases, target=0.9).answer.startswith("MISSES a phase's target")


def test_a_chain_that_starts_down(cli):
    assert cli("markov", VERDICTS / "downfirst.csv", "--up", "Up", "--json").cautioned('starts in "Down"', "--start Up")
    again = cli("markov", VERDICTS / "downfirst.csv", "--up", "Up", "--start", "Up", "--json").json
    assert (again["mttf"], again["cautions"]) == (pytest.approx(1000), [])


def test_a_lower_reliability_is_offered_with_the_failures_that_it_needs():
    result = xlavail.requirements(hours=1080, reliability=0.98, availability=0.98, mttr=24)
    (row,) = result.to_dict()["scenarios"]
    assert "lower the reliability to 0.3991 and allow 3 failures" in result.answer
    assert row["lower_reliability"] is None
    assert row["ways_out"] == [{"availability": 0.999552}, {"reliability": 0.3991, "max_failures": 3}]


def test_a_simulated_figure_has_the_digits_that_its_interval_supports(cli):
    run = cli("simulate", MODELS / "pairs-exponential", "--hours", 1000, "--runs", 20, "--json", "-o", "out.xlsx")
    low, high = run.json["functions"][0]["interval"]
    sheet = values("out.xlsx")["Summary"]
    (cell,) = (
        cell for row in sheet.iter_rows() for cell in row if cell.value == run.json["functions"][0]["availability"]
    )
    shown = run.json["answer"].partition(" is up ")[2].split()[0]
    assert len(cell.number_format.partition(".")[2]) == len(shown) - 2
    assert 10 <= (high - low) * 10 ** (len(shown) - 2) < 100
