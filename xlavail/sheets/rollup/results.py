"""Each function's figures: the sums behind them, the summary and the chapter's worksheets."""

from xlavail.analysis.results import ROUNDING
from xlavail.analysis.rollup import MDT_CAUTION, MDT_ROUNDING
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.rollup.logic import MEASURES

# Below this, 1 - Ao has too few digits left to give the MDT of a function with logic.
_LEAST_UNAVAILABILITY = 1e-11
_ANSWERED = 'AND(function.used=1, way.is<>"unknown")'


def sums(sheet: Sheet, functions: int, pairs: int, has_steps: bool) -> None:
    stale = 'OR(compiled.way="", Restructured, AND(compiled.way="values", Refigured))'
    sheet.heading("How each function is worked out")
    way = f'IF(function.logic&function.fails_when="", "series", IF({stale}, "unknown", compiled.way))'
    sheet.table("way", functions, [calc("is", "Way", way)], shown_if="function.used=1")

    def row(key: str) -> str:
        return f"INDEX({key}[], pair.row)"

    by_logic = "SUMIF(importance.key[], pair.key, importance.birnbaum[])" if has_steps else "0"
    sheet.heading("Each pair's part in its function")
    sheet.table(
        "part",
        pairs,
        [
            calc("way", "Way", "INDEX(way.is[], pair.function)"),
            *(calc(key, f"ln {key}", f"LN({row(f'item.{key}')})") for key in MEASURES),
            calc(
                "birnbaum",
                "Birnbaum importance",
                f'IF(part.way="series", INDEX(summary.ao[], pair.function)/{row("item.ao")}, '
                f'IF(part.way="live", {by_logic}, 0))',
            ),
            calc("rate", "Outage rate", f'IF(part.way="series", {row("item.rate")}, part.frequency)'),
            calc("frequency", "True outage frequency", f"part.birnbaum*{row('unit.frequency')}"),
            calc("time", "Rate × length", f"part.rate*{row('item.length')}"),
            calc("hours", "Hours down a year", f"part.birnbaum*ANNUAL_DOWNTIME({row('item.ao')})"),
        ],
        shown_if='pair.key<>""',
    )
    sheet.heading("Functions that miss, and those whose MDT flatters them")
    true_mdt = (
        f"IF(IFERROR(1-summary.ao, 0)>{_LEAST_UNAVAILABILITY}, "
        "IFERROR((1-summary.ao)/SUMIF(pair.function[], function.n, part.frequency[]), 0), 0)"
    )
    flattered = (
        f'AND(summary.max_mdt<>"", N(summary.mdt)<=N(summary.max_mdt)*(1+{MDT_ROUNDING}), '
        f"doubt.mdt>N(summary.max_mdt)*{MDT_CAUTION})"
    )
    sheet.table(
        "doubt",
        functions,
        [
            calc("missed", "Misses", 'IF(LEFT(summary.verdict, 6)="MISSES", function.n, "")'),
            calc("mdt", "True mean down time", f'IF(summary.max_mdt="", 0, {true_mdt})'),
            calc("flattered", "Flattered", f'IF({flattered}, function.n, "")'),
        ],
    )


