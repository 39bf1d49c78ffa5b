"""The worksheets, a block for each function; and the steps of any logic that a product cannot give."""

from functools import cache
from typing import Any, TypeAlias

from xlavail.analysis import rollup
from xlavail.analysis.diagrams import function_diagram
from xlavail.analysis.rows import row_figures
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Block as Cells
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.sheet import Field, Sheet
from xlavail.model.structure import Structure
from xlavail.model.system import Item, Model
from xlavail.sheets.rollup.item_formulas import Group
from xlavail.sheets.rollup.plain.blocks import DOWN, UP, Block, blocks_of

_Line: TypeAlias = dict[str, Any]

AVAILABILITIES = ("ecs", "ao", "ai", "aa")
# In the order in which they follow from one another.
_COLUMNS = {
    "id": ("Function, and its parts", styles.TEXT, ""),
    "name": ("Name", styles.TEXT, ""),
    "needed": ("Units needed", styles.WORD, "k of n"),
    "mtbm": ("MTBM (h)", styles.HOURS, "Of a unit: 6.1.2. Total: 1 / Σ rate, 6.2.1"),
    "mdt": ("MDT (h)", styles.HOURS, "Of a unit: 6.1.3. Total: its outage length, 6.2.1"),
    "rate": ("Outage rate (per hour)", styles.SCIENTIFIC, "k / MTBM. Total: Σ, 6.2.1"),
    "length": ("Outage length (h)", styles.HOURS, "MDT; with spare units, the switchover. 6.1.4"),
    "a": ("Unit Ao, a", styles.AVAILABILITY, "MTBM / (MTBM + MDT). 6.1.1"),
    "d": ("Standby load, d", styles.SCIENTIFIC, "(MDT + switchover) / MTBM. 6.2.2.1"),
    "ecs": ("ECS Ao", styles.AVAILABILITY, "(MTBM / (MTBM + outage length))^k. 6.1.1"),
    "ao": ("Operational Ao", styles.AVAILABILITY, "ECS Ao × chance of enough units. Total: Π, 6.2.1"),
    "down": ("1 − Ao", styles.SCIENTIFIC, "Worked out apart, to keep its digits"),
    "frequency": ("True outages per hour", styles.SCIENTIFIC, "Running out of units, and switchovers"),
    "ai": ("Inherent Ai", styles.AVAILABILITY, "Repairs alone. AT-3, equation 1"),
    "aa": ("Achieved Aa", styles.AVAILABILITY, "With preventive work. AT-3, equation 2"),
}
_STEPPED = (*AVAILABILITIES[:2], "down", "frequency", *AVAILABILITIES[2:])
_STORED = dict(
    zip(
        (*AVAILABILITIES, "down"),
        ("ecs_availability", "availability", "inherent_availability", "achieved_availability", "unavailability"),
        strict=True,
    )
)


