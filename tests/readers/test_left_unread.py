"""What a model says, but no figure counts, gets a caution: it could otherwise turn a miss into MEETS."""

from pathlib import Path

import pandas as pd
import pytest

import xlavail
from tests.support.office import named, recalculate, values
from xlavail import InputError

PUMPS = pd.DataFrame({"ID": ["A", "B"], "MTBF": [1000, 2000], "MTTR": [4, 8]})
MISSION = {"Required availability": 0.99, "Mission time": 100, "Allowed downtime": 0}


def codes(result):
    return [note.code for note in result.cautions]


def requiring(asked, as_breakdown):
    if as_breakdown:
        return pd.concat([pd.DataFrame([{"ID": "F"} | asked]), PUMPS.assign(Parent="F")], ignore_index=True)
    return {"Equipment": PUMPS, "Functions": pd.DataFrame([{"Function": "F"} | asked])}


@pytest.mark.parametrize("as_breakdown", [False, True])
class TestRequirements:
    @pytest.mark.parametrize("header", ["Mission availability target", "Target mission availability"])
    def test_a_mission_target_in_other_words(self, header, as_breakdown):
        assert xlavail.rollup(requiring(MISSION | {header: 0.9}, as_breakdown)).missed  # exp(-0.15) is 0.86

    @pytest.mark.parametrize(
        "header",
        ["Mission success probability", "Required mission reliability", "Mission requirement", "Min reliability"],
    )
    @pytest.mark.parametrize("chance", [0.9, "90%"])
    def test_what_may_be_one_comes_with_its_flag(self, header, chance, as_breakdown):
        model = requiring(MISSION | {header: chance}, as_breakdown)
        (said,) = xlavail.rollup(model).cautions
        assert f"Required mission availability={header}" in said
        taken = xlavail.rollup(model, columns={"Required mission availability": header})
        assert (taken.missed, taken.cautions) == (True, ())

    @pytest.mark.parametrize(
        "header",
        [
            "Max downtime (h/year)",
            "Max outage (h)",
            "Required MTBF",
            "RTO",
            "Max MTTR",
            "Downtime budget (h/yr)",
            "Allowed downtime per year",
            "Restore within (h)",
            "Nines",
            "Max unavailability",
        ],
    )
    def test_one_that_is_not_tested(self, header, as_breakdown):
        result = xlavail.rollup(requiring({"Required availability": 0.99, header: 4}, as_breakdown))
        assert [header in note for note in result.cautions] == [True]

    @pytest.mark.parametrize(
        ("header", "cell"), [("SLO", "99.99%"), ("Max outage", "< 4 h"), ("Service guarantee", "99.9%")]
    )
    def test_one_that_is_typed_as_text(self, header, cell, as_breakdown):
        result = xlavail.rollup(requiring({"Required availability": 0.99, header: cell}, as_breakdown))
        assert any(header in note for note in result.cautions)

    @pytest.mark.parametrize("header", ["Max power (kW)", "Min flow", "Emission limit", "Drawing", "Weight"])
    def test_the_users_other_columns_are_left_in_peace(self, header, as_breakdown):
        assert not xlavail.rollup(requiring({"Required availability": 0.99, header: 40}, as_breakdown)).cautions


@pytest.mark.parametrize("aldt", [{}, {"ALDT": 1}])
@pytest.mark.parametrize(
    ("header", "cautioned"),
    [
        *((header, True) for header in ("Call-out time", "Response time (h)", "Spares lead time", "Restart time")),
        *((header, True) for header in ("Lead time (weeks)", "Time to detect", "Lieferzeit", "Max response (h)")),
        *((header, False) for header in ("Response time (ms)", "Detection", "Start-up current", "Call-out cost")),
        *((header, True) for header in ("Time to site (h)", "Drive time", "MTTD (h)", "MTTA", "Avg travel")),
        *((header, False) for header in ("Frequency response (Hz)", "Travel (mm)", "Call-out fee", "Drawing callout")),
    ],
)
def test_a_time_that_may_add_to_the_downtime(header, cautioned, aldt):
    result = xlavail.rollup(PUMPS.assign(**aldt, **{header: [6, 3.5]}))
    assert [header in note for note in result.cautions] == [True] * cautioned


@pytest.mark.parametrize("header", ["Switchover", "Start failure", "Induced rate", "PM time"])
def test_infinite_is_no_blank_where_it_means_the_opposite(header):
    with pytest.raises(InputError, match=f'{header}: "inf" is not'):
        xlavail.rollup(PUMPS.assign(**{header: ["inf", "0"]}))


def test_an_infinite_requirement_is_refused_and_an_infinite_limit_is_none():
    with pytest.raises(InputError, match='Required availability: "∞" is not'):
        xlavail.rollup(requiring({"Required availability": "∞"}, False))
    model = requiring({"Required availability": 0.99, "Max MDT": "inf"}, False)
    assert xlavail.rollup(model | {"Equipment": PUMPS.assign(MTBPM="∞")}).functions["meets"].all()


def test_redundancy_in_the_trades_words():
    pairs = PUMPS.assign(Total=2, Required=1)
    theirs, ours = (
        xlavail.rollup(pairs.assign(Redundancy=words)).functions["availability"][0]
        for words in (["Duty/standby", "Duty / assist"], ["standby", "active"])
    )
    assert theirs == ours != xlavail.rollup(pairs).functions["availability"][0]
    with pytest.raises(InputError, match=r"N\+1.* under Total"):
        xlavail.rollup(pairs.assign(Redundancy=["N+1", "active"]))
    assert "write standby" in xlavail.rollup(pairs.assign(**{"Duty/standby": ["yes", "no"]})).cautions[0]


