"""Files whose headers mislead, and whose rows show what they mean. Each answer is worked out by hand."""

import math
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

YEAR = ("--start", "2024-01-01", "--end", "2025-01-01")
PUMP, VALVE = 10000 / 10010, 20000 / 20004
BOTH = PUMP * VALVE


def saved(content):
    """Lines end at a bar, and @ is one day. A dict has the sheets of a workbook."""
    if isinstance(content, str):
        Path("table.csv").write_text(content.replace("|", "\n").replace("@", "2024-03-14"), encoding="utf-8")
        return "table.csv"
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in content.items():
        sheet = book.create_sheet(name)
        for line in text.split("|"):
            sheet.append(line.split(","))
    book.save("table.xlsx")
    return "table.xlsx"


def two_stops(header, first, second):
    return f"Start,End,{header}|@ 08:00,@ 10:00,{first}|@ 14:00,@ 17:00,{second}"


def states(header, down, up):
    later = "2024-04-14"
    return f"Start,End,{header}|@ 08:00,@ 10:00,{down}|@ 10:00,{later} 10:00,{up}|{later} 10:00,{later} 11:00,{down}"


def two_items(header, first, second):
    return f"ID,MTBF,MTTR,{header}|P1,10000,10,{first}|V1,20000,4,{second}"


def rates(*rows, header="Item"):
    return "|".join((f"{header},Failure rate (FPMH),MTTR", *rows))


def lines(length, rate, scale=1, per=1):
    return f"Line,{length},Failure rate ({rate}),MTTR|A,{10 * scale},{0.0876 * per},10|B,{5 * scale},{0.0876 * per},4"


def figures(run):
    result = run.json
    if "functions" in result:
        return pytest.approx(1 - result["functions"][0]["availability"], rel=1e-3)
    return pytest.approx((result["downtime_hours"], result["failures"]))


def first_flag(run):
    return shlex.split(re.search(r'--[a-z]+ (?:"[^"]*"|[^ ;]*[^ ;.])', run.json["cautions"][0])[0])


def chosen(cli, refusal, case):
    return cli(*shlex.split(refusal.err.partition(case)[2].splitlines()[1])[1:])


def modes(header, leak, seize, stuck):
    rows = f"1,Pump,Leak,{leak},100,10", f"2,Pump,Seize,{seize},100,10", f"3,Valve,Stuck,{stuck},50,4"
    return rates(*rows, header=f"ID,Item,Failure mode,{header}")


