"""Block diagrams and fault trees, against enumeration and published trees."""

import math
import random
import subprocess
import sys
from fractions import Fraction

import openpyxl
import pandas as pd
import pytest

import xlavail
from tests.support import models, oracle
from tests.support.files import MODELS, ROOT, sample
from tests.support.models import logic_model
from tests.support.trees import tree_model
from xlavail import udfs
from xlavail.model.logic import MAX_DEPTH, parse

NAMES = tuple("ABCDEFGH")


def analysed(model, **options):
    return xlavail.analyze(model, **options).to_dict()["functions"][0]


@pytest.mark.parametrize("seed", range(30))
def test_random_structures_against_enumeration(seed):
    """In exact fractions, with unavailabilities down to 1e-9, where floats would lose the small differences."""
    rng = random.Random(seed)
    logic, fails = models.random_logic(rng, NAMES), seed % 2
    mtbfs = {name: int(10 ** rng.uniform(0.3, rng.choice([2, 9]))) for name in NAMES}
    down = {name: Fraction(1, mtbf + 1) for name, mtbf in mtbfs.items()}
    model = logic_model(models.as_text(logic, fails), mtbfs, column="Fails when" if fails else "Logic")
    found, total = analysed(model), models.chance_down(logic, down)
    assert found["unavailability"] == pytest.approx(float(total), rel=1e-12, abs=0)

    sets = models.minimal_cut_sets(logic, NAMES)
    assert (set(map(frozenset, found["cut_sets"])), found["cut_set_count"]) == (sets, len(sets))
    assert found["cut_set_probabilities"] == pytest.approx(
        sorted(found["cut_set_probabilities"], reverse=True), rel=1e-12
    )
    assert set(found["single_points_of_failure"]) == {name for s in sets if len(s) == 1 for name in s}
    assert analysed(model, max_order=2)["cut_set_count"] == sum(len(s) <= 2 for s in sets)

    frequency = sum(
        models.state_chance(down, failed) / mtbfs[name]
        for failed in models.subsets(NAMES)
        for name in set(NAMES) - failed
        if models.works(logic, failed) and not models.works(logic, failed | {name})
    )
    assert found["outages_per_year"] == pytest.approx(float(8760 * frequency), rel=1e-11, abs=0)
    assert found["mean_down_time"] == pytest.approx(float(total / frequency), rel=1e-11, abs=0)
    for row in found["importance"]:
        failed, perfect = (models.chance_down(logic, down | {row["id"]: state}) for state in (1, 0))
        expected = [failed - perfect, 1 - perfect / total, failed / total, total / perfect if perfect else math.inf]
        measures = [float(row[key]) for key in ("birnbaum", "fussell_vesely", "achievement_worth", "reduction_worth")]
        assert measures == pytest.approx([*map(float, expected)], rel=1e-11, abs=0)


def test_bridge(cli):
    (link,) = cli("analyze", MODELS / "bridge", "--json").json["functions"]
    assert link["availability"] == pytest.approx(0.994780625, rel=1e-14)
    assert sorted(link["cut_sets"]) == [["A", "C"], ["A", "D", "E"], ["B", "C", "E"], ["B", "D"]]
    assert "A, C" in cli("analyze", MODELS / "bridge").out


@pytest.mark.parametrize(
    "tree", ["chinese", "baobab1", "baobab3", "das9204", "das9207", "das9209", "edf9201", "edfpa15r", "isp9604"]
)
def test_published_fault_trees(tree):
    answer = pd.read_csv(sample("trees/answers.csv"), index_col="tree").to_dict("index")[tree]
    model, top = tree_model(sample(f"trees/{tree}.xml"))
    found = analysed(model, function=top)
    assert found["unavailability"] == pytest.approx(answer["top_probability"], rel=1e-9, abs=0)
    assert found["cut_set_count"] == answer["minimal_cut_sets"]


def test_functions_inside_functions_share_their_items():
    model = logic_model("parallel(left; 'Right side')", dict.fromkeys(["PWR", "A", "B 1", "FAN"], 9))
    model["Equipment"]["Function"] = [None, "Left", None, "Top"]
    more = pd.DataFrame(
        {"Function": ["Left", "Right side"], "Logic": ["pwr", None], "Fails when": [None, 'Or(PWR, "b 1")']}
    )
    found = analysed(model | {"Functions": pd.concat([model["Functions"], more])})
    assert found["availability"] == pytest.approx(0.9 * 0.9 * 0.99)
    assert sorted(found["cut_sets"]) == [["A", "B 1"], ["FAN"], ["PWR"]]


