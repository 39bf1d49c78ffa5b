"""The functions in a real LibreOffice, installed by our own command."""

import math
import os
import re
import socket
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import openpyxl
import psutil
import pytest

import xlavail
from tests.support import oracle
from tests.support.calc import addin_command, convert, open_calc, private_settings
from tests.support.files import MODELS, ROOT
from tests.support.office import differences, edited, lacking, named, soffice, values
from xlavail.addin import wire

SELF_TEST = ROOT / "workbooks" / "self-test.xlsx"


def python_in(folder):
    """Another Python with the same packages."""
    builder = venv.EnvBuilder(symlinks=os.name != "nt")
    builder.create(folder)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    (packages / "borrowed.pth").write_text(f"import site; site.addsitedir({sysconfig.get_path('purelib')!a})")
    return builder.ensure_directories(folder).env_exe


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("calc") / "Zoë's R&D 100%"


@pytest.fixture(scope="module")
def settings(folder):
    soffice()
    settings = private_settings(folder)
    run = addin_command(settings, "install", python=python_in(folder / "my python"))
    assert run.returncode == 0, run.stderr
    return settings


@pytest.fixture(scope="module")
def compiled():
    """The self-test simulates, and LibreOffice's Python would not wait for another worker's compilation."""
    xlavail.simulate(MODELS / "bridge", hours=1, runs=1)


def test_workbooks_recalculate_and_keep_their_bare_names(settings, compiled, tmp_path):
    made = tmp_path / "made.xlsx"
    xlavail.requirements(hours=1080, reliability=0.98, availability=0.98, output=made, formulas="addin")
    copies = edited(SELF_TEST, tmp_path / "self-test.xlsx"), edited(made, tmp_path / "requirements.xlsx")
    # Python must import nothing from the folder of the workbook, or from PYTHONPATH.
    (tmp_path / "numpy.py").write_text("raise SystemExit")
    self_test, requirements = convert(settings | {"PYTHONPATH": str(tmp_path)}, *copies)
    assert named(values(self_test), "Overall") == "PASS"
    assert differences(made, requirements) == []
    formulas = [str(cell) for sheet in openpyxl.load_workbook(requirements) for row in sheet.values for cell in row]
    assert any(re.match(r"=(.*[(,])?MTTR_MAX\(", formula) for formula in formulas)


def test_without_its_python_a_cell_is_an_error_that_says_why(tmp_path):
    soffice()
    settings, python = private_settings(tmp_path), python_in(tmp_path / "python")
    assert addin_command(settings, "install", python=python).returncode == 0
    Path(python).unlink()
    book = openpyxl.Workbook()
    book.active.append(["=MTTR_MAX(0.98,0.98,1080)", '=XLAVAIL_WHY("MTTR_MAX",0.98,0.98,1080)'])
    book.save(tmp_path / "book.xlsx")
    ((value, reason),) = values(*convert(settings, tmp_path / "book.xlsx")).active.values
    assert value == "#N/A"
    assert "xlavail addin doctor" in reason


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere unopkg has no one place")
def test_the_built_extension_works_alone_and_leaves_nothing(compiled, tmp_path):
    unopkg = Path(soffice()).resolve().with_name("unopkg")
    if not unopkg.exists():
        lacking("unopkg")
    # Root may install only for all users, so that store is moved too.
    (tmp_path / "cache").mkdir()
    settings = private_settings(tmp_path) | {"UNO_SHARED_PACKAGES_CACHE": (tmp_path / "cache").as_uri()}
    scope = ["--shared"] if os.geteuid() == 0 else []
    assert addin_command(settings, "build", "-o", tmp_path).returncode == 0
    copy = edited(SELF_TEST, tmp_path / "self-test.xlsx")
    verdicts = []
    for change in (["add", *scope, tmp_path / "xlavail.oxt"], ["remove", *scope, "org.xlavail"]):
        subprocess.run([unopkg, *change], env=os.environ | settings, check=True, capture_output=True)
        verdicts.append(named(values(*convert(settings, copy)), "Overall"))
    assert verdicts == ["PASS", "FAIL"]


