"""On seeded random inputs, each piece of advice, typed back as it is printed, meets its requirement."""

import random
import re

import pandas as pd
import pytest

import xlavail
from tests.support.models import as_text, random_list, random_logic
from tests.support.office import rows_below, values

PHRASES = {"availability to at least": "availability", "reliability to": "reliability", "allow": "max_failures"}


def scenarios(count):
    rng = random.Random(0)
    return [
        {
            "hours": rng.choice([16, 1080, 17600]),
            "reliability": round(1 - 10 ** rng.uniform(-4, -0.1), 5),
            "availability": round(1 - 10 ** rng.uniform(-5, -1), 6),
            "mttr": round(10 ** rng.uniform(-1, 2.5), 1),
            "max_failures": rng.randint(0, 3),
        }
        for _ in range(count)
    ]


def test_ways_out_of_a_conflict():
    typed = []
    for scenario in scenarios(100):
        answer = xlavail.requirements(**scenario).answer
        ways = [
            {PHRASES[words]: figure for words, figure in re.findall(rf"({'|'.join(PHRASES)}) ([\d.E-]*\d)", way)}
            for way in re.split(r"One way out|Another", answer)[1:]
        ]
        ways += [{"max_failures": count} for count in re.findall(r"(\d+) failures must be allowed", answer)]
        assert bool(ways) == answer.startswith("CONFLICT")
        typed += [scenario | way for way in ways]
    again = xlavail.requirements(pd.DataFrame(typed).rename(columns={"max_failures": "Max failures"}))
    assert len(typed) > 100 and again.scenarios["fits"].all()


def test_ways_out_in_the_workbook_are_those_of_the_command(tmp_path):
    table = pd.DataFrame(scenarios(40)).rename(columns={"max_failures": "Max failures"})
    found = xlavail.requirements(table, output=tmp_path / "list.xlsx").scenarios["ways_out"]
    for row, ways in zip(rows_below(values(tmp_path / "list.xlsx")["Scenarios"], "Verdict"), found, strict=True):
        shown = [row[header] for header in ("Either raise A to", "Or lower R to") if row[header]]
        assert shown == [way[key] for way in ways for key in way if key != "max_failures"]


@pytest.mark.parametrize("seed", range(12))
def test_the_rate_that_a_mission_allows(cli, seed):
    rng = random.Random(seed)
    figures = {"hours": rng.randint(5, 500), "mttr": rng.randint(1, 5), "budget": rng.randint(0, 12)}
    figures["target"] = round(1 - 10 ** rng.uniform(-4, -1), 5)
    printed = cli("mission", "--rate", 0.01, *(f"--{key}={value}" for key, value in figures.items())).out
    published, exact = re.findall(r"\d\.\d\de-\d+", printed.partition("─\n")[2])[-2:]
    assert xlavail.mission(rate=published, **figures).meets and xlavail.mission(rate=exact, **figures).meets_exact
    assert not xlavail.mission(rate=1.011 * float(exact), **figures).meets_exact


@pytest.mark.parametrize("seed", range(8))
def test_the_gaps_of_a_rollup(seed):
    rng, verdict = random.Random(seed), "chapter" if seed % 4 == 3 else "exact"
    equipment = random_list(rng, 6)["Equipment"].assign(ID=[*"ABCDEF"], Function=None if seed % 2 else "Top")
    equipment["MTTR (h)"] += 0.5
    function = {"Function": "Top", "Logic": as_text(random_logic(rng, tuple("ABCDEF"), 2)) if seed % 2 else None}
    now = xlavail.rollup({"Equipment": equipment, "Functions": pd.DataFrame([function])}).functions.iloc[0]
    ao, down = now[["ecs_availability", "mdt"] if verdict == "chapter" else ["availability", "mean_down_time"]]
    functions = pd.DataFrame([function | {"Required availability": 1 - 0.8 * (1 - ao), "Max MDT": 0.9 * down}])
    gaps = xlavail.rollup({"Equipment": equipment, "Functions": functions}, verdict=verdict).gaps.dropna(subset="lever")
    assert len(gaps)
    for gap in gaps.itertuples():
        changed, chosen = equipment.astype(object), equipment["ID"] == gap.id
        changed.loc[chosen, f"{gap.lever} (h)"] = f"{gap.needed:.15g}"
        changed.loc[chosen & (gap.lever == "MTBF"), "Failure rate (per hour)"] = None
        after = xlavail.rollup({"Equipment": changed, "Functions": functions}, verdict=verdict).functions.iloc[0]
        assert after["meets_mdt" if gap.requirement == "Max MDT" else "meets_availability"], gap
        assert bool(after["meets"]) == (not gap.side_effects), gap
