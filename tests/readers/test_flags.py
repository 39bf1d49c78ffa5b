"""--where, --default, --skip-bad-rows and --target; the one message of a refusal; and inspect."""

import datetime
import shlex
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import xlavail
from tests.support.files import CASES, MODELS, ROOT
from tests.support.office import text_of

LIST = "Name,Site,MTBF,MTTR (min)|Fan,North,999,60|Pump,north,499,|Valve,South,99,60|Lamp,,1999,60"
YEAR = ("--start", "2024-01-01", "--end", "2025-01-01", "--json")


def saved(text, name="table.csv"):
    Path(name).write_text(text.replace("|", "\n"), encoding="utf-8")
    return name


def availability(result):
    return result.functions["availability"][0]


@pytest.mark.usefixtures("cli")
@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"default": {"MTTR": 1}}, 0.999 * 0.998 * 0.99 * 0.9995),  # in hours, though the column is in minutes
        ({"default": "mttr=60 min", "where": "SITE=north"}, 0.999 * 0.998),
        ({"default": ["MTTR (min)=60", "Total=2"], "where": {"Site": ["South", ""]}}, (0.99 * 0.9995) ** 2),
        ({"where": ["Site!=South", "Name!=Pump,Lamp"]}, 0.999),
        ({"where": "MTBF=99.0"}, 0.99),
        ({"skip_bad_rows": True}, 0.999 * 0.99 * 0.9995),
    ],
)
def test_from_python(flags, expected):
    assert availability(xlavail.rollup(saved(LIST), **flags)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--where", "Sight=North"), 'Did you mean "Site"?'),
        (("--where", "Site=East"), "which has North, South, north"),
        (("--where", "Site"), "as in Status=Stop"),
        (("--where", "Site!=North,South,"), "--where leaves no row"),
        (("--default", "MTRR=4"), 'Did you mean "MTTR"?'),
        (("--default", "MTTR=-4"), '--default MTTR=-4: "-4" is not a number of 0 or more'),
        (("--default", "Stock=4"), "has no Spares table"),
    ],
)
def test_bad_flags(cli, flags, words):
    assert cli("rollup", saved(LIST), *flags).refused(words)


def test_a_default_leaves_alone_a_row_that_gives_the_figure_another_way():
    rows = pd.DataFrame({"ID": [*"ABC"], "Failure rate": [1e-3, None, None], "Repair rate": [0.5, None, None]})
    result = xlavail.rollup(rows.assign(Availability=[None, 0.9, None]), default={"MTBF": 99, "MTTR": 1})
    assert result.items["availability"].tolist() == pytest.approx([500 / 501, 0.9, 0.99])


def test_skipping_never_leaves_nothing_and_is_said_in_the_workbook(cli):
    assert cli("rollup", saved("ID,MTBF,MTTR|A,x,1|B,y,1"), "--skip-bad-rows").refused("is not a number")
    rows = "|".join(f"U{n},{'?' if n % 3 else 1e6},1" for n in range(90))
    assert cli("rollup", saved(f"ID,MTBF,MTTR|{rows}"), "--skip-bad-rows", "-o", "out.xlsx").status == 0
    assert "left out 60 of 90 rows" in text_of("out.xlsx", "Summary")
    assert ", ".join(str(n + 2) for n in range(90) if n % 3) in text_of("out.xlsx", "Reading")


def test_a_target_is_for_top_level_functions_that_have_none(cli):
    equipment = pd.DataFrame({"ID": [*"ABC"], "MTBF": 99, "MTTR": 1})
    functions = {"Function": ["Pair", "Top", "Own"], "Logic": ["PARALLEL(A, B)", "SERIES(Pair, C)", "C"]}
    model = {
        "Equipment": equipment,
        "Functions": pd.DataFrame(functions | {"Required availability": [None, None, 0.9]}),
    }
    rows = xlavail.rollup(model, target="99%").to_dict()["functions"]
    assert [(row["required_availability"], row["meets"]) for row in rows] == [(None, None), (0.99, False), (0.9, True)]
    assert cli("rollup", MODELS / "bridge", "--target", 0.999, "--check").status == 1
    assert cli("rollup", MODELS / "ground-station", "--target", 0.5, "--json").cautioned("--target was not used")


def test_one_message_has_every_problem_once_the_headers_and_a_command(cli):
    rows = "|".join(f"U{n},{'soon' if n == 7 else 9999},{'some' if n > 40 else 1}" for n in range(60))
    run = cli("rollup", saved(f"ID,MTBF,Qty|{rows}", "my list.csv"), "--json")
    lines = run.err.splitlines()
    assert [
        word in line
        for word, line in zip(
            ("no MTTR", "row 9, MTBF", "Likewise rows 44 to 61", "ID, MTBF, Qty"), lines, strict=False
        )
    ] == [True] * 4
    assert len(lines) == 6 and len(cli(*run.proposed).json["items"]) == 40


