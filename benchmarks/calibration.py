"""How often the simulator's 95% intervals hold a known answer: python -m benchmarks.calibration [PYTHON]

PYTHON is another interpreter, with another xlavail installed, whose figures are then given too. A verdict follows from
an interval, so each interval is set against requirements on both sides of the truth.
"""

import argparse
import inspect
import json
import subprocess
import sys
from dataclasses import dataclass

import numpy as np

from tests.simulation.known_answers import CASES

SEEDS = 200
LEAST_HELD, MOST_WRONG = 0.9, 0.03
# Requirements allow the true downtime times these, and over these.
NEAR, FAR = 1.05, 3


def intervals(models, hours, seeds):
    """For the unavailability of one model, or the difference of two. The other interpreter is sent this source."""
    import pandas as pd

    import xlavail

    models = [{name: pd.DataFrame(rows) for name, rows in tables.items()} for tables in models]
    found = []
    for seed in range(1, seeds + 1):
        settings = {"hours": hours, "seed": seed, "workers": 1}
        if len(models) == 1:
            low, high = xlavail.simulate(models[0], **settings).functions["interval"][0]
            found.append([1 - high, 1 - low])
        else:
            found.append(
                xlavail.compare(models, simulate=True, **settings).functions["simulated_difference_interval"][1]
            )
    return found


def intervals_from(python, seeds):
    """Isolated, so that it imports its own xlavail and not the one in this folder."""
    call = "import json, sys; json.dump([intervals(*each) for each in json.load(sys.stdin)], sys.stdout)"
    asked = json.dumps([(case.models, case.hours, seeds) for case in CASES.values()])
    program = f"{inspect.getsource(intervals)}\n{call}"
    return json.loads(subprocess.check_output([python, "-I", "-c", program], input=asked, text=True))


@dataclass(frozen=True)
class Score:
    """Shares of the seeds. `wrong` is for the worse of the two near requirements; `width` is a share of the truth."""

    held: float
    wrong: float
    width: float
    decided_near: float
    decided_far: float

    @property
    def passes(self):
        return self.held >= LEAST_HELD and self.wrong <= MOST_WRONG

    def __str__(self):
        return f"{self.held:6.1%} {self.wrong:6.1%} {self.width:8.3g} {self.decided_near:5.0%} {self.decided_far:5.0%}"


def score(found, truth):
    low, high = np.array(found).T / truth

    def decided(factor):
        return np.mean([(high <= allowed) | (low > allowed) for allowed in (factor, 1 / factor)])

    wrong = max(np.mean(high <= 1 / NEAR), np.mean(low > NEAR))
    return Score(np.mean((low <= 1) & (high >= 1)), wrong, np.median(high - low), decided(NEAR), decided(FAR))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="?")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    arguments = parser.parse_args()
    others = intervals_from(arguments.python, arguments.seeds) if arguments.python else []
    headers = f"{'held':>6} {'wrong':>6} {'width':>8} {'near':>5} {'far':>5}"
    print(f"{'':42} {'truth':>8} {headers}       ", *([f"| the other: {headers}"] if others else []))
    passes = True
    for number, (name, case) in enumerate(CASES.items()):
        ours = score(intervals(case.models, case.hours, arguments.seeds), case.truth)
        other = [f"|{'':11} {score(others[number], case.truth)}"] if others else []
        print(f"{name:42} {case.truth:8.2e} {ours} {'ok' if ours.passes else 'MISSED':6}", *other, flush=True)
        passes &= ours.passes
    return 0 if passes else 1


if __name__ == "__main__":
    sys.exit(main())
