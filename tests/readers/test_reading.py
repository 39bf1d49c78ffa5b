"""Each ordinary way of saving or typing a list gives the clean file's model, or a message that names the cause."""

import datetime
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from xlavail.readers.models import LIST, read_model

CLEAN = """ID,Name,Function,Total,Required,Redundancy,MTBF,MTTR,Duty cycle
P1,Pumpe groß,Kühlung,2,1,standby,35000,1.5,0.5
V1,Valve,Kühlung,1,1,,8760,0.5,1
"""


def figures(model):
    keys = ("id", "name", "functions", "total", "required", "redundancy")
    return [
        [*(getattr(item, key) for key in keys), *(round(x, 9) for x in (item.mtbf, item.mttr, item.duty_cycle))]
        for item in model.items
    ]


EXPECTED = [
    ["P1", "Pumpe groß", ("Kühlung",), 2, 1, "standby", 35000, 1.5, 0.5],
    ["V1", "Valve", ("Kühlung",), 1, 1, "active", 8760, 0.5, 1],
]


def changed(*pairs, text=CLEAN):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


HEADER, FIRST, SECOND = CLEAN.splitlines(keepends=True)
EUROPEAN = changed(",", ";", ".", ",")
TYPED = {
    "clean": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": changed(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows code page": CLEAN.encode("cp1252"),
    "a stray byte in utf-8": CLEAN.replace("ß", "@")
    .replace("Duty cycle", "Duty cycle,äöü")
    .encode()
    .replace(b"@", b"\xdf"),
    "decomposed accents": changed("Kühlung,1", "Ku\u0308hlung,1"),
    "windows line ends": changed("\n", "\r\n"),
    "old mac line ends": changed("\n", "\r"),
    "semicolons and decimal commas": EUROPEAN,
    "thousands points": changed("35000", "35.000", "8760", "8.760", text=EUROPEAN),
    "thousands commas": changed("35000", '"35,000"'),
    "thousands spaces": changed("35000", "35\u00a0000", "8760", "8'760"),
    "exponents": changed("35000", "3.5E+04", "8760", "8.76×10³"),
    "full-width digits": changed("35000", "３５０００"),
    "whole numbers with a point": changed(",2,1,", ",2.0,1.0,"),
    "a sep line": "sep=;\n" + EUROPEAN,
    "spaces everywhere": changed(",", " , ", "Pumpe groß", "Pumpe\u00a0groß"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "trailing separators": HEADER + changed("\n", ",\n", text=FIRST + SECOND),
    "title rows": "Plant 7, equipment list\nName,Annual review\n\n" + CLEAN,
    "empty rows": HEADER + "\n" + FIRST + ",,,,\n   \n" + SECOND + "\n\n",
    "an empty first column": "".join("," + line for line in CLEAN.splitlines(keepends=True)),
    "a totals row": CLEAN + "Total,,,3,2,,43760,2,\n",
    "a totals row by another name": CLEAN + "Plant total,,,3,2,,43760,2,\n",
    "subtotals": HEADER + FIRST + "Pumps subtotal,,Kühlung,2,1,,35000,1.5,\n" + SECOND,
    "a units row of dashes": HEADER + "-,-,-,-,-,-,-,-,-\n" + FIRST + SECOND,
    "notes below": CLEAN + "\nFigures from the vendor, as of May\nNote: check these\n",
    "the header again": HEADER + FIRST + HEADER + SECOND,
    "a units row": HEADER
    + ",,,pcs,pcs,,[h],min,%\n"
    + changed("1.5,0.5", "90,50", "0.5,1", "30,100", text=FIRST + SECOND),
    "groups above the header": "Identity,,,Count,,,Times,,\n" + CLEAN,
    "synonyms": changed(
        "ID", "Tag", "Total", "Qty", "MTBF", "MTTF Hr", "MTTR", "mean_time_to_repair", "Duty cycle", "DutyCycle"
    ),
    "letter case": changed(HEADER, HEADER.upper(), "standby", "Stand-by", "Kühlung,1", "KÜHLUNG.,1"),
    "units in headers": changed("MTTR", "MTTR (min)", "1.5", "90", "8760,0.5", "8760,30"),
    "units in cells": changed("1.5", "1h 30m", "8760,0.5", "1 year,0:30", "0.5\n", "50%\n"),
    "a rate in FPMH": changed("MTBF", "λ (FPMH)", "35000", repr(1e6 / 35000), "8760", repr(1e6 / 8760)),
    "a rate in FIT": changed("MTBF", "FIT", "35000", repr(1e9 / 35000), "8760", "1 per year"),
    "a rate per 10⁶ h": changed("MTBF", "Failure rate /10⁶ h", "35000", repr(1e6 / 35000), "8760", repr(1e6 / 8760)),
    "a dash for nothing": changed(",,8760", ",-,8760"),
    "other columns": changed("Duty cycle", "Duty cycle,Total cost,MTBF source", "0.5\n", "0.5,900,vendor\n"),
    "a misspelt header": changed("Required", "Requried"),
    "headers in other words": changed("Total", "Number in system", "Required", "Minimum number needed"),
    "control characters": changed("Valve", "Valve\0"),
}

REFUSED = {
    "an MTBF of 0": (changed("35000", "0"), 'row 2, MTBF: "0" is not a number above 0'),
    "required above total": (changed("2,1", "2,3"), "row 2, Required: 3 is more than Total (2)."),
    "a duplicate ID": (changed("V1", "p1"), 'row 3, ID: "p1" is already the ID of row 2'),
    "two MTBF columns": (changed("Duty cycle", "MTTF"), '"MTBF" and "MTTF" both look like MTBF'),
    "MTBF against failure rate": (
        changed("Duty cycle", "Failure rate"),
        "gives an MTBF of 2 h, but the row says 35000 h",
    ),
    "no MTBF column": (changed("MTBF", "Life span"), "no MTBF or Failure rate column"),
    "no MTTR column": (changed("MTTR", "Duration"), '--column "MTTR=its header"'),
    "an unknown unit": (changed("MTBF", "MTBF (cycles)"), '"(cycles)" is not a unit'),
    "minutes or months": (changed("1.5", "3 m"), '"m" is not one'),
    "a unit in the title": ("All times in minutes\n" + CLEAN, '"minutes" may be meant for MTTR'),
    "a doubtful comma": (changed("35000", '"35,000"', "1.5,0.5", "2,1", "0.5", "1"), "could mean 35000 or 35"),
    "a doubtful point": (changed("35000", "35.000", "1.5,0.5", "2,1", "0.5", "1"), "could mean 35 or 35000"),
    "a doubtful percentage": (changed("Duty cycle", "Duty cycle (%)"), "no value is above 1"),
    "a percentage without its sign": (changed("0.5\n", "50\n"), "for 50%, write 0.5"),
    "an unquoted comma": (changed("1.5", "1,5"), "row 2: 10 cells under 9 headers"),
    "an unclosed quote": (changed("Pumpe", '"Pumpe'), "row 2: a quotation mark is not closed"),
    "an empty MTTR": (changed("1.5", ""), "row 2, MTTR: the cell is empty"),
    "a half-filled last row": (CLEAN + "\nV2\n", "row 5, MTTR: the cell is empty"),
    "a row with no name": (CLEAN + ",,,3,2,,43760,2,\n", "row 4, Name: the row has no ID"),
    "words in a number": (changed("1.5", "about 2"), '"about 2" is not a number'),
    "not a number": (changed("1.5", "NaN"), '"NaN" is not a number'),
    "a spreadsheet error": (changed("1.5", "#DIV/0!"), "is a spreadsheet error"),
    "half a unit": (changed("2,1", "2.5,1"), "is not a whole number"),
    "an unknown redundancy": (changed("standby", "stanby"), 'Did you mean "standby"?'),
    "functions listed with commas": (changed("Kühlung,1", '"Kühlung, Luft",1'), "looks like a list"),
    "a crew with no table": (changed("Name", "Crew"), "needs a row in a Crews table"),
    "an error factor for a shape": ("ID,MTBF,MTTR,Repair,Repair shape\nA,9,1,lognormal,5", "natural logarithm"),
    "an empty file": ("", "the file is empty"),
    "only blank lines": ("\n\n", "there is nothing in it"),
    "only headers": (HEADER, "no rows below them"),
    "no headers": (FIRST + SECOND, "no row has headers"),
    "an old .xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "old .xls workbook"),
    "a corrupt workbook": (b"PK\3\4" + bytes(range(200)), "damaged"),
    "a binary file": (bytes(range(256)) * 4, "not a text file"),
    "a web page": ("<html><table></table></html>", "web page"),
}


def saved(content, path="list.csv"):
    Path(path).write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("kind", TYPED)
def test_text_file(tmp_path, kind):
    assert figures(read_model(saved(TYPED[kind], tmp_path / "list.CSV"), {})) == EXPECTED


@pytest.mark.parametrize("kind", REFUSED)
def test_refused_text_file(cli, kind):
    content, words = REFUSED[kind]
    assert cli("rollup", saved(content), "-o", "out.xlsx").refused("list.csv", words)
    assert [path.name for path in Path().iterdir()] == ["list.csv"]


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Насос охлаждения реактора"), ("cp932", "冷却ポンプの予備機")]
)
def test_other_code_pages(tmp_path, encoding, name):
    path = saved(f"Name,MTBF,MTTR\n{name},100,1\n".encode(encoding), tmp_path / "list.txt")
    assert "--encoding" in read_model(path, {}).notes[0]
    assert read_model(path, {"encoding": encoding}).items[0].name == name


