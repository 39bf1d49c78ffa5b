"""A list into a rollup workbook, beside bare openpyxl writing as many cells: python -m benchmarks.rollup"""

import random
import resource
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import openpyxl

import xlavail
from benchmarks.timing import report, report_ratio


def write_list(path, rows):
    rng = random.Random(0)
    lines = ["ID,Function,Total,Required,Redundancy,MTBF,MTTR,ALDT,Switchover"]
    for row in range(rows):
        total, functions = (
            rng.choice([1, 1, 2, 3]),
            ";".join(f"F{n}" for n in rng.sample(range(20), rng.choice([1, 1, 2]))),
        )
        redundancy = rng.choice(["active", "standby"])
        lines.append(
            f"U{row},{functions},{total},{rng.randint(1, total)},{redundancy},{rng.randint(10**5, 10**7)},2,6,0.1"
        )
    path.write_text("\n".join(lines))


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def roll_up(source, target):
    """Seconds, and the memory at the peak and before the start."""
    command, before, start = xlavail.rollup, peak_megabytes(), time.perf_counter()
    command(source, output=target)
    return time.perf_counter() - start, peak_megabytes(), before


def write_bare(target, cells):
    """In openpyxl's fastest mode, and plain numbers only."""
    start, book = time.perf_counter(), openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in range(cells // 20):
        sheet.append([row + column / 7 for column in range(20)])
    book.save(target)
    return time.perf_counter() - start


def alone(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


if __name__ == "__main__":
    measured = {}
    with tempfile.TemporaryDirectory() as name:
        source, target = Path(name, "list.csv"), Path(name, "rollup.xlsx")
        for rows in (1000, 10_000):
            write_list(source, rows)
            measured[rows] = min(alone(roll_up, source, target) for _ in range(2))
        with zipfile.ZipFile(target) as archive:
            cells = sum(archive.read(part).count(b"<c ") for part in archive.namelist())
        bare = min(alone(write_bare, target, cells) for _ in range(2))
    (small, small_peak, small_base), (large, peak, base) = measured.values()
    report_ratio(f"10,000 rows / openpyxl writing {cells:,} numbers", large, bare, most=2)
    report("10,000 rows, peak memory", f"{peak:.0f} MB", "< 1 GB", peak < 1024)
    for what, growth in (("time", large / small), ("added memory", (peak - base) / (small_peak - small_base))):
        report(f"10,000 rows / 1,000 rows, {what}", f"{growth:.1f}x", "about 10x", growth < 12)
