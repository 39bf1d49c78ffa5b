"""The requirement workbook: whether a set of requirements fits together, and the KSC tables around it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from xlavail.core.domains import Domain
from xlavail.core.requirements import TIE
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts, Live
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.sheet import Field, Sheet, accepts, calc
from xlavail.model.studies import SCENARIOS, Scenario
from xlavail.sheets import ksc_tables

SOURCE = (
    'After Rhodes, Adams and McCleskey, "Space Transportation System Availability Requirement and Its Influencing '
    'Attributes Relationships", NASA Kennedy Space Center.'
)
_COLUMNS = {column.key: column for column in SCENARIOS}
_INPUTS = {
    "hours": ("Hours", "Period t (h)", styles.TIME),
    "reliability": ("RequiredReliability", "Reliability R", styles.TARGET),
    "availability": ("RequiredAvailability", "Availability A", styles.TARGET),
    "mttr": ("AffordableMttr", "Affordable MTTR (h)", styles.TIME),
    "parts": ("Parts", "Parts count N", styles.WHOLE),
    "max_failures": ("MaxFailures", "Failures allowed r", styles.WHOLE),
    "confidence": ("Confidence", "Probability of success P", styles.TARGET),
}
# Over the keys of the inputs, and of the formulas before them.
_FORMULAS = {
    "allowed": "MTTR_MAX({reliability}, {availability}, {hours})",
    "rate": "PART_RATE({reliability}, {hours}, {parts})",
    "limit": "PARTS_MAX({rate}, {hours}, {max_failures}, {confidence})",
    "spares": "SPARES_NEEDED({parts}, {rate}, {hours}, {confidence})",
    "higher": (
        f'IF({{mttr}}="", "", IF({{allowed}}>{{mttr}}*(1+{TIE}), AVAIL_FROM_R({{reliability}}, {{mttr}}, {{hours}}), '
        '""))'
    ),
    "lower": 'IF({higher}="", "", EXP(-{hours}*(1-{availability})/({availability}*{mttr})))',
    "verdict": 'IF(OR({higher}<>"", {spares}>{max_failures}), "CONFLICT", IF({mttr}="", "NOT TESTED", "FITS"))',
}
_SPARES_WINDOW = 300


def requirements_book(scenarios: Sequence[Scenario], formulas: Formulas = "native", listed: bool = False) -> Book:
    """With `listed`, the first sheet has a row for each scenario, and the others show the one that is chosen."""
    book = Book("Availability requirements", formulas)
    if listed:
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
    conflicts = 'SUMPRODUCT(--(scenario.verdict[]="CONFLICT"))'
    sheet.answer(
        Live(
            f'"Requirements conflict in "&{conflicts}&" of "&ROWS(scenario.verdict[])&" scenarios. Where the MTTR '
            'that R and A allow is more than the schedule can afford, either raise A or lower R to the figure shown."'
        ),
        "ListAnswer",
        good=f"{conflicts}=0",
        bad=f"{conflicts}>0",
    )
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
            calc("higher", "Either raise A to", formula["higher"], styles.AVAILABILITY),
            calc("lower", "Or lower R to", formula["lower"], styles.AVAILABILITY),
            calc("rate", "Part failure rate (per hour)", formula["rate"], styles.SCIENTIFIC),
            calc("limit", "Parts limit", formula["limit"], styles.WHOLE),
            calc("spares", "Spares needed", formula["spares"], styles.WHOLE),
        ],
    )
    table["verdict"].highlight('scenario.verdict="FITS"', "good").highlight('scenario.verdict="CONFLICT"', "bad")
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
    allowed = '"R and A allow an MTTR of up to "&SAY_HOURS(allowed)&" h"'
    sheet.answer(
        Live(
            f'IF(verdict="FITS", "FITS. "&{allowed}&", within the "&SAY_HOURS(AffordableMttr)&" h that the schedule '
            'can afford.", '
            f'IF(verdict="NOT TESTED", {allowed}&". Enter the MTTR that the schedule can afford, to test them.", '
            '"CONFLICT. "'
            f'&IF(higher="", "", {allowed}&", but the schedule can afford only "&SAY_HOURS(AffordableMttr)&" h. Either '
            'raise the availability to at least "&SAY_AT_LEAST(higher)&", or lower the reliability to at most "'
            '&SAY_AT_MOST(lower)&". ")'
            '&IF(spares>MaxFailures, "At this reliability, "&spares&" failures must be allowed to reach the '
            'probability of success, not "&MaxFailures&".", "")))'
        ),
        good='verdict="FITS"',
        bad='verdict="CONFLICT"',
        lines=3,
    )
    sheet.text(
        Live(
            '"With parts of this quality, the limit is "&SAY_WHOLE(limit)&" parts. Spares needed for the "'
            '&SAY_WHOLE(Parts)&" parts: "&SAY_WHOLE(spares)&"."'
        )
    )


def _options(sheet: Sheet) -> None:
    names = {key: name for key, (name, _, _) in _INPUTS.items()} | {key: key for key in _FORMULAS}
    formula = {key: text.format_map(names) for key, text in _FORMULAS.items()}
    sheet.heading("The requirements as stated, and the two ways out of a conflict over the MTTR")
    sheet.columns("", "As stated", "Raise A", "Lower R")

    def row(name: str, label: str, form: styles.Format, stated: str, higher: str, lower: str, note: str = "") -> None:
        others = [f'IF(higher="", "", {text})' for text in (higher, lower)]
        sheet.compared(label, [(name, stated), (f"{name}_a", others[0]), (f"{name}_r", others[1])], form, note)

    sheet.compared(
        "Availability A",
        [("a", "RequiredAvailability"), ("higher", formula["higher"]), ("", 'IF(higher="", "", RequiredAvailability)')],
        styles.AVAILABILITY,
    )
    sheet.compared(
        "Reliability R",
        [("r", "RequiredReliability"), ("", 'IF(higher="", "", RequiredReliability)'), ("lower", formula["lower"])],
        styles.AVAILABILITY,
    )
    lower_mtbf = "AffordableMttr*RequiredAvailability/(1-RequiredAvailability)"
    row(
        "mtbf",
        "System MTBF (h)",
        styles.HOURS,
        "MTBF_FROM_R(RequiredReliability, Hours)",
        "mtbf",
        lower_mtbf,
        "−t / ln R",
    )
    row(
        "allowed",
        "Upper bound on MTTR (h)",
        styles.HOURS,
        formula["allowed"],
        "AffordableMttr",
        "AffordableMttr",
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
        ("spares", "Spares needed", styles.WHOLE, _FORMULAS["spares"], "The fewest that cover N parts with P"),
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