def test_a_command_never_rests_on_a_guess(cli):
    run = cli("demonstrate", saved("Start,End|01/02/2024 00:00,02/02/2024 00:00"))
    assert run.refused("is in February:\n  xlavail demonstrate table.csv --day-first", "is in January:")
    assert run.proposed == ["inspect", "table.csv"] and cli(*run.proposed).status == 0
    run = cli("rollup", saved("ID,Failure rate|A,120|B,35"))
    assert run.refused('--column "Failure rate (FIT)=Failure rate" --default MTTR=4') and run.proposed[0] == "inspect"
    run = cli(
        "demonstrate",
        saved(
            "Start,End,State|2024-01-01 00:00,2024-01-03 00:00,ok|2024-01-03 00:00,2024-01-03 "
            "06:00,fault|,2024-01-05 00:00,fault|2024-01-07 00:00,2024-01-07 01:00,fault"
        ),
        *YEAR,
    )
    assert cli(*run.proposed).json["downtime_hours"] == 7


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("ID,MTBF,MTTR,Anzahl|A,99,1,2|B,99,1,viele|C,99,1,1", 0.99**3, '"Anzahl" was ignored'),
        ("ID,MTBF,MTTR,Blades|A,99,1,3|B,99,1,1", 0.99**2, "--column Total=Blades"),
        ("ID,MTBF,MTTR,Configuration|A,99,1,N+1|B,99,1,simplex", 0.99**2, "speaks of redundancy"),
        ("ID,MTBF,MTTR,Included|A,99,1,yes|B,99,1,no", 0.99**2, "--where Included=yes"),
        ("ID,MTBF,MTTR,Availability|A,99,1,0.9999", 0.99, "contradicts the other figures"),
        ("ID,MTBF,MTTR,Repair rate|A,99,1,0.1", 0.99, "an MTTR of 10.00 h"),
        ("ID,MTBF,Field MTBF,MTTR|A,99,49,1", 0.99, '"Field MTBF" was ignored'),
        ("ID,MTBF,MTTR,Funktion|A,99,1,kühlt|B,99,1,heizt", 0.99**2, "may be Function"),
        ("ID,MTBF,MTTR|A,12,4|B,6,2", 0.75**2, '--column "MTBF (years)=MTBF"'),
        ("ID,Qty,MTBF (h),MTTR (h)|A,300,99,1", 0.99**300, "hard to believe"),
        ("Name,MTBF,MTTR|Fan,99,1|Fan,99,1", 0.99**2, "the same name is in several rows"),
        ("Name,FIT,MTTR|Fan,1e7,1|Plate,0,1", 100 / 101, "never fail"),
    ],
)
def test_a_doubt_about_a_list_is_a_caution(cli, text, expected, words):
    run = cli("rollup", saved(text), "--json")
    assert run.cautioned(words) and run.json["functions"][0]["availability"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "ID,MTBF,MTTR,Availability,Parent,Cost,Beta|A,99,1,high,,900,0.5",
        "ID,MTBF,MTTR,Availability|A,99,1,99%",
        "ID,MTBF (h),lambda,MTTR|A,99,10101,1",
        "ID,Availability,MTTR,ALDT|A,99,4,20",
        "ID,Failure rate (1/yr/km),Length (km),MTTR|A,0.5,4,44.24242424",
        "ID,MTTR min,MTTR max,MTTR,MTBF|A,0.5,3,1,99",
    ],
)
def test_other_ways_to_give_one_item(cli, text):
    result = cli("rollup", saved(text), "--json").json
    assert (result["functions"][0]["availability"], result["cautions"]) == (pytest.approx(0.99), [])


def test_an_availability_alone_gives_no_times(cli):
    rows = pd.DataFrame(
        {"ID": [*"AB"], "Function": [*"FG"], "Availability": [0.99, None], "MTBF": [None, 99], "MTTR": [None, 1]}
    )
    model = {
        "Equipment": rows.assign(Total=2, Required=1),
        "Functions": pd.DataFrame({"Function": [*"FG"], "Max MDT": 9}),
    }
    result = xlavail.rollup(model, aldt=0, output="out.xlsx")
    bare, timed = result.to_dict()["functions"]
    assert [bare["availability"], timed["availability"]] == pytest.approx([0.9999] * 2)
    assert (
        [bare[key] for key in ("mdt", "mtbm", "mean_down_time", "meets")] == [None] * 4
        and timed["meets"]
        and result.missed
    )
    assert xlavail.analyze(model).functions["outages_per_year"].isna().tolist() == [True, False]
    assert result.answer in text_of("out.xlsx", "Summary") and xlavail.compare([model, "out.xlsx"]).differences.empty
    assert "MTTR=4" in cli("simulate", CASES / "reading" / "availability_only.csv", "--hours", 10).proposed


