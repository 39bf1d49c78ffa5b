"""Which rows serve which function, worked out live from the Function column."""

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet, calc


def membership(sheet: Sheet, rows: int, functions: int) -> None:
    """Where a row serves a function, `member.key` has a key. In rising order, the keys are the worksheets' lines."""
    sheet.heading("The functions that each row names")
    sheet.value("Stride", "A key is its function's number times this, plus its row's", rows + 1, styles.WHOLE)
    sheet.result(
        "HasLogic", "Functions with logic", 'IFERROR(SUMPRODUCT(--(function.logic[]&function.fails_when[]<>"")), 0)'
    )
    listed = '";"&LOWER(equipment.functions)&";"'
    for old, new in ((" ;", ";"), ("; ", ";"), (";;", ";"), (";;", ";")):
        listed = f'SUBSTITUTE({listed}, "{old}", "{new}")'
    numbers = Field("number", "No.", range(1, functions + 1), styles.INDEX)
    names = [
        Live(f'IFERROR(IF(function.name[{n}]="", ";;", ";"&LOWER(function.name[{n}])&";"), ";;")')
        for n in range(functions)
    ]
    sheet.table(
        "sought",
        1,
        [*(Field(key, "", [""]) for key in ("list", "named")), Field("name", "Name", [names], across=numbers)],
    )
    sheet.table(
        "member",
        rows,
        [
            calc("list", "Functions", f'IFERROR({listed}, ";")'),
            calc("named", "How many", 'LEN(member.list)-LEN(SUBSTITUTE(member.list, ";", ""))-1'),
            calc(
                "key",
                "Key",
                'IF(ISNUMBER(FIND(sought.name, member.list)), member.number*Stride+equipment.n, "")',
                across=numbers,
            ),
        ],
    )
    sheet.heading("Where each function's keys and lines start")
    sheet.table(
        "span",
        functions,
        [
            Field("count", "Rows", [Live(f"COUNT(member.key[:,{n}])") for n in range(functions)]),
            calc("before", "Keys before", "span.before[-1]+span.count[-1]"),
            calc("line", "First line", "MAX(1, span.line[-1]+span.count[-1]+function.used[-1])"),
        ],
    )