def test_all_problems_come_in_one_message(cli):
    Path("model").mkdir()
    saved(changed("35000", "0", "Kühlung,1", "Kühlng,1"), "model/equipment.csv")
    saved('Function,Logic\nKühlung,"SERIES(P1, V-1)"\n', "model/FUNCTIONS.csv")
    run = cli("rollup", "model")
    assert run.refused(
        "row 2, MTBF", 'row 3, Function: "Kühlng" is not in the Functions table. Did you mean "Kühlung"?'
    )
    assert run.refused('FUNCTIONS.csv, row 2, Logic: no item "V-1". Did you mean "V1"?')


def test_what_is_left_out_or_doubtful_is_said(cli):
    assert "left out row 4: a totals row" in cli("rollup", saved(TYPED["a totals row"])).err
    assert "taken as two functions" in cli("rollup", saved(changed("Kühlung,1", "Kühlng,1"))).err
    assert 'V1 count only toward "System"' in cli("rollup", saved(changed("Kühlung,1", ",1"))).err
    assert "P1 is standby, but has no spare" in cli("rollup", saved(changed("2,1,standby", "2,,standby"))).err
    saved("Function\nKühlung\n", "Functions.csv")
    assert "Functions.csv beside it went unread" in cli("rollup", saved(CLEAN, "Equipment.csv")).err
    assert cli("rollup", "lst.csv").refused('Did you mean "list.csv"?')


