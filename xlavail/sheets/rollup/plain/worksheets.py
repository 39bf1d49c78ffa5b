"""The worksheets, a block for each function; and the steps of any logic that a product cannot give."""

from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from xlavail.analysis.blocks import Block
from xlavail.analysis.missions import without_upkeep
from xlavail.analysis.nodes import AA, AI, AO, ECS, FREQUENCY, Nodes, function_blocks
from xlavail.analysis.rows import row_figures
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Block as Cells
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.book import Book
from xlavail.formula.writer.sheet import Field, Sheet
from xlavail.model.breakdown import equipment_rows
from xlavail.model.common_causes import with_common_causes
from xlavail.model.structure import structure_of
from xlavail.model.system import Item, Model
from xlavail.sheets.rollup.item_formulas import Group
from xlavail.sheets.rollup.plain import totals
from xlavail.sheets.rollup.plain.steps import DOWN, UP, Step, is_parallel, steps_of
from xlavail.sheets.rollup.plain.totals import AVAILABILITIES

_Line: TypeAlias = dict[str, Any]

_NARROW = replace(styles.TEXT, width=18)
# In the order in which they follow from one another.
_COLUMNS = {
    "id": ("Function, and its parts", _NARROW, ""),
    "name": ("Name", _NARROW, ""),
    "needed": ("Units needed", replace(styles.WORD, width=9), "k of n"),
    "mtbm": ("MTBM (h)", styles.HOURS, "Unit: 6.1.2. Items in series: 1 / Σ rate"),
    "mdt": ("MDT (h)", styles.HOURS, "Unit: 6.1.3. Items in series: 6.2.1"),
    "rate": ("Outage rate (per hour)", styles.SCIENTIFIC, "k / MTBM. Total: Σ, 6.2.1"),
    "length": ("Outage length (h)", styles.HOURS, "MDT; with spare units, the switchover. 6.1.4"),
    "a": ("Unit Ao, a", styles.AVAILABILITY, "MTBM / (MTBM + MDT). 6.1.1"),
    "d": ("Standby load, d", styles.SCIENTIFIC, "(MDT + switchover) / MTBM. 6.2.2.1"),
    "ecs": ("ECS Ao", styles.AVAILABILITY, "(MTBM / (MTBM + outage length))^k. 6.1.1"),
    "enough": ("Chance of enough units", styles.AVAILABILITY, "Binomial; if standby, Erlang"),
    "ao": ("Operational Ao", styles.AVAILABILITY, "ECS Ao × that chance. A series: Π, 6.2.1"),
    "down": ("1 − Ao", styles.SCIENTIFIC, "Worked out apart, to keep its digits"),
    "frequency": ("True outages per hour", styles.SCIENTIFIC, "Running out of units, and switchovers"),
    "ai": ("Inherent Ai", styles.AVAILABILITY, "Repairs alone. AT-3, equation 1"),
    "aa": ("Achieved Aa", styles.AVAILABILITY, "With preventive work. AT-3, equation 2"),
    "m_ao": ("In a mission: Ao", styles.AVAILABILITY, "With no preventive work"),
    "m_down": ("In a mission: 1 − Ao", styles.SCIENTIFIC, "Likewise"),
    "m_frequency": ("In a mission: outages per hour", styles.SCIENTIFIC, "Likewise"),
    "m_longest": ("Longest mean outage (h)", styles.HOURS, "Of any cut set: its first repair ends it"),
    "m_fastest": ("Fastest ending (per hour)", styles.SCIENTIFIC, "Likewise"),
}
_WITH_STARTS = {
    "length": "MDT; with spare units, the switchover; if standby, the Mean takeover on Items",
    "a": "MTBM / (MTBM + MDT); of a backup, × (1 − Start failure)",
}
_STEPPED = ("ecs", "ao", "down", "frequency", "ai", "aa", "m_ao", "m_down", "m_frequency")