@pytest.mark.parametrize("standby", [False, True])
def test_outages_of_a_redundant_row_against_its_chain(standby):
    row = {
        "ID": "G",
        "Total": 4,
        "Required": 2,
        "MTBF": 100,
        "MTTR": 20,
        "Redundancy": "standby" if standby else "active",
    }
    found = analysed(pd.DataFrame([row]))
    rates = {(down + 1, down): (down + 1) / 20 for down in range(3 if standby else 4)}
    rates |= {(down, down + 1): (2 if standby else 4 - down) / 100 for down in range(len(rates))}
    chances = oracle.steady_state(oracle.generator(len(rates) // 2 + 1, rates))
    assert found["outages_per_year"] == pytest.approx(float(8760 * chances[2] * rates[2, 3]), rel=1e-12)
    assert found["single_points_of_failure"] == []


def test_an_infinite_worth_is_shown_as_such(cli):
    model = logic_model("PARALLEL(A, B)", {"A": 9, "B": 9})
    assert analysed(model, output="out.xlsx")["importance"][0]["reduction_worth"] == "Infinity"
    assert openpyxl.load_workbook("out.xlsx")["Importance"]["I5"].value == "infinite"
    assert udfs.IMPORTANCE("AND(A,B)", [["A", "B"]], [[0.9, 0.9]])[1] == [
        "A",
        *map(pytest.approx, (0.1, 1, 10)),
        "infinite",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("SERIES(A, PMP-2)", 'row 1, Logic: no item "PMP-2". Did you mean "PUMP-2"?'),
        ("SERIES(A, B", "at character 12, .* the text ends"),
        ("SERIES(A B)", "at character 10, .* quotation marks"),
        ("SEREIS(A, B)", 'Did you mean "SERIES"'),
        ("SERIES(A, OR(B, A))", "OR says when a function fails"),
        ("KOFN(3, A, B)", "from 1 to its 2 operands"),
        ('SERIES(A, "B)', "no partner"),
        ("SERIES()", "expected an ID"),
        ("SERIES(A, top)", "cycle: Top -> Top"),
        ("SERIES(" * 201 + "A" + ")" * 201, "nested more than 200 deep"),
    ],
)
def test_errors_point_to_the_place(text, words):
    with pytest.raises(xlavail.InputError, match=words):
        xlavail.analyze(logic_model(text, dict.fromkeys(["A", "B", "PUMP-2"], 9)))


def test_a_cycle_is_named_whole():
    functions = pd.DataFrame({"Function": ["F", "G", "H"], "Logic": ["SERIES(A, G)", "H", "PARALLEL(A, F)"]})
    with pytest.raises(xlavail.InputError, match="F -> G -> H -> F"):
        xlavail.rollup(logic_model("A", {"A": 9}) | {"Functions": functions})


def test_the_deepest_logic_and_a_long_chain_of_functions(tmp_path):
    text = "".join(f"{'SERIES' if n % 2 else 'PARALLEL'}(U{n}, " for n in range(MAX_DEPTH)) + "U0" + ")" * MAX_DEPTH
    model = logic_model(text, {f"U{n}": 9 for n in range(MAX_DEPTH)})
    assert analysed(model, output=tmp_path / "deep.xlsx")["availability"] == pytest.approx(0.9 + 0.1 * 0.81 / 0.91)
    chain = pd.DataFrame(
        {"Function": [f"F{n}" for n in range(3000)], "Logic": [*(f"F{n + 1}" for n in range(2999)), "U0"]}
    )
    assert analysed(model | {"Functions": chain}, function="F0")["availability"] == pytest.approx(0.9)


def test_the_parser_survives_fuzzing():
    rng, outcomes = random.Random(0), set()
    pieces = [
        "SERIES(",
        "kofn(",
        "AND(",
        "ATLEAST(2,",
        ")",
        ")",
        ",",
        ";",
        "A",
        "2",
        "²",
        '"',
        "'",
        "“",
        " ",
        "\n",
        "\0",
        "é",
        "9" * 5000,
    ]
    for _ in range(20_000):
        text = list(models.as_text(models.random_logic(rng, NAMES, 2)))
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(text) + 1)
            text[start : start + rng.randint(0, 3)] = [rng.choice(pieces)]
        try:
            outcomes.add(type(parse("".join(text))).__name__)
        except xlavail.InputError as error:
            outcomes.add(str(error).split()[0])
    assert outcomes == {"Vote", "str", "at"}


@pytest.mark.slow
def test_a_structure_past_the_node_limit_is_refused():
    rng = random.Random(1)
    names = [f"U{n}" for n in range(300)]
    text = f"OR({', '.join('AND(' + ', '.join(rng.sample(names, 3)) + ')' for _ in range(900))})"
    with pytest.raises(xlavail.InputError, match=r"2,000,000 nodes\. Use xlavail simulate"):
        xlavail.analyze(logic_model(text, dict.fromkeys(names, 99), column="Fails when"))


def test_cell_functions():
    ids, avails = [["PWR"], [None], ["a"], [7.0]], [[0.99], [None], [0.9], ["90%"]]
    assert udfs.SYSTEM_AVAIL("AND(OR(PWR,A),OR(PWR,7))", ids, avails) == pytest.approx(0.9801)
    assert udfs.CUT_SETS("KOFN(2,A,B,SERIES(C,C))") == [["A", "B"], ["A", "C"], ["B", "C"]]
    assert udfs.CUT_SETS("OR(AND(A,B),C)", 1) == [["C"]]
    assert udfs.SYSTEM_AVAIL("OR(PWR,B)", ids, avails) == udfs.SYSTEM_AVAIL("A", [["A", "a"]], [[1, 1]]) == "#VALUE!"
    assert udfs.SYSTEM_AVAIL("A", "A", 1.5) == udfs.CUT_SETS("AND(A,B)", 1) == "#NUM!"
    assert "184,756 minimal cut sets" in udfs.XLAVAIL_WHY("CUT_SETS", f"ATLEAST(10,{','.join('ABCDEFGHIJKLMNOPQRST')})")


def test_without_its_compiled_package_a_function_says_so_and_the_rest_works():
    code = """
import sys
sys.modules["oxidd"] = sys.modules["numba"] = None
import xlavail.udfs
print(xlavail.udfs.SYSTEM_AVAIL("A", "A", 0.5), xlavail.rollup(sys.argv[1]).missed)
"""
    printed = subprocess.check_output([sys.executable, "-c", code, MODELS / "ground-station"], text=True, cwd=ROOT)
    assert "needs the compiled package oxidd" in printed and printed.endswith("True\n")