class Worksheets:
    """`totals` has the line of each block's total, and `lines` that of each of its parts, by node."""

    def __init__(self, model: Model, structure: Structure, names: list[str]) -> None:
        self.model, self.structure = model, structure
        self.blocks = blocks_of(structure, [structure.tops[name] for name in names])
        self.titles = self._titles()
        self.lines: dict[int, range] = {}
        self.totals: dict[int, int] = {}
        height = 0
        for node, block in self.blocks.items():
            self.lines[node] = range(height + 1, height + 1 + len(block.parts))
            self.totals[node], height = self.lines[node].stop, self.lines[node].stop + 2
        self.rows: list[_Line] = [{} for _ in range(height - 1)]
        self.steps: list[_Line] = []
        self.stages: dict[int, int] = {}
        for node in sorted(self.blocks):  # each after its parts
            self._fill(node, self.blocks[node])

    def write(self, book: Book, sheet: Sheet, logic: Sheet | None) -> None:
        keys = [key for key in _COLUMNS if key != "d" or any("d" in row for row in self.rows)]
        table = sheet.table("line", len(self.rows), [_field(key, self.rows) for key in keys])
        for cells in table.values():
            cells.roles = dict.fromkeys((lines.start - 1 for lines in self.lines.values()), styles.OPENING)
            cells.roles |= dict.fromkeys(self.totals.values(), styles.TOTAL)
            cells.roles |= dict.fromkeys(
                (total + 1 for total in self.totals.values() if total + 1 < len(self.rows)), styles.UNLINED
            )
        steps: dict[str, Cells] = {}
        if logic:
            labels = [
                Field(key, key.title(), [step[key] for step in self.steps], form)
                for key, form in (("step", styles.INDEX), ("block", styles.TEXT), ("rule", styles.LONG_TEXT))
            ]
            figures = [
                Field(key, _COLUMNS[key][0], [step.get(key) for step in self.steps], _COLUMNS[key][1])
                for key in _STEPPED
            ]
            steps = logic.table("step", len(self.steps), labels + figures)
        book.staged = [cells[key] for key in keys[3:] for cells in (table, steps) if key in cells]

    def is_timed(self, node: int) -> bool:
        return (
            self.model.items[node].timed if node < self.structure.items else "frequency" in self.rows[self.totals[node]]
        )

    def _titles(self) -> dict[int, str]:
        titles = {top: name for name, top in self.structure.tops.items()}
        owner, count = "", 0
        for node in self.blocks:
            owner, count = (titles[node], 0) if node in titles else (owner, count + 1)
            titles.setdefault(node, f"{owner}, group {count}")
        return titles

    def _label(self, node: int) -> str:
        return self.model.items[node].id if node < self.structure.items else self.titles[node]

    def _fill(self, node: int, block: Block) -> None:
        lines, stage = self.lines[node], 1 + max((self.stages.get(part, 0) for part in block.parts), default=0)
        rules = {
            "series": "All must work",
            "parallel": "Any one must work",
            "vote": f"At least {block.required} must work: see Logic",
            "diagram": "An item repeats: see Logic",
            "stored": "Too large for formulas: plain values",
        }
        self.rows[lines.start - 1] = {"id": self.titles[node], "name": rules[block.kind]}
        for line, part in zip(lines, block.parts, strict=True):
            self.rows[line] = self._item_line(part) if part < self.structure.items else self._block_line(part, stage)
        members = self.structure.items_of(node) if block.kind == "stored" else block.parts
        timed, ends = all(map(self.is_timed, members)), {"first": lines.start, "last": lines.stop - 1}
        if block.kind == "stored":
            total = self._stored(node)
        elif block.steps:
            stage = self._add_steps(node, block, stage, timed)
            total = {key: Live(f"step.{key}[@last]", {"last": len(self.steps) - 1}, stage + 1) for key in _STEPPED}
        else:
            rows = ends | {f"part{n}": line for n, line in enumerate(lines[: 20 * (block.kind == "parallel")])}
            texts = (
                _series(all("rate" in self.rows[line] for line in lines))
                if block.kind == "series"
                else _parallel(len(lines))
            )
            total = {key: Live(text, rows, stage + 1 + (key in ("mtbm", "mdt"))) for key, text in texts.items()}
        if "rate" not in total:
            total["mtbm"] = Live('IF(line.frequency=0, "infinite", line.ao/line.frequency)', stage=stage + 2)
            total["mdt"] = Live("IF(line.frequency=0, 0, line.down/line.frequency)", stage=stage + 2)
        kept = {key: cell for key, cell in total.items() if timed or key in (*AVAILABILITIES, "down")}
        self.rows[self.totals[node]], self.stages[node] = {"id": "Total"} | kept, stage + 2

    def _item_line(self, position: int) -> _Line:
        item, rows = self.model.items[position], {"item": position}
        cells = {key: Live(text, rows, 0) for key, text in _item_formulas(Group.of(item), item.timed).items()}
        return {"id": item.id, "needed": _needed(item)} | cells

    def _block_line(self, node: int, stage: int) -> _Line:
        total, rows = self.rows[self.totals[node]], {"total": self.totals[node]}
        cells = {key: Live(f"line.{key}[@total]", rows, stage) for key in total if key not in ("id", "mtbm", "mdt")}
        return {"id": self.titles[node], "name": "From its own block"} | cells

    def _add_steps(self, node: int, block: Block, start: int, timed: bool) -> int:
        """Returns the stage of the last."""
        first, stages = len(self.steps), list[int]()
        for number, step in enumerate(block.steps, first + 1):
            stages.append(1 + max(start, *(stages[n] for n in step[1:] if n >= 0), start))
            rows = {"part": self.lines[node][step.part], "working": first + step.working, "failed": first + step.failed}
            ends = ("up" if n == UP else "down" if n == DOWN else f"step {first + n + 1}" for n in step[1:])
            rule = "If {} works: {}. If not: {}.".format(self._label(block.parts[step.part]), *ends)
            texts = _step_formulas(step.working == UP, step.failed == DOWN)
            cells = {key: Live(text, rows, stages[-1]) for key, text in texts.items() if timed or key != "frequency"}
            self.steps.append({"step": number, "block": self.titles[node], "rule": rule} | cells)
        return max(stages)

    def _stored(self, node: int) -> _Line:
        figures, _ = rollup.by_logic(function_diagram(self.structure, node), row_figures(self.model.items))
        frequency = figures["availability"] / figures["mean_up_time"]
        return {key: figures[name] for key, name in _STORED.items()} | {"frequency": frequency}


