"""Fault trees beside SCRAM, and large Markov chains: python -m benchmarks.logic

Both sides turn a loaded tree into a decision diagram, its probability, and the diagram and count of its minimal cut
sets. SCRAM's time is the one in its own report; neither includes reading the file or listing the sets.
"""

import shutil
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import xlavail
from benchmarks.timing import best_times, report
from tests.analysis.test_markov import independent_pools
from tests.support.files import find_sample
from tests.support.trees import tree_model
from xlavail.analysis import boolean, diagrams
from xlavail.analysis.rows import chances, row_figures
from xlavail.model.structure import structure_of
from xlavail.readers.models import read_model

PATIENCE = 60


def solve(structure, top, up, down):
    diagram = diagrams.function_diagram(structure, top)
    return boolean.chance_down(diagram, up, down), boolean.count_sets(diagrams.cut_set_diagram(diagram))


def scram_seconds(path):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "report.xml")
        subprocess.run(["scram", "--bdd", "--probability", "true", path, "-o", output], check=True, timeout=PATIENCE)
        times = next(element for _, element in ElementTree.iterparse(output) if element.tag == "calculation-time")
    return sum(float(part.text) for part in times)


def trees(folder):
    ratios, slowest = [], 0
    for path in sorted(folder.glob("*.xml")):
        tables, name = tree_model(path)
        model = read_model(tables, {})
        structure = structure_of(model)
        solving = partial(solve, structure, structure.tops[name], *chances(row_figures(model.items).log_availability))
        ours, whole = best_times(solving, partial(xlavail.analyze, tables, function=name), repeats=3)
        slowest = max(slowest, whole)
        try:
            peer = min(scram_seconds(path) for _ in range(3))
            ratios.append(ours / peer)
            print(f"{path.stem:10} {ours:.4f} s, SCRAM {peer:.4f} s: {ratios[-1]:.2f}x; all of analyze {whole:.2f} s")
        except subprocess.TimeoutExpired:
            print(f"{path.stem:10} {ours:.4f} s, SCRAM did not end in {PATIENCE} s; all of analyze {whole:.2f} s")
    mean = statistics.geometric_mean(ratios)
    report(f"solve time / SCRAM, geometric mean of {len(ratios)} trees", f"{mean:.2f}x", "<= 3x", mean <= 3)
    report("slowest tree, all of analyze", f"{slowest:.2f} s", "< 10 s", slowest < 10)


if (found := find_sample("trees")) and shutil.which("scram"):
    trees(found)
else:
    print("Skipped the fault trees: they need SCRAM and the Aralia trees (see docs/architecture.md).")

for sizes in ((9999,), (99, 99), (9, 9, 9, 9), (1,) * 13):
    table = independent_pools(sizes)
    (seconds,) = best_times(partial(xlavail.markov, table, up=table["From"].unique()[:50]), repeats=1)
    report(
        f"Markov chain of {table['From'].nunique():,} states in {len(sizes)} dimensions",
        f"{seconds:.1f} s",
        "seconds",
        seconds < 10,
    )
