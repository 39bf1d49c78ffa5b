"""A model's own checks, and what each column says of the engines that honour it."""

from dataclasses import replace

import pandas as pd
import pytest

import xlavail
from tests.support.files import MODELS
from xlavail.formula.writer.values import Values
from xlavail.model.columns import EQUIPMENT, TABLES
from xlavail.model.system import Crew, Function, Item, Model
from xlavail.model.validation import row_faults
from xlavail.readers.models import read_model
from xlavail.sheets.rollup.item_formulas import Group
from xlavail.sheets.rollup.plain import totals
from xlavail.sheets.rollup.plain.book import rollup_book

PUMP = Item(id="P", name="Pump", functions=("F",), mtbf=100, mttr=1)
SOUND = Model(items=(PUMP,), functions=(Function(name="F"),), crews=(Crew(name="Shop"),))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mtbf": -1.0}, 'MTBF: "-1.0" is not a number above 0'),
        ({"required": 2}, "Required: 2 is more than Total (1)"),
        ({"redundancy": "spare"}, "is not active or standby"),
        ({"functions": ("G",)}, '"G" is not in the Functions table'),
        ({"crew": "Shop", "crew_size": 2}, "more than the crew has"),
        ({"spare_pool": "Store"}, "needs a row in a Spares table"),
        ({"life": "weibull"}, "weibull needs a shape"),
    ],
)
def test_a_model_that_no_file_made_is_checked(changes, words):
    assert not [*row_faults(SOUND)]
    assert words in "".join(map(str, row_faults(replace(SOUND, items=(replace(PUMP, **changes),)))))


def test_every_column_names_an_engine():
    assert [column.header for _, columns in TABLES.values() for column in columns if not column.engines] == []


ROW = {"Total": 3, "Required": 2, "MTBF": 100, "MTTR": 5, "MTBPM": 300, "Switchover": 0.1, "Common cause share": 0.1}
SHAPES = {"Life": "weibull", "Life shape": 2, "Repair": "lognormal", "Repair shape": 1}
# For each column that bears on a figure: what else the row needs, and another value.
CHANGES = {
    "Total": 4, "Required": 1, "Redundancy": "standby", "MTBF": 50, "MTTR": 9, "ALDT": 3, "MTBPM": 200, "PM time": 1,
    "Switchover": 1, "Duty cycle": 0.5, "Induced rate": 0.01, "Life": "lognormal", "Life shape": 3, "Repair": "weibull",
    "Repair shape": 0.5, "Crew": None, "Crew size": 2, "Spare pool": "Store", "Priority": -1,
    "Induced by maintenance": 0.3, "Failure rate": 0.02, "Availability": 0.8, "Repair rate": 1,
    "Common cause": "Batch", "Common cause share": 0.3, "Start failure": 0.1,
}  # fmt: skip
REPLACES = {"Failure rate": "MTBF", "Availability": "MTBF", "Repair rate": "MTTR"}


def figures(**changes):
    first = ROW | SHAPES | {"ID": "A", "Crew": "Shop"} | changes
    others = {"ID": "B", "Total": 8, "Required": 2, "MTBF": 30, "MTTR": 9, "Crew": "Shop", "Common cause": "Batch"}
    tables = {
        "Equipment": pd.DataFrame([first, others]),
        "Crews": pd.DataFrame([{"Crew": "Shop", "People": 2}]),
        "Spares": pd.DataFrame([{"Pool": "Store", "Stock": 0, "Lead time": 20}]),
    }
    model = read_model(tables, {})
    book = rollup_book(model, xlavail.rollup(tables))
    return {
        "rollup": xlavail.rollup(tables).functions["availability"][0],
        "workbook": Values(book).of(book.find("summary.ao", "Summary"))[0, 0],
        "analyze": xlavail.analyze(tables).functions["availability"][0],
        "simulate": xlavail.simulate(tables, hours=2000, runs=5, workers=1).functions["availability"][0],
    }


@pytest.mark.slow
def test_a_column_moves_the_figures_of_just_the_engines_that_it_names():
    before = figures()
    for column in (column for column in EQUIPMENT if column.key not in ("id", "name", "parent", "functions")):
        after = figures(**{REPLACES.get(column.header, column.header): None} | {column.header: CHANGES[column.header]})
        moved = {engine for engine in before if after[engine] != before[engine]}
        assert moved == {*column.engines, *["workbook"] * (column.key == "repair_rate")}, column.header


def test_a_workbook_whose_formulas_part_from_the_analysis_is_not_written(cli, monkeypatch):
    right = Group.enough
    monkeypatch.setattr(Group, "enough", lambda *names: f"{right(*names)}*0.99999")
    monkeypatch.setattr(totals, "of_item", totals.of_item.__wrapped__)  # its cache must not keep the fault
    assert cli("rollup", MODELS / "ground-station", "-o", "out.xlsx").refused(
        "was not written", "the analysis gives 0.99927"
    )