def source(top, first, second):
    rows = [{"ID": "TOP"}, {"ID": "SRC", "Parent": "TOP"} | top]
    rows += [{"ID": "A", "Parent": "SRC", "MTBF": 1000, "MTTR": 4} | first]
    return pd.DataFrame([*rows, {"ID": "B", "Parent": "SRC", "MTBF": 1000, "MTTR": 4} | second])


EITHER, COPIES = {"Children needed": 1}, {"Total": 2, "Required": 1}
SLIPS = [
    (source(EITHER, {}, {"Switchover": 0.5}), "idle-switchover"),
    (source(COPIES, {"MTBF": 5000}, {"Switchover": 0.5}), "idle-switchover"),
    (source(EITHER, {}, COPIES | {"Switchover": 0.5}), None),
    (source({}, {}, {"Switchover": 0.5}), None),
    (source(COPIES, {}, {}), "copies-of-twins"),
    (source(COPIES, {"MTBF": 5000}, {}), None),
    (source(COPIES | EITHER, {}, {}), "copies-of-twins"),
    (source(COPIES | {"Children needed": 2}, {}, {}), None),
]


def test_slips_in_a_breakdown_and_in_its_template(tmp_path):
    paths = [xlavail.template("rollup", tmp_path / f"{n}.xlsx", model=rows) for n, (rows, _) in enumerate(SLIPS)]
    for (rows, code), path in zip(SLIPS, recalculate(*paths), strict=True):
        result = xlavail.rollup(rows)
        assert codes(result) == [code] * bool(code)
        assert named(values(path), "Caution") == (f"Caution: {result.cautions[0]}" if code else None)


def test_twins_by_their_names():
    result = xlavail.rollup(source(COPIES, {"Name": "Duty pump"}, {"Name": "Standby pump", "MTBF": 900}))
    assert codes(result) == ["copies-of-twins"]
    assert any("SRC (2 copies, of which 1 must work) has A, B" in note for note in result.notes)


def test_a_transfer_entered_as_the_caution_says():
    transfer = pd.DataFrame([{"ID": "T", "Parent": "TOP", "MTBF": 1000, "MTTR": 0, "ALDT": 0.5}])
    result = xlavail.rollup(pd.concat([source(EITHER, {}, {}), transfer], ignore_index=True))
    assert result.functions["availability"][0] == pytest.approx((1 - (4 / 1004) ** 2) * 1000 / 1000.5)
    assert not result.cautions


def test_columns_for_other_commands_are_not_called_ignored():
    rows = PUMPS.assign(**{"Unit cost": 5, "Colour": "red"})
    assert any("ignored Colour; left Unit cost for other commands" in note for note in xlavail.rollup(rows).notes)
    assert xlavail.inspect(rows).columns["basis"].notna().tolist() == [True] * 4 + [False]


def with_options(folder, rows=PUMPS, **options):
    Path(folder).mkdir()
    rows.to_csv(Path(folder, "Equipment.csv"), index=False)
    pd.DataFrame(options.items(), columns=["Option", "Value"]).to_csv(Path(folder, "Options.csv"), index=False)
    return folder


def test_options_that_a_command_does_not_follow(tmp_path):
    first, same, other = (with_options(tmp_path / name, aldt=x) for name, x in (("a", 2), ("b", 2), ("c", 24)))
    assert not xlavail.compare([first, same]).cautions
    assert "ALDT was ignored: the first model's" in xlavail.compare([first, other]).cautions[0]
    assert not xlavail.compare([first, other], aldt=1).cautions
    assert "(ALDT) were applied to this one too" in xlavail.compare([first, PUMPS]).cautions[0]
    chapter, exact = (with_options(tmp_path / word, verdict=word, target=0.999) for word in ("chapter", "exact"))
    assert "only rollup follows" in xlavail.allocate(chapter).cautions[0]
    assert "target is 0.999, but" in xlavail.compare([exact, exact]).cautions[0]
    assert not xlavail.allocate(exact).cautions + xlavail.rollup(chapter).cautions


def test_a_template_keeps_the_target_of_an_options_sheet(tmp_path):
    filled = xlavail.template("rollup", tmp_path / "filled.xlsx", model=with_options(tmp_path / "a", target=0.999))
    assert xlavail.rollup(filled).functions["required_availability"].tolist() == [0.999]


def test_naming_one_of_several_delays_leaves_the_caution_on_the_others():
    rows = PUMPS.assign(**{"Call-out time": 2, "Restart time": 2})
    (said,) = xlavail.rollup(rows, columns={"ALDT": "Call-out time"}).cautions
    assert '"Restart time" was ignored' in said and 'add it to "Call-out time"' in said
    assert not xlavail.rollup(rows.assign(ALDT=4), columns={"ALDT": "ALDT"}).cautions


def test_no_default_stands_in_for_never():
    theirs = xlavail.rollup(PUMPS.assign(MTBPM=["never", None]), default={"MTBPM": 500})
    assert theirs.functions.equals(xlavail.rollup(PUMPS.assign(MTBPM=[None, 500])).functions)
    with pytest.raises(InputError, match="must be able to fail"):
        xlavail.rollup(PUMPS.assign(MTBF=["inf", "900"]), default={"MTBF": 100})


def test_hot_standby_with_a_blank_required():
    result = xlavail.rollup(PUMPS.assign(Total=2, Required=[None, 1], Redundancy="hot standby"))
    assert "all the units of A were" in result.cautions[0]


def test_buying_a_unit_does_not_count_a_transfer():
    rows = source(EITHER, {}, {"Switchover": 0.5, "Unit cost": 1, "Max total": 2})
    result = xlavail.optimize(rows, target=0.999995)
    assert (result.cost, codes(result).count("idle-switchover")) == (1, 1)
