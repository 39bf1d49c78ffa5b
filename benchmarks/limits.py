"""Each stated limit, at its bound and just past it: python -m benchmarks.limits [WORD]

Each try is a process of its own, which is ended at 4 GB of resident memory or, as a rule, after 60 s. Linux only.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.limit_cases import REFUSALS
from benchmarks.limit_fallbacks import FALLBACKS
from xlavail.errors import InputError

CASES = [*REFUSALS, *FALLBACKS]
MOST_BYTES = 4e9
_OUTCOMES = {0: "answered", 2: "refused", 3: "said less"}
WATCHED_SECONDS = 4  # of work that would take far longer than the cap
_CHILD = "import sys; from benchmarks.limits import child; child(int(sys.argv[1]), int(sys.argv[2]))"


def child(number, size):
    work = CASES[number].build(size)
    Path("ready").touch()
    try:
        is_full = work()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    sys.exit(3 if isinstance(is_full, bool | np.bool_) and not is_full else 0)


def resident_bytes(pid):
    """Of a process and all that it has started, such as LibreOffice."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = [
            child for path in Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split()
        ]
    except OSError:  # it has just ended
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE") + sum(map(resident_bytes, children))


def watch(process, ready, seconds):
    """The outcome, the seconds since the input was ready, and the peak of memory."""
    start, outcome = time.time(), None
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        if resident_bytes(process.pid) > MOST_BYTES:
            outcome = "out of memory"
        elif time.time() - (ready.stat().st_mtime if ready.exists() else start) > seconds:
            outcome = "still running" if ready.exists() else "no input"
        if outcome:
            os.killpg(process.pid, signal.SIGKILL)
        time.sleep(0.02)
    process.returncode = os.waitstatus_to_exitcode(ended[1])
    outcome = outcome or _OUTCOMES.get(process.returncode, "crashed")
    return outcome, time.time() - (ready.stat().st_mtime if ready.exists() else start), ended[2].ru_maxrss * 1024


def attempt(number, size, wanted):
    case = CASES[number]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            [sys.executable, "-c", _CHILD, str(number), str(size)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])},
            stdout=subprocess.DEVNULL,
            stderr=errors,
            start_new_session=True,
        )
        allowed = WATCHED_SECONDS if wanted == "still running" else case.seconds
        outcome, seconds, peak = watch(process, Path(folder, "ready"), allowed)
        errors.seek(0)
        message = errors.read().strip()
    met = outcome == wanted and (outcome != "refused" or (case.says or f"{case.bound:,}") in message)
    if outcome in ("refused", "crashed"):
        outcome += ": " + (message.splitlines() or [""])[0 if outcome == "refused" else -1][:200]
    elif outcome == wanted == "still running":
        outcome = "accepted and started; not run to its end"
    verdict = "ok" if met else "MISSED"
    print(f"{case.name:42} {size:>18,} {seconds:5.1f} s {peak / 1e6:5.0f} MB  {verdict:6} {outcome}", flush=True)
    return met


def main(word=""):
    met = []
    for number, case in enumerate(CASES):
        if word.casefold() in case.name.casefold():
            met.append(attempt(number, case.bound, case.at))
            if case.beyond:
                met.append(attempt(number, case.bound + case.step, case.beyond))
    return 0 if met and all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
