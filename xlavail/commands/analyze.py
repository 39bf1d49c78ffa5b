"""The analyze command: exact availability, what to improve first, cut sets and diagrams."""

from dataclasses import replace
from typing import Annotated, Any, Unpack

import pandas as pd

from xlavail.analysis.exact import MOST_SETS_LISTED, Analysis, analyze_model
from xlavail.analysis.results import TIE
from xlavail.analysis.uncertainty import DEFAULT_TRIALS, TRIALS, propagate
from xlavail.api.command import Button, command
from xlavail.api.options import Aldt, ModelInput, Output, Progress
from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.errors import listed
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Sheet
from xlavail.model.breakdown import unfolded
from xlavail.model.columns import Column
from xlavail.model.common_causes import with_common_causes
from xlavail.model.structure import structure_of
from xlavail.model.system import Model, labels
from xlavail.readers.models import read_model
from xlavail.readers.options import Option, Reading
from xlavail.readers.studies import Quantity, read_flags
from xlavail.report.forms import AMOUNT, AVAILABILITY, COUNT, LONG_TEXT, SCIENTIFIC, SHARE
from xlavail.report.functions import arranged, breakers, mission_table
from xlavail.report.parts import Page, Report, Show, Table
from xlavail.report.uncertainty import UncertaintyReport
from xlavail.sheets import block_diagram
from xlavail.sheets.rollup.missions import sentence_for
from xlavail.wording import say_chance, say_first, say_hours

_MOST_DETAILED, _MOST_DRAWN = 20, 100
_MOST_CHARTED = 12
_FUNCTIONS = (
    Show("label", "Function"),
    Show("availability", "Availability", AVAILABILITY),
    Show("unavailability", "Unavailability", SCIENTIFIC),
    Show("hours_down_per_year", "Hours down a year", AMOUNT, brief=False),
    Show("outages_per_year", "Outages a year", AMOUNT),
    Show("mean_up_time", "Mean up time (h)", AMOUNT, brief=False),
    Show("mean_down_time", "Mean down time (h)", AMOUNT),
    Show("sets", "Minimal cut sets", COUNT),
    Show("weak", "Single points of failure"),
    Show("first", "Improve first"),
)
_IMPORTANCE = (
    Show("function", "Function"),
    Show("id", "Item"),
    Show("name", "Name"),
    Show("unavailability", "Its own unavailability", SCIENTIFIC),
    Show("hours", "Hours a year to gain", AMOUNT),
    Show(
        "fussell_vesely",
        "Fussell-Vesely",
        SHARE,
        "(U − U0) / U, the share of the downtime that a perfect item would remove.",
    ),
    Show("birnbaum", "Birnbaum", SCIENTIFIC, "U1 − U0, the chance that the function depends on the item just now."),
    Show(
        "achievement_worth",
        "RAW",
        AMOUNT,
        "risk achievement worth, U1 / U: how many times worse the function is while the item is down.",
    ),
    Show(
        "reduction_worth",
        "RRW",
        AMOUNT,
        "risk reduction worth, U / U0: how many times better a perfect item would make it.",
    ),
)
_CUT_SETS = (
    Show("function", "Function", brief=False),
    Show("rank", "Rank", COUNT, brief=False),
    Show("ids", "Items down", LONG_TEXT),
    Show("order", "Order", COUNT, brief=False),
    Show("chance", "Chance that all are down", SCIENTIFIC),
    Show("hours", "Hours a year", AMOUNT),
)


_TRIALS = Column("trials", "Trials", "number", "", TRIALS)
_BUTTONS = (
    Button("Analyse", "SmartArtInsert", 2),
    Button(
        "Uncertainty",
        "ChartErrorBars",
        4,
        flags={"uncertainty": True},
        about="How sure the verdict is: the chance of meeting it, given each item's Error factor, and the margin.",
    ),
)


