"""What every command gets from being declared once: its answer, cautions, remake line and Options sheet."""

import inspect
import json
import pickle
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import xlavail
from tests.support.files import MODELS, ROOT
from tests.support.office import text_of
from xlavail.notes import Kind

# Each has a habit that needs a flag, and something to caution on.
FILES = {
    "my list.csv": "Name;Site;MTBF;Fix;Blades|Fan;N;1.000;90;3|Pump;N;500;;1|Lamp;S;70;60;1|Valve;N;oops;60;1",
    "other.csv": "Name;Site;MTBF;Fix;Blades|Fan;N;2.000;90;3|Pump;N;500;;1",
    "log.csv": "Start,End,Line,State|01/02/2024 08:00,01/02/2024 09:00,A,$top|03/02/2024 08:00,,B,$top|"
    "04/02/2024 08:00,05/02/2024 08:00,A,ok",
    "chain.csv": "From,To,Speed|a,b,1|b,a,200|c,a,1",
    "phases.csv": "Phase,Failure rate,Hours,MTTR|Count,0.01,600,3",
    "scenarios.csv": "Hours,Reliability,Availability|16,0.98,0.99|720,0.9,0.999|1,x,0.9",
}
LIST = '--column "MTTR (min)=Fix" --decimal , --where Site=N --default MTTR=2 --skip-bad-rows --aldt "30 min"'
COMMANDS = {
    "rollup": f'"my list.csv" {LIST} --target 0.999',
    "analyze": f'"my list.csv" {LIST} --max-order 1',
    "simulate": f'"my list.csv" {LIST} --hours "1 year" --runs 50 --seed 7 --budget 60 --workers 1',
    "compare": f'"my list.csv" other.csv {LIST} --simulate --hours 1000 --runs 40 --budget 5',
    "demonstrate": "log.csv --day-first --unfinished extend --where 'State=$top' --end 2024-03-01 --confidence 0.8 "
    "--fleet --target 0.5",
    "markov": 'chain.csv --column "Rate (per day)=Speed" --up a --up c --hours 5',
    "mission": "phases.csv --default Budget=2.5 --target 0.1",
    "requirements": "scenarios.csv --default MTTR=4 --skip-bad-rows",
}


@pytest.fixture
def files(cli):
    for name, text in FILES.items():
        Path(name).write_text(text.replace("|", "\n"))


@pytest.mark.parametrize("name", COMMANDS)
def test_one_answer_the_same_cautions_and_a_remake_line_that_remakes(cli, files, name):
    arguments = [name, *shlex.split(COMMANDS[name])]
    result, shown = cli(*arguments, "--json").json, cli(*arguments, "-o", "out.xlsx")
    first = text_of("out.xlsx", 0).splitlines()
    assert shown.out.splitlines()[0] == result["answer"] == first[3]
    assert result["cautions"] and all(f"Caution: {text}" in shown.err for text in result["cautions"])
    assert {f"Caution: {text}" for text in result["cautions"]} <= set(first[4 : 5 + len(result["cautions"])])
    line = text_of("out.xlsx", "Reading").splitlines()[-1]
    assert line.startswith(f"xlavail {name} ") and "--workers" not in line
    assert cli(*shlex.split(line)[1:], "--json").json == result
    assert Path("FILE.xlsx").read_bytes() == Path("out.xlsx").read_bytes()


@pytest.mark.parametrize(
    "arguments",
    [
        "requirements --hours 1080 --reliability 0.98 --availability 0.98 --mttr 216",
        "requirements --hours 16.5 --reliability 0.98 --availability 0.995",
        "mission --rate 0.00245 --hours 15 --mttr 0.5 --budget 1 --target 0.9",
        "ring --units 12 --kill 3 --rate 0.001 --mttr 100",
    ],
)
def test_the_terminal_starts_with_the_workbooks_sentence(cli, arguments):
    assert cli(*arguments.split(), "-o", "out.xlsx").out.splitlines()[0] == text_of("out.xlsx", 0).splitlines()[3]


def test_defaults_are_marked(cli):
    shown = cli("requirements", "--hours", 1080, "--reliability", 0.98, "--availability", 0.98, "--parts", 2000).out
    assert re.findall(r"^(\w+).*\(default\)", shown, re.MULTILINE) == ["Failures", "Probability"]


@pytest.mark.slow
def test_the_shipped_workbooks_remake_lines_give_their_figures(cli):
    shutil.copytree(ROOT / "workbooks" / "inputs", "inputs")
    for name in ("shared-supply-analysis", "standby-generators", "station-trade-study", "outage-log"):
        shipped = text_of(ROOT / "workbooks" / f"{name}.xlsx", 0).splitlines()
        assert cli(*shlex.split(shipped[1].partition("To remake them: xlavail ")[2])).out.splitlines()[0] == shipped[3]


