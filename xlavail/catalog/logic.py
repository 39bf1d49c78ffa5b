"""Any system's logic, after AT-3."""

import math
from collections import Counter
from itertools import islice

import numpy as np

from xlavail.analysis import boolean, diagrams
from xlavail.catalog.arguments import AVAILS
from xlavail.catalog.entry import Arg, Entry, Rows
from xlavail.core.domains import POSITIVE_COUNT, Floats
from xlavail.errors import ArgumentError, InputError
from xlavail.model.logic import parse
from xlavail.model.structure import names_in, structure_of_logic

LOGIC = Arg(
    "logic", "logic", "When it works (SERIES, PARALLEL, KOFN) or when it fails (OR, AND, ATLEAST).", kind="text"
)
IDS = Arg("ids", "ids", "A range of the IDs in the logic.", kind="names")
BLOCKS = (LOGIC, IDS, AVAILS.but(help="A range of availabilities, one for each ID."))
MOST_SETS = 10_000
_SHARED_SUPPLY = '"PARALLEL(SERIES(PWR,A),SERIES(PWR,B))"'
_AVAILABILITIES = f'{_SHARED_SUPPLY}, {{"PWR","A","B"}}, {{0.99,0.9,0.9}}'


def _diagram(logic: str, ids: list[str]) -> diagrams.Diagram:
    if repeated := [name for name, count in Counter(map(str.casefold, ids)).items() if count > 1]:
        raise InputError(f'"{repeated[0]}" stands twice among the ids.')
    structure, top = structure_of_logic(logic, ids)
    return diagrams.function_diagram(structure, top)


def _availability(logic: str, ids: list[str], avails: Floats) -> Floats:
    return np.array(min(1, boolean.chance_up(_diagram(logic, ids), avails.tolist(), (1 - avails).tolist())))


def _cut_sets(logic: str, max_order: Floats) -> Rows:
    ids = list({name.casefold(): name for name in names_in(parse(logic))}.values())
    sets = diagrams.cut_set_diagram(_diagram(logic, ids), int(min(float(max_order), len(ids))))
    count = boolean.count_sets(sets)
    if not 0 < count <= MOST_SETS:
        advice = f"and a cell lists at most {MOST_SETS:,}: give a lower max_order" if count else "up to that max_order"
        raise ArgumentError(f"there are {count:,} minimal cut sets {advice}.")
    found = sorted(islice(boolean.likeliest_sets(sets, [0.5] * len(ids)), count), key=lambda items: (len(items), items))
    return [[*(ids[item] for item in items), *[""] * (len(found[-1]) - len(items))] for items in found]


def _importance(logic: str, ids: list[str], avails: Floats) -> Rows:
    measures = boolean.importance(_diagram(logic, ids), avails.tolist(), (1 - avails).tolist())
    rows: Rows = [["ID", "Birnbaum", "Fussell-Vesely", "Achievement worth", "Reduction worth"]]
    for item in sorted(measures):
        rows.append(
            [ids[item], *(x if math.isfinite(x) else "infinite" if x > 0 else "undefined" for x in measures[item])]
        )
    return rows


ENTRIES = (
    Entry(
        "SYSTEM_AVAIL",
        "Exact availability of a block diagram or fault tree of independent items, which may repeat.",
        BLOCKS,
        _availability,
        example=_AVAILABILITIES,
        expected=0.9801,
    ),
    Entry(
        "CUT_SETS",
        "Spills the minimal cut sets of a block diagram or fault tree, one a row, smallest first.",
        (
            LOGIC,
            Arg(
                "max_order",
                "max_order",
                "Most items in a set. Blank: any.",
                POSITIVE_COUNT,
                blank=math.inf,
                optional=True,
            ),
        ),
        _cut_sets,
        example=_SHARED_SUPPLY,
        expected=[["PWR", ""], ["A", "B"]],
        spills=True,
    ),
    Entry(
        "IMPORTANCE",
        "Spills a header, then each item's Birnbaum and Fussell-Vesely importance and its achievement and reduction "
        "worth.",
        BLOCKS,
        _importance,
        example='"SERIES(A,B)", {"A","B"}, {0.9,0.8}',
        expected=[
            ["ID", "Birnbaum", "Fussell-Vesely", "Achievement worth", "Reduction worth"],
            ["A", 0.8, 0.28571429, 3.5714286, 1.4],
            ["B", 0.9, 0.64285714, 3.5714286, 2.8],
        ],
        spills=True,
    ),
)
