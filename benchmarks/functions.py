"""Worksheet functions beside the bare expressions: python -m benchmarks.functions"""

import subprocess
import sys
from functools import partial

import numpy as np
from scipy import special, stats

import xlavail
from benchmarks.timing import best_times, report, report_ratio
from xlavail import udfs

SIZE = 1_000_000
CELLS = 10_000
rng = np.random.default_rng(0)
chance, other_chance = rng.uniform(0.9, 0.9999, (2, SIZE))
rate, hours, repair_rate, budget = rng.uniform([[1e-5], [1], [0.1], [0]], [[1e-3], [2000], [2], [8]], (4, SIZE))
parts, few = rng.integers(1, 20, SIZE).astype(float), rng.integers(1, 9, SIZE).astype(float)
total = few + 2


def published_series(terms=30):
    j = np.arange(1, terms + 1)[:, None]
    return 1 - (stats.poisson.pmf(j, rate * hours) * np.exp(-repair_rate * budget / j)).sum(axis=0)


PAIRS = {
    "mttr_max": ((chance, other_chance, hours), lambda: -hours / np.log(chance) * (1 - other_chance) / other_chance),
    "inherent_avail": ((hours, budget), lambda: hours / (hours + budget)),
    "poisson_ok": ((parts, rate, hours, few), lambda: special.pdtr(few, parts * rate * hours)),
    "spares_needed": ((parts, rate, hours, chance), lambda: stats.poisson.ppf(chance, parts * rate * hours)),
    "kofn_avail": ((few, total, chance), lambda: special.betainc(few, total - few + 1, chance)),
    "mission_avail exact": (
        (rate, hours, repair_rate, budget, "exact"),
        lambda: 1 - special.chndtr(2 * rate * hours, 2, 2 * repair_rate * budget),
    ),
    "mission_avail stanzel": ((rate, hours, repair_rate, budget), published_series),
}

for name, (arguments, bare) in PAIRS.items():
    ours = partial(getattr(xlavail, name.split()[0]), *arguments)
    np.testing.assert_allclose(ours(), bare(), rtol=1e-9)
    report_ratio(f"{name}, a million elements / bare expression", *best_times(ours, bare), most=1.5)

commands = (["-m", "xlavail", "calc", "POISSON_OK(2000,1E-6,1080,2)"], ["-c", "import scipy.special"])
starts = [partial(subprocess.run, [sys.executable, *command], check=True, capture_output=True) for command in commands]
report_ratio("xlavail calc / importing scipy.special", *best_times(*starts, repeats=15), most=1.5)

for name, column, rest in (
    ("MTTR_MAX", chance, (0.98, 1080.0)),
    ("POISSON_OK", parts, (1e-4, 1080.0, 2.0)),
    ("RING_AVAIL", parts + 3, (3.0, 1e-3, 0.1)),
):
    udf, cells = getattr(udfs, name), column[:CELLS, None].tolist()
    singly, together = best_times(lambda: [udf([cell], *rest) for cell in cells], partial(udf, cells, *rest))  # noqa: B023
    report(f"{name}, one cell", f"{singly / CELLS * 1e6:.0f} µs", "< 100 µs", singly / CELLS < 100e-6)
    report(
        f"{name}, single calls / a range of {CELLS:,}", f"{singly / together:.0f}x", ">= 20x", singly >= 20 * together
    )
