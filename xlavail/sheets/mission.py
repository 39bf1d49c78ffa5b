"""The mission workbook: Stanzel's model by both methods, the failure rates that targets allow, and his charts."""

import math
from collections.abc import Sequence

from xlavail.analysis.mission import METHODS_PART, NOISE, TOLERANCE, Mission
from xlavail.analysis.results import ROUNDING
from xlavail.core.domains import OPEN_PROBABILITY, POSITIVE
from xlavail.errors import LimitError
from xlavail.formula.syntax import quoted
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts, Live
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.sentences import Sentence
from xlavail.formula.writer.sheet import Field, Sheet, accepts, calc
from xlavail.model.studies import PHASE_LABELS, PHASES, Phase
from xlavail.sheets.bisection import CASE, Bisection
from xlavail.sheets.mission_charts import METHODS, charts_sheet, figures_sheet
from xlavail.wording import MEETS, MISSES, SPLIT, counted

SOURCE = 'After Stanzel, "Statistical Model for Saturn Electrical Support Equipment Mission Availability", 1967.'
MOST_FAILURES = 10_000
_COLUMNS = {column.key: column for column in PHASES}
_USED = 'phase.name&phase.rate&phase.hours&phase.mttr&phase.budget&phase.target<>""'
# A phase that misses its own target comes before a mission that meets. `split` counts those that one method meets.
_WORST = f'IF({{missed}}>{{split}}, "{MISSES}", IF({{missed}}>0, "{SPLIT} on", "{MEETS}"))'
_OF_MISSION = f'{{verdict}}&IF({{verdict}}="{SPLIT}", " on", "")&" the target of "&{{target}}&". "'
_LEADS = (
    f'OR({{verdict}}="{MISSES}", AND({{verdict}}<>"", {{missed}}=0), AND({{verdict}}="{SPLIT}", {{missed}}={{split}}))'
)
ANSWER = Sentence(
    f'IF({_LEADS}, {_OF_MISSION}, IF({{targets}}=0, "", {_WORST}&IF({{missed}}=0, " every", " a")&" phase\'s '
    'target. "))'
    '&"Mission availability, the chance that all repairs fit in the time allowed, is "&SAY_BESIDE({published}, '
    "{target})"
    '&IF({one_method}, ".", " by the published series and "&SAY_BESIDE({exact}, {target})&" by the exact method.")'
    '&IF({missed}=0, "", " Phase targets missed: "&{missed}&" of "&{targets}&".")'
)


def mission_book(phases: Sequence[Phase], result: Mission, formulas: Formulas = "native", rows: int = 0) -> Book:
    """`rows` leaves room for that many phases."""
    busiest = max(phases, key=lambda phase: phase.rate * phase.hours)
    if busiest.rate * busiest.hours > MOST_FAILURES:
        cause = f"a workbook's series reach {MOST_FAILURES:,} expected failures. Leave out -o, or use MISSION_AVAIL."
        raise LimitError(busiest.place.says(cause))
    rates = result.phases[["rate", "rate_max", "rate_max_exact"]].max(axis=1)
    reach = math.ceil(min(max(130, 1.5 * (rates * result.phases["hours"]).max()), 1.5 * MOST_FAILURES))
    book = Book("Mission availability", formulas)
    summary = book.sheet(
        "Summary", book.title, f"The chance that all repairs together fit in the time allowed. {SOURCE}"
    )
    charts = book.sheet(
        "Charts", "Availability against mission time", "Figures V to VII of the report, for one phase.", "stop"
    )
    figures = book.sheet(
        "Chart figures", "Figures behind the charts", "For the phase chosen on Charts.", "stop_figures"
    )
    solver = book.sheet("Solver", "Solver", "Finds the expected failures, λT, that each target allows.", "stop")
    solver.hidden = True
    solver.value("Reach", "Largest λT that the series reach", reach, styles.WHOLE)
    _summary(summary, phases, result.target, max(rows, len(phases)))
    _allowed_rates(summary, solver, max(rows, len(phases)))
    summary.export_problem("stop")
    book.live_cautions.append(METHODS_PART)
    book.expect("Published", [result.availability])
    book.expect("Exact", [result.availability_exact])
    charts_sheet(charts, phases, max(rows, len(phases)))
    charts.export_problem("stop_figures")
    figures_sheet(figures)
    book.terms(int(reach + 12 * math.sqrt(reach) + 25))
    return book