def summary_table(sheet: Sheet, functions: int) -> None:
    def total(key: str) -> str:
        return f"SUMIF(pair.function[], function.n, part.{key}[])"

    def figure(key: str, header: str, in_series: str, by_logic: str, form: styles.Format) -> Field:
        chosen = f'IF(way.is="series", {in_series}, IF(way.is="live", {by_logic}, compiled.{key}))'
        return calc(key, header, f'IF({_ANSWERED}, {chosen}, "")', form)

    measurable = f'IF(1-summary.ao<{_LEAST_UNAVAILABILITY}, "too rare", {{}})'

    def measure(key: str, header: str) -> Field:
        return figure(key, header, f"EXP({total(key)})", f"compiled.{key}", styles.AVAILABILITY)

    short, slow = (
        f'IF(summary.margin="", FALSE, summary.margin<-{ROUNDING})',
        f'IF(summary.max_mdt="", FALSE, summary.mdt>summary.max_mdt*(1+{MDT_ROUNDING}))',
    )
    missed = f'IF({short}, IF({slow}, "MISSES both", "MISSES Ao"), IF({slow}, "MISSES MDT", "MEETS"))'
    verdict = (
        'IF(OR(way.is="unknown", AND(summary.max_mdt<>"", ISTEXT(summary.mdt))), "RUN XLAVAIL", '
        f'IF(summary.required&summary.max_mdt="", "no requirement", {missed}))'
    )
    table = sheet.table(
        "summary",
        functions,
        [
            calc("name", "Function", "function.name", styles.TEXT, width=18),
            calc("verdict", "Verdict", verdict, styles.WORD, width=15),
            measure("ao", "Operational Ao"),
            calc("required", "Required", "function.required_availability", styles.TARGET),
            calc(
                "margin",
                "Margin",
                'IF(OR(summary.ao="", summary.required=""), "", summary.ao-summary.required)',
                styles.MARGIN,
            ),
            calc("hours", "Hours down a year", 'IF(summary.ao="", "", ANNUAL_DOWNTIME(summary.ao))', styles.HOURS),
            figure(
                "mdt",
                "MDT (h)",
                f"{total('time')}/{total('rate')}",
                measurable.format(f"(1-summary.ao)/{total('rate')}"),
                styles.HOURS,
            ),
            calc("max_mdt", "Max MDT (h)", "function.max_mdt"),
            figure(
                "mtbm", "MTBM (h)", f"1/{total('rate')}", measurable.format(f"summary.ao/{total('rate')}"), styles.HOURS
            ),
            measure("ai", "Inherent Ai"),
            measure("aa", "Achieved Aa"),
            measure("ecs", "ECS Ao"),
        ],
        shown_if="function.used=1",
    )
    table["verdict"].highlight('summary.verdict="MEETS"', "good").highlight('LEFT(summary.verdict, 6)="MISSES"', "bad")
    table["verdict"].highlight('summary.verdict="RUN XLAVAIL"', "warning")


def summary_answer(sheet: Sheet) -> None:
    met, missed, unknown = (f'SUMPRODUCT(--(LEFT(summary.verdict[], 3)="{word}"))' for word in ("MEE", "MIS", "RUN"))
    first_missed = f'INDEX(summary.name[], MIN(doubt.missed[]))&IF({missed}>1, " and "&({missed}-1)&" more", "")'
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
            f'IF({first}=0, "", "Caution: "&INDEX(summary.name[], {first})&IF(COUNT(doubt.flattered[])>1, ", among '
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
            calc("function", "Function", 'IF(line.n>Pairs+SUM(function.used[]), "", MATCH(line.n, span.line[], 1))'),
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

    needed = f'{row("item.required")}&" of "&{row("item.total")}&IF({row("unit.standby")}=1, ", standby", "")'
    table = sheet.table(
        "worksheet",
        lines,
        [
            shown(
                "name",
                "Function, and its equipment",
                "summary.name",
                f'"    "&{row("equipment.label")}',
                styles.TEXT,
                22,
            ),
            shown("about", "Verdict, or name", "summary.verdict", row("equipment.name"), styles.TEXT, 26),
            shown("needed", "Units needed", "", needed, styles.WORD, 16),
            shown("fpmh", "Failures per million hours", "", row("item.fpmh"), styles.HOURS),
            shown("mtbm", "MTBM (h)", "summary.mtbm", row("item.mtbm"), styles.HOURS),
            shown("mdt", "MDT (h)", "summary.mdt", row("item.mdt"), styles.HOURS),
            shown(
                "switchover",
                "Switchover (h)",
                "",
                f'IF({row("item.required")}<{row("item.total")}, {row("unit.switchover")}, "")',
                styles.HOURS,
            ),
            shown("ecs", "ECS Ao", "summary.ecs", row("item.ecs"), styles.AVAILABILITY),
            shown("ao", "Operational Ao", "summary.ao", row("item.ao"), styles.AVAILABILITY),
            shown("hours", "Hours down a year", "summary.hours", "INDEX(part.hours[], line.pair)", styles.HOURS),
        ],
        shown_if='line.function<>""',
    )
    for block in table.values():
        block.highlight('AND(worksheet.name<>"", worksheet.needed="")', "total")
