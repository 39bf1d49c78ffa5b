"""What causes the downtime, and what each top cause would need to close a missed requirement alone."""

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.charts import Axis, Chart, Curve
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.bisection import bisect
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
        "INDEX(s.hours[], pair.function)",
        "INDEX(s.mdt[], pair.function)/INDEX(s.mtbm[], pair.function)",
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
        f'INDEX(in.label[], INDEX(pair.row[], ranked.pair))&IF(SUM(fn.used[])>1, " in "&INDEX(fn.name[], {function}), '
        '"")'
    )
    sheet.table(
        "top",
        count,
        [
            calc("label", "Row", label, styles.TEXT, width=24),
            ranks,
            calc("hours", "Hours down a year", "INDEX(part.hours[], ranked.pair)", styles.HOURS),
            calc("share", "Share of the function's downtime", f"top.hours/INDEX(s.hours[], {function})", styles.SHARE),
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
        misses = f'AND({applies}, OR(s.verdict="MISSES {word}", s.verdict="MISSES both"))'
        _contributors(workings, name, misses, functions, top, rows)
        table(sheet, workings, rows)


def _contributors(workings: Sheet, name: str, misses: str, functions: int, top: int, rows: int) -> None:
    workings.heading(f"The top contributors to each missed {name}")
    workings.table(f"{name}_missed", functions, [calc("n", "Function", f'IF({misses}, fn.n, "")')])
    pair = f"MATCH(LARGE(score.{name}[], INDEX(span.before[], {name}.function)+{name}.rank), score.{name}[], 0)"
    workings.table(
        name,
        rows,
        [
            Field("nth", "Which miss", [1 + row // top for row in range(rows)], styles.INDEX),
            Field("rank", "Rank", [1 + row % top for row in range(rows)], styles.INDEX),
            Field("case", "Case", range(1, rows + 1), styles.INDEX),
            calc(
                "function",
                "Function",
                f'IF({name}.nth>COUNT({name}_missed.n[]), "", SMALL({name}_missed.n[], {name}.nth))',
            ),
            calc(
                "pair",
                "Pair",
                f'IF({name}.function="", "", IF({name}.rank>INDEX(span.count[], {name}.function), "", {pair}))',
            ),
            calc("row", "Row", f'IF({name}.pair="", "", INDEX(pair.row[], {name}.pair))'),
        ],
    )


def _first_columns(name: str) -> list[Field]:
    mtbf = f'IF(INDEX(in.mtbf[], {name}.row)="", 1/INDEX(in.failure_rate[], {name}.row), INDEX(in.mtbf[], {name}.row))'
    return [
        calc("function", "Function", f"INDEX(fn.name[], {name}.function)", styles.TEXT),
        calc("row", "Row", f"INDEX(in.label[], {name}.row)", styles.TEXT, width=16),
        calc("mtbf", "MTBF now (h)", mtbf, styles.HOURS),
    ]


def _availability_gaps(sheet: Sheet, workings: Sheet, rows: int) -> None:
    """Scales down the row's own failures, or its time down, until its Ao is what the function needs of it."""

    def row(key: str) -> str:
        return f"INDEX({key}[], INDEX(ao.row[], {{case}}))"

    gap = "INDEX(s.margin[], INDEX(ao.function[], {case}))/INDEX(part.weight[], INDEX(ao.pair[], {case}))"
    common = {
        key: row(source)
        for key, source in {"k": "i.required", "n": "i.total", "standby": "u.standby", "switch": "u.switchover"}.items()
    }
    common |= {"jobs": f"1/{row('i.mtbm')}", "down": row("u.operational"), "needed": f"{row('i.ao')}-{gap}"}
    common |= {"low": f'IF({{needed}}<1, {_SMALLEST_SCALE}, "")', "high": "1"}
    varying = {
        "mtbf": {"own_jobs": row("u.own"), "own_down": f"{row('u.own')}*({row('in.mttr')}+N({row('in.aldt')}))"},
        "mdt": {"own_jobs": "0", "own_down": "{down}"},
    }
    switching = "{switch}*({jobs}-{own_jobs}*(1-{x}))"
    down = f"MAX(0, {{down}}-{{own_down}}*(1-{{x}})+{{standby}}*{switching})"
    enough = f"{enough_units('{k}', '{n}', '{standby}', down)}/(1+{switching})^{{k}}>={{needed}}"
    scales = {}
    for key, given in varying.items():
        workings.heading(f"Solving for the {key}")
        root = bisect(workings, f"solve_{key}", rows, common | given, enough).format(case="ao.case")
        scales[key] = f"IF(N({root})<{2 * _SMALLEST_SCALE}, {_CANNOT}, {{}}{root})"
    sheet.table(
        "ao_gap",
        rows,
        [
            *_first_columns("ao"),
            calc("mtbf_needed", "MTBF needed (h)", scales["mtbf"].format("ao_gap.mtbf/"), styles.HOURS, width=14),
            calc("mdt", "Unit MDT now (h)", "INDEX(i.mdt[], ao.row)", styles.HOURS),
            calc("mdt_needed", "Unit MDT needed (h)", scales["mdt"].format("ao_gap.mdt*"), styles.HOURS, width=14),
        ],
        shown_if='ao.row<>""',
    )


def _mdt_gaps(sheet: Sheet, workings: Sheet, rows: int) -> None:
    """The MDT is met when the sum of rate × (length - limit) is 0 at most, and that sum is linear in either figure."""

    def row(key: str) -> str:
        return f"INDEX({key}[], mdt.row)"

    limit = "INDEX(s.max_mdt[], mdt.function)"
    repair = f"IF({row('i.required')}<{row('i.total')}, {row('u.switchover')}, {row('in.mttr')}+N({row('in.aldt')}))"
    workings.table(
        "excess",
        rows,
        [
            calc("all", "Excess", f"(INDEX(s.mdt[], mdt.function)-{limit})/INDEX(s.mtbm[], mdt.function)"),
            calc("own", "Due to its own failures", f"{row('i.required')}*{row('u.own')}*({repair}-{limit})"),
        ],
        shown_if='mdt.row<>""',
    )
    shorter = f"ROUND(mdt_gap.length-excess.all/{row('i.rate')}, 10)"
    sheet.table(
        "mdt_gap",
        rows,
        [
            *_first_columns("mdt"),
            calc(
                "mtbf_needed",
                "MTBF needed (h)",
                f"IF(excess.own>excess.all*(1+1E-9), mdt_gap.mtbf/(1-excess.all/excess.own), {_CANNOT})",
                styles.HOURS,
            ),
            calc("length", "Outage length now (h)", row("i.length"), styles.HOURS),
            calc("length_needed", "Outage length needed (h)", f"IF({shorter}<0, {_CANNOT}, {shorter})", styles.HOURS),
        ],
        shown_if='mdt.row<>""',
    )
