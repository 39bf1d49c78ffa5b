"""Each function's figures: the sums behind them, the summary and the chapter's worksheets."""

from xlavail.analysis.results import ROUNDING
from xlavail.analysis.rollup import MDT_CAUTION, MDT_ROUNDING
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.rollup.logic import MEASURES

# Below this, 1 - Ao has too few digits left to give the MDT of a function with logic.
_LEAST_UNAVAILABILITY = 1e-11
_ANSWERED = 'AND(fn.used=1, way.is<>"unknown")'


def sums(sheet: Sheet, functions: int, pairs: int, has_steps: bool) -> None:
    stale = 'OR(compiled.way="", Restructured, AND(compiled.way="values", Refigured))'
    sheet.heading("How each function is worked out")
    way = f'IF(fn.logic&fn.fails_when="", "series", IF({stale}, "unknown", compiled.way))'
    sheet.table("way", functions, [calc("is", "Way", way)], shown_if="fn.used=1")

    def row(key: str) -> str:
        return f"INDEX({key}[], pair.row)"

    by_logic = "SUMIF(slope.key[], pair.key, slope.weight[])" if has_steps else "0"
    sheet.heading("Each pair's part in its function")
    sheet.table(
        "part",
        pairs,
        [
            calc("way", "Way", "INDEX(way.is[], pair.function)"),
            *(calc(key, f"ln {key}", f"LN({row(f'i.{key}')})") for key in MEASURES),
            calc(
                "weight",
                "Weight",
                f'IF(part.way="series", INDEX(s.ao[], pair.function)/{row("i.ao")}, IF(part.way="live", {by_logic}, '
                "0))",
            ),
            calc("rate", "Outage rate", f'IF(part.way="series", {row("i.rate")}, part.frequency)'),
            calc("frequency", "True outage frequency", f"part.weight*{row('u.frequency')}"),
            calc("time", "Rate × length", f"part.rate*{row('i.length')}"),
            calc("hours", "Hours down a year", f"part.weight*ANNUAL_DOWNTIME({row('i.ao')})"),
        ],
        shown_if='pair.key<>""',
    )
    sheet.heading("Functions that miss, and those whose MDT flatters them")
    true_mdt = (
        f"IF(IFERROR(1-s.ao, 0)>{_LEAST_UNAVAILABILITY}, IFERROR((1-s.ao)/SUMIF(pair.function[], fn.n, "
        "part.frequency[]), 0), 0)"
    )
    flattered = f'AND(s.max_mdt<>"", N(s.mdt)<=N(s.max_mdt)*(1+{MDT_ROUNDING}), doubt.mdt>N(s.max_mdt)*{MDT_CAUTION})'
    sheet.table(
        "doubt",
        functions,
        [
            calc("missed", "Misses", 'IF(LEFT(s.verdict, 6)="MISSES", fn.n, "")'),
            calc("mdt", "True mean down time", f'IF(s.max_mdt="", 0, {true_mdt})'),
            calc("flattered", "Flattered", f'IF({flattered}, fn.n, "")'),
        ],
    )


def summary_table(sheet: Sheet, functions: int) -> None:
    def total(key: str) -> str:
        return f"SUMIF(pair.function[], fn.n, part.{key}[])"

    def figure(key: str, header: str, in_series: str, by_logic: str, form: styles.Format) -> Field:
        chosen = f'IF(way.is="series", {in_series}, IF(way.is="live", {by_logic}, compiled.{key}))'
        return calc(key, header, f'IF({_ANSWERED}, {chosen}, "")', form)

    measurable = f'IF(1-s.ao<{_LEAST_UNAVAILABILITY}, "too rare", {{}})'

    def measure(key: str, header: str) -> Field:
        return figure(key, header, f"EXP({total(key)})", f"compiled.{key}", styles.AVAILABILITY)

    short, slow = (
        f'IF(s.margin="", FALSE, s.margin<-{ROUNDING})',
        f'IF(s.max_mdt="", FALSE, s.mdt>s.max_mdt*(1+{MDT_ROUNDING}))',
    )
    missed = f'IF({short}, IF({slow}, "MISSES both", "MISSES Ao"), IF({slow}, "MISSES MDT", "MEETS"))'
    verdict = (
        'IF(OR(way.is="unknown", AND(s.max_mdt<>"", ISTEXT(s.mdt))), "RUN XLAVAIL", IF(s.required&s.max_mdt="", "no '
        f'requirement", {missed}))'
    )
    table = sheet.table(
        "s",
        functions,
        [
            calc("name", "Function", "fn.name", styles.TEXT, width=18),
            calc("verdict", "Verdict", verdict, styles.WORD, width=15),
            measure("ao", "Operational Ao"),
            calc("required", "Required", "fn.required_availability", styles.TARGET),
            calc("margin", "Margin", 'IF(OR(s.ao="", s.required=""), "", s.ao-s.required)', styles.MARGIN),
            calc("hours", "Hours down a year", 'IF(s.ao="", "", ANNUAL_DOWNTIME(s.ao))', styles.HOURS),
            figure(
                "mdt",
                "MDT (h)",
                f"{total('time')}/{total('rate')}",
                measurable.format(f"(1-s.ao)/{total('rate')}"),
                styles.HOURS,
            ),
            calc("max_mdt", "Max MDT (h)", "fn.max_mdt"),
            figure("mtbm", "MTBM (h)", f"1/{total('rate')}", measurable.format(f"s.ao/{total('rate')}"), styles.HOURS),
            measure("ai", "Inherent Ai"),
            measure("aa", "Achieved Aa"),
            measure("ecs", "ECS Ao"),
        ],
        shown_if="fn.used=1",
    )
    table["verdict"].highlight('s.verdict="MEETS"', "good").highlight('LEFT(s.verdict, 6)="MISSES"', "bad")
    table["verdict"].highlight('s.verdict="RUN XLAVAIL"', "warning")