def test_a_workbook_does_not_tell_where_its_input_was_kept(cli):
    cli("compare", MODELS / "pairs-crewed", MODELS / "pairs-exponential", "-o", "out.xlsx")
    text = text_of("out.xlsx", "Reading") + text_of("out.xlsx", 0)
    assert "xlavail compare pairs-crewed pairs-exponential -o" in text and str(ROOT) not in text


def test_notes_are_strings_with_a_kind_a_code_and_a_place(files):
    result = xlavail.rollup("other.csv", columns={"MTTR (min)": "Fix"}, decimal=",", default="MTTR=1")
    (note,) = pickle.loads(pickle.dumps(result)).cautions
    assert (note.kind, note.code, note.place.file) == (Kind.CAUTION, "ignored-column", "other.csv")
    assert (
        note == f"other.csv: {note.text}"
        and note in result.notes
        and json.loads(json.dumps(result.notes)) == [*result.notes]
    )


def test_the_python_functions_keep_explicit_signatures():
    signature = inspect.signature(xlavail.rollup)
    assert {"model", "aldt", "output"} < {*signature.parameters} and signature.return_annotation.__name__ == "Rollup"
    with pytest.raises(TypeError, match="colums"):
        xlavail.rollup(MODELS / "bridge", colums={})
    assert "inspect" not in xlavail.__all__


def study(*options):
    book = openpyxl.Workbook()
    for row in (["Name", "Site", "MTBF", "Fix"], ["Fan", "N", 99, 60], ["Pump", "S", 49, 60], ["Lamp", "N", "?", 60]):
        book.active.append(row)
    sheet = book.create_sheet("Options")
    for row in (["Option", "Value"], ["--column", "MTTR (min)=Fix"], ["Skip bad rows", True], *options):
        sheet.append(row)
    book.save("study.xlsx")
    return "study.xlsx"


def test_an_options_sheet_holds_flags_and_a_flag_overrides_it(cli):
    path = study(["Where", "Site=N"], ["target", "98%"], ["Hours", 500], ["runs", 30], ["max_order", 1])
    row = cli("rollup", path, "--json").json["functions"][0]
    assert (row["availability"], row["meets"]) == (pytest.approx(0.99), True)
    row = cli("rollup", path, "--where", "Site=S", "--target", 0.99, "--json").json["functions"][0]
    assert (row["availability"], row["meets"]) == (pytest.approx(0.98), False)
    assert cli("rollup", path, "--no-skip-bad-rows").refused('"?" is not a number')
    assert [getattr(xlavail.simulate(path, runs=20), key) for key in ("hours", "runs")] == [500, 20]
    assert xlavail.compare([path, path]).runs is None
    frames = {
        "Equipment": pd.DataFrame({"MTBF": [98], "MTTR": 1}),
        "Options": pd.DataFrame({"Option": ["ALDT"], "Value": 1}),
    }
    assert xlavail.rollup(frames).functions["availability"][0] == pytest.approx(0.98)


def test_a_workbook_cannot_name_a_path_an_address_or_a_module(cli):
    forbidden = [
        ["output", "x.xlsx"],
        ["trace", "x.csv"],
        ["scheduler", "nowhere"],
        ["encoding", "rot13"],
        ["model", "x"],
    ]
    run = cli("simulate", study(*forbidden, ["Seeed", 3]), "--hours", 10, "--runs", 5, "--json")
    assert all(run.cautioned(f"{name} was ignored") for name, _ in forbidden) and run.cautioned('Did you mean "seed"?')
    assert [path.name for path in Path().iterdir()] == ["study.xlsx"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Target", 99]], "study.xlsx, Options, row 4: --target is set here"),
        ([["aldt", 1], ["ALDT", 2]], "row 5: ALDT is set in row 4 too"),
        ([["where", "Site"]], "Options, row 4: --where Site"),
    ],
)
def test_a_bad_option_is_named_with_its_row(cli, rows, words):
    assert cli("rollup", study(*rows)).refused(words)


def test_a_sheet_of_that_name_with_other_headers_is_the_users_own():
    frames = {"Equipment": pd.DataFrame({"MTBF": [99], "MTTR": 1}), "Options": pd.DataFrame({"ALDT": [5], "Colour": 1})}
    assert xlavail.rollup(frames).functions["availability"][0] == pytest.approx(0.99)


def test_the_architecture_page_adds_a_command(tmp_path):
    """In a copy of the package: the page's module, its line, and its test."""
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    module, line, test = re.findall(r"```py\n(.*?)```", page, re.DOTALL)
    shutil.copytree(ROOT / "xlavail", tmp_path / "xlavail", ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    (tmp_path / "xlavail" / "commands" / "workload.py").write_text(module, encoding="utf-8")
    start = tmp_path / "xlavail" / "__init__.py"
    start.write_text(start.read_text().replace("if TYPE_CHECKING:\n", f"if TYPE_CHECKING:\n    {line}"))
    (tmp_path / "test_workload.py").write_text(test, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "test_workload.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "1 passed" in done.stdout, done.stdout