def answer_for(result: Mission, one_method: bool = False) -> str:
    votes = [met for met in (result.meets, result.meets_exact) if met is not None]
    return ANSWER.say(
        verdict=(MISSES, SPLIT, MEETS)[sum(votes)] if votes else "",
        one_method=one_method,
        target=result.target,
        published=result.availability,
        exact=result.availability_exact,
        missed=(~(result.phases["meets"] & result.phases["meets_exact"])).sum(),
        split=(result.phases["meets"] != result.phases["meets_exact"]).sum(),
        targets=result.phases["target"].count(),
    )


def _verdict(published: str, exact: str, target: str) -> str:
    meets = f"({published}>={target}-{ROUNDING})+({exact}>={target}-{ROUNDING})"
    return f'IF({target}="", "", IF({meets}=2, "{MEETS}", IF({meets}=0, "{MISSES}", "{SPLIT}")))'


def _summary(sheet: Sheet, phases: Sequence[Phase], target: float | None, rows: int) -> None:
    missed = f'SUMPRODUCT((result.verdict[]="{MISSES}")+(result.verdict[]="{SPLIT}"))'
    names = {"verdict": "Verdict", "target": "MissionTarget", "published": "Published", "exact": "Exact"}
    sheet.answer(
        ANSWER.live(
            **names,
            one_method="FALSE",
            missed=missed,
            split=f'SUMPRODUCT(--(result.verdict[]="{SPLIT}"))',
            targets="COUNT(phase.target[])",
        ),
        good=f'AND({missed}=0, OR(Verdict="{MEETS}", AND(Verdict="", COUNT(phase.target[])>0)))',
        bad=f'SUMPRODUCT(--(result.verdict[]="{MISSES}"))+(Verdict="{MISSES}")>0',
    )
    parted = f'OR(Verdict="{SPLIT}", SUMPRODUCT((result.methods[]="PART")+(result.verdict[]="{SPLIT}"))>0)'
    warning = (
        f'IF({parted}, {quoted(f"Caution: {METHODS_PART}")}, "The two methods agree to within the tolerance below.")'
    )
    sheet.text(Live(warning), "Warning", lines=2).highlight(f'IF(Problem="", {parted}, FALSE)', "warning")

    sheet.heading("Phases (yellow cells are inputs)")

    def given(key: str, form: styles.Format = styles.TIME) -> Field:
        return Field(
            key,
            PHASE_LABELS[key],
            [getattr(phase, key) for phase in phases],
            form,
            accepts(_COLUMNS[key], optional=True),
        )

    inputs = sheet.table(
        "phase",
        rows,
        [
            given("name", styles.TEXT),
            given("rate", styles.RATE),
            given("hours"),
            given("mttr"),
            given("budget"),
            given("target", styles.TARGET),
        ],
    )
    sheet.require(
        f"{sheet.rows_added('phase', inputs['name'].top - 1, len(inputs), below=1)}=0",
        f"This workbook has room for {counted(rows, 'phase')}, and a row was added or removed. Undo that, or save the "
        "file and run xlavail mission on it.",
    )
    used = _USED.replace("&", "[]&").replace("<>", "[]<>")
    for key, lacking, message in (
        ("rate", '({used})*({rate}="")', "Each phase needs a failure rate."),
        ("hours", '({used})*({hours}="")', "Each phase needs an operating time."),
        ("mttr", '({budget}<>"")*({budget}<>0)*({mttr}="")', "An Allowed downtime needs an MTTR."),
        (
            "budget",
            '({mttr}<>"")*({budget}="")',
            "A phase with an MTTR needs an Allowed downtime; 0 means no maintenance.",
        ),
    ):
        sheet.require(f"SUMPRODUCT({lacking.format(used=used, **{k: f'phase.{k}[]' for k in inputs})})=0", message)
        inputs[key].highlight(lacking.format(used=_USED, **{k: f"phase.{k}" for k in inputs}) + "=1", "bad")
    sheet.require("COUNT(phase.rate[])>0", "Enter at least one phase.")
    sheet.require(
        "SUMPRODUCT(--(phase.rate[]*phase.hours[]>Reach))=0",
        "A failure rate times its operating time is more than this workbook's series reach: give these figures to "
        "xlavail mission.",
    )

    sheet.heading("The whole mission: all phases must succeed")
    optional_target = Accepts(OPEN_PROBABILITY, optional=True)
    sheet.input("MissionTarget", "Target", target, optional_target, styles.TARGET, "Blank: none.")
    sheet.input(
        "Tolerance",
        "Tolerance between methods",
        TOLERANCE,
        POSITIVE,
        styles.PERCENTAGE,
        "As a share of the chance of failure, or of success if that is smaller.",
    )
    sheet.result(
        "Published",
        "Availability, published",
        "PRODUCT(result.published[])",
        styles.AVAILABILITY,
        "The report's series.",
    )
    sheet.result(
        "Exact",
        "Availability, exact",
        "PRODUCT(result.exact[])",
        styles.AVAILABILITY,
        "The sum of j repair times is Erlang.",
    )
    sheet.result("NoFailure", "Reliability", "PRODUCT(result.reliability[])", styles.AVAILABILITY, "No failure at all.")
    verdict = _verdict("Published", "Exact", "MissionTarget")
    sheet.result(
        "Verdict", "Verdict", verdict, styles.RIGHT_WORD, "SPLIT: one method meets the target and the other misses it."
    )

    sheet.heading("Each phase")
    arguments = 'phase.rate, phase.hours, IF(phase.mttr="", 0, 1/phase.mttr), N(phase.budget)'
    results = sheet.table(
        "result",
        rows,
        [
            calc("name", "Phase", 'phase.name&""', styles.TEXT),
            calc("x", "Expected failures λT", "phase.rate*phase.hours", styles.FIGURE),
            calc(
                "y", "Allowed downtime, in MTTRs: μ·tc", 'IF(phase.mttr="", 0, phase.budget/phase.mttr)', styles.FIGURE
            ),
            calc("reliability", "Reliability", "RELIABILITY(phase.rate, phase.hours)", styles.AVAILABILITY),
            calc("equipment", "Each repair fits alone", f"EQUIPMENT_AVAIL({arguments})", styles.AVAILABILITY),
            *(
                calc(
                    key,
                    f"Availability, {key}",
                    f'MISSION_AVAIL(result.x, 1, result.y, 1, "{method}")',
                    styles.AVAILABILITY,
                )
                for key, method in METHODS.items()
            ),
            calc(
                "methods",
                "Methods",
                f"IF(ABS(result.published-result.exact)>Tolerance*MIN(result.exact, 1-result.exact)+{NOISE}, "
                '"PART", "agree")',
                styles.WORD,
            ),
            calc("verdict", "Verdict", _verdict("result.published", "result.exact", "phase.target"), styles.WORD),
        ],
        shown_if=_USED,
    )
    results["methods"].highlight('result.methods="PART"', "warning")
    results["verdict"].as_verdict()