class Worksheets:
    """`totals` has the line of each block's total, and `lines` that of each of its parts, by node.

    `model` has the common causes worked in. `item_rows` has the line on Items of each of its items.
    """

    def __init__(self, model: Model, names: list[str]) -> None:
        self.equipment = equipment_rows(model)
        self.has_starts = any(item.start_failure for item in model.items)
        self.model = model = with_common_causes(model)
        self.structure = structure_of(model)
        self.functions = {function.name: function for function in model.functions}
        self.blocks = function_blocks((self.functions[name] for name in names), self.structure)
        self.planned = steps_of(self.blocks)
        self.has_missions = any(function.mission_time for function in model.functions)
        events = [item for item in model.items if item.is_event]
        self.rows_by_id = {row.id: number for number, row in enumerate((*self.equipment, *events))}
        self.item_rows = [self.rows_by_id[item.row_id] for item in model.items]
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
        filled = set[str]().union(*self.rows)
        keys = [key for key in _COLUMNS if key in filled or not (key in ("d", "enough") or key.startswith("m_"))]
        fields = {key: _field(key, self.rows) for key in keys}
        if self.has_starts:
            fields |= {key: replace(fields[key], equation=text) for key, text in _WITH_STARTS.items()}
        table = sheet.table("line", len(self.rows), [*fields.values()])
        for cells in table.values():
            cells.roles = dict.fromkeys((lines.start - 1 for lines in self.lines.values()), styles.OPENING)
            cells.roles |= dict.fromkeys(self.totals.values(), styles.TOTAL)
            cells.roles |= dict.fromkeys(
                (total + 1 for total in self.totals.values() if total + 1 < len(self.rows)), styles.UNLINED
            )
        if self.model.assemblies:  # each block folds into its first line
            inner = {line for node, lines in self.lines.items() for line in (*lines, self.totals[node])}
            table["id"].levels = [int(line in inner) for line in range(len(self.rows))]
        steps: dict[str, Cells] = {}
        if logic:
            labels = [
                Field(key, key.title(), [step[key] for step in self.steps], form)
                for key, form in (("step", styles.INDEX), ("block", styles.TEXT), ("rule", styles.LONG_TEXT))
            ]
            figures = [
                Field(key, _COLUMNS[key][0], [step.get(key) for step in self.steps], _COLUMNS[key][1])
                for key in _STEPPED
                if key in keys
            ]
            steps = logic.table("step", len(self.steps), labels + figures)
        book.staged = [cells[key] for key in keys[3:] for cells in (table, steps) if key in cells]

    def is_timed(self, node: int) -> bool:
        return (
            self.model.items[node].timed if node < self.structure.items else "frequency" in self.rows[self.totals[node]]
        )

    @property
    def has_plain_values(self) -> bool:
        return not all(self.planned.values())

    def _titles(self) -> dict[int, str]:
        titles = {top: self.functions[name].label for name, top in self.structure.tops.items()}
        copies = {node: f"{self.functions[name].label}, one copy" for name, node in self.structure.copies.items()}
        copies |= {
            node: f"{self.functions[name].label}, without common causes" for name, node in self.structure.cores.items()
        }
        owner, count = "", 0
        for node in self.blocks:
            owner, count = (titles[node], 0) if node in titles else (owner, count + 1)
            titles.setdefault(node, copies.get(node) or f"{owner}, group {count}")
        return titles

    def _label(self, node: int) -> str:
        return self.model.items[node].id if node < self.structure.items else self.titles[node]

    def _fill(self, node: int, block: Block) -> None:
        lines, stage = self.lines[node], 1 + max((self.stages.get(part, 0) for part in block.parts), default=0)
        self.rows[lines.start - 1] = {"id": self.titles[node], "name": self._rule(node, block)}
        for line, part in zip(lines, block.parts, strict=True):
            self.rows[line] = self._item_line(part) if part < self.structure.items else self._block_line(part, stage)
        timed, has_rates = all(map(self.is_timed, block.parts)), all("rate" in self.rows[line] for line in lines)
        ends = {"first": lines.start, "last": lines.stop - 1}
        if steps := self.planned.get(node):
            stage = self._add_steps(node, steps, stage, timed)
            total = {key: Live(f"step.{key}[@last]", {"last": len(self.steps) - 1}, stage + 1) for key in _STEPPED}
        elif node in self.planned:
            total = self._stored(node)
        else:
            rows = ends
            if block.kind == "series":
                texts = totals.of_series(has_rates)
            elif block.kind == "copies":
                texts = totals.of_copies(block.required, block.copies, has_rates)
            else:
                texts, rows = totals.of_parallel(len(lines)), rows | {f"part{n}": line for n, line in enumerate(lines)}
            total = {key: Live(text, rows, stage + 1 + (key in ("mtbm", "mdt"))) for key, text in texts.items()}
        total |= {key: Live(text, ends, stage + 1) for key, text in totals.lengths(block).items() if self.has_missions}
        if "rate" not in total:
            total["mtbm"] = Live('IF(line.frequency=0, "infinite", line.ao/line.frequency)', stage=stage + 2)
            total["mdt"] = Live("IF(line.frequency=0, 0, line.down/line.frequency)", stage=stage + 2)
        self.rows[self.totals[node]], self.stages[node] = {"id": "Total"} | self._known(total, timed), stage + 2

    def _rule(self, node: int, block: Block) -> str:
        if self.planned.get(node) == []:
            return "Too large for formulas: plain values"
        rules = {
            "series": "All must work",
            "copies": f"{block.required} of {block.copies} copies must work",
            "vote": "Any one must work" if is_parallel(block) else f"At least {block.required} must work: see Logic",
            "diagram": "An item repeats: see Logic",
        }
        return rules[block.kind]

    def _known(self, cells: _Line, timed: bool) -> _Line:
        if not timed:
            return {key: cell for key, cell in cells.items() if key in (*AVAILABILITIES, "down")}
        return cells if self.has_missions else {key: cell for key, cell in cells.items() if key[:2] != "m_"}

    def _item_line(self, position: int) -> _Line:
        item, rows = self.model.items[position], {"item": self.item_rows[position]}
        texts = totals.of_item(Group.of(item), item.timed, self.has_starts and not item.is_event)
        cells = {key: Live(text, rows, 0) for key, text in texts.items() if self.has_missions or key[:2] != "m_"}
        return {"id": item.id, "needed": _needed(item)} | cells

    def _block_line(self, node: int, stage: int) -> _Line:
        total, rows = self.rows[self.totals[node]], {"total": self.totals[node]}
        cells = {key: Live(f"line.{key}[@total]", rows, stage) for key in total if key not in ("id", "mtbm", "mdt")}
        return {"id": self.titles[node], "name": "From its own block"} | cells

    def _add_steps(self, node: int, steps: list[Step], start: int, timed: bool) -> int:
        """Returns the stage of the last."""
        first, stages = len(self.steps), list[int]()
        for number, step in enumerate(steps, first + 1):
            stages.append(1 + max(start, *(stages[n] for n in step[1:] if n >= 0), start))
            rows = {"part": self.lines[node][step.part], "working": first + step.working, "failed": first + step.failed}
            ends = ("up" if n == UP else "down" if n == DOWN else f"step {first + n + 1}" for n in step[1:])
            rule = "If {} works: {}. If not: {}.".format(self._label(self.blocks[node].parts[step.part]), *ends)
            texts = totals.of_step(step.working == UP, step.failed == DOWN)
            cells = self._known({key: Live(text, rows, stages[-1]) for key, text in texts.items()}, timed)
            self.steps.append({"step": number, "block": self.titles[node], "rule": rule} | cells)
        return max(stages)

    @cached_property
    def _figures(self) -> dict[str, Nodes]:
        models = {"": self.model, "m_": without_upkeep(self.model)}
        return {key: Nodes(self.structure, self.blocks, row_figures(model.items)) for key, model in models.items()}

    def _stored(self, node: int) -> _Line:
        usual = self._figures[""].figures[:, node]
        line = {key: np.exp(usual[row]) for key, row in (("ecs", ECS), ("ai", AI), ("aa", AA))}
        for prefix, nodes in self._figures.items():
            figures = np.exp(nodes.figures[AO, node]), nodes.down[node], nodes.figures[FREQUENCY, node]
            line |= {prefix + key: figure for key, figure in zip(totals.TWINNED, figures, strict=True)}
        return line


def _field(key: str, rows: list[_Line]) -> Field:
    header, form, equation = _COLUMNS[key]
    return Field(key, header, [row.get(key) for row in rows], form, equation=equation)


def _needed(item: Item) -> str:
    if item.is_event:
        return "common cause"
    return f"{item.required} of {item.total}" + ", standby" * (Group.of(item).arrangement == "standby")
