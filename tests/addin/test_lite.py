"""What xlwings Lite needs of the wheel. Lite itself runs only inside Excel."""

import email
import os
import subprocess
import sys
import zipfile
from configparser import ConfigParser
from importlib.metadata import distribution

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.files import ROOT

BROWSER = {"sys_platform": "emscripten", "platform_system": "Emscripten", "os_name": "posix", "extra": ""}
# The first four are in Pyodide's pyodide-lock.json, and Lite brings its own xlwings.
PROVIDED = {"charset-normalizer", "numpy", "pandas", "scipy", "xlwings"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    (path,) = folder.iterdir()
    return path


def described(wheel, name):
    with zipfile.ZipFile(wheel) as archive:
        return archive.read(next(path for path in archive.namelist() if path.endswith(f".dist-info/{name}"))).decode()


def in_the_browser(requirements):
    parsed = map(Requirement, requirements or ())
    return {canonicalize_name(needed.name) for needed in parsed if not needed.marker or needed.marker.evaluate(BROWSER)}


def requirements_of(wheel):
    return email.message_from_string(described(wheel, "METADATA")).get_all("Requires-Dist")


def test_pyodide_can_install_the_wheel_and_all_it_needs(wheel):
    assert wheel.name.endswith("-py3-none-any.whl")
    waiting = in_the_browser(requirements_of(wheel)) - PROVIDED
    assert "openpyxl" in waiting
    while waiting:
        package = distribution(waiting.pop())
        assert "-none-any" in package.read_text("WHEEL"), f"{package.name} needs the emscripten marker"
        waiting |= in_the_browser(package.requires) - PROVIDED


def test_the_entry_point_works_without_the_packages_that_pyodide_goes_without(wheel, tmp_path):
    points = ConfigParser()
    points.read_string(described(wheel, "entry_points.txt"))
    everything = {canonicalize_name(Requirement(needed).name) for needed in requirements_of(wheel)}
    absent = sorted(everything - in_the_browser(requirements_of(wheel)))
    assert "numba" in absent
    code = f"""
import importlib, sys
sys.modules.update(dict.fromkeys({absent}))
udfs = importlib.import_module({points["xlwings_lite"]["xlavail"]!r})
from xlavail.catalog.cells import CELL_FUNCTIONS
from xlavail.formula.syntax import parse
for name, entry in CELL_FUNCTIONS.items():
    getattr(udfs, name)(*(argument.value for argument in parse(entry.example_call).args))
print(".whl" in udfs.__file__, udfs.MDT([[1.0]], [[2.0]]))
"""
    environment = os.environ | {"PYTHONPATH": str(wheel)}
    assert (
        subprocess.check_output([sys.executable, "-c", code], env=environment, cwd=tmp_path, text=True) == "True 3.0\n"
    )


def test_the_wheel_has_the_addins_templates(wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = set(archive.namelist())
    templates = {path.relative_to(ROOT).as_posix() for path in (ROOT / "xlavail/addin/templates").iterdir()}
    assert templates and templates <= packed
