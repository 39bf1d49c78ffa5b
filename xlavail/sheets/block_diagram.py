"""A block diagram, drawn with cells and their borders, so that it shows and prints alike in every spreadsheet.

The sheet is a grid of slots. A slot is two rows high, with its wire between them, and four columns wide: a lead, a
box, a lead, and a link to the next slot. The side edges of the leads carry the rails that join parallel branches.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

from xlavail.formula.writer import styles
from xlavail.formula.writer.sheet import Sheet
from xlavail.model.structure import Structure
from xlavail.model.system import Model

SLOTS_ACROSS = 8
_MOST_BOXES = 120
_MOST_BRANCHES = 12
_BOX = styles.Role(9, fill="EAF0F8", wires="lrtb")
_LOOKS = {
    "item": _BOX,
    "weak": replace(_BOX, fill="FFD7DB"),
    "group": replace(_BOX, fill="FFFFFF", bold=True),
    "assembly": replace(_BOX, fill="D5E3F5", bold=True),
}
KEY = (
    "Red boxes marked ! are single points of failure. A box in bold blue is an assembly, drawn further down. A white "
    "box says how many branches are needed, or stands for a part too large to draw. An item that is drawn twice is "
    "one item, and is counted once."
)


@dataclass(frozen=True)
class Figure:
    """A box with a label, or parts in series or in parallel; of parallel parts, `required` must work."""

    kind: str
    label: str = ""
    parts: tuple["Figure", ...] = ()
    required: int = 1
    width: int = 1
    height: int = 1
    boxes: int = 1


def draw_function(sheet: Sheet, model: Model, structure: Structure, top: int, weak: set[str]) -> None:
    """As deep as fits. A long series goes on in the next line."""
    sheet.widths = [2, 15, 2, 2] * SLOTS_ACROSS
    figures = _Figures(model, structure, weak, top)
    best = figures.of(top, 1, outermost=True)
    for depth in range(2, 12):
        deeper = figures.of(top, depth, outermost=True)
        if deeper.boxes > _MOST_BOXES:
            break
        best = deeper
    lines: list[list[Figure]] = [[]]
    for part in best.parts if best.kind == "series" else [best]:
        if sum(figure.width for figure in lines[-1]) + part.width > SLOTS_ACROSS:
            lines.append([])
        lines[-1].append(part)
    for number, line in enumerate(lines):
        if number:
            sheet.note("and, in series with that:")
        canvas, figure = _Canvas(sheet), _series(line)
        canvas.draw(figure, 0, 0, figure.width)
        canvas.finish(figure.height)


def _fitted(label: str) -> str:
    """A box holds two short lines."""
    name, _, units = label.partition("\n")
    room = 16 if units else 30
    return (name if len(name) <= room else name[: room - 1] + "…") + ("\n" + units if units else "")


def _series(parts: list[Figure]) -> Figure:
    flat = [inner for part in parts for inner in (part.parts if part.kind == "series" else [part])]
    sizes = (sum(part.width for part in flat), max(part.height for part in flat), sum(part.boxes for part in flat))
    return Figure("series", "", tuple(flat), 1, *sizes)


class _Figures:
    def __init__(self, model: Model, structure: Structure, weak: set[str], top: int) -> None:
        self.model, self.structure, self.weak = model, structure, weak
        self.own = next((node for name, node in structure.cores.items() if structure.tops[name] == top), None)
        nodes = structure.tops | structure.cores
        self.functions = {node: name for name, node in nodes.items()}
        self.assemblies = {nodes[each.name]: each.title or each.name for each in model.assemblies}
        self.known: dict[tuple[int, int], Figure] = {}

    def of(self, node: int, depth: int, outermost: bool = False) -> Figure:
        if (node, depth) not in self.known:
            self.known[node, depth] = (
                self._item(node) if node < self.structure.items else self._gate(node, depth, outermost)
            )
        return self.known[node, depth]

    def _item(self, node: int) -> Figure:
        item = self.model.items[node]
        label = item.id + f"\n{item.required} of {item.total}" * (item.total > 1)
        label = f"{item.id.removesuffix(' common cause')}\ncommon cause" if item.is_event else label
        return Figure("weak", f"! {label}") if item.id in self.weak else Figure("item", label)

    def _gate(self, node: int, depth: int, outermost: bool) -> Figure:
        gate = self.structure.gate(node)
        size, is_series = len(gate.operands) * gate.copies, not gate.has_spare
        if node in self.assemblies and not outermost:
            return Figure("assembly", self.assemblies[node])
        if depth == 0:
            return Figure("group", self.functions.get(node) or f"{gate.required} of {size} parts")
        most = _MOST_BOXES if is_series else _MOST_BRANCHES
        parts = [
            self.of(operand, depth - 1, outermost and operand == self.own)
            for operand in (gate.operands * min(gate.copies, most))[: most - (size > most)]
        ]
        parts += [Figure("group", f"and {size - len(parts):,} more")] * (size > most)
        if is_series:
            figure = _series(parts)
        else:
            width, height = max(part.width for part in parts) + (gate.required > 1), sum(part.height for part in parts)
            figure = Figure(
                "parallel",
                f"{gate.required} of {size} needed",
                tuple(parts),
                gate.required,
                width,
                height,
                sum(part.boxes for part in parts),
            )
        if figure.width <= SLOTS_ACROSS or (outermost and is_series):
            return figure
        return self._gate(node, depth - 1, outermost)


class _Canvas:
    """A lane is three rows: the slot's two, and a gap."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.top = sheet, sheet.row + 1
        self.wires: defaultdict[tuple[int, int], str] = defaultdict(str)

    def draw(self, figure: Figure, lane: int, slot: int, width: int) -> None:
        """Within `width` slots, with a wire through those that it does not fill."""
        row = self.top + 3 * lane
        if figure.kind == "series":
            offset = slot
            for part in figure.parts:
                self.draw(part, lane, offset, part.width)
                if offset > slot:
                    self.wires[row, 4 * offset - 1] += "b"
                offset += part.width
        elif figure.kind == "parallel":
            self._branches(figure, lane, slot)
        else:
            self.sheet.add(
                "", row, 4 * slot + 1, [[_fitted(figure.label)], [None]], _LOOKS[figure.kind], styles.WORD, merged=True
            )
            self.wires[row, 4 * slot] += "b"
            self.wires[row, 4 * slot + 2] += "b"
        for column in range(4 * (slot + figure.width) - 1, 4 * (slot + width) - 1):
            self.wires[row, column] += "b"

    def _branches(self, figure: Figure, lane: int, slot: int) -> None:
        width, last = figure.width - (figure.required > 1), lane
        for branch in figure.parts:
            self.draw(branch, last, slot, width)
            last += branch.height
        for row in range(self.top + 3 * lane + 1, self.top + 3 * (last - figure.parts[-1].height) + 1):
            self.wires[row, 4 * slot] += "l"
            self.wires[row, 4 * (slot + width) - 2] += "r"
        if figure.required > 1:
            self.wires[self.top + 3 * lane, 4 * (slot + width) - 1] += "b"
            self.draw(Figure("group", figure.label), lane, slot + width, 1)

    def finish(self, lanes: int) -> None:
        for (row, column), edges in self.wires.items():
            self.sheet.add("", row, column, [[None]], styles.Role(wires="".join(sorted(set(edges)))), styles.NUMBER)
        self.sheet.row = self.top + 3 * lanes
