"""Workbooks to hand to someone who has only a spreadsheet."""

from collections.abc import Callable
from typing import NamedTuple

from xlavail.analysis.mission import assess_mission
from xlavail.analysis.rollup import roll_up
from xlavail.errors import Place
from xlavail.formula.writer.book import Book, Formulas
from xlavail.model.studies import Phase, Ring, Scenario
from xlavail.model.system import Assembly, Function, Item, Model
from xlavail.sheets.mission import mission_book
from xlavail.sheets.requirements import requirements_book
from xlavail.sheets.ring import ring_book
from xlavail.sheets.rollup.template.book import template_book
from xlavail.sheets.self_test import functions_book

_PHASES = (
    Phase(name="Example: countdown", rate=0.001, hours=8, mttr=0.5, budget=1),
    Phase(name="Example: no access", rate=0.001, hours=7),
)
_PLANT = Assembly(
    name="PLANT",
    title="Example: plant",
    required_availability=0.9995,
    max_mdt=8,
    mission_time=24,
    allowed_downtime=1,
    mission_target=0.999,
    place=Place(row=1),
)
_MODEL = Model(
    items=(
        Item(id="FEED", name="Example: feed", parent="POWER", mtbf=4000, mttr=3, place=Place(row=3)),
        Item(id="GEN", name="Example: generator", parent="POWER", mtbf=1500, mttr=12, aldt=6, place=Place(row=4)),
        Item(
            id="PUMP",
            name="Example: pumps",
            parent="PLANT",
            total=2,
            redundancy="standby",
            mtbf=8000,
            mttr=12,
            aldt=6,
            switchover=0.1,
            place=Place(row=5),
        ),
        Item(
            id="PLC",
            name="Example: controller",
            parent="PLANT",
            functions=("Monitoring",),
            mtbf=90000,
            mttr=1,
            aldt=6,
            place=Place(row=6),
        ),
    ),
    functions=(
        _PLANT,
        Assembly(name="POWER", title="Example: power", parent="PLANT", children_needed=1, place=Place(row=2)),
        Function(name="Monitoring", required_availability=0.9999),
    ),
)
_HOW = (
    "Only yellow cells can be changed; select one for help. The answer follows at once, or a red line says what to "
    "mend. Paste values only. The formulas are protected against accidents, with no password."
)


def as_template(book: Book, first_step: str) -> Book:
    book.protected = True
    book.introduce(f"How to use this: {first_step} {_HOW}")
    return book


def rollup_template(model: Model, formulas: Formulas, how: str = "beside those that are there") -> Book:
    first_step = f"List the assemblies and items on Equipment, and any other functions on Functions, {how}."
    return as_template(template_book(model, roll_up(model), formulas), first_step)


class Template(NamedTuple):
    title: str
    book: Callable[[Formulas], Book]


def _requirements(formulas: Formulas) -> Book:
    book = requirements_book([Scenario(hours=1080, reliability=0.98, availability=0.999, mttr=216)], formulas)
    return as_template(book, "Type your requirements over the example below.")


def _mission(formulas: Formulas) -> Book:
    return as_template(
        mission_book(_PHASES, assess_mission(_PHASES, 0.99), formulas, rows=10),
        "Type one phase a row over the examples below. A phase without maintenance needs no MTTR or Allowed downtime.",
    )


def _ring(formulas: Formulas) -> Book:
    book = ring_book(Ring(units=12, kill=3, rate=0.0001, mttr=24, stress=2), formulas)
    return as_template(book, "Type your ring over the example below.")


TEMPLATES = {
    "rollup": Template(
        "Equipment list and rollup",
        lambda f: rollup_template(_MODEL, f, "after you have cleared the example rows, out to the last yellow column"),
    ),
    "requirements": Template("Do the requirements fit together?", _requirements),
    "mission": Template("Mission in phases", _mission),
    "ring": Template("Ring of units that share their load", _ring),
    "functions": Template("The functions as LAMBDAs, for Excel 365", lambda _: functions_book()),
}
