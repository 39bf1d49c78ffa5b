"""A breakdown of 10,000 items, beside the same items as a flat list: python -m benchmarks.breakdown"""

import random
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.timing import best_times, report_ratio
from benchmarks.workbooks import command


def breakdown(items=10_000, width=7):
    """Five levels of assemblies. A fifth of them have a spare child, and a tenth of the lowest come in pairs."""
    rng = random.Random(0)
    rows = level = [{"ID": f"U{n}", "MTBF": rng.randint(10**6, 10**8), "MTTR": 4, "ALDT": 6} for n in range(items)]
    while len(level) > 1:
        groups, level = [level[start : start + width] for start in range(0, len(level), width)], []
        for children in groups:
            level.append({"ID": f"A{len(rows) + len(level)}"})
            level[-1] |= {"Children needed": len(children) - 1} if len(children) > 1 and rng.random() < 0.2 else {}
            level[-1] |= {"Total": 2, "Required": 1} if "MTBF" in children[0] and rng.random() < 0.1 else {}
            for child in children:
                child["Parent"] = level[-1]["ID"]
        rows = level + rows
    return pd.DataFrame(rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rows = breakdown()
        rows.to_csv(Path(folder, "tree.csv"), index=False)
        rows[["ID", "MTBF", "MTTR", "ALDT"]].dropna().to_csv(Path(folder, "flat.csv"), index=False)
        for verb, *flags in (["rollup"], ["rollup", "-o", "out.xlsx"], ["analyze"], ["simulate", "--hours", "8760"]):
            calls = [command(sys.executable, folder, verb, name, *flags) for name in ("tree.csv", "flat.csv")]
            report_ratio(f"{' '.join([verb, *flags])}: a breakdown / the flat list", *best_times(*calls, repeats=2), 2)
