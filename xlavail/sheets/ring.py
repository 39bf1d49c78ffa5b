"""The ring workbook: one ring's availability and A(t), and the SSC paper's tables for a ring of its size."""

import math
from dataclasses import replace

from xlavail.analysis.ring import assess_ring
from xlavail.core.domains import POSITIVE, Domain
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Accepts, Live
from xlavail.formula.writer.book import Book, Formulas
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sentences import Sentence
from xlavail.formula.writer.sheet import Field, Sheet, accepts, calc
from xlavail.model.studies import RING, Ring

SOURCE = 'After Shrauner, "Availability Study for SSC Cryogenic System, Models IV and IV,2", 1985.'
_COLUMNS = {column.key: column for column in RING}
_PAPER_CASES = [(ratio, stress) for ratio in (1, 10, 20, 30, 100, 200) for stress in (2, 1)]
_PAPER_KILLS = (3, 2)
_MODES_IN_A_TABLE = 4
_POINTS = 30
_LONGEST_SPAN = 8
_REMAKE = "No formula gives eigenvalues, so the modes are plain values, shown only for the inputs that they belong to."
ANSWER = Sentence(
    '"The ring is up "&SAY_CHANCE({availability})&" of the time. On average it runs for '
    '"&IFERROR(SAY_HOURS({mtbf})&" h", '
    '"ever")&", then stops for "&SAY_HOURS({mrt})&" h, and is down "&SAY_HOURS({hours_down_per_year})&" h a year."'
)


def ring_book(ring: Ring, formulas: Formulas = "native") -> Book:
    book = Book("Ring availability", formulas)
    most_kill = max(ring.kill, 6)
    summary = book.sheet(
        "Summary", book.title, f"Units share the load of those that are down, until too many are. {SOURCE}"
    )
    curve = book.sheet(
        "A(t)", "Availability over time", "A(t) starts with all units up; M(t) starts when the ring stops.", "stop"
    )
    kills = [kill for kill in dict.fromkeys((ring.kill, *_PAPER_KILLS)) if kill <= ring.units]
    about = f"The paper's Table I, in units of the failure rate λ. The yellow axes can be changed. {_REMAKE}"
    tables = [book.sheet(f"{kill}-unit kill", f"A ring that {kill} units down stop", about, "stop") for kill in kills]
    workings = book.sheet(
        "Workings", "Workings", "Steps behind the curve and the tables, and the stored modes.", "stop"
    )
    workings.hidden = True
    _summary(summary, ring, most_kill, native=formulas == "native")
    summary.export_problem("stop")
    book.expect("Availability", [assess_ring(ring).availability])
    _curve(curve, workings, most_kill)
    _modes(curve, workings, ring)
    for sheet, kill in zip(tables, kills, strict=True):
        _paper_table(sheet, workings, replace(ring, kill=kill), native=formulas == "native")
    return book


def _failing(down: str, rate: str, stress: str) -> str:
    stressed = f"MIN(2*{down}, Units-{down})"
    return f"({stressed}*{stress}+Units-{down}-{stressed})*{rate}"


