"""The examples command: filled workbooks, and the files that they are made from."""

from pathlib import Path
from typing import Annotated

from xlavail.api.command import command, find
from xlavail.formula.writer.xlsx import to_bytes
from xlavail.notes import Flags
from xlavail.output import PathLike, check_output, make_folder, write_file
from xlavail.readers.options import Option
from xlavail.report.parts import Report
from xlavail.sheets.ksc_paper import ksc_paper_book
from xlavail.sheets.self_test import self_test_book

_INPUTS = Path(__file__).parent.parent / "example_inputs"
_INVENTED = "An example: all its figures are invented."
_RING = {"units": 12, "rate": 0.001, "mttr": 100, "stress": 2}
_DECADE = {"hours": "10 years", "runs": 5000}
# Each workbook's command, inputs, options and first words.
_EXAMPLES: dict[str, tuple[str, list[str], Flags, str]] = {
    "ksc-launch": ("requirements", [], {"hours": 1080, "reliability": 0.98, "availability": 0.98, "mttr": 216}, ""),
    "ksc-scenarios": ("requirements", ["ksc-scenarios.csv"], {}, ""),
    "stanzel-lcc-lut": (
        "mission",
        ["stanzel-lcc-lut.csv"],
        {},
        "The report's example. Its failure rates are rounded up, so both miss their targets narrowly.",
    ),
    "stanzel-figures": ("mission", [], {"rate": 0.0002, "hours": 470, "mttr": 3, "budget": 2.5, "target": 0.95}, ""),
    "ssc-ring-3-unit-kill": ("ring", [], _RING | {"kill": 3}, ""),
    "ssc-ring-2-unit-kill": ("ring", [], _RING | {"kill": 2}, ""),
    "ecs-ground-station": (
        "rollup",
        ["ecs-ground-station"],
        {},
        "An example: the tape drive's MTBF and MTBPM and the 6 h delay are the ECS chapter's; all else is invented.",
    ),
    "launch-pad": ("rollup", ["launch-pad.csv"], {}, _INVENTED),
    "launch-pad-analysis": ("analyze", ["launch-pad.csv"], {}, _INVENTED),
    "shared-supply-rollup": ("rollup", ["shared-supply"], {}, _INVENTED),
    "shared-supply-analysis": ("analyze", ["shared-supply"], {}, _INVENTED),
    "standby-generators": (
        "markov",
        ["standby-generators.csv"],
        {"up": "Both ready,One failed", "hours": 72},
        _INVENTED,
    ),
    "station-simulation": ("simulate", ["station"], _DECADE | {"budget": 1000}, _INVENTED),
    "station-trade-study": ("compare", ["station", "station-more-spares"], _DECADE | {"simulate": True}, _INVENTED),
    "outage-log": (
        "demonstrate",
        ["outage-log.csv"],
        {"start": "2025-01-01", "end": "2026-01-01", "target": 0.975},
        _INVENTED,
    ),
}


@command("Ready-made workbooks", "Writing the examples")
def examples(
    folder: Annotated[PathLike, Option("Where to write them. It is made if need be.", "FOLDER")],
) -> Report[list[Path]]:
    """Write all the filled example workbooks, and the files that they are made from."""
    home = make_folder(folder).absolute()
    for source in sorted(_INPUTS.rglob("*.csv")):
        copy = home / "inputs" / source.relative_to(_INPUTS)
        make_folder(copy.parent)
        write_file(copy, source.read_bytes())
    books = {"self-test": self_test_book, "ksc-tables": ksc_paper_book}
    for name, book in books.items():
        write_file(check_output(home / f"{name}.xlsx", ".xlsx"), to_bytes(book()))
    for name, (verb, files, flags, preface) in _EXAMPLES.items():
        maker, inputs = find(verb), [home / "inputs" / file for file in files]
        given = {maker.input: inputs if len(inputs) > 1 else inputs[0]} if inputs else {}
        maker.perform(given | flags | {"output": home / f"{name}.xlsx"}, preface)
    written = [Path(folder, f"{name}.xlsx") for name in (*books, *_EXAMPLES)]
    return Report(written, "\n".join(f"Wrote {path}" for path in written))
