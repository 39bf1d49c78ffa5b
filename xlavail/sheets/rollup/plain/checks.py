"""Whether the model is still the one that the formulas were written for, and its figures are allowed."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Block, Live
from xlavail.formula.writer.sheet import Field, Sheet, accepts, calc, valid
from xlavail.model.columns import REQUIREMENTS, Column, cell_of
from xlavail.model.system import Function, Item
from xlavail.readers.equipment import RATE_TOLERANCE
from xlavail.sheets.rollup.inputs import BY_CHAPTER, LIVE_COLUMNS, header_of, written

STRUCTURE = {
    "equipment": ("id", "parent", "children_needed", "functions", "total", "required", "redundancy", "common_cause"),
    "function": ("name", "logic", "fails_when"),
}
_REMAKE = (
    "The formulas were written for the model as it was. Press Roll up, or save and run: xlavail rollup THIS.xlsx -o "
    "NEW.xlsx"
)
# Here a 0 is not the same as a blank.
_ZERO_COUNTS = ("duty_cycle", "pm_time", "max_mdt")
# What is wrong, and the formula of the last row that it is wrong in, or 0.
_Check = tuple[str, str, str]


def _way(row: Any) -> int:
    return 3 if not isinstance(row, Item) else 0 if row.availability is None else 1 if row.timed else 2


class Checks:
    """`Faults` counts what stops the verdict, and `stop` says it. `Refigured` is 1 once any figure has been changed."""

    def __init__(
        self,
        sheets: dict[str, Sheet],
        tables: Mapping[str, tuple[Sequence[Any], Sequence[Column]]],
        stored: bool,
        by_chapter: bool,
    ) -> None:
        self.sheets, self.stored, self.by_chapter = sheets, stored, by_chapter
        self.tables = {
            name: (title, rows or [Function(name="")], columns)
            for (name, (rows, columns)), title in zip(tables.items(), ("Equipment", "Functions"), strict=True)
        }

    def write(self, sheet: Sheet) -> None:
        checks = [check for name in self.tables for check in self._checks(name)]
        checks.append(
            ("Options", "see the red line there.", f'-({self.sheets["Options"].export_problem("of_options")}<>"")')
        )
        if "Common causes" in self.sheets:
            checks.append(
                ("Equipment", "the rows of one common cause have different shares.", "-SUM(sharer.differs[])")
            )
        if self.stored:
            checks.append(
                (
                    "Worksheets",
                    f"some logic is written as plain values, and a figure has changed. {_REMAKE}",
                    "-Refigured",
                )
            )
        sheet.result("Faults", "Faults", "SUMPRODUCT(--(check.row[]<>0))", styles.WHOLE)
        first = "MATCH(1, check.found[], 0)"
        where = (
            f'INDEX(check.sheet[], {first})&IF(INDEX(check.row[], {first})>0, ", row "&INDEX(check.row[], {first}), "")'
        )
        sheet.result("stop", "The first", f'IF(Faults=0, "", {where}&": "&INDEX(check.fault[], {first}))', styles.TEXT)
        sheet.space()
        places, faults, formulas = zip(*checks, strict=True)
        fields = [
            Field("sheet", "Sheet", places, styles.TEXT),
            Field("row", "In row", [*map(Live, formulas)], styles.INDEX),
            calc("found", "Found", "IF(check.row=0, 0, 1)", styles.INDEX),
            Field("fault", "Fault, if found", faults, styles.LONG_TEXT, width=100),
        ]
        sheet.table("check", len(checks), fields)["found"].highlight("check.found=1", "bad")
        sheet.printed_rows, sheet.printed_columns = sheet.row, len(fields)
        self._fingerprints(sheet)
        for name, (title, rows, columns) in self.tables.items():
            sheet.heading(f"{title}, as the formulas were written for it")
            saved = [
                Field(
                    c.key,
                    c.header,
                    [cell_of(row, c.key) for row in rows],
                    styles.NUMBER if c.kind == "number" else styles.TEXT,
                )
                for c in columns
                if c.key in STRUCTURE[name]
            ]
            last = self.sheets[title].row
            numbers, blanks = (
                Field("row", "Row", range(last - len(rows) + 1, last + 1), styles.INDEX),
                self._blanks(name),
            )
            sheet.table(f"saved_{name}", len(rows), [saved[0], numbers, *saved[1:], *blanks])
            sheet.add(
                f"saved_{name}.headers", sheet.row, 0, [[*map(header_of, columns)]], styles.CELL_NOTE, styles.TEXT
            )
            sheet.row += 1

    def _blanks(self, name: str) -> list[Field]:
        """The formulas also depend on which cells are filled."""
        _, rows, columns = self.tables[name]
        fields = []
        if name == "equipment" and any(ways := [_way(row) for row in rows]):
            header = "0: by MTBF or rate. 1: by availability. 2: with no MTTR. 3: an assembly"
            fields.append(Field("way", header, ways, styles.INDEX))
        if any(column.key == "common_share" for column in columns):
            has = [int(cell_of(row, "common_share") is not None) for row in rows]
            fields.append(Field("shares", "Has a common cause share", has, styles.INDEX))
        if any(column.key == "mission_time" for column in columns):
            has = [int(bool(cell_of(row, "mission_time"))) for row in rows]
            fields.append(Field("mission", "Has a mission", has, styles.INDEX))
        return fields

    def _checks(self, name: str) -> list[_Check]:
        title, rows, columns = self.tables[name]
        sheet = self.sheets[title]
        top = sheet.row - len(rows)
        headers = [[*map(header_of, columns)]]
        sheet.unwritten.append(
            Block(title, f"{name}.headers", top - 1, 0, 1, len(columns), headers, styles.CELL, styles.TEXT)
        )

        def last(condition: str) -> str:
            return f"IFERROR(SUMPRODUCT(MAX(({condition})*saved_{name}.row[])), -1)"

        checks = [(f"a row was added or removed. {_REMAKE}", f"-{sheet.rows_added(name, top - 1, len(columns))}")]
        checks += [
            (
                f"{c.header} has changed, or rows were moved. {_REMAKE}",
                last(f'{name}.{c.key}[]&""<>saved_{name}.{c.key}[]&""'),
            )
            for c in columns
            if c.key in STRUCTURE[name]
        ]
        checks += [
            (
                "a header was changed. Put it back: times must be hours.",
                f"-IFERROR(SUMPRODUCT(--({name}.headers[]<>saved_{name}.headers[])), 1)",
            )
        ]
        if lacking := [c.header.lower() for c in LIVE_COLUMNS if name == "equipment" and c not in columns]:
            beside = Block(title, "equipment.beside", top - 1, sheet.width, 1, 30, (), styles.CELL, styles.TEXT)
            sheet.unwritten.append(beside)
            found = f'ISNUMBER(FIND("|"&LOWER(equipment.beside[])&"|", "|{"|".join(lacking)}|"))'
            checks.append((f"a column was added that no formula reads. {_REMAKE}", f"-SUMPRODUCT(--{found})"))
        for column in self._figures(name):
            allowed = valid(f"{name}.{column.key}[]", accepts(column, optional=True))
            checks.append((f"{column.header} must be {column.domain}.", last(f"1-{allowed}")))
        checks += [(words, last(condition)) for words, condition in self._row_checks(name)]
        return [(title, *check) for check in checks]

    def _row_checks(self, name: str) -> Iterator[tuple[str, str]]:
        """Words, and the condition of a row that they are said of."""
        saved, keys = [field.key for field in self._blanks(name)], [column.key for column in self._figures(name)]
        if "mission" in saved:
            has = f'({name}.mission_time[]<>"")'
            yield f"a mission was added or removed. {_REMAKE}", f"{has}<>(saved_{name}.mission[]=1)"
            yield "give a Mission time.", f'({name}.mission_target[]<>"")*(1-{has})'
        if name != "equipment":
            return
        if "shares" in saved:
            has = '(equipment.common_share[]<>"")'
            yield f"a common cause share was added or removed. {_REMAKE}", f"{has}<>(saved_equipment.shares[]=1)"
        mtbf, rate, mttr, share = (f"equipment.{key}[]" for key in ("mtbf", "failure_rate", "mttr", "availability"))
        yield "MTBF and failure rate disagree.", f"({mtbf}*{rate}>0)*(ABS({mtbf}*{rate}-1)>{RATE_TOLERANCE})"
        way = "saved_equipment.way[]" if "way" in saved else "0"
        yield "give an MTBF or a failure rate.", f'({mtbf}&{rate}="")' + f"*({way}=0)" * ("way" in saved)
        yield "give an MTTR.", f'({mttr}="")' + f"*({way}<2)" * ("way" in saved)
        if "availability" in keys:
            changed = f"the way that its figures are given has changed. {_REMAKE}"
            yield changed, f'({mtbf}&{rate}<>"")*({way}>0)+({mttr}<>"")*({way}=2)>0'
            yield "an Availability beside an MTBF does not count. Clear one.", f'({share}<>"")*({way}=0)'
            yield "with an availability, the MTTR cannot be 0.", f'({mttr}&""="0")*({way}=1)'
            yield "give an availability.", f'({share}="")*({way}>0)*({way}<3)'
            needy = "+".join(f"(equipment.{key}[]>0)" for key in ("mtbpm", "switchover", "induced_rate"))
            if "start_failure" in keys:
                has_spare = '(equipment.redundancy[]="standby")*(equipment.required[]<equipment.total[])'
                needy += f"+(equipment.start_failure[]>0)*{has_spare}"
            duty = '(equipment.duty_cycle[]<>"")*(equipment.duty_cycle[]<1)'
            yield "with only an availability, that figure cannot count.", f"({needy}+{duty}>0)*({way}=2)"
        if asked := [column.key for column in REQUIREMENTS if column.key in keys]:
            figures, required = (
                "&".join(f"equipment.{key}[]" for key in keys if (key in asked) == x) for x in (False, True)
            )
            yield "an assembly has no figures of its own.", f'({figures}<>"")*({way}=3)'
            yield "only an assembly can have a requirement.", f'({required}<>"")*({way}<3)'

    def _figures(self, name: str) -> list[Column]:
        columns = self.tables[name][2]
        return [c for c in columns if c.kind != "text" and "workbook" in c.engines and c.key not in STRUCTURE[name]]

    def _fingerprints(self, sheet: Sheet) -> None:
        """A column's figures, each weighted by its row, add up to something else once any of them is changed."""
        sheet.heading("Whether any figure has changed, since some results are plain values")
        lines: list[tuple[str, Live, Any]] = []
        for name, (title, rows, _) in self.tables.items():
            first = self.sheets[title].row - len(rows) + 1
            for column in self._figures(name):
                saved = sum((written(row, column.key) or 0) * n**0.5 for n, row in enumerate(rows, first))
                filled = sum(n for n, row in enumerate(rows, first) if written(row, column.key) == 0) * (
                    column.key in _ZERO_COUNTS
                )
                zeros = f'+SUMPRODUCT(({name}.{column.key}[]&""="0")*saved_{name}.row[])' * (column.key in _ZERO_COUNTS)
                lines.append(
                    (
                        column.header,
                        Live(f"IFERROR(SUMPRODUCT({name}.{column.key}[], SQRT(saved_{name}.row[])){zeros}, -1)"),
                        saved + filled,
                    )
                )
        lines.append(("Verdict", Live(f"IF({BY_CHAPTER}, 1, 0)"), float(self.by_chapter)))
        labels, now, then = zip(*lines, strict=True)
        fields = [
            Field("label", "Column", labels, styles.TEXT),
            Field("now", "Now", now, styles.SCIENTIFIC),
            Field("then", "As saved", then, styles.SCIENTIFIC),
        ]
        sheet.table("print", len(lines), fields)
        sheet.result(
            "Refigured",
            "Changed",
            "IF(SUMPRODUCT(--(ABS(print.now[]-print.then[])>print.then[]*1E-13))>0, 1, 0)",
            styles.INDEX,
        )
