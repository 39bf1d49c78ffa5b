"""The cases of benchmarks.limits that end in a refusal.

Each builds an input of a given size in the current folder, and returns the work.
"""

import sys
import zipfile
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy

import xlavail
from xlavail.cli.main import main

ITEM = "ID,MTBF,MTTR"
BOOK = "-o out.xlsx"
BRIEFLY = "--hours 10 --runs 2 --workers 1"
PUMP = [["ID", "MTBF", "MTTR"], ["Pump", 9, 1]]


class Case(NamedTuple):
    name: str
    bound: int
    build: Callable
    says: str = ""  # what the refusal must hold, if not the bound
    step: int = 1
    at: str = "answered"
    beyond: str | None = "refused"
    seconds: int = 60


def write(name, header, rows):
    Path(name).parent.mkdir(exist_ok=True)
    with Path(name).open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for part in ([header], rows) for line in part)


def command(line):
    sys.argv[1:] = line.split()
    return main


def on(header, rows, line):
    write("in.csv", header, rows)
    return command(line.replace("@", "in.csv"))


def function(name, *arguments):
    return partial(getattr(xlavail, name), *arguments)


def names(n, prefix="U"):
    return [f"{prefix}{i}" for i in range(n)]


def with_logic(n, logic, line):
    write("in/Equipment.csv", ITEM, (f"{name},1000,1" for name in names(n)))
    write("in/Functions.csv", "Function,Logic,Required availability", [f'F,"{logic}",0.999999'])
    return command(line.replace("@", "in"))


