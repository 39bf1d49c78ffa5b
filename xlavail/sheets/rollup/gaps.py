"""What causes the downtime, and what each top cause would need to close a missed requirement alone."""

from typing import Literal

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.bisection import CASE, Bisection
from xlavail.sheets.rollup.items import enough_units

MOST_CAUSES = 12
MOST_FUNCTIONS = 20
_SMALLEST_SCALE = 1e-9
# Sets equal figures apart by their position, so that each rank finds another row.
_TIE_BREAK = "(1-pair.n*1E-11)"
_CANNOT = '"cannot alone"'


def causes_chart(count: int) -> Chart:
    curve = Curve("Hours down a year", "top.label", "top.hours")
    return Chart("What causes the downtime", Axis(""), Axis("Hours down a year"), [curve], "bars", rows=7 + count)


def causes(sheet: Sheet, workings: Sheet, pairs: int, count: int) -> None:
    """Within a function, rows are ranked by a score that also keeps the functions in their order."""
    function_hours, function_time = (
        "INDEX(summary.hours[], pair.function)",
        "INDEX(summary.mdt[], pair.function)/INDEX(summary.mtbm[], pair.function)",
    )
    workings.heading("Scores to rank the pairs by")
    workings.table(
        "score",
        pairs,
        [
            calc("overall", "Overall", f"part.hours*{_TIE_BREAK}"),
            calc(
                "ao", "By downtime", f"{_TIE_BREAK}*(1+IFERROR(MIN(1, part.hours/{function_hours}), 0))/3-pair.function"
            ),
            calc(
                "mdt",
                "By part in the MDT",
                f"{_TIE_BREAK}*(1+IFERROR(MIN(1, part.time/({function_time})), 0))/3-pair.function",
            ),
        ],
        shown_if='pair.key<>""',
    )
    ranks = Field("rank", "Rank", range(1, count + 1), styles.INDEX)
    score = "LARGE(score.overall[], top.rank)"
    found = f'IF(top.rank>Pairs, "", IF({score}>0, MATCH({score}, score.overall[], 0), ""))'
    workings.table("ranked", count, [calc("pair", "Pair", found)])
    function = "INDEX(pair.function[], ranked.pair)"
    label = (
        f"INDEX(equipment.label[], INDEX(pair.row[], ranked.pair))"
        f'&IF(SUM(function.used[])>1, " in "&INDEX(function.name[], {function}), "")'
    )
    sheet.table(
        "top",
        count,
        [
            calc("label", "Row", label, styles.TEXT, width=24),
            ranks,
            calc("hours", "Hours down a year", "INDEX(part.hours[], ranked.pair)", styles.HOURS),
            calc(
                "share",
                "Share of the function's downtime",
                f"top.hours/INDEX(summary.hours[], {function})",
                styles.SHARE,
            ),
        ],
        shown_if='ranked.pair<>""',
    )


def gaps(of_availability: Sheet, of_mdt: Sheet, workings: Sheet, functions: int) -> None:
    top = 5 if functions <= 6 else 3
    rows = top * min(functions, MOST_FUNCTIONS)
    for sheet, name, word, applies, table in (
        (of_availability, "ao", "Ao", "TRUE", _availability_gaps),
        (of_mdt, "mdt", "MDT", 'way.is="series"', _mdt_gaps),
    ):
        missed = f"COUNT({name}_missed.n[])"
        shown = f'IF({missed}>{MOST_FUNCTIONS}, " The first {MOST_FUNCTIONS} are shown.", "")'
        sheet.text(Live(f'IF({missed}=0, "There is no gap to close.", "Functions that miss: "&{missed}&"."&{shown})'))
        misses = f'AND({applies}, OR(summary.verdict="MISSES {word}", summary.verdict="MISSES both"))'
        _contributors(workings, name, misses, functions, top, rows)
        table(sheet, workings, rows)


