"""The named LAMBDAs, evaluated by IronCalc and by pyOpenVBA."""

import re

import ironcalc
import pytest
from pyopenvba.apps.excel import ExcelApplication

import xlavail
from tests.core.test_accuracy import CASES, INVERSE_CASES
from tests.support.files import ROOT
from tests.support.office import edited
from xlavail import udfs
from xlavail.catalog.functions import FUNCTIONS
from xlavail.formula.syntax import Literal, render

TEMPLATE = ROOT / "templates" / "functions.xlsx"
NAMES = [name for name, entry in FUNCTIONS.items() if entry.native]
MORE_CASES = {
    "MTBF_BOUNDS": [[19520, n, 0.8, by] for n in (0, 300, 7) for by in (None, "failure")],
    "AVAIL_BOUNDS": [[999, down, n, 0.95] for n in (0, 1, 300) for down in (0, 5)],
    "PARTS_MAX": [[1e-6, 17600, r, p] for r in (0, 2, 100) for p in (0.3, 0.98, 1)],
    "SPARES_NEEDED": [[n, 0.003, 400, p] for n in (0, 1, 70, 5000) for p in (0.01, 0.95, 0.999999)],
    "PART_RATE_MAX": [case for case in INVERSE_CASES["PART_RATE_MAX"] if 0.01 < case[-1] < 0.9999],
    "MISSION_AVAIL": [case for case in CASES["MISSION_AVAIL"][::3] if case[0] < 100],
    "RING_AVAIL": [case for case in CASES["RING_AVAIL"] if case[-1] is None],
}


def typed(value):
    if isinstance(value, list):
        return render(Literal((tuple(map(float, value)),)), str)
    return "$Z$1" if value is None else render(Literal(value if isinstance(value, str | bool) else float(value)), str)


def call(name, arguments):
    return f"{name}({','.join(map(typed, arguments))})"


@pytest.fixture
def calculate(tmp_path):
    def evaluate(formulas):
        def add_sheet(book):
            book.remove(book.active)
            sheet = book.create_sheet("Mine")
            for row, formula in enumerate(formulas, 1):
                sheet.cell(row, 1, "=" + formula)
            for name in [name for name in book.defined_names if name not in NAMES]:
                del book.defined_names[name]

        model = ironcalc.load_from_xlsx(str(edited(TEMPLATE, tmp_path / "mine.xlsx", add_sheet)), "en", "UTC")
        model.evaluate()
        return [model.get_cell_value(0, row, 1) for row in range(1, len(formulas) + 1)]

    return evaluate


@pytest.mark.parametrize("name", NAMES)
def test_agrees_with_the_core_on_values_and_on_errors(calculate, name):
    cases = MORE_CASES.get(name) or CASES[name]
    usual = cases[len(cases) // 2]
    for position, arg in enumerate(FUNCTIONS[name].args[: len(usual)]):
        odd = [-1, 0, 1, 1.5, 2e6, None, "word", "50%", True] if arg.broadcasts else [[-1] * len(usual[0]), "word"]
        if (name, arg.name) != ("RING_AVAIL", "hours"):
            cases = [*cases, *([*usual[:position], value, *usual[position + 1 :]] for value in odd)]
    form = "SUM(IFERROR({0}*1,0))+0*INDEX({0},1,1)" if FUNCTIONS[name].spills else "{0}"
    for case, value in zip(cases, calculate([form.format(call(name, case)) for case in cases]), strict=True):
        expected = getattr(udfs, name)(*case)
        if isinstance(expected, list):
            expected = sum(x for x in expected[0] if x != "infinite")
        assert value == (expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-8, abs=1e-14)), case


def test_ranges_blanks_and_errors(calculate):
    formulas = {
        "SUM(MISSION_AVAIL({0.001;0.002},{15,30},2,1))": xlavail.mission_avail(
            [[0.001], [0.002]], [15, 30], 2, 1
        ).sum(),
        "INDEX(MTTR_MAX({0.98,98},0.98,1080),1,1)": 1090.9833014,
        "INDEX(MTTR_MAX({0.98,98},0.98,1080),1,2)": "#NUM!",
        "POISSON_OK(0,0,1,1/0)": "#DIV/0!",
        'WEIGHTED_MTTR({10,"",30},{4;9;2})': 2.5,
        "WEIGHTED_MTTR({1,2},{1,2,3})": "#VALUE!",
        "SERIES_AVAIL(Z1:Z3)": "#VALUE!",
        "KOFN_AVAIL(4,3,0.9)": "#NUM!",
        "RING_AVAIL(12,3,1,10,2,0.1)": "#N/A",
    }
    assert calculate(list(formulas)) == pytest.approx(list(formulas.values()))


def test_the_functions_workbook_passes_its_own_test():
    model = ironcalc.load_from_xlsx(str(TEMPLATE), "en", "UTC")
    model.evaluate()
    assert re.fullmatch(r"PASS\. (\d+) of \1 examples.*", model.get_cell_value(0, 4, 1))


@pytest.mark.slow
def test_a_generated_workbook_in_a_second_engine(tmp_path):
    path = tmp_path / "launch.xlsx"
    xlavail.requirements(hours=1080, reliability=0.98, availability=0.98, mttr=216, output=path, formulas="lambda")
    excel = ExcelApplication.open(path, with_vba=False)
    summary = excel.sheet(1)
    summary.set_value("B8", 16)
    summary.set_value("B11", 5)
    summary.set_value("Z1", "=SUM(MISSION_AVAIL({0.001;0.002},{15,30},2,1))")
    assert summary.value("Z1") == pytest.approx(xlavail.mission_avail([[0.001], [0.002]], [15, 30], 2, 1).sum())
    assert "MTBF_FROM_R(" in summary.formula("B20")
    assert summary.value("B20") == pytest.approx(791.97, abs=0.005)
    assert "up to 16.16 h on average, but the schedule can afford only 5 h" in summary.value("A4")
    assert "the limit is 56,151 parts" in summary.value("A5")