def _field(key: str, rows: list[_Line]) -> Field:
    header, form, equation = _COLUMNS[key]
    return Field(key, header, [row.get(key) for row in rows], form, equation=equation)


def _needed(item: Item) -> str:
    return f"{item.required} of {item.total}" + ", standby" * (Group.of(item).arrangement == "standby")


@cache
def _item_formulas(group: Group, timed: bool) -> dict[str, str]:
    texts = {"name": "item.name[@item]"} | {key: group.enough(f"item.{key}[@item]") for key in ("ai", "aa")}
    if timed:
        texts |= {
            "mtbm": "item.mtbm[@item]",
            "mdt": "item.mdt[@item]",
            "rate": f"{group.required}/line.mtbm",
            "length": "line.mdt" if group.arrangement == "all" else "N(equipment.switchover[@item])",
            "a": "OPERATIONAL_AVAIL(line.mtbm, line.mdt)",
            "d": "(line.mdt+line.length)/line.mtbm",
            "ecs": group.ecs_availability("line.a", "line.mtbm", "line.length"),
            "frequency": group.frequency("line.rate", "line.length", "line.ecs", "line.ao", "line.a", "line.d"),
        }
    else:
        ecs = group.enough("line.a") if group.arrangement == "all" else "1"
        texts |= {"a": "equipment.availability[@item]", "d": "1/line.a-1", "ecs": ecs}
    texts["ao"] = group.availability("line.ecs", "line.a", "line.d")
    texts["down"] = group.unavailability("line.ecs", "line.a", "line.d")
    return {key: text for key, text in texts.items() if key != "d" or group.arrangement == "standby"}


def _above(key: str) -> str:
    return f"line.{key}[@first:@last]"


@cache
def _series(has_rates: bool) -> dict[str, str]:
    """Only a series of items, and of such series, has the chapter's outage rate."""
    texts = {key: f"PRODUCT({_above(key)})" for key in AVAILABILITIES}
    texts["down"] = f"IF(SUM({_above('down')})<1E-8, SUM({_above('down')}), 1-line.ao)"
    texts["frequency"] = f"line.ao*SUMPRODUCT({_above('frequency')}/{_above('ao')})"
    length = f"SUMPRODUCT({_above('rate')}, {_above('length')})/line.rate"
    chapter = {"rate": f"SUM({_above('rate')})", "length": length, "mtbm": "1/line.rate", "mdt": "line.length"}
    return texts | chapter if has_rates else texts


@cache
def _parallel(size: int) -> dict[str, str]:
    texts = {key: "1-" + "*".join(f"(1-line.{key}[@part{n}])" for n in range(size)) for key in AVAILABILITIES}
    frequency = f"IF(line.down=0, 0, line.down*SUMPRODUCT({_above('frequency')}/{_above('down')}))"
    return texts | {"down": f"PRODUCT({_above('down')})", "frequency": frequency}


@cache
def _step_formulas(then_up: bool, else_down: bool) -> dict[str, str]:
    def part(key: str) -> str:
        return f"line.{key}[@part]"

    def either(key: str, a: str, u: str, if_up: str, if_down: str) -> list[str]:
        working = if_up if then_up else f"{a}*step.{key}[@working]"
        return [term for term in (working, if_down if else_down else f"{u}*step.{key}[@failed]") if term]

    texts = {key: "+".join(either(key, part(key), f"(1-{part(key)})", part(key), "")) for key in AVAILABILITIES}
    texts["down"] = "+".join(either("down", part("ao"), part("down"), "", part("down")))
    gain = ("1" if else_down else "step.down[@failed]") + "-step.down[@working]" * (not then_up)
    texts["frequency"] = "+".join(
        [f"{part('frequency')}*({gain})", *either("frequency", part("ao"), part("down"), "", "")]
    )
    return texts