def _allowed_rates(sheet: Sheet, solver: Sheet, rows: int) -> None:
    sheet.heading("The failure rate that the targets allow")
    sheet.note(
        "For each phase: its own target, or its part of the mission's with the other phases as they are, whichever "
        "is higher. The rates are rounded down."
    )
    fields = [calc("name", "Phase", 'phase.name&""', styles.TEXT)]
    solver.table("case", rows, [Field("number", "Phase", range(1, rows + 1), styles.INDEX)])
    for key, method in METHODS.items():
        solver.heading(f"By the {key} method")
        bisection = Bisection(solver, f"{key}_root", rows)
        needed = bisection.given("needed", f"INDEX(allowed.{key}_needed[], {CASE})")
        budget = bisection.given("y", f"INDEX(result.y[], {CASE})")
        low, high = bisection.given("low", f'IF({needed}<1, -LN({needed})/2, "")'), bisection.given("high", "Reach")
        bisection.solve(low, high, f'MISSION_AVAIL({bisection.trial}, 1, {budget}, 1, "{method}")>={needed}')
        root = bisection.root("case.number")
        share = f'IF(MissionTarget="", 0, IFERROR(MissionTarget*result.{key}/{key.title()}, 1))'
        safe = f"SAY_LIMIT({root}/phase.hours)"
        rate = f'IF(allowed.{key}_needed>=1, "not alone", IF({root}>Reach*0.999, "beyond reach", {safe}))'
        fields += [
            calc(
                f"{key}_needed",
                f"Availability needed, {key}",
                f'IF(phase.target&MissionTarget="", "", MIN(1, MAX(N(phase.target), {share})))',
                styles.AVAILABILITY,
            ),
            calc(
                f"{key}_rate",
                f"Rate allowed, {key} (per hour)",
                f'IF(allowed.{key}_needed="", "no target", {rate})',
                styles.SCIENTIFIC,
            ),
        ]
    sheet.table("allowed", rows, fields, shown_if=_USED)