# fmt: off
LOGS = {
    "planned and unplanned": ("Date,Planned downtime (h),Unplanned downtime (min)|@,4,120|2024-03-15,5,0", 11, 1),
    "scheduled hours": ("Date,Scheduled hours,Breakdown hours|@,16,2|2024-03-18,16,1", 3, 2),
    "hours and minutes": ("Start,Hours,Minutes|@ 08:00,2,0|@ 14:00,3,30", 5.5, 2),
    "whole hours": ("Date down,Hour down,Date up,Hour up|@,8,2024-03-15,10", 26, 1),
    "hours down": ("Date down,Hours down|@,8", 8, 1),
    "minutes like times of day": ("Date,Stop time (min)|@,120|2024-04-01,230", 350 / 60, 2),
    "codes like times of day": ("Date,Duration (h),Stop reason|@,2,101|@,3,205", 5, 2),
    "bare planned": ("Date,Planned (h),Unplanned (h)|@,2,1", 3, 1),
    "0800": ("Date,From,To|@,0800,1000|@,2200,0130", 5.5, 2),
    "8.00": ("Datum;Beginn;Ende|14.03.2024;8.00;10.30|20.05.2024;22.00;1.30", 6, 2),
    "AM and PM apart": ("Date,Start,AM/PM,End,AM/PM|@,8:00,AM,1:00,PM", 5, 1),
    "mm:ss": ("Start,Duration (mm:ss)|@ 08:00,120:00|@ 14:00,30:00", 2.5, 2),
    "d:hh:mm": ("Start,Duration (d:hh:mm)|@ 08:00,1:02:30", 26.5, 1),
    "minutes a day": ("Date,Downtime (min/day)|@,90", 1.5, 1),
    "Unix milliseconds": ("start_ms,end_ms|1710403200000,1710410400000", 2, 1),
    "a date for several rows": ("Date,Start,End|@,08:00,10:00|,14:00,15:00|2024-03-15,08:00,09:00", 4, 3),
    "failure, then repair": ("Ausfall am;Reparaturbeginn;Reparaturende|@ 08:00;@ 12:00;@ 14:00", 6, 1),
    "back in service": (
        "Date de panne;Début intervention;Fin intervention;Remise en service|@ 08:00;@ 12:00;@ 13:00;@ 14:00", 6, 1),
    "a ticket around it": ("Opened,Closed,Outage begin,Outage end|@ 03:00,@ 20:00,@ 08:00,@ 10:00", 2, 1),
    "closed later": ("Opened,Resolved,Closed|@ 08:00,@ 10:00,@ 20:00", 2, 1),
    "zones in headers": ("Start (UTC),End (CET)|@ 08:00,@ 11:00", 2, 1),
    "a column of zones": ("Start,End,Timezone|@ 08:00,@ 10:00,UTC|@ 04:00,@ 06:00,America/New_York", 2, 1),
    "two columns of zones": ("Start,Start TZ,End,End TZ|2024-03-31 01:00,CET,2024-03-31 05:00,CEST", 3, 1),
    "changes of state": (
        "Timestamp,Asset,Status|@ 08:00,A,DOWN|@ 09:00,B,DOWN|@ 10:00,A,UP|@ 11:00,B,UP|@ 14:00,A,DOWN|@ 15:00,A,UP",
        4, 2),
    "a sheet a month": (
        {"Jan": "Start,End|2024-01-14 08:00,2024-01-14 10:00", "Feb": "X|Start,End|2024-02-14 08:00,2024-02-14 11:00"},
        5, 2),
    "an unneeded unit": (two_stops("Duration (business hours)", 1, 1), 5, 2),
    **{f"planned by {case[0]} {case[2]}": (two_stops(*case), 5, 1) for case in (
        ("Unplanned?", "Y", "N"), ("Reason", "Bearing", "Planned maintenance"), ("Type", "Corrective", "PdM"),
        ("Type", "Breakdown", "Overhaul"), ("Event type", "U1", "PO"),
        ("Type,Category", "Mechanical,Unplanned", "Mechanical,Planned"))},
    **{f"not planned by {case[0]}": (two_stops(*case), 5, 2) for case in (
        ("Type", "PM motor trip", "Inspection camera down"), ("Shift type", "AM", "PM"), ("Status", "OK", "Open"),
        ("Detection type", "Inspection", "Alarm"), ("Priority class", "Routine", "Emergency"),
        ("Class", "Routine", "Critical"), ("Reason", "Lack of preventive maintenance", "Missed scheduled service"),
        ("Type,Reason", "Breakdown,Bearing", "Breakdown,Planned maintenance"))},
}
LISTS = {
    **{name: (rates("Pump,100,10", "Valve,50,4", f"{name},150,8"), BOTH) for name in ("System", "Gesamtsystem")},
    "levels": (rates("1,Skid,150,8", "2,Pump,100,10", "2,Valve,50,4", header="Level,Item"), BOTH),
    "outline": (rates("1,Skid,150,8", "1.1,Pump,100,10", "1.2,Valve,50,4", header="WBS,Item"), BOTH),
    "a sum by chance": (rates("Pump,100,10", "Valve,50,4", "Vent,50,4"), BOTH * VALVE),
    **{f"modes by {case[0]}": (modes(*case), BOTH) for case in (
        ("Alpha", 0.6, 0.4, 1), ("Half", 0.5, 0.5, 1), ("Share", "60%", "40%", "100%"),
        ("Mode failure rate (FPMH)", 60, 40, 50))},
    "quantity times rate": ("Item,Qty,Qty x Failure rate (FPMH),MTTR|Pump,2,200,10", PUMP**2),
    **{unit: (lines("Length (km)", unit), BOTH) for unit in ("f/km.yr", "per km-year", "1/(km·a)", "f/yr/km")},
    "miles": (lines("Length (miles)", "f/mile-yr"), BOTH),
    "100 km": (lines("Length (km)", "per 100 km per year", per=100), BOTH),
    "metres": (lines("Length (m)", "1/km/yr", scale=1000), BOTH),
    "per 100 years": ("Item,Failures per 100 years,MTTR|Pump,87.6,10", PUMP),
    "repairs a year": ("Item,λ (occ/yr),μ (rep/yr)|Pump,0.876,876", PUMP),
    "millions of hours": ("Item,MTBF (Mio. h),MTTR|Pump,0.01,10", PUMP),
    "a unit in a note": ("Item,MTBF,MTTR|Pump,10000,600||Note: MTTR in minutes", PUMP),
    "a unit in a title": ("Failure rates in FPMH|Item,Failure rate,MTTR|Pump,100,10", PUMP),
    "value and unit": ("Item,MTBF,,MTTR,|,Value,Unit,Value,Unit|Pump,10000,h,600,min", PUMP),
    "unavailability": ("Service,Unavailability|ISP,0.001|Cloud,0.0005", 0.999 * 0.9995),
    "in percent": ("Dienst;Nichtverfügbarkeit (%)|ISP;0,1|Cloud;0,05", 0.999 * 0.9995),
    "an option's unit": ({"List": "ID,MTBF,MTTR|P,1000,2", "Options": "Option,Value,Unit|aldt,2,days"}, 1000 / 1050),
    **{case[0]: (two_items(*case), BOTH) for case in (
        ("Number", 4711, 4712), ("Unit", "m", "s"), ("Duty (kW)", 55, 3), ("Repair rate (EUR/h)", 85, 85),
        ("Priority", "High", "Low"), ("Life (years)", 20, 15), ("Stock quantity", 3, 7), ("Repair man-hours", 40, 8),
        ("Availability (weeks)", 6, 8), ("MDT", 10, 4))},
}
# The first flag that the caution names leads to the answer.
SETTLED = {
    **{up: (states("Status", "Jam", up), (3, 2)) for up in ("Automatik", "Execute", "Generating")},
    "a code for running": (states("Code", 7, 2), (3, 2)),
    "running": (two_stops("Running", 0, 1), (2, 1)),
    "not down": (two_stops("Equipment down?", "Y", "N"), (2, 1)),
    "cancelled": (two_stops("Status", "Closed", "Cancelled"), (2, 1)),
    "a warning": (two_stops("Severity", "Stop", "Warning"), (2, 1)),
    "maintenance": (two_stops("Type", "Breakdown", "Maintenance"), (5, 1)),
    "no date": ("Start,End|@ 08:00,@ 10:00|1970-01-01 00:00,2024-06-01 00:00", (2, 1)),
    "reported earlier": ("Report date,Actual start,Actual finish|@ 08:00,@ 12:00,@ 14:00", (6, 1)),
    "MDT": (two_items("MDT", 34, 4), 1 - 10000 / 10034 * VALVE),
    "travel": (two_items("Travel time (h)", 24, 0), 1 - 10000 / 10034 * VALVE),
    "prose functions": (two_items("Function", "Moves water", "Stops flow"), 1 - BOTH),
    "a line": (rates("Pump,100,10", "Valve,50,4", "Line,150,4"), 1 - BOTH),
    "a rough sum": (rates("1,Skid,170,8", "1.1,Pump,100,10", "1.2,Valve,50,4", header="WBS,Item"), 1 - BOTH),
    "an unnamed sum": (rates("Pump,100,10", "Valve,50,4", "Skid,150,8"), 1 - BOTH),
}
CAUTIONED = {
    "a slip": ("Date,Start,End|@,14:05,14:00", "next day"),
    "no PM": ("Date,Start,End|@,11:00,1:00", "PM"),
    "rows of months": ("Month,Failures,Downtime (h)|2024-01-01,4,20|2024-02-01,3,6", '"Failures"'),
    "duty and standby": (two_items("Configuration", "Duty/standby", ""), "redundancy"),
    "2 x 100%": (two_items("Configuration", "2 x 100%", "1 x 100%"), "redundancy"),
    "two delays": (two_items("Travel time (h),Waiting time (h)", "4,20", "8,40"), '"Travel time (h)"'),
    "unshared modes": (rates("1,Pump,Leak,100,10", "2,Pump,Seize,100,10", header="ID,Item,Failure mode"), "modes"),
    "effects, not shares": (modes("Effect probability", 0.5, 0.5, 1), "modes"),
    "a failure with no time": ("Failure date,Repair start,Repair end|2024-03-12,@ 10:00,@ 12:00", "Repair start"),
    "lengths with no unit": (lines("Length", "1/km/yr"), '"Length" has no unit'),
    "options with no headers": ({"List": two_items("Site", "N", "S"), "Options": "where,Site=N"}, "Option and Value"),
}
# No command is proposed, since none would give the right figure.
REFUSED = {
    "hours up": ("Date,Operating hours|@,22", "is time up"),
    "uptime": ("Date,Uptime (h)|@,22", "is time up"),
    "total repair time": ("ID,Failures,Total repair time (h),MTBF|Pump,3,30,10000", "total of many repairs"),
    "hours a year": ("ID,Failure rate (1/yr),Outage time (h/yr)|Pump,0.01,0.1", "total of many repairs"),
    "MTTR a year": ("ID,MTBF,MTTR (h/yr)|Pump,100,0.1", "total of a period"),
    "a second table": ("ID,MTBF,MTTR|Pump,10000,10|Fan,100,1||ID,MTBF (years),MTTR (days)|Motor,5,1", "second table"),
    "no lengths": ("ID,Failure rate (1/km/yr),MTTR|A,0.1,10", "column of lengths"),
}
# fmt: on


