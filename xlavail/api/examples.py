"""The filled examples."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from xlavail.analysis.mission import assess_mission
from xlavail.analysis.rollup import roll_up
from xlavail.api.markov import markov
from xlavail.api.models import analyze, rollup
from xlavail.api.saving import saver
from xlavail.api.studies import mission, requirements, ring
from xlavail.output import PathLike, make_folder, write_file
from xlavail.readers.models import read_model
from xlavail.readers.studies import read_phases
from xlavail.sheets.ksc_paper import ksc_paper_book
from xlavail.sheets.mission import mission_book
from xlavail.sheets.rollup.book import rollup_book
from xlavail.sheets.self_test import self_test_book

INPUTS = Path(__file__).parent.parent / "example_inputs"


def examples(folder: PathLike) -> list[Path]:
    """Write every example workbook into `folder`, and the files that they are made from into `inputs` below it."""
    folder = make_folder(folder)
    for source in sorted(INPUTS.rglob("*.csv")):
        copy = folder / "inputs" / source.relative_to(INPUTS)
        make_folder(copy.parent)
        write_file(copy, source.read_bytes())
    for name, make in _EXAMPLES.items():
        make(output=folder / f"{name}.xlsx")
    return [folder / f"{name}.xlsx" for name in _EXAMPLES]


def _lcc_and_lut(output: Path) -> None:
    phases, _ = read_phases(INPUTS / "stanzel-lcc-lut.csv", {}, {})
    remark = (
        "The report's failure rates are rounded up, so both miss their targets narrowly. The last table has the roots."
    )
    saver(output)(lambda: mission_book(phases, assess_mission(phases, None), remark=remark))


def _ground_station(output: Path) -> None:
    model = read_model(INPUTS / "ecs-ground-station", {})
    remark = (
        "An example. The tape drive's MTBF and MTBPM and the 6 h delay are the ECS chapter's; all else is invented."
    )
    saver(output)(lambda: rollup_book(model, roll_up(model), remark=remark))


_EXAMPLES: dict[str, Callable[..., object]] = {
    "ecs-ground-station": _ground_station,
    "shared-supply-rollup": partial(rollup, INPUTS / "shared-supply"),
    "shared-supply-analysis": partial(analyze, INPUTS / "shared-supply"),
    "standby-generators": partial(markov, INPUTS / "standby-generators.csv", up="Both ready,One failed", hours=72),
    "self-test": lambda output: saver(output)(self_test_book),
    "ksc-tables": lambda output: saver(output)(ksc_paper_book),
    "ksc-launch": partial(requirements, hours=1080, reliability=0.98, availability=0.98, mttr=216),
    "ksc-scenarios": partial(requirements, INPUTS / "ksc-scenarios.csv"),
    "stanzel-lcc-lut": _lcc_and_lut,
    "stanzel-figures": partial(mission, rate=0.0002, hours=470, mttr=3, budget=2.5, target=0.95),
    "ssc-ring-3-unit-kill": partial(ring, units=12, kill=3, rate=0.001, mttr=100, stress=2),
    "ssc-ring-2-unit-kill": partial(ring, units=12, kill=2, rate=0.001, mttr=100, stress=2),
}