@pytest.mark.parametrize(
    ("text", "hours", "words"),
    [
        ("Date,Duration|2024-02-01,30", 30, '--column "Duration (min)=Duration"'),
        ("Start,End,Duration (h)|2024-02-01 10:00,2024-02-01 11:00,60", 1, "the dates give 1 h"),
        ("Opened,Failed at,Closed|2024-02-01 10:00,2024-02-01 09:00,2024-02-01 11:00", 1, '"Failed at" was ignored'),
        ("Start,End|2024-02-01,2024-02-01|2024-03-01,2024-03-02", 24, "its length is unknown"),
        ("Start,End|2023-02-01 10:00,2023-02-01 11:00", 0, "outside the period"),
        ("Start,End|2024-02-01 10:00,2042-02-01 11:00", 8030, "to 2042-02-01"),
        ("Start,Estimated end|2024-02-01 10:00,2024-02-01 11:00", 1, "likely but not certain"),
        ("2024-02-01 10:00,1 h 30 min|2024-02-03 10:00,2 h", 3.5, "no row has headers"),
    ],
)
def test_a_doubt_about_a_log_is_a_caution(cli, text, hours, words):
    run = cli("demonstrate", saved(text), *YEAR)
    assert run.cautioned(words) and run.json["downtime_hours"] == pytest.approx(hours)


def test_a_date_cell_is_the_same_as_its_text():
    days, figures = ["2024-03-01", "2024-03-01", "2024-03-02"], {"Asset": [*"ABA"], "Duration (h)": [20, 10, 5]}
    forms = days, pd.to_datetime(days), [*map(datetime.date.fromisoformat, days)]
    results = [xlavail.demonstrate(pd.DataFrame({"Date": form} | figures), end="2024-03-11") for form in forms]
    assert results[0].to_dict() == results[1].to_dict() == results[2].to_dict()
    assert results[0].assets["downtime_hours"].tolist() == pytest.approx([25, 10])


def test_the_fleets_bounds_are_those_of_its_pooled_hours():
    result = xlavail.demonstrate(ROOT / "workbooks" / "inputs" / "outage-log.csv", planned=[], fleet=True)
    up, down, failures = (result.assets[key].sum() for key in ("uptime_hours", "downtime_hours", "failures"))
    assert result.fleet["availability"] == pytest.approx(result.assets["availability"].mean())
    assert result.fleet["mtbf_bounds"] == pytest.approx(
        2 * up / stats.chi2.ppf([0.95, 0.05], [2 * failures + 2, 2 * failures])
    )
    assert result.fleet["mttr"] == pytest.approx(down / failures)


def test_inspect(cli):
    shown = cli("inspect", CASES / "reading" / "unit_in_own_column.csv", "--json").json
    assert [row["taken_as"] for row in shown["columns"]] == ["Start", "End", "Duration", "the unit of Duration", "Type"]
    assert shown["rows"][1] == {
        "Row": 3,
        "Start": "2024-03-04 10:00:00",
        "End": "2024-03-04 10:45:00",
        "Hours": 0.75,
        "Type": "Corrective",
    }
    run = cli("inspect", CASES / "reading" / "group_id_taken_as_id.csv")
    assert all(word in run.out for word in ("an equipment list", "days", "hours (assumed)", "48000"))
    refused = xlavail.inspect(CASES / "reading" / "no_mttr_column.csv")
    assert "no MTTR column" in refused.problems[0] and refused.rows["Total"].tolist() == [1, 6]
    inputs = ROOT / "workbooks" / "inputs"
    files = {
        "ksc-scenarios.csv": "scenarios",
        "stanzel-lcc-lut.csv": "phases",
        "standby-generators.csv": "chain",
        "station": "list",
    }
    assert {name: xlavail.inspect(inputs / name).kind for name in files} == files


def backup(value):
    return saved(
        f"ID,Parent,Children needed,MTBF,MTTR,Start failure (%)|Top,,1,,,|Grid,Top,,99,1,|Gen,Top,,1e9,1,{value}"
    )


def test_half_a_percent_is_a_usual_start_failure(cli):
    assert cli("rollup", backup(0.5), "--json").json["functions"][0]["unavailability"] == pytest.approx(0.01 * 0.005)


def test_a_percentage_that_may_be_a_fraction_has_a_command_for_each_case(cli):
    lines = cli("rollup", backup(0.2), "--json").err.splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("  xlavail rollup")]
    down = [cli(*command).json["functions"][0]["unavailability"] for command in commands]
    assert down == pytest.approx([0.01 * 0.2, 0.01 * 0.002], rel=1e-5)


@pytest.mark.parametrize("word", ["N+1", "active"])
def test_redundancy_with_no_required_column_gets_a_caution(cli, word):
    rows = f"ID,Qty,Redundancy,MTBF (h),MTTR (h)|Pump,3,{word},2000,24|Fan,2,{word},5000,8"
    assert cli("rollup", saved(rows), "--json").cautioned("taken to be needed", "Required")


def test_a_result_is_not_taken_for_its_input(cli):
    assert cli("mission", ROOT / "workbooks" / "inputs" / "launch-pad.csv", "-o", "mission.xlsx").status == 0
    assert cli("mission", "mission.xlsx").refused("this is a result", "Use the model")
    assert cli("demonstrate", ROOT / "workbooks" / "outage-log.xlsx").refused("this is a result", "Use the log")
