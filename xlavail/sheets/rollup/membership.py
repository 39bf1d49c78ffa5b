"""Which rows serve which function, worked out live from the Function column.

Each pair of a function and one of its rows gets a key, and the keys in rising order are the worksheets' lines.
"""

from collections.abc import Sequence

from xlavail.formula.writer import styles
from xlavail.formula.writer.sheet import Field, Sheet, calc
from xlavail.sheets.rollup.inputs import lookup_key


def membership(sheet: Sheet, rows: int, functions: int, names: int, pairs: int, through_logic: Sequence[str]) -> None:
    """There is room for `names` functions a row, and `pairs` in all. `through_logic` has more of them for each row."""
    sheet.heading("The functions that each row names")
    sheet.value("Stride", "A pair's key is its function's number times this, plus its row's", rows + 1, styles.WHOLE)
    sheet.value("MostNames", "Most functions for one row", names, styles.WHOLE)
    sheet.result(
        "HasLogic", "Some function has logic", 'IFERROR(SUMPRODUCT(--(function.logic[]&function.fails_when[]<>"")), 0)'
    )
    spread = 'SUBSTITUTE(equipment.list, ";", REPT(" ", LEN(equipment.list)))'
    across = Field("place", "Place", range(1, names + 1), styles.INDEX)
    blocks = sheet.table(
        "names",
        rows,
        [
            Field("logic", "Through logic", through_logic),
            calc(
                "list",
                "All",
                'IFERROR(equipment.functions&IF(OR(names.logic="", Restructured), "", ";"&names.logic), "")',
            ),
            calc(
                "name",
                "Name",
                'IF(equipment.list="", "", '
                f"TRIM(MID({spread}, (names.place-1)*LEN(equipment.list)+1, LEN(equipment.list))))",
                across=across,
            ),
            calc(
                "key",
                "Key, or -1 if unknown",
                'IF(names.name="", "", '
                f"IFERROR(MATCH({lookup_key('names.name')}, function.key[], 0)*Stride+equipment.n, -1))",
                across=across,
            ),
        ],
    )
    blocks["list"].aliases.append("equipment.list")
    sheet.heading("Pairs, by function and then by row")
    sheet.result("Pairs", "Pairs", "COUNT(names.key[])", styles.WHOLE)
    sheet.table(
        "pair",
        pairs,
        [
            Field("n", "No.", range(1, pairs + 1), styles.INDEX),
            calc("key", "Key", 'IF(pair.n>Pairs, "", SMALL(names.key[], pair.n))'),
            calc("function", "Function", 'IF(pair.key="", "", INT(pair.key/Stride))'),
            calc("row", "Row", 'IF(pair.key="", "", pair.key-pair.function*Stride)'),
            calc("one", "Counts", 'IF(pair.key="", "", 1)'),
            calc("again", "Named twice", 'IF(AND(N(pair.key)>0, pair.key=pair.key[-1]), pair.row, "")'),
        ],
    )
    sheet.heading("Where each function's pairs and lines start")
    sheet.table(
        "span",
        functions,
        [
            calc("count", "Pairs", "SUMIF(pair.function[], function.n, pair.one[])"),
            calc("before", "Pairs before", "span.before[-1]+span.count[-1]"),
            calc("line", "First line", "MAX(1, span.line[-1]+span.count[-1]+function.used[-1])"),
        ],
    )


def require_room(sheet: Sheet) -> None:
    sheet.require(
        "Pairs<=ROWS(pair.n[])", "Too many rows serve several functions for this workbook: run xlavail rollup on it."
    )
    sheet.complain(
        'IF(MAX(pair.again[])=0, "", INDEX(equipment.label[], MAX(pair.again[]))&" names a function twice. ")'
    )