@command("Systems", "Analysing", buttons=_BUTTONS)
def analyze(
    model: ModelInput,
    *,
    function: Annotated[str | None, Option("Only this function.", "NAME")] = None,
    max_order: Annotated[int | None, Option("Count and list only cut sets of up to K items.", "K")] = None,
    uncertainty: Annotated[bool, Option("Carry each item's Error factor through to the answer.")] = False,
    trials: Annotated[
        Quantity, Option("Draws of the failure rates.", default=DEFAULT_TRIALS, needs="uncertainty")
    ] = None,
    aldt: Aldt = None,
    output: Output = None,
    progress: Progress = None,
    **reading: Unpack[Reading],
) -> Report[Analysis]:
    """Exact availability, minimal cut sets and importance, for any block diagram or fault tree."""
    count = read_flags((_TRIALS,), {"trials": trials}).get("trials")
    system = read_model(model, reading, aldt, also=("error_factor", "part_type") * uncertainty)
    result = analyze_model(system, function, max_order)
    items = with_common_causes(unfolded(system)).items
    names = labels(items)
    origins = {x.id: x.row_id for x in items}
    rows = arranged(system, result.functions)
    rows = rows.assign(
        sets=[count if count < 10**15 else f"{count:,}" for count in rows["cut_set_count"]],
        weak=[listed(map(names.get, ids), 5) or "none" for ids in rows["single_points_of_failure"]],
        first=[_first(importance, names) for importance in rows["importance"]],
        breakers=breakers(rows, result.mission_causes),
        inner=rows["level"] if system.assemblies else rows["parent"].notna(),
    )
    ranks = {"inner": True} if system.assemblies else {"inner": True, "unavailability": False}
    outermost = rows.sort_values([*ranks], ascending=[*ranks.values()], kind="stable")
    detailed: list[dict[Any, Any]] = outermost.to_dict("records")
    main = detailed[0]
    weak = listed(map(names.get, main["single_points_of_failure"]))
    points = f"Single points of failure: {weak}." if weak else "It has no single point of failure."
    answer = (
        f"{main['label']} is up {say_chance(main['availability'])} of the time, and down "
        f"{say_hours(main['hours_down_per_year'])} h a year. "
        f"{points} To improve first: {main['first']}.{sentence_for(rows, result.mission_causes)}"
    )
    bars = min(_MOST_CHARTED, len(main["importance"]))
    gains = [Curve("Hours a year", f"rank.name[0:{bars}]", f"rank.hours[0:{bars}]")]
    axis = Axis("Hours a year gained if the item were never down")
    report = Report(
        result,
        answer,
        [
            Table("function", rows, _FUNCTIONS, brief=60, levels=rows["level"].tolist()),
            mission_table(rows),
            Table(
                "likeliest",
                _cut_sets([main]).head(10),
                _CUT_SETS[2:],
                f"The likeliest cut sets of {main['label']}",
                brief=10,
            ),
            Chart(f"What to improve first in {main['label'][:60]}", Axis(""), axis, gains, "bars", rows=8 + bars),
        ],
        lambda: _pages(with_common_causes(system), detailed, names, origins),
        title="Exact availability",
        plain="No formula finds cut sets, so these figures are plain values; xlavail rollup writes a live workbook.",
    )
    return _with_uncertainty(report, system, rows, count, progress) if uncertainty else report


def _with_uncertainty(
    report: Report[Analysis], model: Model, rows: pd.DataFrame, count: int | None, progress: Progress
) -> Report[Analysis]:
    """It takes the first sheet, and the usual analysis follows."""
    result, names = report.result, set(rows["name"])
    found = propagate(model, [each for each in model.functions if each.name in names], count, progress)
    shown = UncertaintyReport(found, rows, {each.name: each.required_availability for each in model.functions})
    result = replace(
        result,
        functions=result.functions.assign(uncertainty=result.functions["name"].map(found.functions.get)),
        trials=found.trials,
        doubts=found.swings,
        notes=(*(note for note in result.notes if note.code != "untested-requirement"), *found.notes),
    )
    usual = Page("Analysis", "At the given failure rates", report.answer, report.parts)
    return Report(
        result,
        shown.answer,
        shown.parts(),
        lambda: [*shown.pages(), usual, *report.pages()],
        title="How sure the answer is",
        plain="No formula draws failure rates, so these figures are plain values.",
    )


def _first(importance: pd.DataFrame, names: dict[str, str]) -> str:
    shares = importance["fussell_vesely"].to_numpy()
    tied = importance["id"].to_numpy()[: max(1, (shares >= shares[0] * (1 - TIE)).sum())]
    return say_first([names[each] for each in tied])


def _pages(model: Model, functions: list[dict[Any, Any]], names: dict[str, str], origins: dict[str, str]) -> list[Page]:
    detailed, count = functions[:_MOST_DETAILED], len(functions)
    drawn = functions[:_MOST_DRAWN] if model.assemblies else detailed
    which = f" For the {_MOST_DETAILED} outermost functions; --function chooses another." * (count > _MOST_DETAILED)
    ranks = pd.concat(function["importance"].assign(function=function["name"]) for function in detailed)
    ranks["name"] = ranks["id"].map(names)
    ranks["hours"] = ranks["unavailability"] * ranks["birnbaum"] * HOURS_PER_YEAR
    terms = "U is the function's unavailability, U1 that with the item down, and U0 that with the item never down."
    sets, structure = _cut_sets(detailed), structure_of(model)

    def draw(sheet: Sheet) -> None:
        for function in drawn:
            sheet.heading(function["label"])
            top, weak = structure.tops[function["name"]], {*function["single_points_of_failure"]}
            weak |= {origins[x] for x in weak}
            block_diagram.draw_function(sheet, model, structure, top, weak)

    return [
        Page(
            "Importance",
            "What to improve first",
            f"Each item, by its part in the downtime. {terms}{which}",
            [Table("rank", ranks, _IMPORTANCE)],
        ),
        Page(
            "Cut sets",
            "Minimal cut sets",
            f"Items that stop a function when all are down: the {MOST_SETS_LISTED} likeliest sets at most, in "
            f"order.{which}",
            [Table("cut", sets, _CUT_SETS) if len(sets) else "There is none that small."],
        ),
        Page(
            "Diagrams",
            "Block diagrams",
            block_diagram.KEY + f" The {len(drawn)} outermost functions are drawn." * (count > len(drawn)),
            [draw],
        ),
    ]


def _cut_sets(functions: list[dict[Any, Any]]) -> pd.DataFrame:
    return pd.DataFrame(
        [
            (function["name"], rank, listed(ids, 200), len(ids), chance, chance * HOURS_PER_YEAR)
            for function in functions
            for rank, (ids, chance) in enumerate(
                zip(function["cut_sets"], function["cut_set_probabilities"], strict=True), 1
            )
        ],
        columns=[show.key for show in _CUT_SETS],
    )