class TestTyped:
    @pytest.fixture(scope="class")
    @staticmethod
    def session(settings):
        with open_calc(settings) as tell:
            yield tell

    @pytest.fixture
    def calc(self, session):
        """Column A has 0.9, a blank, 0.8, an error, text and 0."""
        session("clear", "A1:E999")
        session("fill", "F3", [[0.5]])
        session("fill", "A1:A6", [[0.9], [""], [0.8], ["=1/0"], ["pump"], [0]])
        return session

    @staticmethod
    def typed(calc, formula):
        calc("fill", "C1", [[formula]])
        return calc("read", "C1")[0][0]

    def test_no_cell_is_calculated_in_the_middle_of_another(self, calc):
        found = calc("interrupted", "=INHERENT_AVAIL({};1)", 200)
        assert found == [pytest.approx([n / (n + 1) for n in range(1, count + 1)]) for count in (200, 2)]

    @pytest.mark.parametrize(
        ("formula", "expected"),
        [
            ("=mission_avail(0.00245;15;2;1)", oracle.mission_avail(0.00245, 15, 2, 1)),
            ('=MISSION_AVAIL(0.00245;15;2;1;"exact")', oracle.mission_avail(0.00245, 15, 2, 1, "exact")),
            ("=SERIES_AVAIL(A1:A3)", 0.72),
            ("=SERIES_AVAIL(F:F)", 0.5),
            ("=DUTY_RATE(1;0.5;A2)", 0.55),
            ("=DUTY_RATE(1;0.5;A6)", 0.5),
            ("=ANNUAL_DOWNTIME(1-2^-40)", 8760 * 2**-40),  # 15 digits of the argument would give 4 of the result
            ("=RING_AVAIL(8;2;0.01;0.5;A2;3)", oracle.ring_avail(8, 2, 0.01, 0.5, None, 3)),
            ('=RING_AVAIL(8;2;0.01;0.5;"";3)', oracle.ring_avail(8, 2, 0.01, 0.5, None, 3)),
            ('=RING_AVAIL(8;2;0.01;0.5;"0";3)', oracle.ring_avail(8, 2, 0.01, 0.5, 0, 3)),
        ],
    )
    def test_value(self, calc, formula, expected):
        assert self.typed(calc, formula) == pytest.approx(float(expected), rel=1e-12, abs=0)

    @pytest.mark.parametrize(
        ("formula", "error"),
        [
            ("=MTTR_MAX(98;0.98;1080)", "#NUM!"),
            ("=MISSION_AVAIL(A2;15;2;1)", "#VALUE!"),
            ("=MISSION_AVAIL(A5;15;2;1)", "#VALUE!"),
            ("=MISSION_AVAIL(A4;15;2;1)", "#DIV/0!"),
            ("=SERIES_AVAIL(A1:A4)", "#DIV/0!"),
            ("=MISSION_AVAIL(0.00245;15;2)", "#VALUE!"),
            ("=SERIES_AVAIL(A1;A3)", "#VALUE!"),
            ("=RING_AVAIL(8;2;0.01;0.5;;3)", "#VALUE!"),
        ],
    )
    def test_error(self, calc, formula, error):
        assert self.typed(calc, formula) == error
        assert self.typed(calc, f"=ISERROR({formula[1:]})") == 1

    def test_a_typed_formula_is_saved_by_its_bare_name(self, calc, tmp_path):
        self.typed(calc, "=MDT(A1;1)")
        calc("save", (tmp_path / "typed.xlsx").as_uri())
        assert openpyxl.load_workbook(tmp_path / "typed.xlsx").active["C1"].value == "=MDT(A1,1)"

    def test_reasons(self, calc):
        assert 'Write ""' in self.typed(calc, '=XLAVAIL_WHY("RING_AVAIL";8;2;0.01;0.5;;3)')
        text = "=λ 🚀 &amp;" + "é" * 40_000
        calc("fill", "B1", [[f"'{text}"]])
        assert text in self.typed(calc, '=XLAVAIL_WHY("MDT";B1;1)')

    def test_array_result_with_errors_inside(self, calc):
        calc("fill_array", "C1:D3", "=INHERENT_AVAIL(A1:A3;{0.1;-1})")
        assert calc("read", "C1:D3") == [[0.9, "#NUM!"], ["#VALUE!", "#VALUE!"], [pytest.approx(8 / 9), "#NUM!"]]
        calc("fill_array", "C5:D5", "=MDT({1;2};10)")
        assert calc("read", "C5:D5") == [[11, 12]]

    def test_a_chain_of_cells_follows_its_input(self, calc):
        """Beyond 400 deep, Calc abandons calls and makes them again."""
        calc("fill", "E1:E451", [*([f"=MDT(E{row + 1};1)"] for row in range(1, 451)), [0]])
        calc("fill", "E451", [[5]])
        assert calc("read", "E1") == [[455]]

    def test_the_profile_of_an_open_libreoffice_is_left_alone(self, calc, settings):
        run = addin_command(settings, "uninstall")
        assert (run.returncode, "LibreOffice is open" in run.stderr) == (2, True)

    def test_a_killed_worker_is_replaced(self, calc, folder):
        def workers():
            """Only this test's LibreOffice starts the Python in `folder`."""
            return [
                process
                for process in psutil.process_iter(["cmdline"])
                if "xlavail.addin.worker" in (process.info["cmdline"] or ())
                and process.info["cmdline"][0].startswith(str(folder))
            ]

        assert self.typed(calc, "=MDT(1;2)") == 3
        (first,) = workers()
        first.kill()
        first.wait(30)
        assert self.typed(calc, "=RELIABILITY(1;2)") == pytest.approx(math.exp(-2))
        assert [worker.pid != first.pid for worker in workers()] == [True]


def test_the_worker_wants_its_password_and_ends_a_call_that_hangs():
    code = "import time, xlavail.addin.worker as w; w.serve(lambda *_: time.sleep(60), longest_call=0.2)"
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as worker:
        port, password = worker.stdout.readline().split()
        replies = []
        for word in ("0" * len(password), password):
            with socket.create_connection(("127.0.0.1", int(port)), timeout=30) as line:
                line.sendall(wire.encode(word))
                replies.append(line.recv(1))
                if replies[-1]:
                    line.sendall(wire.encode("MDT") + wire.encode(0))
                    replies.append(line.recv(1))
        assert replies == [b"", b"\1", b""]
        assert worker.wait(30) == 1
