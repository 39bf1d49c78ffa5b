"""Rollup workbooks beside no workbook, and beside release 1.0: python -m benchmarks.workbooks [PYTHON WITH 1.0]"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.rollup import write_list
from benchmarks.timing import best_times, report_ratio
from tests.support.calc import open_calc, private_settings
from tests.support.files import MODELS


def command(python, folder, *arguments):
    line = [python, "-m", "xlavail", *map(str, arguments)]
    return partial(subprocess.run, line, cwd=folder, check=True, capture_output=True)


def against_release(folder, release):
    pythons = sys.executable, release
    write_list(folder / "list.csv", 10_000)
    calls = [command(python, folder, "rollup", "list.csv", "-o", "list.xlsx") for python in pythons]
    report_ratio("10,000 items into a workbook / release 1.0", *best_times(*calls, repeats=2), most=0.5)
    for n, python in enumerate(pythons):
        command(python, folder, "template", "rollup", "-o", f"{n}.xlsx")()
    with open_calc(private_settings(folder)) as calc:
        calls = [partial(calc, "open_and_recalculate", (folder / f"{n}.xlsx").as_uri()) for n in (0, 1)]
        report_ratio("the template, opened and recalculated / release 1.0", *best_times(*calls, repeats=3), most=0.5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        gold = partial(command, sys.executable, name, "rollup", MODELS / "gold-book")
        report_ratio("the Gold Book with a workbook / without", *best_times(gold("-o", "g.xlsx"), gold(), repeats=3), 3)
        if sys.argv[1:]:
            against_release(Path(name), sys.argv[1])
