"""A model's mission availability beside the simulator's: python -m benchmarks.missions

Each figure is the chance of breaking the mission by the rollup, over that in a million simulated missions.
"""

import math

import pandas as pd

import xlavail

MTBF, MTTR = 500, 10
# The mission time, and the allowed downtime.
MISSIONS = (5, 1), (24, 1), (200, 1), (200, 4), (200, 8)
UNIT = {"MTBF": MTBF, "MTTR": MTTR}
SYSTEMS = {
    "Three items in series, with delays": ({}, [{"MTBF": 5000, "MTTR": t, "ALDT": t / 4} for t in (0.3, 2, 16)]),
    "One of two": ({}, [UNIT | {"Total": 2, "Required": 1}]),
    "One of two, standby": ({}, [UNIT | {"Total": 2, "Required": 1, "Redundancy": "standby", "Switchover": 0.25}]),
    "One of two, all delay": ({}, [{"MTBF": MTBF, "MTTR": 0, "ALDT": 10, "Total": 2, "Required": 1}]),
    "Two of three unlike items": ({"Children needed": 2}, [{"MTBF": MTBF, "MTTR": t} for t in (2, 10, 20)]),
    "One of three": ({}, [{"MTBF": 100, "MTTR": MTTR, "Total": 3, "Required": 1}]),
    "One of two trains, with resets and repairs": ({"Total": 2, "Required": 1}, [UNIT, {"MTBF": 100, "MTTR": 0.2}]),
}


def ratio(assembly, items, hours, allowed):
    top = assembly | {"ID": "Top", "Mission time": hours, "Allowed downtime": allowed}
    rows = pd.DataFrame([top, *(item | {"ID": f"U{n}", "Parent": "Top"} for n, item in enumerate(items))])
    ours = 1 - xlavail.rollup(rows).functions["mission_availability"][0]
    theirs = 1 - xlavail.simulate(rows, hours=1, runs=1_000_000).functions["mission_availability"][0]
    return f"{ours / theirs:.2f} ± {2 * ours / theirs / math.sqrt(theirs * 1e6):.2f}"


if __name__ == "__main__":
    print("| System |", " | ".join(f"{allowed} h in {hours} h" for hours, allowed in MISSIONS), "|")
    for name, system in SYSTEMS.items():
        print(f"| {name} |", " | ".join(ratio(*system, *mission) for mission in MISSIONS), "|", flush=True)