def test_flags_settle_what_the_file_leaves_open(cli):
    clean = cli("rollup", saved(CLEAN), "--json").json
    minutes = saved(changed("MTTR", "Duration", "1.5", "90", "8760,0.5", "8760,30"))
    assert cli("rollup", minutes, "--column", "MTTR (min)=duration", "--json").json == clean
    assert cli("rollup", minutes, "--column", "MTTR=Duraton").refused('Did you mean "Duration"?')
    assert cli("rollup", minutes, "--column", "MTR=Duration").refused('Did you mean "MTTR"?')
    assert cli("rollup", saved(changed("Duty cycle", "MTTF")), "--column", "MTBF=MTBF").status == 0
    doubtful = saved(REFUSED["a doubtful comma"][0])
    mtbms = [cli("rollup", doubtful, "--decimal", mark, "--json").json["items"][0]["mtbm"] for mark in ".,"]
    assert mtbms == pytest.approx([35000, 35])


def workbook(path, edit):
    book = openpyxl.Workbook()
    for line in CLEAN.splitlines():
        book.active.append([float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")])
    edit(book.active)
    book.save(path)
    return path


def cells(**contents):
    def edit(sheet):
        for address, (value, number_format) in contents.items():
            sheet[address], sheet[address].number_format = value, number_format

    return edit


def with_a_title(sheet):
    sheet.insert_rows(1, 2)
    sheet.insert_cols(1)
    sheet["A1"] = "Equipment list"
    sheet.merge_cells("A1:J1")


def with_a_header_of_two_rows(sheet):
    sheet.insert_rows(2)
    sheet["G2"], sheet["H2"] = "(h)", "(h)"
    for column in "ABCDEFI":
        sheet.merge_cells(f"{column}1:{column}2")


SHEETS = {
    "plain": lambda sheet: None,
    "merged cells": lambda sheet: sheet.merge_cells("C2:C3"),
    "a title": with_a_title,
    "a header of two rows": with_a_header_of_two_rows,
    "a notes sheet first": lambda sheet: sheet.parent.create_sheet("Notes", 0).append(["Name", "Read me"]),
    "numbers as text": cells(G2=("35,000.0", "@"), H2=(" 1.5", "@")),
    "times": cells(H2=(1.5 / 24, "h:mm"), H3=(datetime.timedelta(minutes=30), "[h]:mm"), G3=(365, "h:mm")),
    "a percentage": cells(I1=("Duty cycle (%)", "General"), I2=(0.5, "0%"), I3=(100, "0")),
    "a unit in the format": cells(H2=(90, '0 "min"'), G3=(1, '0.0" years"')),
    "formulas beside the table": cells(K2=("=G2*2", "0")),
}


@pytest.mark.parametrize("kind", SHEETS)
def test_workbook(tmp_path, kind):
    assert figures(read_model(workbook(tmp_path / "list.xlsm", SHEETS[kind]), {})) == EXPECTED


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (cells(I2=("=1/2", "0")), 'Sheet, row 2, Duty cycle: "=1/2" is a formula with no saved value'),
        (cells(H2=(datetime.date(2024, 5, 1), "d-mmm")), "is a date"),
        (cells(D3=(True, "General")), '"TRUE" is not a number'),
        (lambda sheet: sheet.parent.copy_worksheet(sheet), "Sheet and Sheet Copy could each be the Equipment table"),
    ],
)
def test_refused_workbook(cli, edit, words):
    assert cli("rollup", workbook("list.xlsx", edit)).refused(words)


def test_choosing_a_sheet(cli):
    assert (
        cli("rollup", workbook("list.xlsx", lambda s: s.parent.copy_worksheet(s)), "--sheet", "sheet copy").status == 0
    )


def test_dataframes(tmp_path):
    frame = pd.read_csv(saved(CLEAN, tmp_path / "list.csv"))
    assert figures(read_model(frame, {})) == figures(read_model({"equipment": frame.set_index("ID")}, {})) == EXPECTED
    assert figures(read_model(frame.convert_dtypes().assign(MTTR=pd.to_timedelta(frame["MTTR"], "h")), {})) == EXPECTED


def test_limits(cli):
    many = "ID,MTBF,MTTR\n" + "".join(f"U{n},1,1\n" for n in range(LIST.most_rows + 1))
    assert cli("rollup", saved(many)).refused("100,001 rows are more than the limit of 100,000")
    with zipfile.ZipFile("large.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = 2**30 + 1
    assert cli("rollup", "large.xlsx").refused("limit of 1 GB")
