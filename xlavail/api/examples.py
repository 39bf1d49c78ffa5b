"""The filled examples."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from xlavail.api.field_data import demonstrate
from xlavail.api.markov import markov
from xlavail.api.models import analyze, rollup
from xlavail.api.saving import remark, saver
from xlavail.api.simulation import compare, simulate
from xlavail.api.studies import mission, requirements, ring
from xlavail.output import PathLike, make_folder, write_file
from xlavail.sheets.ksc_paper import ksc_paper_book
from xlavail.sheets.self_test import self_test_book

INPUTS = Path(__file__).parent.parent / "example_inputs"
_INVENTED = "An example: all its figures are invented."
_STATIONS = [INPUTS / "station", INPUTS / "station-more-spares"]

_EXAMPLES: dict[str, tuple[Callable[..., object], str]] = {
    "self-test": (lambda output: saver(output)(self_test_book), ""),
    "ksc-tables": (lambda output: saver(output)(ksc_paper_book), ""),
    "ksc-launch": (partial(requirements, hours=1080, reliability=0.98, availability=0.98, mttr=216), ""),
    "ksc-scenarios": (partial(requirements, INPUTS / "ksc-scenarios.csv"), ""),
    "stanzel-lcc-lut": (
        partial(mission, INPUTS / "stanzel-lcc-lut.csv"),
        "The report's example. Its failure rates are rounded up, so both miss their targets narrowly.",
    ),
    "stanzel-figures": (partial(mission, rate=0.0002, hours=470, mttr=3, budget=2.5, target=0.95), ""),
    "ssc-ring-3-unit-kill": (partial(ring, units=12, kill=3, rate=0.001, mttr=100, stress=2), ""),
    "ssc-ring-2-unit-kill": (partial(ring, units=12, kill=2, rate=0.001, mttr=100, stress=2), ""),
    "ecs-ground-station": (
        partial(rollup, INPUTS / "ecs-ground-station"),
        "An example: the tape drive's MTBF and MTBPM and the 6 h delay are the ECS chapter's, and all else is "
        "invented.",
    ),
    "shared-supply-rollup": (partial(rollup, INPUTS / "shared-supply"), _INVENTED),
    "shared-supply-analysis": (partial(analyze, INPUTS / "shared-supply"), _INVENTED),
    "standby-generators": (
        partial(markov, INPUTS / "standby-generators.csv", up="Both ready,One failed", hours=72),
        _INVENTED,
    ),
    "station-simulation": (partial(simulate, _STATIONS[0], hours="10 years", runs=5000, budget=1000), _INVENTED),
    "station-trade-study": (partial(compare, _STATIONS, simulate=True, hours="10 years", runs=5000), _INVENTED),
    "outage-log": (
        partial(demonstrate, INPUTS / "outage-log.csv", start="2025-01-01", end="2026-01-01", target=0.98),
        _INVENTED,
    ),
}


def examples(folder: PathLike) -> list[Path]:
    """Write every example workbook into `folder`, and the files that they are made from into `inputs` below it."""
    folder = make_folder(folder)
    for source in sorted(INPUTS.rglob("*.csv")):
        copy = folder / "inputs" / source.relative_to(INPUTS)
        make_folder(copy.parent)
        write_file(copy, source.read_bytes())
    for name, (make, words) in _EXAMPLES.items():
        token = remark.set(words)
        try:
            make(output=folder / f"{name}.xlsx")
        finally:
            remark.reset(token)
    return [folder / f"{name}.xlsx" for name in _EXAMPLES]