def text_file(size):
    """Rows with long notes, and blank lines to make up the size."""
    write("in.csv", f"{ITEM},Note", (f"U{i:05},1000,1,{'x' * 29_985}" for i in range(size // 30_000 - 1)))
    with Path("in.csv").open("ab") as file:
        file.write(b"\n" * (size - file.tell()))
    return command("rollup in.csv")


def packed_file(size):
    """A real workbook, and a part that makes up its unpacked size."""
    xlavail.template("rollup", "in.xlsx")
    with zipfile.ZipFile("in.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        left = size - sum(member.file_size for member in archive.infolist())
        with archive.open("xl/media/padding.bin", "w") as part:
            for start in range(0, left, 2**24):
                part.write(bytes(min(2**24, left - start)))
    return command("rollup in.xlsx")


def equipment(n):
    return on(ITEM, (f"{name},1e7,1" for name in names(n)), "rollup @")


def log(n, assets=10, flags=""):
    starts = (datetime(2000, 1, 1) + timedelta(minutes=10 * i) for i in range(n))
    rows = (f"{start},{start + timedelta(minutes=1 + i % 7)},A{i % assets}" for i, start in enumerate(starts))
    return on("Start,End,Asset", rows, f"demonstrate @ --start 2000-01-01 --end 2020-01-01 {flags}")


def chain(rows, states):
    lines = (f"S{i % states},S{(i + 1 + i // states) % states},1" for i in range(rows))
    return on("From,To,Rate", lines, "markov @ --up S0")


def dense_chain(n):
    """Straight to the solver: a chain that is this dense from the start has more rows than a file may."""
    from xlavail.core.stationary import stationary

    rows = np.repeat(np.arange(n), 330)
    return partial(
        stationary, scipy.sparse.csr_array((np.ones(len(rows)), (rows, (rows + np.tile(np.arange(1, 331), n)) % n)))
    )


def unsettled_chain(multiplications):
    """A loop of 5,000 states. A step counts as 15,000 multiplications, and an hour takes 1.02 steps."""
    steps = multiplications / 15_000
    loop = [[f"S{i}", f"S{(i + 1) % 5000}", 1] for i in range(5000)]
    return function("markov_probs", loop, (steps - 12 * steps**0.5 - 50) / 1.02)


def scenarios(n, flags=""):
    rows = (f"S{i},{100 + i},0.98,0.99" for i in range(n))
    return on("Scenario,Hours,Reliability,Availability", rows, f"requirements @ {flags}")


def phases(n):
    return on(
        "Phase,Failure rate,Hours,MTTR,Budget",
        (f"P{i},0.001,8,0.5,1" for i in range(n)),
        f"mission @ --target 0.9 {BOOK}",
    )


def phase(failures, flags=""):
    return command(f"mission --rate 1 --hours {failures} --mttr 0.001 --budget {failures / 1000} --target 0.9 {flags}")


def model_mission(failures):
    rows = [f"TOP,,,,{failures},{failures / 1e9},0.9", "A,TOP,1,1e-9,,,"]
    return on("ID,Parent,MTBF,MTTR,Mission time,Allowed downtime,Required mission availability", rows, "rollup @")


def cells(n):
    from xlavail.catalog.cells import answer
    from xlavail.catalog.functions import find

    entry = find("INHERENT_AVAIL")
    return partial(
        answer, entry, [[[1000.0 + i] for i in range(n // 2000)], [[1.0 + i for i in range(2000)]]], strict=True
    )


def cut_sets(n):
    pairs = f"AND(OR({','.join(names(100, 'A'))}),OR({','.join(names(100, 'B'))}))"
    return function("cut_sets", f"OR({','.join([pairs, *names(n - 10_000)])})")


def levels(n, line):
    rows = ["L1,,,,0.9999", *(f"L{i},L{i - 1},,," for i in range(2, n + 1)), f"A,L{n},1000,1,"]
    return on("ID,Parent,MTBF,MTTR,Required availability", rows, line)


def copies(n, line):
    rows = ["TOP,,,,", "RACK,TOP,100,,", "A,RACK,5000,1e9,1", *(f"{name},TOP,1,1e9,1" for name in names(n - 500_000))]
    return on("ID,Parent,Total,MTBF,MTTR", rows, line)


def assemblies(n, line):
    rows = ["TOP,,,,0.9999", *(row for i in range(n - 1) for row in (f"S{i},TOP,,,", f"U{i},S{i},1e4,1,"))]
    return on("ID,Parent,MTBF,MTTR,Required availability", rows, line)


def served(rows, functions, line, each=1):
    lines = (f"U{i},1e6,1,{';'.join(f'F{(i + j) % functions}' for j in range(each))}" for i in range(rows))
    return on(f"{ITEM},Function", lines, line)


def pairs(n):
    rows = (f"U{i},1e6,1,{';'.join(names(min(100, n - i), 'F'))}" for i in range(0, n, 100))
    return on(f"{ITEM},Function", rows, f"rollup @ {BOOK}")


def nested(n):
    logic = "".join(f"{('SERIES', 'PARALLEL')[i % 2]}(U{i}," for i in range(n)) + f"U{n}" + ")" * n
    return with_logic(n + 1, logic, f"rollup @ {BOOK}")


def vote(nodes, line):
    """The diagram of k out of n has k (n - k + 1) nodes."""
    needed = min(1000, int(nodes**0.5))
    n = nodes // needed + needed - 1
    return with_logic(n, f"KOFN({needed},{','.join(names(n))})", line)


def tangle(n):
    """Units paired at random: no order of them keeps the diagram small."""
    twos = np.random.default_rng(1).integers(n, size=(4 * n, 2))
    logic = f"SERIES({','.join(f'PARALLEL(U{a},U{b})' for a, b in twos if a != b)})"
    return with_logic(n, logic, f"simulate @ {BRIEFLY}")


def requirements(n):
    rows = (f"U{i},1000,1,F{i},{10 + i},2" for i in range(n))
    return on(f"{ITEM},Function,Unit cost,Max total", rows, "optimize @ --target 0.9999")


def long_search(seconds):
    write(
        "in/Equipment.csv",
        f"{ITEM},Unit cost,Max total",
        (f"U{i},{100 + 7 * i},10,{10 + i % 13},4" for i in range(150)),
    )
    paths = ",".join(f"PARALLEL(U{i},U{i + 1},U{i + 2})" for i in range(148))
    write("in/Functions.csv", "Function,Logic,Required availability", [f'F,"SERIES({paths})",0.999999'])
    return command(f"optimize in --seconds {seconds}")


def trials(n):
    return on(f"{ITEM},Error factor", ["A,1000,1,3", "B,2000,1,3"], f"analyze @ --uncertainty --trials {n}")


def simulated_units(n):
    rows = (f"U{i},1e6,1,{min(10_000, n - i)}" for i in range(0, n, 10_000))
    return on(f"{ITEM},Total", rows, f"simulate @ {BRIEFLY}")


def priorities(n):
    write("in/Equipment.csv", f"{ITEM},Crew,Priority", (f"U{i},1e4,1,Day,{i}" for i in range(n)))
    write("in/Crews.csv", "Crew,People", ["Day,1"])
    return command("simulate in --hours 100 --runs 10 --workers 1")


def pump(events):
    """The model, and the hours for which a run is estimated at a hair under that many events."""
    from xlavail.readers.models import read_range
    from xlavail.simulation.plan import make_plan

    xlavail.sim_avail(PUMP, 10, 2)  # compiles
    write("in.csv", ITEM, ["Pump,9,1"])
    model = read_range(PUMP, None)
    one, two = (make_plan(model, hours, None).events for hours in (1e6, 2e6))
    return model, (1e6 + 1e6 * (events - one) / (two - one)) * (1 - 1e-7)


def events(n, runs, flags=""):
    return command(f"simulate in.csv --hours {pump(n / runs)[1]} --runs {runs} --workers 1 {flags}")


def cluster_events(n):
    """Only the check that comes first. Nothing is connected to."""
    from xlavail.simulation.runner import prepare
    from xlavail.simulation.settings import Settings

    model, hours = pump(n / 100_000)
    return partial(prepare, model, Settings(hours=hours, runs=100_000, scheduler="unused"))


def trace(n):
    """With fixed times, each 10 hours make five lines."""
    pump(1)
    write("in/Equipment.csv", f"{ITEM},Life,Repair", ["Pump,9,1,fixed,fixed"])
    return command(f"simulate in --hours {n * 10 / 5} --runs 1 --workers 1 --trace trace.csv")


def long_name(n):
    """Of an item that causes too little downtime for a sentence to quote it."""
    rows = [*(f"{name},,1000,1" for name in names(20)), f"A,{'x' * n},1e9,1"]
    return on("ID,Name,MTBF,MTTR", rows, f"rollup @ {BOOK}")


TEMPLATE = f"template rollup --from @ {BOOK}"
REFUSALS = [
    Case("file: text", 2**30, text_file, "1 GB"),
    Case("file: unpacked", 2**30, packed_file, "1 GB"),
    Case("rows of equipment", 100_000, equipment),
    Case("rows of a log", 1_000_000, log),
    Case("rows of a chain", 1_000_000, lambda n: chain(n, 2000)),
    Case("scenarios", 10_000, scenarios),
    Case("phases", 100, phases),
    Case("units in a row", 10_000, lambda n: on(f"{ITEM},Total,Required", [f"A,10,10,{n},5000"], f"rollup @ {BOOK}")),
    Case("units in KOFN_AVAIL", 10_000, lambda n: function("kofn_avail", 5000, n, 0.5)),
    Case("units down in a ring", 100, lambda n: command(f"ring --units 200 --kill {n} --rate 0.01 --mttr 100 {BOOK}")),
    Case("failures: a model's mission", 1_000_000, model_mission),
    Case("failures: a phase", 1_000_000, phase),
    Case("failures: MISSION_AVAIL", 1_000_000, lambda n: function("mission_avail", 1, n, 1000, 1000)),
    Case("failures: SPARES_NEEDED", 1_000_000, lambda n: function("spares_needed", n, 1, 1, 0.98)),
    Case("failures: allowed", 1_000_000, lambda n: function("poisson_ok", 1e6, 1, 1, n)),
    Case("failures: a phase in a workbook", 10_000, lambda n: phase(n, BOOK)),
    Case("cells of a formula", 4_000_000, cells, step=2000),
    Case("cut sets spilled", 10_000, cut_sets),
    Case("levels: rollup", 100, lambda n: levels(n, f"rollup @ {BOOK}")),
    Case("copies: rollup", 500_000, lambda n: copies(n, "rollup @")),
    Case("copies: analyze", 500_000, lambda n: copies(n, "analyze @"), beyond=None),
    Case("template: assemblies", 340, lambda n: assemblies(n, TEMPLATE)),
    Case("template: its least room", 300, lambda n: served(n, 20, TEMPLATE), beyond="answered"),
    Case("nesting", 200, nested),
    Case("diagram nodes", 1_996_000, lambda n: vote(n, "analyze @"), "2,000,000", 5000),
    Case("optimize: requirements", 500, requirements),
    Case("optimize: --seconds", 3, long_search, beyond=None),
    Case("uncertainty trials", 1_000_000, trials),
    Case("Markov states", 100_000, lambda n: chain(n, n)),
    Case("Markov dense states", 8000, dense_chain),
    Case("Markov multiplications", 10**10, unsettled_chain, "1e+10", 10**7),
    Case("simulated units", 500_000, simulated_units),
    Case("simulated priorities", 1000, priorities),
    Case("simulated events: one run", 10**9, lambda n: events(n, 1), "1e+09", 10**6, "still running"),
    Case("simulated events: in all", 2 * 10**10, lambda n: events(n, 1000), "2e+10", 10**7, "still running"),
    Case("simulated events: cluster, check only", 10**13, cluster_events, "1e+13", 10**10),
    Case(
        "simulated events: cell",
        2 * 10**8,
        lambda n: function("sim_avail", PUMP, pump(n / 100)[1], 100),
        "2e+08",
        10**5,
    ),
    Case("simulated trace", 999_990, trace, "1,000,000", 20),
    Case("pairs in a workbook", 250_000, pairs),
    Case("assets in a workbook", 10_000, lambda n: log(n, n, BOOK)),
    Case("characters in a cell", 32_767, long_name),
    Case("template: functions", 100, lambda n: served(n, n, TEMPLATE)),
    Case("template: rows times functions", 2047, lambda n: served(n, 100, TEMPLATE), "300,000"),
    Case("also: scenarios in a workbook", 10_000, lambda n: scenarios(n, BOOK), beyond=None),
    Case("also: levels in allocate", 100, lambda n: levels(n, f"allocate @ {BOOK}"), beyond=None),
    Case("also: copies in simulate", 500_000, lambda n: copies(n, f"simulate @ {BRIEFLY}"), beyond=None),
    Case("also: larger logic in simulate", 300, tangle, beyond=None),
]