@pytest.fixture
def run(cli):
    def run(content, *flags):
        is_list = re.search("MTBF|MTTR|Failure rate", str(content))
        command = ("rollup", saved(content)) if is_list else ("demonstrate", saved(content), *YEAR)
        return cli(*command, "--json", *flags)

    return run


@pytest.mark.parametrize(("content", "hours", "failures"), LOGS.values(), ids=LOGS)
def test_a_log_is_right_with_no_caution(run, content, hours, failures):
    result = run(content)
    assert (figures(result), result.json["cautions"]) == ((hours, failures), [])


@pytest.mark.parametrize(("content", "availability"), LISTS.values(), ids=LISTS)
def test_a_list_is_right_with_no_caution(cli, content, availability):
    result = cli("rollup", saved(content), "--json", "-o", "out.xlsx")
    for each in (result, cli("rollup", "out.xlsx", "--json")):
        assert (figures(each), each.json["cautions"]) == (1 - availability, [])


@pytest.mark.parametrize(("content", "answer"), SETTLED.values(), ids=SETTLED)
def test_a_caution_has_a_flag_that_works(run, content, answer):
    result = run(content, *first_flag(run(content)))
    assert (figures(result), result.json["cautions"]) == (answer, [])


@pytest.mark.parametrize(("content", "words"), CAUTIONED.values(), ids=CAUTIONED)
def test_a_caution_names_the_cause(run, content, words):
    assert run(content).cautioned(words)


