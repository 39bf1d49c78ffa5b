"""In LibreOffice, the add-in beside native formulas, and large rollups: python -m benchmarks.libreoffice"""

import math
import tempfile
from functools import partial
from pathlib import Path

import xlavail
from benchmarks.rollup import write_list
from benchmarks.timing import best_times
from tests.support.calc import addin_command, open_calc, private_settings
from tests.support.office import edited, recalculate

CELLS = 10_000
RESULTS = f"B1:B{CELLS}"
PAIRS = {
    "MTTR_MAX(0.98;0.98;{hours})": "-{hours}/LN(0.98)*(1-0.98)/0.98",
    "POISSON_OK(10;0.0001;{hours};2)": "POISSON(2;10*0.0001*{hours};1)",
}


def in_each_cell(formula):
    return "fill", RESULTS, [[f"={formula.format(hours=f'A{row}')}"] for row in range(1, CELLS + 1)]


def as_one_array(formula):
    return "fill_array", RESULTS, f"={formula.format(hours=f'A1:A{CELLS}')}"


def recalculated(calc, entry):
    """The time of a full recalculation, and its results."""
    calc("clear", RESULTS)
    calc(*entry)
    (seconds,) = best_times(partial(calc, "recalculate"), repeats=2)
    return seconds, [value for (value,) in calc("read", RESULTS)]


def compare(calc, ours, native):
    native_seconds, expected = recalculated(calc, in_each_cell(native))
    for form, entry in {"single cells": in_each_cell(ours), "one array formula": as_one_array(ours)}.items():
        seconds, found = recalculated(calc, entry)
        assert all(map(math.isclose, found, expected))
        what = f"{ours.partition('(')[0]}, {CELLS:,} values, {form} / native"
        print(f"{what:64} {seconds / native_seconds:,.0f}x ({seconds:.3g} s, {native_seconds:.3g} s)", flush=True)


def rollup_seconds(folder, rows):
    """To open a rollup that has no saved values, calculate all of it and save it."""
    write_list(folder / "list.csv", rows)
    xlavail.rollup(folder / "list.csv", output=folder / "rollup.xlsx")
    return best_times(partial(recalculate, edited(folder / "rollup.xlsx", folder / "bare.xlsx")), repeats=1)[0]


def main():
    with tempfile.TemporaryDirectory() as folder:
        settings = private_settings(Path(folder))
        addin_command(settings, "install").check_returncode()
        with open_calc(settings) as calc:
            calc("fill", f"A1:A{CELLS}", [[hours] for hours in range(1, CELLS + 1)])
            for ours, native in PAIRS.items():
                compare(calc, ours, native)
        small, large = (rollup_seconds(Path(folder), rows) for rows in (1000, 3000))
        print(f"{'a rollup recalculated, 3,000 rows / 1,000':64} {large / small:.1f}x ({large:.3g} s, {small:.3g} s)")


if __name__ == "__main__":
    main()
