"""The add-in in LibreOffice: one module of our own in the user's Standard library, the only one that cells can call.

It is put there directly. That needs no `unopkg`, which will not install for root alone.
"""

import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname
from xml.etree import ElementTree

import openpyxl

from xlavail.addin import oxt
from xlavail.addin.binding import MARK
from xlavail.addin.checks import PATIENCE, REINSTALL, Check
from xlavail.catalog.cells import CELL_FUNCTIONS
from xlavail.errors import FileError, Place
from xlavail.output import write_file

NAME = "LibreOffice"

_ELEMENT, _NAME = (f"{{{oxt.LIBRARY_NAMESPACE}}}{word}" for word in ("element", "name"))


def program() -> str | None:
    usual = [
        Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LibreOffice/program/soffice.exe"),
        Path("/Applications/LibreOffice.app/Contents/MacOS/soffice"),
    ]
    return next(filter(None, map(shutil.which, ["soffice", "libreoffice", *map(str, usual)])), None)


def is_present() -> bool:
    return program() is not None


def profile() -> Path:
    """Where LibreOffice keeps this user's settings. `UserInstallation` is its own variable for moving them."""
    if url := os.environ.get("UserInstallation"):  # noqa: SIM112
        return Path(url2pathname(urlsplit(url).path))
    systems = {
        "win32": Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming", "LibreOffice"),
        "darwin": Path.home() / "Library/Application Support/LibreOffice",
    }
    others = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice")
    return systems.get(sys.platform, others) / "4"  # every version since 4.0


def location() -> Path:
    return profile() / "user/basic/Standard" / f"{oxt.MODULE}.xba"


def install() -> Path:
    path = location()
    _refuse_if_running()
    if path.exists() and MARK not in _text(path):
        raise FileError(Place(str(path)).says("xlavail did not write this module, so it is kept. Rename it first."))
    if not path.with_name("script.xlb").exists():
        _run("--terminate_after_init")  # its first start makes the profile
    index = _index(with_ours=True)
    write_file(path, oxt.module_file(oxt.MODULE, oxt.source()).encode())
    write_file(path.with_name("script.xlb"), index)
    return path


def uninstall() -> Path | None:
    path = location()
    if MARK not in _text(path):
        return None
    _refuse_if_running()
    write_file(path.with_name("script.xlb"), _index(with_ours=False))
    path.unlink()
    return path


def examine() -> Iterator[Check]:
    path, link = location(), "LibreOffice add-in"
    if MARK not in _text(path) or f'"{oxt.MODULE}"' not in _text(path.with_name("script.xlb")):
        yield Check(link, f"it is not in {path.parent}.", REINSTALL)
        return
    # LibreOffice rewrites the XML around the code when it saves the library.
    with suppress(ElementTree.ParseError):
        if (ElementTree.parse(path).getroot().text or "").strip() == oxt.source().strip():
            yield Check(link, f"{path} is current.")
            yield from _check_names()
            yield _check_formula()
            return
    yield Check(link, f"{path} was made for another Python or xlavail.", REINSTALL)


def _check_names() -> Iterator[Check]:
    for module in sorted(set(location().parent.glob("*.xba")) - {location()}):
        defined = re.findall(r"(?im)(?:^|>)\s*(?:(?:public|private)\s+)?(?:function|sub)\s+(\w+)", _text(module))
        if shared := sorted(CELL_FUNCTIONS.keys() & map(str.upper, defined)):
            found = f"your module {module.stem} also defines {', '.join(shared)}, and a cell may get either."
            yield Check("LibreOffice names", found, "Rename yours, in Tools > Macros > Edit Macros.")


def _check_formula() -> Check:
    """The whole chain, from a bare name in an .xlsx to Python and back."""
    link, entry = "LibreOffice formula", CELL_FUNCTIONS["MTTR_MAX"]
    if _lock().exists():
        return Check(link, "not tried, because LibreOffice is open.", "Close it, and run this again.")
    with tempfile.TemporaryDirectory() as folder:
        book, saved = openpyxl.Workbook(), Path(folder, "saved", "probe.xlsx")
        book.worksheets[0]["A1"] = f"={entry.example_call}"
        book.save(Path(folder, saved.name))
        _run("--convert-to", "xlsx", "--outdir", str(saved.parent), str(Path(folder, saved.name)))
        if not saved.exists():
            return Check(link, "LibreOffice did not open a workbook.", "Install LibreOffice Calc, or repair it.")
        shown = openpyxl.load_workbook(saved, data_only=True).worksheets[0]["A1"].value
    found = f"={entry.example_call} gives {shown}"
    if (
        isinstance(shown, float)
        and isinstance(entry.expected, float)
        and math.isclose(shown, entry.expected, rel_tol=1e-6)
    ):
        return Check(link, f"{found}.")
    if shown == "#N/A":
        remedy = "LibreOffice cannot start Python. Use a LibreOffice that is not a Snap or a Flatpak."
    else:
        remedy = "Macros may be switched off altogether, or a module in My Macros > Standard may have a syntax error."
    return Check(link, f"{found}, not {entry.expected}.", remedy)


def _index(with_ours: bool) -> bytes:
    """The library's list of modules, with the user's own as they are."""
    path = location().with_name("script.xlb")
    try:
        library = ElementTree.parse(path).getroot()
    except (OSError, ElementTree.ParseError):
        remedy = "Start LibreOffice once, open Tools > Macros > Edit Macros, close it, and run this again."
        raise FileError(
            Place(str(path)).says(f"LibreOffice's list of macros is missing or damaged. {remedy}")
        ) from None
    library[:] = [element for element in library if element.get(_NAME) != oxt.MODULE]
    if with_ours:
        ElementTree.SubElement(library, _ELEMENT, {_NAME: oxt.MODULE})
    ElementTree.register_namespace("library", oxt.LIBRARY_NAMESPACE)
    return bytes(ElementTree.tostring(library, "UTF-8", xml_declaration=True))


def _lock() -> Path:
    return profile() / ".lock"


def _refuse_if_running() -> None:
    """A running LibreOffice may later save its own list of modules over ours."""
    if _lock().exists():
        remedy = "Close it, Quickstarter too, and run this again. If it is not open, delete this file."
        raise FileError(Place(str(_lock())).says(f"LibreOffice is open. {remedy}"))


def _run(*options: str) -> None:
    """Callers look for what it should have written, since its exit status tells little."""
    with suppress(OSError, subprocess.TimeoutExpired):
        null = subprocess.DEVNULL
        subprocess.run(
            [str(program()), "--headless", *options], stdout=null, stderr=null, timeout=PATIENCE, check=False
        )


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace")
    except OSError:
        return ""
