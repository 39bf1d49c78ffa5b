"""The rollup's figures, and the command around them."""

import random
from pathlib import Path

import pandas as pd
import pytest

import xlavail
from tests.support import oracle
from tests.support.files import MODELS, sample
from tests.support.models import random_list

STATION = MODELS / "ground-station"


def test_ground_station(cli):
    archive, ingest = cli("rollup", STATION, "--json").json["functions"]
    keys = ("availability", "ecs_availability", "mtbm", "mdt")
    assert [archive[key] for key in keys] == pytest.approx(
        [0.9992710015, 0.9993205363, 721.330188, 0.490313156], rel=1e-9
    )
    assert [ingest[key] for key in keys] == pytest.approx(
        [0.9998275942, 0.9998277982, 6923.076923, 1.192307692], rel=1e-9
    )
    assert [archive["meets"], ingest["meets_availability"], ingest["meets_mdt"]] == [True, False, False]


def test_check_sets_the_exit_status(cli):
    assert [cli("rollup", STATION).status, cli("rollup", STATION, "--check").status] == [0, 1]
    assert cli("rollup", MODELS / "bridge", "--check").status == 0


def test_known_models(cli):
    assert cli("rollup", MODELS / "bridge", "--json").json["functions"][0]["availability"] == pytest.approx(0.994780625)
    run = cli("rollup", MODELS / "pairs-crewed", "--json")
    assert run.json["functions"][0]["availability"] == pytest.approx(0.9990201363, abs=1e-10)
    assert run.json["functions"][0]["meets"] is None
    assert run.err.count("xlavail simulate does") == 1


def test_someone_elses_list_with_no_flags(cli):
    run = cli("rollup", sample("lists/transmission-branches.csv"), "--json")
    assert (len(run.json["items"]), round(run.json["functions"][0]["availability"], 10)) == (120, 0.9220635886)
    assert '"Branch ID" as ID, "MTTF" as MTBF' in run.err


def test_aldt_is_for_rows_that_give_none():
    table = pd.DataFrame({"ID": ["A", "B"], "MTBF": 1000, "MTTR": 1, "ALDT": [None, 0]})
    assert xlavail.rollup(table, aldt="30 min").items["unit_mdt"].tolist() == [1.5, 1]


def by_the_chapter(row):
    """Ai, Aa and Ao of one row, from its definitions and a Markov chain."""
    row = {key: value for key, value in row.items() if pd.notna(value)}
    n = int(row.get("Total", 1))
    k = int(row.get("Required", n))
    duty = row.get("Duty cycle", 1)
    rate = row.get("Failure rate (per hour)") or 1 / row["MTBF (h)"]
    rate = rate * duty + rate * (1 - duty) * 0.1 + row.get("Induced rate (per hour)", 0)
    mtbm = 1 / (rate + 1 / row.get("MTBPM (h)", float("inf")))
    work = (
        rate * row["MTTR (h)"] + row.get("PM time (h)", row["MTTR (h)"]) / row.get("MTBPM (h)", float("inf"))
    ) * mtbm
    standby, switchover = row.get("Redundancy") == "standby" and k < n, row.get("Switchover (h)", 0) * (k < n)

    def group(up, down):
        if standby and down:
            return oracle.DIRECT["STANDBY_AVAIL"](k, n, 1 / up, 1 / down)
        return oracle.kofn_avail(k, n, up / (up + down))

    operational = group(mtbm, work + row.get("ALDT (h)", 0) + standby * switchover) * (mtbm / (mtbm + switchover)) ** k
    return [float(x) for x in (group(1 / rate, row["MTTR (h)"]), group(mtbm, work), operational)]


@pytest.mark.parametrize("seed", range(5))
def test_random_rows_against_the_definitions(seed):
    model = random_list(random.Random(seed))
    found = xlavail.rollup(model).items[["inherent_availability", "achieved_availability", "availability"]]
    for row, figures in zip(model["Equipment"].to_dict("records"), found.to_numpy(), strict=True):
        assert figures == pytest.approx(by_the_chapter(row), rel=1e-12), row


def test_a_tiny_unavailability_keeps_its_digits():
    result = xlavail.rollup(pd.DataFrame({"ID": ["A"], "Total": 3, "Required": 1, "MTBF": 1e7 - 1, "MTTR": 1}))
    assert result.functions["unavailability"][0] == pytest.approx(1e-21, rel=1e-12, abs=0)


def test_a_requirement_met_exactly_is_met():
    equipment = pd.DataFrame(
        {"ID": ["A", "B", "C"], "Function": ["F", "G", "G"], "MTBF": [999, 700, 1300], "MTTR": [1, 0.3, 0.3]}
    )
    functions = pd.DataFrame({"Function": ["F", "G"], "Required availability": [0.999, None], "Max MDT": [1, 0.3]})
    model = {"Equipment": equipment, "Functions": functions}
    assert xlavail.rollup(model, verdict="chapter").functions["meets"].tolist() == [True, True]
    assert xlavail.rollup(model).functions["meets"].tolist() == [True, False]  # two outages of G can overlap


def test_an_output_that_cannot_be_written_is_left_as_it_was(cli, monkeypatch):
    Path("out.xlsx").write_text("precious")
    Path("~$out.xlsx").touch()
    assert cli("rollup", STATION, "-o", "out.xlsx").refused("out.xlsx: the file is open in Excel")
    Path("~$out.xlsx").unlink()

    def as_windows_does(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", as_windows_does)
    assert cli("rollup", STATION, "-o", "out.xlsx").refused("If it is open in Excel, close it")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.xlsx", "precious")]


def test_the_input_is_never_overwritten(cli):
    assert cli("rollup", STATION, "-o", "model.xlsx").status == 0
    assert cli("rollup", "model.xlsx", "-o", Path("model.xlsx").absolute()).refused("never overwritten")