@pytest.mark.parametrize(("content", "words"), REFUSED.values(), ids=REFUSED)
def test_no_wrong_way_is_proposed(run, content, words):
    refusal = run(content)
    assert refusal.refused(words) and refusal.proposed[0] == "inspect"


@pytest.mark.parametrize("case", [("Number", 1, 2), ("Population", 120, 35), ("Service interval (h)", 4000, 8000)])
def test_a_column_of_two_meanings_changes_no_figure(run, case):
    result = run(two_items(*case))
    assert figures(result) == 1 - BOTH and result.cautioned(case[0])


def test_the_planned_part_of_a_row(run):
    assert run(LOGS["planned and unplanned"][0]).json["planned_hours"] == 9


def test_a_zone_in_a_header_beats_the_flag(run):
    log = "Start (UTC),End (UTC)|2024-03-31 00:30,2024-03-31 04:30"
    assert figures(run(log, "--timezone", "Europe/Berlin")) == (4, 1)


def test_a_short_year_first(run):
    result = run("Start,End|24/03/14 08:00,24/03/14 10:00|24/05/20 22:00,24/05/21 01:30")
    assert figures(result) == (5.5, 2) and result.cautioned("year to come first")
    result = run("Start,End|14/03/24 08:00,14/03/24 10:00|20/05/24 22:00,21/05/24 01:30")
    assert (figures(result), result.json["cautions"]) == ((5.5, 2), [])


def test_the_choice_of_decimal_mark_quotes_the_file(cli, run):
    refusal = run("Datum;Dauer [Min]|14.03.2024;1.200")
    assert refusal.refused('If "1.200" means 1200') and figures(chosen(cli, refusal, "means 1200")) == (20, 1)


def test_a_rate_that_may_be_for_all_units(cli, run):
    refusal = run("ID,Qty,Total failure rate (FPMH),MTTR|Pump,2,200,10")
    assert figures(chosen(cli, refusal, "all its row's units")) == 1 - PUMP**2


def test_a_budget_with_no_unit_beside_minutes(cli):
    name = saved("Phase,MTBF (h),Duration (min),MTTR (min),Budget|A,400,900,30,60")
    result = cli("mission", name, "--json", *first_flag(cli("mission", name, "--json"))).json
    # To first order, a failure comes and its repair outlasts the hour.
    assert 1 - result["availability"] == pytest.approx(15 / 400 * math.exp(-2), rel=0.05) and not result["cautions"]


@pytest.mark.parametrize("header", ["Aufzug", "Grúa", "Registration"])
def test_assets_under_other_names(run, header):
    assert [asset["downtime_hours"] for asset in run(two_stops(header, "Nord", "Ost")).json["assets"]] == [3, 2]
