"""Logic as live formulas: a row for each gate where no item repeats, or for each node of the decision diagram."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Literal

from xlavail.analysis.exact import diagram_of
from xlavail.analysis.rollup import Rollup
from xlavail.formula.writer import styles
from xlavail.formula.writer.blocks import Live
from xlavail.formula.writer.sheet import Field, Sheet
from xlavail.model.columns import cell_of
from xlavail.model.structure import Structure, structure_of
from xlavail.model.system import Function, Model
from xlavail.sheets.rollup.inputs import ROLLUP_COLUMNS

# Of steps and of pairs that logic adds, in one workbook. A function that would go past it is written as values.
MOST_STEPS = 3000
MEASURES = {
    "ao": "availability",
    "ecs": "ecs_availability",
    "ai": "inherent_availability",
    "aa": "achieved_availability",
}
_LABELS = {"ao": "Operational Ao", "ecs": "ECS Ao", "ai": "Inherent Ai", "aa": "Achieved Aa"}
_WIDEST_GATE = 30
_MOST_USES = 150  # of one step or item, whose formula then still fits in a cell
_MOST_FUNCTIONS_A_ROW = 40


@dataclass(frozen=True)
class Operand:
    """A row of the table `item` or `step`, counted from 0; or a constant, 1 for up and 0 for down."""

    kind: Literal["item", "step", "constant"]
    number: int

    def formula(self, measure: str) -> str:
        return str(self.number) if self.kind == "constant" else f"{self.kind}.{measure}[{self.number}]"


_UP, _DOWN = Operand("constant", 1), Operand("constant", 0)


@dataclass(frozen=True)
class Step:
    """A "choice" takes its second operand if its first works, and its third if not."""

    function: int
    kind: str
    operands: tuple[Operand, ...]

    def formula(self, measure: str) -> str:
        values = [operand.formula(measure) for operand in self.operands]
        if self.kind == "choice":
            test, works, fails = values
            return f"{test}*{works}+(1-{test})*{fails}"
        return "*".join(values) if self.kind == "series" else "1-" + "*".join(f"(1-{x})" for x in values)

    def birnbaum(self, position: int) -> str:
        """How much the step's Ao rises with that of one operand."""
        values = [operand.formula("ao") for operand in self.operands]
        if self.kind == "choice":
            return (f"({values[1]}-{values[2]})", values[0], f"(1-{values[0]})")[position]
        others = values[:position] + values[position + 1 :]
        return "*".join(others if self.kind == "series" else (f"(1-{x})" for x in others)) or "1"


@dataclass
class Logic:
    """Functions are known by their position. Those in `series` have logic, but need all of its items."""

    steps: list[Step] = field(default_factory=list)
    tops: dict[int, int] = field(default_factory=dict)
    members: dict[int, list[int]] = field(default_factory=dict)
    series: set[int] = field(default_factory=set)
    stored: set[int] = field(default_factory=set)

    def add(self, function: int, kind: str, *operands: Operand) -> Operand:
        self.steps.append(Step(function, kind, operands))
        return Operand("step", len(self.steps) - 1)


def compile_logic(model: Model) -> Logic:
    logic, structure = Logic(), structure_of(model)
    served: Counter[int] = Counter()
    for position, function in enumerate(model.functions):
        if not (function.logic or function.fails_when):
            continue
        top, start = structure.tops[function.name], len(logic.steps)
        uses = Counter(operand for node in structure.below(top) for operand in structure.gate(node).operands)
        members = sorted(node for node in uses if node < structure.items)
        is_series = structure.series_items(top) is not None
        room = is_series or served.total() + len(members) <= MOST_STEPS
        room = room and all(served[item] < _MOST_FUNCTIONS_A_ROW for item in members)
        if room and is_series:
            logic.series.add(position)
        elif room and _add_steps(logic, structure, function, position, repeats=max(uses.values()) > 1):
            logic.tops[position] = len(logic.steps) - 1
        else:
            del logic.steps[start:]
            logic.stored.add(position)
            continue
        logic.members[position] = members
        served.update(members)
    return logic


def _add_steps(logic: Logic, structure: Structure, function: Function, position: int, repeats: bool) -> bool:
    start = len(logic.steps)
    if repeats:
        diagram = diagram_of(structure, function)
        nodes = [_UP, _DOWN]
        for level, failed, working in diagram.nodes[: MOST_STEPS + 1]:
            nodes.append(
                logic.add(position, "choice", Operand("item", diagram.items[level]), nodes[working], nodes[failed])
            )
    else:
        done: dict[int, Operand] = {}
        for node in structure.below(structure.tops[function.name]):
            gate = structure.gate(node)
            operands = [done.get(x, Operand("item", x)) for x in gate.operands]
            done[node] = _add_gate(logic, position, gate.required, operands)
    uses = Counter(operand for step in logic.steps[start:] for operand in step.operands if operand not in (_UP, _DOWN))
    return len(logic.steps) <= MOST_STEPS and max(uses.values(), default=0) <= _MOST_USES


