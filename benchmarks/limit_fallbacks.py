"""The cases of benchmarks.limits in which xlavail does not refuse past the bound, but says that it does less.

Each piece of work checks what the manual states, and returns whether it got the full answer.
"""

import math
from functools import partial

import openpyxl
import pandas as pd

import xlavail
from benchmarks.limit_cases import Case, names
from tests.support.office import edited, header_cell, named, recalculate, values
from tests.support.rollups import filled_with, shows, summary_rows
from tests.support.typing_in import typed_into
from xlavail.errors import InputError

MISSION = {"Mission time": 24, "Allowed downtime": 1, "Required mission availability": 0.9}


def lacks(result, code):
    return all(note.code != code for note in result.notes)


def with_logic(rows, logic, **asked):
    return {"Equipment": pd.DataFrame(rows), "Functions": pd.DataFrame([{"Function": "F", "Logic": logic} | asked])}


def vote(needed, size, **columns):
    """Its diagram has needed (size - needed + 1) nodes. It is down about half of the time."""
    rows = [{"ID": name, "MTBF": 1000 * needed / (size - needed), "MTTR": 1000} | columns for name in names(size)]
    return with_logic(rows, f"KOFN({needed},{','.join(names(size))})", **{"Required availability": 0.99})


def functions_with_gaps(n):
    result = xlavail.rollup(
        pd.DataFrame({"ID": names(n), "Function": names(n, "F"), "MTBF": 99, "MTTR": 1}), target=0.999
    )
    assert result.gaps["function"].nunique() == 20
    return lacks(result, "gaps-left-out")


