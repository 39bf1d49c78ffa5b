"""Each function's figures in the template: the sums behind them, the worksheets, and the causes of downtime."""

from xlavail.core.domains import HOURS_PER_YEAR
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.rollup import summary

_HAS_LOGIC = 'function.logic&function.fails_when<>""'
_MEASURES = ("ao", "ecs", "ai", "aa")


def summary_table(sheet: Sheet, workings: Sheet, rows: int, functions: int) -> None:
    terms = {key: f"LN(item.{key})" for key in _MEASURES}
    terms |= {"time": "unit.rate*unit.length", "untimed": "1-unit.timed"}
    workings.heading("What adds up over a function's rows")
    workings.table(
        "term", rows, [calc(key, key, text, guarded=False) for key, text in terms.items()], shown_if='item.id<>""'
    )
    added = {key: f"term.{key}" for key in terms} | {key: f"unit.{key}" for key in ("down", "frequency", "rate")}
    sums = [
        Field(key, key, [Live(f"SUMPRODUCT(--ISNUMBER(member.key[:,{n}]), {name}[])") for n in range(functions)])
        for key, name in added.items()
    ]
    down = calc("unavailability", "1 − Ao", "IF(sum.down<1E-8, sum.down, 1-EXP(sum.ao))")
    workings.table("sum", functions, [*sums, down])
    figures = {key: f"EXP(sum.{key})" for key in _MEASURES} | {"hours": f"sum.unavailability*{HOURS_PER_YEAR}"}
    times = {
        "down": "IF(sum.frequency=0, 0, sum.unavailability/summary.ao/sum.frequency)",
        "up": 'IF(sum.frequency=0, "infinite", 1/sum.frequency)',
        "mtbm": "1/sum.rate",
        "mdt": "sum.time/sum.rate",
    }
    figures |= {key: f'IF(sum.untimed>0, "{summary.NO_MTTR}", {text})' for key, text in times.items()}
    given = {key: Live(f'IF({_HAS_LOGIC}, "", {text})') for key, text in figures.items()}
    given |= {
        "name": Live("function.name"),
        "required": Live("function.required_availability"),
        "max_mdt": Live("function.max_mdt"),
    }
    summary.table(sheet, functions, given, shown_if="function.used=1", unworked=_HAS_LOGIC)


def causes(workings: Sheet, rows: int) -> None:
    serves = "ISNUMBER(FIND(INDEX(sought.name[], Focus), member.list))"
    gained = f"unit.down*INDEX(summary.ao[], Focus)/item.ao*{HOURS_PER_YEAR}"
    workings.heading("Each row's part in the function that the verdict speaks of")
    fields = [
        calc("name", "Item", 'IF(equipment.name="", equipment.id, equipment.name)', guarded=False),
        calc("hours", "Hours a year", f"IF({serves}, IFERROR({gained}, 0), 0)", guarded=False),
        calc("score", "To rank by", f"cause.hours*(1-equipment.n*{summary.TIE_BREAK})", guarded=False),
    ]
    workings.table("cause", rows, fields)


def worksheets(sheet: Sheet, workings: Sheet, lines: int) -> None:
    """Each function's line of totals, then a line for each of its rows."""
    workings.heading("The lines of the worksheets")
    workings.result("Lines", "Lines", "SUM(span.count[])+SUM(function.used[])")
    place = "line.n-INDEX(span.line[], line.function)"
    key = f"SMALL(member.key[], INDEX(span.before[], line.function)+{place})"
    workings.table(
        "line",
        lines,
        [
            Field("n", "Line", range(1, lines + 1), styles.INDEX),
            calc("function", "Function", 'IF(line.n>N(Lines), "", MATCH(line.n, span.line[], 1))', guarded=False),
            calc("row", "Row, or 0", f'IF(line.function="", "", IF({place}=0, 0, MOD({key}, Stride)))', guarded=False),
        ],
    )

    def shown(key: str, header: str, of_row: str, form: styles.Format, equation: str = "", width: int = 0) -> Field:
        total = '""' if key == "needed" else f"INDEX(summary.{key}[], line.function)"
        return calc(
            key, header, f"IF(line.row=0, {total}, {of_row})", form, width=width, equation=equation, guarded=False
        )

    def row(key: str) -> str:
        return f"INDEX({key}[], line.row)"

    needed = f'{row("item.required")}&" of "&{row("item.total")}&IF({row("unit.standby")}=1, ", standby", "")'
    fields = [
        shown("name", "Function, and its items", f'"    "&{row("equipment.label")}', styles.TEXT, width=22),
        shown("verdict", "Verdict, or name", row("equipment.name"), styles.TEXT, width=26),
        shown("needed", "Units needed", needed, styles.WORD, "k of n", 16),
        shown("mtbm", "MTBM (h)", row("item.mtbm"), styles.HOURS, "Of a unit: 6.1.2. Total: 6.2.1"),
        shown("mdt", "MDT (h)", row("item.mdt"), styles.HOURS, "Of a unit: 6.1.3. Total: 6.2.1"),
        shown("ecs", "ECS Ao", row("item.ecs"), styles.AVAILABILITY, "6.1.1, 6.1.4"),
        shown("ao", "Operational Ao", row("item.ao"), styles.AVAILABILITY, "ECS Ao × chance of enough units. Total: Π"),
    ]
    for block in sheet.table("worksheet", lines, fields, shown_if='line.row<>""').values():
        block.highlight('AND(worksheet.name<>"", worksheet.needed="")', "total")