def _add_gate(logic: Logic, function: int, required: int, operands: list[Operand]) -> Operand:
    if required in (1, len(operands)):
        kind = "series" if required == len(operands) else "parallel"
        while len(operands) > _WIDEST_GATE:
            operands = [*operands[_WIDEST_GATE:], logic.add(function, kind, *operands[:_WIDEST_GATE])]
        return logic.add(function, kind, *operands)
    at_least = [_UP] + [_DOWN] * required
    for seen, operand in enumerate(operands, 1):
        for count in range(min(seen, required), max(0, required - 1 - len(operands) + seen), -1):
            if len(logic.steps) <= MOST_STEPS:
                at_least[count] = logic.add(function, "choice", operand, at_least[count - 1], at_least[count])
    return at_least[required]


def logic_sheet(sheet: Sheet, model: Model, logic: Logic, stride: int) -> None:
    """A step's Birnbaum importance in its function comes from the steps that use it, by the chain rule."""
    terms: defaultdict[tuple[int, Operand], list[str]] = defaultdict(list)
    for index, step in enumerate(logic.steps):
        for position, operand in enumerate(step.operands):
            terms[step.function, operand].append(f"step.birnbaum[{index}]*{step.birnbaum(position)}")

    def birnbaum(function: int, operand: Operand) -> Live:
        return Live("+".join(terms[function, operand]) or "0")

    def described(operand: Operand) -> str:
        if operand.kind == "constant":
            return "up" if operand == _UP else "down"
        return model.items[operand.number].id if operand.kind == "item" else f"step {operand.number + 1}"

    def rule(step: Step) -> str:
        names = [*map(described, step.operands)]
        return (
            "if {} works, {}; if not, {}".format(*names)
            if step.kind == "choice"
            else f"{step.kind}: {', '.join(names)}"
        )

    steps, tops = logic.steps, set(logic.tops.values())
    sheet.table(
        "step",
        len(steps),
        [
            Field("n", "Step", range(1, len(steps) + 1), styles.INDEX),
            Field("function", "Function", [model.functions[step.function].name for step in steps], styles.TEXT),
            Field("rule", "Rule", [*map(rule, steps)], styles.LONG_TEXT),
            *(
                Field(key, label, [Live(step.formula(key)) for step in steps], styles.AVAILABILITY)
                for key, label in _LABELS.items()
            ),
            Field(
                "birnbaum",
                "Birnbaum importance",
                [
                    Live("1") if n in tops else birnbaum(step.function, Operand("step", n))
                    for n, step in enumerate(steps)
                ],
                styles.SCIENTIFIC,
            ),
        ],
    )["birnbaum"].bottom_up = True
    pairs = [(function, item) for function in logic.tops for item in logic.members[function]]
    sheet.heading("Birnbaum importance: how much a function's Ao rises with a row's")
    sheet.table(
        "importance",
        len(pairs),
        [
            Field("key", "Key", [(function + 1) * stride + item + 1 for function, item in pairs], styles.INDEX),
            Field("function", "Function", [model.functions[function].name for function, _ in pairs], styles.TEXT),
            Field("id", "Row", [model.items[item].id for _, item in pairs], styles.TEXT),
            Field(
                "birnbaum",
                "Importance",
                [birnbaum(function, Operand("item", item)) for function, item in pairs],
                styles.SCIENTIFIC,
            ),
        ],
    )


def compiled_workings(sheet: Sheet, model: Model, result: Rollup, logic: Logic, rows: int, functions: int) -> None:
    """What the logic gives for each function, and whether the model is still the one that it was compiled from."""
    sheet.heading("The model that the logic was compiled from")
    structural = [
        ("equipment", model.items, rows, ["id", "name", "functions"]),
        ("function", model.functions, functions, ["name", "logic", "fails_when"]),
    ]
    figures = [("equipment", model.items, rows, [column.key for column in ROLLUP_COLUMNS[3:]])]
    for name, label, tables, needed in (
        ("Restructured", "Names or logic have changed", structural, logic.members or logic.stored),
        ("Refigured", "Figures have changed", figures, logic.stored),
    ):
        changes = []
        for table, things, height, keys in tables if needed else ():
            sheet.table(f"{name.lower()}_{table}", height, [Field(k, k, [cell_of(x, k) for x in things]) for k in keys])
            changes += [f'SUMPRODUCT(--({name.lower()}_{table}.{key}[]&""<>{table}.{key}[]&""))' for key in keys]
        sheet.result(name, label, f"IFERROR({'+'.join(changes) or 0}, 1)")

    def figure(position: int, key: str, column: str) -> object:
        if position in logic.stored:
            return float(result.functions[column].iloc[position])
        return Live(f"step.{key}[{logic.tops[position]}]") if position in logic.tops and key in MEASURES else None

    positions = range(len(model.functions))
    ways = [
        "series" if n in logic.series else "live" if n in logic.tops else "values" if n in logic.stored else ""
        for n in positions
    ]
    columns = MEASURES | {"mtbm": "mtbm", "mdt": "mdt"}
    fields = [Field(key, key, [figure(n, key, column) for n in positions]) for key, column in columns.items()]
    sheet.table("compiled", functions, [Field("way", "Logic is", ways), *fields])
