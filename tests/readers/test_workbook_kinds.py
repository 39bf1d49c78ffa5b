"""Workbooks of other formats, the user's own columns, and xlavail's own workbooks as input."""

import datetime
import struct
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import xlavail
from tests.readers.test_reading import EXPECTED, SHEETS, cells, figures, workbook
from tests.support.files import CASES, DATA, ROOT
from tests.support.office import edited, recalculate, rows_below, values
from xlavail.readers import xlsx_files
from xlavail.readers.models import read_model

KINDS = ("plain", "merged cells", "a notes sheet first", "times", "a percentage", "a unit in the format")


@pytest.fixture(scope="module", params=["ods", "xls"])
def converted(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    edits = {kind: SHEETS[kind] for kind in KINDS} | {"an error": cells(D2=("=1/0", "0"))}
    paths = [workbook(folder / f"{kind}.xlsx", edit) for kind, edit in edits.items()]
    paths += [CASES / "reading" / f"{name}.xlsx" for name in ("date_cells_same_day", "units_row_of_formats")]
    return {path.stem: path for path in recalculate(*paths, ROOT / "workbooks" / "ksc-launch.xlsx", to=request.param)}


def test_ods_and_xls_as_libreoffice_saves_them(cli, converted):
    assert [figures(read_model(converted[kind], {})) for kind in KINDS] == [EXPECTED] * len(KINDS)
    assert cli("rollup", converted["an error"]).refused('Total: "#DIV/0!" is a spreadsheet error')
    logs = [xlavail.demonstrate(converted[name]) for name in ("date_cells_same_day", "units_row_of_formats")]
    assert [(log.downtime_hours, log.failures) for log in logs] == [(pytest.approx(2), 4), (6, 2)]
    assert xlavail.requirements(converted["ksc-launch"]).scenarios["mttr"].tolist() == [216]


def xlsb(path, rows):
    """The least that the [MS-XLSB] records need, since no program here writes the format. None is an error cell."""

    def record(kind, body=b""):
        def seven_bits(number):
            return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + seven_bits(number >> 7)

        return seven_bits(kind) + seven_bits(len(body)) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, value):
        kind, body = (
            (3, b"\7")
            if value is None
            else (6, text(value))
            if isinstance(value, str)
            else (5, struct.pack("<d", value))
        )
        return record(kind, struct.pack("<II", column, 0) + body)

    data = b"".join(
        record(0, struct.pack("<I", n) + bytes(13)) + b"".join(map(cell, range(99), row)) for n, row in enumerate(rows)
    )
    size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    link = '<Relationships><Relationship Id="rId1" Type="{}/worksheet" Target="worksheets/sheet1.bin"/></Relationships>'
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "_rels/.rels",
            link.replace("worksheets/sheet1", "xl/workbook").replace("/worksheet", "/officeDocument").format(schema),
        )
        sheets = record(143) + record(156, struct.pack("<II", 0, 1) + text("rId1") + text("List")) + record(144)
        archive.writestr("xl/workbook.bin", record(131) + sheets + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", link.format(schema))
        archive.writestr(
            "xl/worksheets/sheet1.bin", record(129) + size + record(145) + data + record(146) + record(130)
        )
    return path


def test_xlsb(cli):
    rows = [["ID", "MTBF", "MTTR", "Qty"], ["A", 99, 1, 2]]
    assert xlavail.rollup(xlsb("list.xlsb", rows)).functions["availability"][0] == pytest.approx(0.9801)
    assert cli("rollup", xlsb("list.xlsb", [*rows, ["B", 99, 1, None]])).refused("row 3, Qty", "spreadsheet error")


def test_rows_that_have_only_a_format_are_cut_and_no_others(tmp_path, monkeypatch):
    def formatted_far_down(sheet):
        for row in range(4, 300):
            sheet.cell(row, 7).number_format = "0.0"
        sheet.merge_cells("C2:C3")

    monkeypatch.setattr(xlsx_files, "_WORTH_TRIMMING", 100)
    path = workbook(tmp_path / "list.xlsx", formatted_far_down)
    assert figures(read_model(path, {})) == EXPECTED
    assert len(xlsx_files.XlsxFile(xlavail.errors.Place(), path.read_bytes()).grid("Sheet", 1000).rows) == 3


def test_the_users_own_columns_survive_into_the_workbook_and_back(cli):
    Path("list.csv").write_text(
        "Name,Source,MTBF,MTTR,Cost,Part no,Notes,Checked,Qty,Description,Check\n"
        "Fan,=1+1,999,1,1250.50,007,,2024-05-01,3,Big,ok\nPump,MIL-217,499,1,80,1.10,@home,,2,Small,\n"
    )
    first = cli("rollup", "list.csv", "--column", "Total=", "-o", "one.xlsx", "--json").json
    second = cli("rollup", "one.xlsx", "-o", "two.xlsx", "--json").json
    assert first["functions"] == second["functions"] and first["functions"][0]["availability"] == pytest.approx(
        0.999 * 0.998
    )
    own = {"Source": ["=1+1", "MIL-217"], "Cost": [1250.5, 80], "Part no": ["007", "1.10"], "Notes": [None, "@home"]}
    own |= {
        "Checked": ["2024-05-01", None],
        "Qty (not used)": [3, 2],
        "Description": ["Big", "Small"],
        "Check (not used)": ["ok", None],
    }
    for name in ("one.xlsx", "two.xlsx"):
        rows = rows_below(values(name)["Equipment"], "ID")
        assert {header: [row[header] for row in rows] for header in own} == own
    assert not [
        cell
        for row in openpyxl.load_workbook("two.xlsx")["Equipment"]
        for cell in row
        if cell.value == "=1+1" and cell.data_type == "f"
    ]


def test_a_workbook_is_format_2_only_if_it_has_a_new_column(cli):
    def format_of(**more):
        xlavail.rollup(pd.DataFrame({"ID": ["A"], **more}), output="out.xlsx")
        return openpyxl.load_workbook("out.xlsx", read_only=True).custom_doc_props["xlavail format"].value

    assert [format_of(MTBF=999, MTTR=1, Bought=datetime.date(2020, 1, 1)), format_of(Availability=0.99)] == [1, 2]


@pytest.mark.parametrize(
    ("command", "name", "key"),
    [("requirements", "ksc-scenarios.csv", "scenarios"), ("mission", "stanzel-lcc-lut.csv", "phases")],
)
def test_a_study_takes_its_own_workbook_back(cli, command, name, key):
    flags = ("--target", 0.97) * (command == "mission")
    made = cli(command, ROOT / "workbooks" / "inputs" / name, *flags, "-o", "out.xlsx", "--json").json
    assert cli(command, "out.xlsx", "--json").json == made and len(made[key]) > 2


def test_filled_templates_of_format_1_are_read(tmp_path):
    saved = DATA / "format-1"
    typed = edited(saved / "requirements.xlsx", tmp_path / "typed.xlsx", Hours=16, AffordableMttr=None)
    (row,) = xlavail.requirements(typed).to_dict()["scenarios"]
    assert (row["mttr"], row["mttr_max"]) == (None, pytest.approx(xlavail.mttr_max(0.98, 0.999, 16)))
    assert len(xlavail.requirements(saved / "ksc-scenarios.xlsx").scenarios) == 7
    mission = xlavail.mission(saved / "mission.xlsx")
    assert (mission.target, mission.phases["hours"].tolist(), mission.phases["budget"].tolist()) == (
        0.99,
        [8, 7],
        [1, 0],
    )
    assert xlavail.rollup(saved / "rollup-template.xlsx").items["id"].tolist() == ["PUMP", "FAN", "PLC"]
    assert len(xlavail.rollup(saved / "outage-log.xlsx").items) > 1
