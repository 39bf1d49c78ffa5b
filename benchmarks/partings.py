"""How near the rollup's cautions come to a long simulation, and what they cost: python -m benchmarks.partings"""

import time
from unittest.mock import patch

import numpy as np

from tests.support.upkeep import FAMILIES, large_model, random_model, silent_opposites, simulated
from xlavail.analysis.partings import partings
from xlavail.analysis.partings.estimate import Estimate
from xlavail.analysis.rollup import roll_up

# The estimates were worked out against lower seeds.
SEEDS, EVENTS = range(3000, 3080), 600_000
# A simulation whose standard error is a greater share than this judges nothing.
NOISE = 0.05


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def accuracy(family):
    ratios, silent, tried, spent = [], 0, 0, []
    for seed in SEEDS:
        model = random_model(family, seed)
        down, error = simulated(model, EVENTS)
        spent.append(seconds(partings, model, "rollup"))
        if down and error <= NOISE * down:
            ratios.append(Estimate(model, ["F"], 8760).down[0] / down)
            found = silent_opposites(model, down, error)
            silent, tried = silent + sum(found), tried + len(found)
    off = np.abs(np.array(ratios) - 1)
    return (
        f"| {family} | {len(off)} | {np.mean(off <= 0.1):.0%} | {np.mean(off <= 0.25):.0%} | "
        f"{min(ratios):.2f} to {max(ratios):.2f} | {silent} of {tried} | {1000 * np.median(spent):.0f} |"
    )


def cost(family, has_logic):
    """Against the rest of the rollup, in the same run."""
    model = large_model(family, 10_000, has_logic)
    own = min(seconds(partings, model, "rollup") for _ in range(3))
    with patch("xlavail.analysis.rollup.partings", return_value=()):
        rest = min(seconds(roll_up, model) for _ in range(3))
    return f"| {family} | {'5,000 parallel pairs' if has_logic else 'Series'} | {own:.2f} | {own / rest:.1f} |"


if __name__ == "__main__":
    print("| Models with | Judged | Within 10% | Within 25% | Estimate over simulation | Silent | Time (ms) |")
    for family in FAMILIES:
        print(accuracy(family), flush=True)
    print("\n| 10,000 rows with | Logic | Time (s) | Over the rest of the rollup |")
    for family in ("Preventive work", "Pools", "All but backlog, together"):
        for has_logic in (False, True):
            print(cost(family, has_logic), flush=True)
