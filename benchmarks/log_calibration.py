"""How often the 95% bounds from an outage log hold a known availability: python -m benchmarks.log_calibration

Each seed is one asset's history, and all the seeds of a case go through `demonstrate` as one log. The plain F bounds
are those of AVAIL_BOUNDS for the same totals. Scores and targets are those of `benchmarks.calibration`.
"""

import argparse
import sys

import numpy as np
import pandas as pd

import xlavail
from benchmarks.calibration import score
from xlavail.analysis.demonstration import has_long_tail
from xlavail.core.bounds import avail_bounds

SEEDS = 2000
CONFIDENCE = 0.95
MTBF, MTTR = 990, 10
TRUTH = MTTR / (MTBF + MTTR)
# The σ of lognormal repairs, or None for exponential ones; and the failures expected.
CASES = [(sigma, failures) for sigma in (None, 0.5, 1, 1.5, 2) for failures in (10, 30, 100)]
# The limit that docs/outage-logs.md states. These must still do no worse than the plain F bounds.
KNOWN_TO_MISS = {(1, 10), (1, 30), (1.5, 10), (1.5, 30), (2, 10), (2, 30), (2, 100)}
ORIGIN = pd.Timestamp("2000-01-01")


def history(seed, sigma, failures):
    rng, count = np.random.default_rng([seed, failures]), 2 * failures + 30
    repairs = MTTR * (rng.lognormal(-(sigma**2) / 2, sigma, count) if sigma else rng.exponential(1, count))
    starts = np.cumsum(rng.exponential(MTBF, count) + repairs) - repairs
    return np.column_stack([np.full(count, seed), starts, repairs])[starts < failures * (MTBF + MTTR)]


def demonstrated(sigma, failures, seeds):
    """A row for each seed that had a failure."""
    seed, starts, repairs = np.concatenate([history(seed, sigma, failures) for seed in range(seeds)]).T
    times = {"Start": starts, "End": starts + repairs}
    log = pd.DataFrame({key: ORIGIN + pd.to_timedelta((3600 * x).round(), "s") for key, x in times.items()})
    end = ORIGIN + pd.Timedelta(hours=failures * (MTBF + MTTR))
    log["Asset"] = [f"Seed {number:.0f}" for number in seed]
    return xlavail.demonstrate(log, start=ORIGIN, end=end, confidence=CONFIDENCE).assets


def scores(assets):
    """Ours, and that of the plain F bounds."""
    totals = assets[["uptime_hours", "downtime_hours", "failures"]].to_numpy()
    plain = avail_bounds(*totals.T, CONFIDENCE).T
    return [score(1 - np.array(found)[:, ::-1], TRUTH) for found in (assets["availability_bounds"].tolist(), plain)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=SEEDS)
    seeds = parser.parse_args().seeds
    headers = f"{'held':>6} {'wrong':>6} {'width':>8} {'near':>5} {'far':>5}"
    print(f"{'repairs':16} {'failures':>8} {headers} {'wider':>6} {'caution':>7}        | plain F: {headers}")
    passes = True
    for sigma, failures in CASES:
        assets = demonstrated(sigma, failures, seeds)
        ours, plain = scores(assets)
        wider = (assets["effective_failures"] < assets["failures"]).mean()
        cautioned = has_long_tail(assets["failures"], assets["effective_failures"]).mean()
        is_limit = (sigma, failures) in KNOWN_TO_MISS and ours.held >= plain.held and ours.wrong <= plain.wrong
        word = "ok" if ours.passes else "limit" if is_limit else "MISSED"
        name = f"lognormal, σ {sigma}" if sigma else "exponential"
        print(f"{name:16} {failures:8} {ours} {wider:6.0%} {cautioned:7.0%} {word:6} |{'':9} {plain}", flush=True)
        passes &= word != "MISSED"
    return 0 if passes else 1


if __name__ == "__main__":
    sys.exit(main())
