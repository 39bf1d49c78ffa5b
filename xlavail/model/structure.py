"""A model's logic with every name resolved: one list of k-out-of-n gates over the items."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from xlavail.errors import MOST_PROBLEMS_SHOWN, InputError, Place, did_you_mean
from xlavail.model.logic import Logic, is_fault_tree, parse
from xlavail.model.system import Function, Item, Model


@dataclass(frozen=True, slots=True)
class Gate:
    """Works while at least `required` of the nodes in `operands` work. A node may stand there twice."""

    required: int
    operands: tuple[int, ...]


@dataclass(frozen=True)
class Structure:
    """Nodes are numbered: the `items` rows of equipment first, then the gates, each after its operands."""

    items: int
    gates: tuple[Gate, ...]
    tops: dict[str, int]  # the gate of each function, in the model's order

    def gate(self, node: int) -> Gate:
        return self.gates[node - self.items]

    def below(self, top: int) -> list[int]:
        """The gates that `top` depends on, each after its operands, and `top` last."""
        found, waiting = {top}, [top]
        while waiting:
            new = {node for node in self.gate(waiting.pop()).operands if node >= self.items} - found
            found |= new
            waiting += new
        return sorted(found)

    def items_of(self, top: int) -> list[int]:
        return sorted({node for gate in self.below(top) for node in self.gate(gate).operands if node < self.items})

    def backed_up(self, top: int) -> set[int]:
        """The items below `top` that stand in a gate which can do without one of its operands."""
        gates = [] if top < self.items else self.below(top)
        return {
            item
            for node in gates
            if self.gate(node).required < len(self.gate(node).operands)
            for item in self.items_of(node)
        }

    def parents(self) -> dict[str, str]:
        """For each function that the logic of others uses, the first of those."""
        names, found = {top: name for name, top in self.tops.items()}, dict[str, str]()
        for name, top in self.tops.items():
            waiting = [top]
            while waiting:
                for node in (node for node in self.gate(waiting.pop()).operands if node >= self.items):
                    found.setdefault(names[node], name) if node in names else waiting.append(node)
        return found

    def series_items(self, top: int) -> list[int] | None:
        """The items that `top` needs, if it needs them all; None if it has any redundancy between rows."""
        redundant = any(gate.required < len(gate.operands) for gate in map(self.gate, self.below(top)))
        return None if redundant else self.items_of(top)


def structure_of(model: Model) -> Structure:
    """Resolve the model's logic, or raise an `InputError` with everything that is wrong with it."""
    names = _Names(model)
    members: dict[str, list[int]] = {function.name: [] for function in model.functions}
    for index, item in enumerate(model.items):
        for name in item.functions:
            members[name].append(index)
    trees = {function.name: names.checked_logic(function, members[function.name]) for function in model.functions}
    if names.problems:
        raise InputError(*names.problems)

    gates: list[Gate] = []
    tops: dict[str, int] = {}

    def add(required: int, operands: list[int]) -> int:
        gates.append(Gate(required, tuple(operands)))
        return len(model.items) + len(gates) - 1

    def node(logic: Logic) -> int:
        if not isinstance(logic, str):
            return add(logic.required, [node(operand) for operand in logic.operands])
        key = logic.casefold()
        return names.items[key] if key in names.items else tops[names.functions[key].name]

    for name in names.in_order_of_use(trees):
        tree = trees[name]
        if tree is None or isinstance(tree, str) or members[name]:
            series = members[name] + ([] if tree is None else [node(tree)])
            tops[name] = add(len(series), series)
        else:
            tops[name] = node(tree)
    return Structure(len(model.items), tuple(gates), {name: tops[name] for name in trees})


def structure_of_logic(text: str, ids: Sequence[str]) -> tuple[Structure, int]:
    """One logic of either kind over bare IDs, and its gate."""
    items, function = tuple(Item(id=name, name=name, mtbf=1, mttr=0) for name in ids), lone_function(text)
    structure = structure_of(Model(items=items, functions=(function,)))
    return structure, structure.tops[function.name]


def lone_function(text: str) -> Function:
    """The function of a formula's `logic` argument. No ID can be its name, since IDs have no spaces around them."""
    return Function(name=" ", fails_when=text) if is_fault_tree(text) else Function(name=" ", logic=text)


def names_in(logic: Logic | None) -> Iterator[str]:
    """Every operand name, from left to right, repeats included."""
    if isinstance(logic, str):
        yield logic
    elif logic is not None:
        for operand in logic.operands:
            yield from names_in(operand)


class _Names:
    """The items and functions of a model, whatever the letter case, and the faults in the use of their names."""

    def __init__(self, model: Model) -> None:
        self.items = {item.id.casefold(): index for index, item in enumerate(model.items)}
        self.functions = {function.name.casefold(): function for function in model.functions}
        self.spellings = [item.id for item in model.items] + [function.name for function in model.functions]
        self.problems: list[str] = []

    def checked_logic(self, function: Function, members: list[int]) -> Logic | None:
        if function.logic and function.fails_when:
            self.problems.append(function.place.says("Logic and Fails when are both filled. Keep one."))
            return None
        if not (function.logic or function.fails_when):
            if not members:
                cause = f'"{function.name}" has no logic, and no equipment names it in its Function column.'
                self.problems.append(function.place.says(cause))
            return None
        place = _logic_place(function)
        try:
            tree = parse(function.logic or function.fails_when, "works" if function.logic else "fails")
        except InputError as error:
            self.problems.append(place.says(str(error)))
            return None
        for name in dict.fromkeys(names_in(tree)):
            self.check(name, place)
        return tree

    def check(self, name: str, place: Place) -> None:
        is_item, is_function = name.casefold() in self.items, name.casefold() in self.functions
        if is_item and is_function:
            self.problems.append(place.says(f'"{name}" is both an item and a function. Rename one of them.'))
        elif not (is_item or is_function):
            hint = did_you_mean(name, self.spellings) if len(self.problems) < MOST_PROBLEMS_SHOWN else ""
            self.problems.append(place.says(f'no item "{name}".{hint}'))

    def in_order_of_use(self, trees: dict[str, Logic | None]) -> list[str]:
        uses = {
            name: [self.functions[key].name for key in map(str.casefold, names_in(tree)) if key in self.functions]
            for name, tree in trees.items()
        }
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            place = _logic_place(self.functions[cycle[0].casefold()])
            raise InputError(place.says(f"functions use each other in a cycle: {' -> '.join(cycle)}.")) from None


def _logic_place(function: Function) -> Place:
    return function.place.at("Logic" if function.logic else "Fails when")