def _contributors(workings: Sheet, name: str, misses: str, functions: int, top: int, rows: int) -> None:
    workings.heading(f"The top contributors to each missed {name}")
    workings.table(f"{name}_missed", functions, [calc("n", "Function", f'IF({misses}, function.n, "")')])
    cause = f"{name}_cause"
    place = f"INDEX(span.before[], {cause}.function)+{cause}.rank"
    pair = f"MATCH(LARGE(score.{name}[], {place}), score.{name}[], 0)"
    workings.table(
        cause,
        rows,
        [
            Field("nth", "Which miss", [1 + row // top for row in range(rows)], styles.INDEX),
            Field("rank", "Rank", [1 + row % top for row in range(rows)], styles.INDEX),
            Field("case", "Case", range(1, rows + 1), styles.INDEX),
            calc(
                "function",
                "Function",
                f'IF({cause}.nth>COUNT({name}_missed.n[]), "", SMALL({name}_missed.n[], {cause}.nth))',
            ),
            calc(
                "pair",
                "Pair",
                f'IF({cause}.function="", "", IF({cause}.rank>INDEX(span.count[], {cause}.function), "", {pair}))',
            ),
            calc("row", "Row", f'IF({cause}.pair="", "", INDEX(pair.row[], {cause}.pair))'),
        ],
    )


def _first_columns(cause: str) -> list[Field]:
    mtbf, rate = (f"INDEX(equipment.{key}[], {cause}.row)" for key in ("mtbf", "failure_rate"))
    return [
        calc("function", "Function", f"INDEX(function.name[], {cause}.function)", styles.TEXT),
        calc("row", "Row", f"INDEX(equipment.label[], {cause}.row)", styles.TEXT, width=16),
        calc("mtbf", "MTBF now (h)", f'IF({mtbf}="", 1/{rate}, {mtbf})', styles.HOURS),
    ]


def _availability_gaps(sheet: Sheet, workings: Sheet, rows: int) -> None:
    mtbf_scale, mdt_scale = _scale_needed(workings, "mtbf", rows), _scale_needed(workings, "mdt", rows)

    def needed(scale: str, figure: str) -> str:
        return f"IF(N({scale})<{2 * _SMALLEST_SCALE}, {_CANNOT}, {figure})"

    mtbf_needed = needed(mtbf_scale, f"ao_gap.mtbf/{mtbf_scale}")
    mdt_needed = needed(mdt_scale, f"ao_gap.mdt*{mdt_scale}")
    sheet.table(
        "ao_gap",
        rows,
        [
            *_first_columns("ao_cause"),
            calc("mtbf_needed", "MTBF needed (h)", mtbf_needed, styles.HOURS, width=14),
            calc("mdt", "Unit MDT now (h)", "INDEX(item.mdt[], ao_cause.row)", styles.HOURS),
            calc("mdt_needed", "Unit MDT needed (h)", mdt_needed, styles.HOURS, width=14),
        ],
        shown_if='ao_cause.row<>""',
    )


def _scale_needed(workings: Sheet, figure: Literal["mtbf", "mdt"], rows: int) -> str:
    """Scales down the row's own failures, or its time down, until its Ao is what the function needs of it."""

    def look_up(column: str, by: str = "row") -> str:
        return f"INDEX({column}[], INDEX(ao_cause.{by}[], {CASE}))"

    workings.heading(f"Solving for the {figure}")
    solver = Bisection(workings, f"solve_{figure}", rows)
    required = solver.given("k", look_up("item.required"))
    total = solver.given("n", look_up("item.total"))
    standby = solver.given("standby", look_up("unit.standby"))
    switchover = solver.given("switch", look_up("unit.switchover"))
    jobs = solver.given("jobs", f"1/{look_up('item.mtbm')}")
    down = solver.given("down", look_up("unit.operational"))
    gap = f"{look_up('summary.margin', by='function')}/{look_up('part.birnbaum', by='pair')}"
    needed = solver.given("needed", f"{look_up('item.ao')}-{gap}")
    low, high = solver.given("low", f'IF({needed}<1, {_SMALLEST_SCALE}, "")'), solver.given("high", "1")
    failures, repair = look_up("unit.failure_rate"), f"{look_up('equipment.mttr')}+N({look_up('equipment.aldt')})"
    own_jobs = solver.given("own_jobs", failures if figure == "mtbf" else "0")
    own_down = solver.given("own_down", f"{failures}*({repair})" if figure == "mtbf" else down)

    switching = f"{switchover}*({jobs}-{own_jobs}*(1-{solver.trial}))"
    scaled_down = f"MAX(0, {down}-{own_down}*(1-{solver.trial})+{standby}*{switching})"
    availability = f"{enough_units(required, total, standby, scaled_down)}/(1+{switching})^{required}"
    solver.solve(low, high, f"{availability}>={needed}")
    return solver.root("ao_cause.case")


def _mdt_gaps(sheet: Sheet, workings: Sheet, rows: int) -> None:
    """The MDT is met when the sum of rate × (length - limit) is 0 at most, and that sum is linear in either figure."""

    def row(key: str) -> str:
        return f"INDEX({key}[], mdt_cause.row)"

    limit = "INDEX(summary.max_mdt[], mdt_cause.function)"
    repair = f"{row('equipment.mttr')}+N({row('equipment.aldt')})"
    length = f"IF({row('item.required')}<{row('item.total')}, {row('unit.switchover')}, {repair})"
    workings.table(
        "excess",
        rows,
        [
            calc(
                "all",
                "Excess",
                f"(INDEX(summary.mdt[], mdt_cause.function)-{limit})/INDEX(summary.mtbm[], mdt_cause.function)",
            ),
            calc(
                "own",
                "Due to its own failures",
                f"{row('item.required')}*{row('unit.failure_rate')}*({length}-{limit})",
            ),
        ],
        shown_if='mdt_cause.row<>""',
    )
    shorter = f"ROUND(mdt_gap.length-excess.all/{row('item.rate')}, 10)"
    sheet.table(
        "mdt_gap",
        rows,
        [
            *_first_columns("mdt_cause"),
            calc(
                "mtbf_needed",
                "MTBF needed (h)",
                f"IF(excess.own>excess.all*(1+1E-9), mdt_gap.mtbf/(1-excess.all/excess.own), {_CANNOT})",
                styles.HOURS,
            ),
            calc("length", "Outage length now (h)", row("item.length"), styles.HOURS),
            calc("length_needed", "Outage length needed (h)", f"IF({shorter}<0, {_CANNOT}, {shorter})", styles.HOURS),
        ],
        shown_if='mdt_cause.row<>""',
    )