def nodes_with_gaps(nodes):
    """One row also stands outside the vote, so that the rollup needs a diagram. It has a few nodes fewer."""
    model = vote(200, nodes // 200 + 200)
    model["Functions"]["Logic"] = "SERIES(U0," + model["Functions"]["Logic"] + ")"
    result = xlavail.rollup(model)
    assert result.gaps.empty != lacks(result, "gaps-left-out")
    return not result.gaps.empty


def live_steps(steps):
    """With one MTBF changed, the recalculated workbook must follow, or have no verdict."""
    xlavail.rollup(vote(50, steps // 50 + 49), output="made.xlsx")

    def halve(book):
        header_cell(book["Equipment"], "MTBF (h)").offset(row=1).value /= 2

    (changed,) = recalculate(typed_into("made.xlsx", "changed.xlsx", halve))
    return bool(named(values(changed), "Answer")) and shows(values(changed), xlavail.rollup(changed))


def specifications(n):
    rows = [{"ID": "TOP"}, *({"ID": name, "Parent": "TOP"} for name in names(n - 1, "S"))]
    rows += [{"ID": f"U{i}", "Parent": f"S{i}", "MTBF": 1e4, "MTTR": 1} for i in range(n - 1)]
    xlavail.allocate(pd.DataFrame(rows), target=0.9999, output="out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    sheets = [sheet for sheet in book if sheet.title.startswith("Spec")]
    assert sum(str(cell.value).startswith("Specification: ") for sheet in sheets for cell in sheet["A"]) == n
    return len(sheets) == n


def combinations(count, mission):
    """Four rows in parallel. The last has as many choices as make up the count."""
    sizes = [3, 4, 5] if mission else [10, 10, 10]
    sizes.append(count // math.prod(sizes))
    rows = [
        {"ID": f"U{i}", "MTBF": (20 if mission else 5) + i, "MTTR": 10, "Unit cost": 10 + i, "Max total": size}
        for i, size in enumerate(sizes)
    ]
    asked = {"Required availability": 0.9999} | (MISSION if mission else {})
    result = xlavail.optimize(with_logic(rows, f"PARALLEL({','.join(names(4))})", **asked))
    assert result.meets and ("not proven" in result.answer) != result.proven_cheapest
    return result.proven_cheapest


def search_time(rows):
    """A chain of overlapping redundant blocks, with the default limit on time."""
    items = [
        {"ID": f"U{i}", "MTBF": 100 + 7 * i, "MTTR": 10, "Unit cost": 10 + i % 13, "Max total": 4} for i in range(rows)
    ]
    blocks = ",".join(f"PARALLEL(U{i},U{i + 1},U{i + 2})" for i in range(rows - 2))
    result = xlavail.optimize(with_logic(items, f"SERIES({blocks})", **{"Required availability": 0.999999}))
    assert result.meets
    return lacks(result, "time-limit")


def missions(runs):
    model = with_logic([{"ID": "A", "MTBF": 100, "MTTR": 1}], "A", **MISSION)
    made = xlavail.simulate(model, hours=10, runs=runs, workers=1).functions["mission_runs"][0]
    assert made == max(runs, 200_000)
    return made == 200_000


def shared_logic(size):
    """Two votes over the same rows, which the simulator can follow only through their cut sets."""
    half, items = ",".join(names(size)[::2]), ",".join(names(size))
    rows = [{"ID": name, "MTBF": 1000, "MTTR": 10} for name in names(size)]
    model = with_logic(rows, f"SERIES(KOFN({size // 2},{items}),KOFN(2,{half}))")
    result = xlavail.simulate(model, hours=10, runs=2, workers=1)
    is_known = not math.isnan(result.functions["zero_fault_tolerant"][0])
    assert is_known != any("too many to follow" in note for note in result.notes)
    return is_known


def estimate_nodes(nodes):
    result = xlavail.rollup(vote(400, nodes // 400 + 399, **{"Induced by maintenance": 0.3}))
    (note,) = (note for note in result.notes if note.code == "unhonoured-column")
    return "would give" in note


def interval_nodes(nodes):
    """Taken as a series, the rows seem to have outages that the runs missed, so the interval is wider."""
    from xlavail.model.structure import structure_of
    from xlavail.readers.models import read_model
    from xlavail.simulation.estimate.functions import Logic

    model = vote(150, nodes // 150 + 149)
    low, high = xlavail.simulate(model, hours=20_000, runs=20, workers=1).functions["interval"][0]
    assert 0 <= low < high <= 1
    structure = structure_of(read_model(model, None))
    return Logic(structure, structure.tops["F"]).diagram is not None


def in_template(rows, functions=()):
    """Typed into the blank template and recalculated. It must agree with the command, or say what is wrong."""
    model = {"Equipment": pd.DataFrame(rows), "Functions": pd.DataFrame(functions)}
    xlavail.template("rollup", "blank.xlsx")
    book = values(*recalculate(typed_into("blank.xlsx", "typed.xlsx", filled_with(model))))
    if not named(book, "Answer"):
        raise InputError(book["Summary"]["A3"].value)
    assert shows(book, xlavail.rollup({name: table for name, table in model.items() if len(table)}))
    return all(row["Mission"] != "RUN XLAVAIL" for row in summary_rows(book).values())


def item(n, **cells):
    return {"ID": f"U{n}", "MTBF": 1e4 + n, "MTTR": 2} | cells


def template_rows(n):
    return in_template([{"ID": "TOP"}, *(item(i, Parent="TOP") for i in range(n - 1))])


def template_assemblies(n, **asked):
    rows = [{"ID": "TOP"} | asked, *({"ID": name, "Parent": "TOP"} | asked for name in names(n - 1, "S"))]
    return in_template([*rows, *(item(i, Parent=f"S{i}") for i in range(n - 1))])


def template_functions(n):
    return in_template([item(i, Function=f"F{i}") for i in range(n)], [{"Function": name} for name in names(n, "F")])


def template_levels(n):
    return in_template(
        [*({"ID": f"L{i}", "Parent": f"L{i - 1}" if i else None} for i in range(n)), item(0, Parent=f"L{n - 1}")]
    )


def template_vote(spare):
    return in_template(
        [{"ID": "TOP", "Children needed": 2}, *(item(i, Parent="TOP", MTTR=900) for i in range(2 + spare))]
    )


def template_phases(n):
    def fill(book):
        first = header_cell(book["Summary"], "Phase")
        for row in range(1, n + 1):
            for column, value in enumerate((f"P{row}", 0.001, 10, 2, 1, None)):
                first.offset(row, column).value = value

    xlavail.template("mission", "blank.xlsx")
    book = values(*recalculate(edited("blank.xlsx", "typed.xlsx", fill)))
    if not named(book, "Answer"):
        raise InputError(book["Summary"]["A3"].value)
    assert math.isclose(named(book, "Exact"), xlavail.mission_avail(0.001, 10, 0.5, 1, "exact") ** n)


def ring_kill(kill):
    xlavail.ring(units=12, kill=3, rate=0.001, mttr=100, output="made.xlsx")
    book = values(*recalculate(edited("made.xlsx", "typed.xlsx", Kill=kill)))
    if not named(book, "Answer"):
        raise InputError(book["Summary"]["A3"].value)
    assert math.isclose(
        named(book, "Availability"), xlavail.ring(units=12, kill=kill, rate=0.001, mttr=100).availability
    )


def case(name, bound, work, says="", step=1, **more):
    """With words that it `says`, a workbook refuses. Otherwise the answer is a lesser one."""
    beyond = "refused" if says else "said less"
    return Case(name, bound, lambda size: partial(work, size), says, step, beyond=beyond, **more)


FALLBACKS = [
    case("gaps: functions", 20, functions_with_gaps),
    case("gaps: nodes", 49_800, nodes_with_gaps, step=400),
    case("live steps in a workbook", 3000, live_steps, step=50),
    case("specification sheets", 24, specifications),
    case("optimize: combinations", 60_000, partial(combinations, mission=False), step=1000),
    case("optimize: combinations with a mission", 300, partial(combinations, mission=True), step=60),
    case("optimize: rows within 60 s", 400, search_time, step=1600, seconds=120),
    case("simulated missions", 200_000, missions),
    case("simulated logic: rows shared", 240, shared_logic, step=80),
    case("simulated interval: nodes", 30_000, interval_nodes, step=150),
    case("rollup's estimate: nodes", 160_000, estimate_nodes, step=40_400),
    case("typed into the template: rows", 300, template_rows, "more rows than"),
    case("typed into the template: assemblies", 40, template_assemblies, "no room for more assemblies"),
    case("typed into the template: functions", 20, template_functions, "more rows than"),
    case("typed into the template: missions", 6, partial(template_assemblies, **MISSION)),
    case("typed into the template: levels", 6, template_levels, "more than 6 levels"),
    case("typed into the template: spare children", 3, template_vote, "all but up to 3"),
    case("typed into the template: phases", 10, template_phases, "room for"),
    case("typed into a ring: kill", 6, ring_kill, "from 1 to 6"),
]