def _summary(sheet: Sheet, ring: Ring, most_kill: int, native: bool) -> None:
    sheet.answer(
        ANSWER.live(availability="Availability", mtbf="MeanUp", mrt="MeanDown", hours_down_per_year="HoursDown")
    )
    sheet.heading("The ring (yellow cells are inputs)")
    for key, name, label in (
        ("units", "Units", "Units n"),
        ("kill", "Kill", "Units down that stop it"),
        ("rate", "FailureRate", "Failure rate λ (per hour)"),
        ("mttr", "RepairTime", "MTTR = 1 / μ (h)"),
        ("stress", "Stress", "Stress λ′ / λ"),
    ):
        taken = accepts(_COLUMNS[key], optional=False)
        taken = replace(taken, domain=Domain(1, most_kill, whole=True)) if key == "kill" else taken
        sheet.input(
            name, label, getattr(ring, key), taken, styles.TIME if key == "mttr" else styles.NUMBER, _COLUMNS[key].help
        )
    sheet.require("Kill<=Units", "More units would have to be down than the ring has.")

    sheet.heading("In the long run")
    arguments = "Units, Kill, FailureRate, 1/RepairTime, Stress*FailureRate"
    availability = "SUMPRODUCT(state.chance[], --(state.down[]<Kill))" if native else f"RING_AVAIL({arguments})"
    sheet.result("Availability", "Availability A∞", availability, styles.AVAILABILITY)
    sheet.result(
        "Unavailability",
        "Unavailability",
        "INDEX(state.chance[], Kill+1)",
        styles.SCIENTIFIC,
        "Found directly, not as 1 − A.",
    )
    sheet.result("HoursDown", "Hours down a year", "ANNUAL_DOWNTIME(Availability)", styles.HOURS, "Of 8,760.")
    mean_up = "MeanDown*Availability/Unavailability" if native else f"RING_MTBF({arguments})"
    sheet.result("MeanUp", "MTBF (h)", mean_up, styles.LONG_HOURS, "Mean up time between outages.")
    sheet.result(
        "MeanDown",
        "Mean repair time MRT (h)",
        "RING_MRT(Kill, 1/RepairTime)",
        styles.HOURS,
        "Until the first of the failed units is back.",
    )
    sheet.chart(
        Chart(
            "Availability A(t), from all units up",
            Axis("Time (h)", low=0),
            Axis("Availability", high=1),
            [Curve("A(t)", "curve.hours", "curve.up"), Curve("Long run", "curve.hours", "curve.limit", limit=True)],
            rows=17,
        )
    )
    sheet.heading("States")
    weight = "IF(state.down=0, 1, state.weight[-1]*state.failing[-1]/state.repairing)"
    sheet.table(
        "state",
        most_kill + 1,
        [
            Field("down", "Units down", range(most_kill + 1), styles.INDEX),
            calc(
                "failing",
                "Rate of a further failure (per hour)",
                f"IF(state.down=Kill, 0, {_failing('state.down', 'FailureRate', 'Stress')})",
                styles.SCIENTIFIC,
            ),
            calc("repairing", "Rate of a repair (per hour)", "state.down/RepairTime", styles.SCIENTIFIC),
            calc("weight", "Time here, per hour all up", weight, styles.SCIENTIFIC),
            calc("chance", "Share of all time", "state.weight/SUM(state.weight[])", styles.SCIENTIFIC),
            calc("status", "Ring", 'IF(state.down=Kill, "stopped", "runs")', styles.WORD),
        ],
        shown_if="state.down<=Kill",
    )


def _curve(sheet: Sheet, workings: Sheet, most_kill: int) -> None:
    """By uniformization: the ring takes a step at each tick of a Poisson clock that is faster than any of its rates."""
    sheet.input(
        "Span",
        "Length of the curve",
        6,
        Domain(0, _LONGEST_SPAN, open_low=True),
        note="In MTTRs, or in a shorter unit for a ring that settles sooner.",
    )
    sheet.row += 1
    ticks = "Clock*curve.hours"
    sheet.table(
        "curve",
        _POINTS + 1,
        [
            Field(
                "hours", "Time t (h)", [Live(f"Span*TimeUnit*{n}/{_POINTS}") for n in range(_POINTS + 1)], styles.HOURS
            ),
            calc("up", "Availability A(t)", "1-curve.down", styles.AVAILABILITY),
            calc(
                "down",
                "Unavailability",
                f"IF({ticks}=0, 0, SUMPRODUCT(POISSON.DIST(walk.tick[], {ticks}, FALSE), walk.stopped[]))",
                styles.SCIENTIFIC,
            ),
            calc("limit", "Long run A∞", "Availability", styles.AVAILABILITY),
            calc("maintained", "Running again M(t)", "RING_MAINTAIN(Kill, 1/RepairTime, curve.hours)", styles.CHANCE),
        ],
    )
    workings.result("Clock", "Ticks per hour", "MAX(state.failing[])+MAX(state.repairing[])", styles.SCIENTIFIC)
    workings.result("TimeUnit", "Unit of the curve (h)", "MIN(RepairTime, 2*Kill/Clock)", styles.SCIENTIFIC)
    states = Field("state", "Units down", range(most_kill + 1), styles.INDEX)
    for name, rates in (("worse", "failing"), ("better", "repairing")):
        chance = f"N(INDEX(state.{rates}[], {name}.state+1))/Clock"
        workings.table(
            name,
            1,
            [
                Field("label", "", [""]),
                calc("chance", f"Chance at a tick of getting {name}", chance, styles.SCIENTIFIC, across=states),
            ],
        )
    most_ticks = 2 * most_kill * _LONGEST_SPAN
    steps = int(most_ticks + 8 * math.sqrt(most_ticks) + 10)
    step = (
        "walk.chance[-1,-1]*worse.chance[0,-1] + walk.chance[-1]*(1-worse.chance-better.chance)"
        " + walk.chance[-1,+1]*better.chance[0,+1]"
    )
    workings.table(
        "walk",
        steps,
        [
            Field("tick", "Tick", range(steps), styles.INDEX),
            calc(
                "chance",
                "Chance of this many units down",
                f"IF(walk.tick=0, IF(walk.state=0, 1, 0), {step})",
                styles.SCIENTIFIC,
                across=states,
            ),
            calc("stopped", "Stopped", "SUMPRODUCT(walk.chance[+0,:]*(walk.state[]=Kill))", styles.SCIENTIFIC),
        ],
    )