def summary_answer(sheet: Sheet) -> None:
    met, missed, unknown = (f'SUMPRODUCT(--(LEFT(s.verdict[], 3)="{word}"))' for word in ("MEE", "MIS", "RUN"))
    first_missed = f'INDEX(s.name[], MIN(doubt.missed[]))&IF({missed}>1, " and "&({missed}-1)&" more", "")'
    sheet.answer(
        Live(
            f'IF({unknown}>0, "NO VERDICT. Some logic cannot be worked out here: save this workbook and run xlavail '
            f'rollup on it. ", IF({missed}>0, "MISSES: "&{first_missed}&". ", IF({met}>0, "MEETS. ", "No requirement '
            f'is given. ")))&IF({met}+{missed}=0, "", "Functions that meet their requirements: "&{met}&" of "'
            f'&({met}+{missed})&". ")&IF(N(top.hours[0])=0, "", "Overall, the largest cause of downtime is "'
            '&top.label[0]&", at "&SAY_HOURS(top.hours[0])&" h a year.")'
        ),
        good=f"AND({met}>0, {missed}+{unknown}=0)",
        bad=f"{missed}>0",
    )
    first = "MIN(doubt.flattered[])"
    sheet.text(
        Live(
            f'IF({first}=0, "", "Caution: "&INDEX(s.name[], {first})&IF(COUNT(doubt.flattered[])>1, ", among '
            'others,", "")'
            "&\" meets its Max MDT by the chapter's method, which counts only the switchovers of a redundant row. Its "
            f'real outages last "&SAY_HOURS(INDEX(doubt.mdt[], {first}))&" h on average.")'
        ),
        "Caution",
    ).highlight('Caution<>""', "warning")


def worksheets(sheet: Sheet, workings: Sheet, lines: int) -> None:
    """Each function's line of totals, then a line for each of its rows."""
    workings.heading("The lines of the worksheets")
    workings.table(
        "line",
        lines,
        [
            Field("n", "Line", range(1, lines + 1), styles.INDEX),
            calc("function", "Function", 'IF(line.n>Pairs+SUM(fn.used[]), "", MATCH(line.n, span.line[], 1))'),
            calc("place", "Place in it", 'IF(line.function="", "", line.n-INDEX(span.line[], line.function))'),
            calc("pair", "Pair", 'IF(N(line.place)=0, "", INDEX(span.before[], line.function)+line.place)'),
            calc("row", "Row", 'IF(line.pair="", "", INDEX(pair.row[], line.pair))'),
        ],
    )

    def shown(key: str, header: str, of_function: str, of_row: str, form: styles.Format, width: int = 0) -> Field:
        total = f"INDEX({of_function}[], line.function)" if of_function else '""'
        return calc(key, header, f"IF(line.place=0, {total}, {of_row})", form, width=width)

    def row(key: str) -> str:
        return f"INDEX({key}[], line.row)"

    needed = f'{row("i.required")}&" of "&{row("i.total")}&IF({row("u.standby")}=1, ", standby", "")'
    table = sheet.table(
        "w",
        lines,
        [
            shown("name", "Function, and its equipment", "s.name", f'"    "&{row("in.label")}', styles.TEXT, 22),
            shown("about", "Verdict, or name", "s.verdict", row("in.name"), styles.TEXT, 26),
            shown("needed", "Units needed", "", needed, styles.WORD, 16),
            shown("fpmh", "Failures per million hours", "", row("i.fpmh"), styles.HOURS),
            shown("mtbm", "MTBM (h)", "s.mtbm", row("i.mtbm"), styles.HOURS),
            shown("mdt", "MDT (h)", "s.mdt", row("i.mdt"), styles.HOURS),
            shown(
                "switchover",
                "Switchover (h)",
                "",
                f'IF({row("i.required")}<{row("i.total")}, {row("u.switchover")}, "")',
                styles.HOURS,
            ),
            shown("ecs", "ECS Ao", "s.ecs", row("i.ecs"), styles.AVAILABILITY),
            shown("ao", "Operational Ao", "s.ao", row("i.ao"), styles.AVAILABILITY),
            shown("hours", "Hours down a year", "s.hours", "INDEX(part.hours[], line.pair)", styles.HOURS),
        ],
        shown_if='line.function<>""',
    )
    for block in table.values():
        block.highlight('AND(w.name<>"", w.needed="")', "total")
