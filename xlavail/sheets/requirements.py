"""The requirement workbook: whether a set of requirements fits together, and the KSC tables around it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from xlavail.core.domains import Domain
from xlavail.core.requirements import TIE
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts, Live
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.sentences import Sentence
from xlavail.formula.writer.sheet import Field, Sheet, accepts, calc
from xlavail.model.studies import SCENARIO_LABELS, SCENARIOS, Scenario
from xlavail.sheets import ksc_tables
from xlavail.wording import CONFLICT, FITS, NOT_TESTED

SOURCE = (
    'After Rhodes, Adams and McCleskey, "Space Transportation System Availability Requirement and Its Influencing '
    'Attributes Relationships", NASA Kennedy Space Center.'
)
_COLUMNS = {column.key: column for column in SCENARIOS}
_INPUTS = {
    key: (name, SCENARIO_LABELS[key], form)
    for key, name, form in (
        ("hours", "Hours", styles.TIME),
        ("reliability", "RequiredReliability", styles.TARGET),
        ("availability", "RequiredAvailability", styles.TARGET),
        ("mttr", "AffordableMttr", styles.TIME),
        ("parts", "Parts", styles.WHOLE),
        ("max_failures", "MaxFailures", styles.WHOLE),
        ("confidence", "Confidence", styles.TARGET),
    )
}
_TOO_LONG = f'IF({{mttr}}="", FALSE, {{allowed}}>{{mttr}}*(1+{TIE}))'
_HIGHER = "SAY_AT_LEAST(AVAIL_FROM_R({reliability}, {mttr}, {hours}))"
_LOWER = "SAY_AT_MOST(EXP(-MIN(700, {hours}*(1-{availability})/({availability}*{mttr}))))"
# Over the keys of the inputs, and of the formulas before them.
_FORMULAS = {
    "allowed": "MTTR_MAX({reliability}, {availability}, {hours})",
    "rate": "PART_RATE({reliability}, {hours}, {parts})",
    "limit": "PARTS_MAX({rate}, {hours}, {max_failures}, {confidence})",
    "spares": "SPARES_NEEDED({parts}, {rate}, {hours}, {confidence})",
    "higher": f'IF({_TOO_LONG}, IF({_HIGHER}<1, {_HIGHER}, ""), "")',
    "lower": f'IF({_TOO_LONG}, IF({_LOWER}>0, {_LOWER}, ""), "")',
    "spares_r": 'IF({lower}="", "", SPARES_NEEDED({parts}, PART_RATE({lower}, {hours}, {parts}), {hours}, '
    "{confidence}))",
    "verdict": f'IF(OR({_TOO_LONG}, {{spares}}>{{max_failures}}), "{CONFLICT}", IF({{mttr}}="", "{NOT_TESTED}", '
    f'"{FITS}"))',
}
_SPARES_WINDOW = 300
_ALLOWED = (
    '"A reliability of "&{reliability}&" over "&SAY_NUMBER({hours})&" h and an availability of "&{availability}&'
    '" let repairs take up to "&SAY_HOURS({allowed})&" h on average"'
)
_ANSWER = Sentence(
    f'IF({{verdict}}="{FITS}", "{FITS}. "&{_ALLOWED}&", within the "&SAY_NUMBER({{mttr}})&" h that the schedule '
    'can afford.", '
    f'IF({{verdict}}="{NOT_TESTED}", {_ALLOWED}&". To test them, give the MTTR that the schedule can afford.", '
    f'"{CONFLICT}. "'
    f'&IF({_TOO_LONG}, {_ALLOWED}&", but the schedule can afford only "&SAY_NUMBER({{mttr}})&" h, so a design could '
    'meet both and still wreck it."'
    '&IF({higher}="", "", " One way out is to raise the availability to at least "&{higher}&'
    'IF({spares}>{max_failures}, " and allow "&{spares}&" failures.", "."))'
    '&IF({lower}="", "", IF({higher}="", " One way out", " Another")&" is to lower the reliability to "&{lower}&'
    'IF({spares_r}>{max_failures}, " and allow "&{spares_r}&" failures.", ".")), '
    '"At this reliability, "&{spares}&" failures must be allowed to reach the probability of success, not "&'
    '{max_failures}&".")))'
)
LIST_ANSWER = Sentence(
    '"Requirements conflict in "&{conflicts}&" of "&{count}&" scenarios."&IF({conflicts}=0, "", " Each conflict has '
    'its ways out beside it.")'
)


def ways_of(row: Mapping[str, Any]) -> dict[str, Any]:
    """The ways out of one scenario of the result, under the keys of the formulas."""
    ways = {key: way for way in row["ways_out"] for key in way}
    lower = ways.get("reliability", {})
    return {
        "higher": ways.get("availability", {}).get("availability"),
        "lower": lower.get("reliability"),
        "spares_r": lower.get("max_failures", 0),
    }


def answer_for(row: Mapping[str, Any]) -> str:
    """Of one scenario, from its figures in the result and its verdict."""
    return _ANSWER.say(**row, **ways_of(row), allowed=row["mttr_max"], spares=row["spares_needed"])


def requirements_book(
    scenarios: Sequence[Scenario], formulas: Formulas = "native", found: pd.DataFrame | None = None
) -> Book:
    """Of several scenarios, the first sheet has a row for each, and the others show the one that is chosen.

    `found` has the analysis of each, with its verdict.
    """
    book = Book("Availability requirements", formulas)
    for name, key in () if found is None else (("verdict", "verdict"), ("allowed", "mttr_max")):
        book.expect(f"scenario.{name}" if len(scenarios) > 1 else name, found[key])  # type: ignore[index]
    if len(scenarios) > 1:
        _list(book.sheet("Scenarios", "Do the requirements fit together?", SOURCE), scenarios)
        sheet = book.sheet(
            "Detail", "One scenario in detail", "This sheet and those after it show one scenario.", "stop"
        )
        _chosen_scenario(sheet, len(scenarios))
    else:
        sheet = book.sheet("Summary", "Do the requirements fit together?", SOURCE)
        _answer(sheet)
        sheet.heading("Requirements (yellow cells are inputs)")
        scenario_inputs(sheet, {key: getattr(scenarios[0], key) for key in _INPUTS})
    _options(sheet)
    _tables(book, scenarios[:3], sheet.export_problem("stop_tables"))
    book.terms(_SPARES_WINDOW)
    return book


def scenario_inputs(sheet: Sheet, values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        name, label, form = _INPUTS[key]
        sheet.input(name, label, value, accepts(_COLUMNS[key], optional=key == "mttr"), form, _COLUMNS[key].help)


def _list(sheet: Sheet, scenarios: Sequence[Scenario]) -> None:
    conflicts = f'SUMPRODUCT(--(scenario.verdict[]="{CONFLICT}"))'
    answer = LIST_ANSWER.live(conflicts=conflicts, count="ROWS(scenario.verdict[])")
    sheet.answer(answer, "ListAnswer", good=f"{conflicts}=0", bad=f"{conflicts}>0")
    sheet.row += 1
    formula = {
        key: text.format_map({key: f"scenario.{key}" for key in (*_INPUTS, *_FORMULAS)})
        for key, text in _FORMULAS.items()
    }
    table = sheet.table(
        "scenario",
        len(scenarios),
        [
            Field("number", "No.", range(1, len(scenarios) + 1), styles.INDEX),
            Field("name", "Scenario", [scenario.name for scenario in scenarios], styles.TEXT, Accepts()),
            *(
                Field(key, label, [getattr(s, key) for s in scenarios], form, accepts(_COLUMNS[key], key == "mttr"))
                for key, (_, label, form) in _INPUTS.items()
            ),
            calc("verdict", "Verdict", formula["verdict"], styles.WORD, width=12),
            calc("allowed", "MTTR that R and A allow (h)", formula["allowed"], styles.HOURS),
            calc("higher", "Either raise A to", formula["higher"], styles.TARGET),
            calc("spares", "Spares needed: r at least", formula["spares"], styles.WHOLE),
            calc("lower", "Or lower R to", formula["lower"], styles.TARGET),
            calc("spares_r", "Then with r at least", formula["spares_r"], styles.WHOLE),
            calc("rate", "Part failure rate (per hour)", formula["rate"], styles.SCIENTIFIC),
            calc("limit", "Parts limit", formula["limit"], styles.WHOLE),
        ],
    )
    table["verdict"].as_verdict()
    sheet.require(
        f"{sheet.rows_added('scenario', table['name'].top - 1, 2 + len(_INPUTS))}=0",
        "A scenario was added or removed. Undo that, or save the file and run xlavail requirements on it.",
    )
    sheet.export_problem("stop")


def _chosen_scenario(sheet: Sheet, count: int) -> None:
    _answer(sheet)
    sheet.heading("Requirements")
    sheet.input(
        "Chosen",
        "Scenario No.",
        1,
        Domain(1, count, whole=True),
        styles.WHOLE,
        Live('INDEX(scenario.name[], Chosen)&""'),
    )
    for key, (name, label, form) in _INPUTS.items():
        value = f"INDEX(scenario.{key}[], Chosen)"
        sheet.result(name, label, f'IF({value}="", "", {value})', form, _COLUMNS[key].help)


def _answer(sheet: Sheet) -> None:
    names = {key: name for key, (name, _, _) in _INPUTS.items()} | {key: key for key in _FORMULAS}
    sheet.answer(_ANSWER.live(**names), good=f'verdict="{FITS}"', bad=f'verdict="{CONFLICT}"', lines=3)
    sheet.text(
        Live(
            '"With parts of this quality, the limit is "&SAY_WHOLE(limit)&" parts. Spares needed for the "'
            '&SAY_WHOLE(Parts)&" parts: "&SAY_WHOLE(spares)&"."'
        )
    )


def _options(sheet: Sheet) -> None:
    names = {key: name for key, (name, _, _) in _INPUTS.items()} | {key: key for key in _FORMULAS}
    formula = {key: text.format_map(names) for key, text in _FORMULAS.items()}
    sheet.heading(
        "The requirements as stated, and the two ways out of a conflict over the MTTR, rounded to the safe side"
    )
    sheet.columns("", "As stated", "Raise A", "Lower R")

    def row(name: str, label: str, form: styles.Format, stated: str, higher: str, lower: str, note: str = "") -> None:
        others = [f'IF({way}="", "", {text})' for way, text in (("higher", higher), ("lower", lower))]
        sheet.compared(label, [(name, stated), (f"{name}_a", others[0]), (f"{name}_r", others[1])], form, note)

    sheet.compared(
        "Availability A",
        [("a", "RequiredAvailability"), ("higher", formula["higher"]), ("", 'IF(lower="", "", RequiredAvailability)')],
        styles.TARGET,
    )
    sheet.compared(
        "Reliability R",
        [("r", "RequiredReliability"), ("", 'IF(higher="", "", RequiredReliability)'), ("lower", formula["lower"])],
        styles.TARGET,
    )
    row(
        "mtbf",
        "System MTBF (h)",
        styles.HOURS,
        "MTBF_FROM_R(RequiredReliability, Hours)",
        "mtbf",
        "MTBF_FROM_R(lower, Hours)",
        "−t / ln R",
    )
    row(
        "allowed",
        "Upper bound on MTTR (h)",
        styles.HOURS,
        formula["allowed"],
        "MTTR_MAX(RequiredReliability, higher, Hours)",
        "MTTR_MAX(lower, RequiredAvailability, Hours)",
        "MTBF × (1 − A) / A",
    )
    row(
        "rate",
        "Part failure rate (per hour)",
        styles.SCIENTIFIC,
        formula["rate"],
        "rate",
        "1/(Parts*mtbf_r)",
        "1 / (N × MTBF)",
    )
    for name, label, form, template, note in (
        (
            "success",
            "Probability of success",
            styles.CHANCE,
            "POISSON_OK({parts}, {rate}, {hours}, {max_failures})",
            "Of at most r failures among N parts",
        ),
        ("limit", "Parts limit", styles.WHOLE, _FORMULAS["limit"], "The most such parts that still reach P"),
        (
            "spares",
            "Spares needed",
            styles.WHOLE,
            _FORMULAS["spares"],
            "The fewest that cover N parts with P. A way out needs r to be at least this",
        ),
    ):
        lower = template.format_map(names | {"rate": "rate_r"})
        row(name, label, form, template.format_map(names), name, f'IFERROR({lower}, "too many")', note)
    sheet.compared("Verdict", [("verdict", formula["verdict"])], styles.RIGHT_WORD)
    sheet.heading("How to read this")
    sheet.text(
        "R fixes the MTBF, and A then fixes the longest MTTR that a design could have and still comply. If that is "
        "more than the schedule can afford, a compliant design could still wreck the schedule, so the requirements "
        "conflict. Lowering R means worse parts: more failures, more spares and a lower parts limit. Failure rates are "
        "taken to be constant, and all parts to be in series."
    )


def _tables(book: Book, scenarios: Sequence[Scenario], follows: str) -> None:
    def axis(usual: Iterable[float], own: Iterable[float]) -> list[float]:
        return sorted({*usual, *own})

    reliabilities = axis(
        (0.9, 0.95, 0.98, 0.99, 0.995, 0.998, 0.999, 0.9995, 0.9999), (s.reliability for s in scenarios)
    )
    availabilities = axis((0.9, 0.98, 0.99, 0.995, 0.999, 0.9999), (s.availability for s in scenarios))
    counts = sorted({max(1, round(scenarios[0].parts * share)) for share in (0.5, 1, 2.5, 5, 10, 25, 50)})
    rates = [float(f"{digit}e{power}") for power in range(-9, -3) for digit in (1, 3)][:-1]
    for name, title, layout, side, top in (
        ("MTTR by reliability", "Tables 1, 3, 5 and 8", ksc_tables.mttr_by_reliability, reliabilities, availabilities),
        (
            "Success by reliability",
            "Tables 2, 4, 6, 9 and 10",
            ksc_tables.success_by_reliability,
            reliabilities,
            counts,
        ),
        ("MTTR by part rate", "Tables 7 and 12", ksc_tables.mttr_by_part_rate, rates, availabilities),
        ("Success by part rate", "Table 11", ksc_tables.success_by_part_rate, rates, counts),
    ):
        about = Live(
            f'"As in KSC {title}, for t = "&SAY_HOURS(Hours)&" h and N = "&SAY_WHOLE(Parts)&". The yellow axes can be '
            'changed."'
        )
        layout(book.sheet(name, name, about, follows), side, top)