def _modes(sheet: Sheet, workings: Sheet, ring: Ring) -> None:
    modes = assess_ring(ring).modes
    given = {
        "Units": ring.units,
        "Kill": ring.kill,
        "FailureRate": ring.rate,
        "RepairTime": ring.mttr,
        "Stress": ring.stress,
    }
    workings.heading("Stored modes, and the inputs that they belong to")
    for name, value in given.items():
        workings.value(f"stored_{name}", name, value)
    workings.table(
        "stored",
        len(modes),
        [Field(key, key, modes[key].tolist(), styles.SCIENTIFIC) for key in ("rate", "coefficient")],
    )
    unchanged = "AND(" + ", ".join(f"{name}=stored_{name}" for name in given) + ")"
    sheet.heading("Modes: A(t) = A∞ + Σ coefficient × exp(−rate × t)")
    sheet.note(f"{_REMAKE} To remake them: xlavail ring --units N --kill K --rate λ --mttr H --stress S -o FILE")
    sheet.table(
        "mode",
        len(modes),
        [
            calc("rate", "Decay rate (per hour)", f'IF({unchanged}, stored.rate, "remake")', styles.SCIENTIFIC),
            calc("coefficient", "Coefficient", f'IF({unchanged}, stored.coefficient, "remake")', styles.SIGNED),
        ],
    )


def _paper_table(sheet: Sheet, workings: Sheet, ring: Ring, native: bool) -> None:
    kill, cases = ring.kill, len(_PAPER_CASES)
    table, odds, stored = f"table{kill}", f"odds{kill}", f"stored{kill}"
    ratios, stresses = zip(*_PAPER_CASES, strict=True)
    modes = [assess_ring(replace(ring, rate=1, mttr=1 / ratio, stress=stress)).modes for ratio, stress in _PAPER_CASES]
    mode_fields = [
        Field(f"{key}{n}", f"{label} {n + 1}{unit}", [case[key][n] for case in modes], form)
        for n in range(min(kill, _MODES_IN_A_TABLE))
        for key, label, unit, form in (
            ("rate", "Rate", " / λ", styles.FIGURE),
            ("coefficient", "Coefficient", "", styles.SIGNED),
        )
    ]
    axes = [Field("ratio", "μ / λ", ratios), Field("stress", "λ′ / λ", stresses)]

    workings.heading(f"{kill}-unit kill: time up over time down, were the ring to stop at each number of units down")
    ratio, stress = (f"INDEX({table}.{key}[], {odds}.case)" for key in ("ratio", "stress"))
    step = f"(1+{odds}.odds[-1])*{odds}.down*{ratio}/({_failing(f'({odds}.down-1)', '1', stress)})"
    across = Field("case", "Case", range(1, cases + 1), styles.INDEX)
    workings.table(
        odds,
        kill,
        [
            Field("down", "Units down", range(1, kill + 1), styles.INDEX),
            calc("odds", "Row of the table", f'IFERROR({step}, "")', styles.SCIENTIFIC, across=across),
        ],
    )
    workings.table(stored, cases, [Field("case", "Row", range(1, cases + 1), styles.INDEX), *axes, *mode_fields])

    sheet.value(f"kill{kill}", "Units down that stop it", kill, styles.WHOLE, Live('"Of "&Units&" units."'))
    sheet.require(f"kill{kill}<=Units", "More units would have to be down than the ring has.")
    sheet.row += 1
    arguments = f"Units, kill{kill}, 1, {table}.ratio, {table}.stress"
    mtbf = f"INDEX({odds}.odds[{kill - 1},:], {stored}.case)*{table}.mrt" if native else f"RING_MTBF({arguments})"
    availability = f"INHERENT_AVAIL({table}.mtbf, {table}.mrt)" if native else f"RING_AVAIL({arguments})"
    unchanged = f"AND(Units=stored_Units, {table}.ratio={stored}.ratio, {table}.stress={stored}.stress)"
    sheet.table(
        table,
        cases,
        [
            *(replace(axis, accepts=Accepts(POSITIVE)) for axis in axes),
            calc("mrt", "MRT × λ", f"RING_MRT(kill{kill}, {table}.ratio)", styles.FIGURE),
            calc("mtbf", "MTBF × λ", mtbf, styles.FIGURE),
            calc("availability", "Availability A∞", availability, styles.AVAILABILITY),
            *(
                replace(field, content=Live(f'IF({unchanged}, {stored}.{field.key}, "remake")'))
                for field in mode_fields
            ),
        ],
    )
    if ring.units == 12 and kill in _PAPER_KILLS:
        sheet.row += 1
        sheet.note(
            "The paper has two misprints for 12 units at λ′/λ = 2: A∞ reads .7325 for a 2-unit kill at μ/λ = 10, and "
            "MTBF reads 10.03 for a 3-unit kill at μ/λ = 100. Its other MTBFs are off by up to 3%."
        )
