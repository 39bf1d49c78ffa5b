"""A model's logic with every name resolved: one list of k-out-of-n gates over the items."""

from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from xlavail.errors import MOST_PROBLEMS_SHOWN, InputError, Place, did_you_mean
from xlavail.model.breakdown import copied
from xlavail.model.logic import Logic, Vote, is_fault_tree, parse
from xlavail.model.system import Assembly, Function, Item, Model

IN_COPIES = (
    '"{}" is in each of the identical copies of {}, so it cannot be shared by name. Name that assembly instead, '
    "or give each copy rows of its own."
)


@dataclass(frozen=True, slots=True)
class Gate:
    """Works while at least `required` of the nodes in `operands` work. A node may stand there twice.

    With `copies`, it has that many independent copies of its one operand instead. An unfolded model has no such gate.
    """

    required: int
    operands: tuple[int, ...]
    copies: int = 1

    @property
    def has_spare(self) -> bool:
        return self.required < len(self.operands) * self.copies


@dataclass(frozen=True)
class Structure:
    """Nodes are numbered: the `items` rows of equipment first, then the gates, each after its operands."""

    items: int
    gates: tuple[Gate, ...]
    tops: dict[str, int]  # the gate of each function, in the model's order
    copies: dict[str, int] = field(default_factory=dict)  # of an assembly that has copies: the gate of the first
    # Of a function whose common causes reach beyond it: its gate without them, which is the one that others use.
    cores: dict[str, int] = field(default_factory=dict)
    has_dependent_copies: bool = False  # a gate's copies share a common cause, so the model must be unfolded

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
            if self.gate(node).has_spare and self.gate(node).copies == 1
            for item in self.items_of(node)
        }

    def needed_alone(self, tops: Iterable[int] | None = None) -> list[bool]:
        """For each item, whether some function, or one of the `tops`, needs it through nothing but series."""
        needed = set(self.tops.values() if tops is None else tops)
        for node, gate in reversed([*enumerate(self.gates, self.items)]):
            needed.update(gate.operands if node in needed and not gate.has_spare else ())
        return [item in needed for item in range(self.items)]

    def parents(self) -> dict[str, str]:
        """For each function that others use, the first of those. `parents_of` also knows an assembly's own parent."""
        names, found = {top: name for name, top in (self.tops | self.cores).items()}, dict[str, str]()
        for name, top in (self.tops | self.cores).items():
            waiting = [top]
            while waiting:
                for node in (node for node in self.gate(waiting.pop()).operands if node >= self.items):
                    found.setdefault(names[node], name) if node in names else waiting.append(node)
        return found

    def outermost(self) -> list[int]:
        """The gates of the functions that no other uses."""
        inner = self.parents()
        return [top for name, top in self.tops.items() if name not in inner]

    def series_items(self, top: int) -> list[int] | None:
        """The items that `top` needs, if it needs each once; None if it has copies, or redundancy between rows."""
        redundant = any(gate.has_spare or gate.copies > 1 for gate in map(self.gate, self.below(top)))
        return None if redundant else self.items_of(top)


def parents_of(model: Model, structure: Structure) -> dict[str, str]:
    return structure.parents() | {each.name: each.parent for each in model.assemblies if each.parent}


def tree_order(names: Sequence[str], parents: Mapping[str, str]) -> list[tuple[int, int]]:
    """The position and the depth of each name, with each after its parent."""
    children: dict[str | None, list[int]] = {}
    for position, name in enumerate(names):
        children.setdefault(parents.get(name), []).append(position)
    order, waiting = [], [(position, 0) for position in children.get(None, [])[::-1]]
    while waiting:
        order.append(waiting.pop())
        position, depth = order[-1]
        waiting += [(child, depth + 1) for child in children.get(names[position], [])[::-1]]
    return order


def structure_of(model: Model) -> Structure:
    """Resolve the model's logic, or raise an `InputError` with everything that is wrong with it."""
    return _Builder(model).structure()


class _Part(NamedTuple):
    """A node, in series with some common causes. Each is an item, and has those of its members that are in the node.

    An event is moved up past each gate that it brings down, until it has all its members below it. So it stands once
    beside a redundant group, instead of in each of its branches, and the parts of most gates stay independent.
    """

    node: int
    events: Mapping[int, frozenset[int]]


class _Builder:
    def __init__(self, model: Model) -> None:
        self.model, self.names = model, _Names(model)
        self.gates: list[Gate] = []
        self.parts: dict[str, _Part] = {}
        self.first_copies: dict[str, int] = {}
        self.members: dict[str, list[int | Assembly]] = {function.name: [] for function in model.functions}
        self.children: defaultdict[tuple[str, tuple[int, ...]], list[int]] = defaultdict(list)
        self.subassemblies: defaultdict[str | None, list[Assembly]] = defaultdict(list)
        self.sizes = Counter(self.names.items[item.event.casefold()] for item in model.items if item.event)
        self.placed: set[int] = set()  # the gates that have an event somewhere below them
        self.has_dependent_copies = False
        for index, item in enumerate(model.items):
            for name in item.functions:
                self.members[name].append(index)
            if item.parent:
                self.children[item.parent, item.copy].append(index)
        for assembly in model.assemblies:
            for name in assembly.functions:
                self.members[name].append(assembly)
            self.subassemblies[assembly.parent].append(assembly)

    def structure(self) -> Structure:
        model, names = self.model, self.names
        trees = {
            f.name: names.checked_logic(f, bool(self.members[f.name]) or isinstance(f, Assembly))
            for f in model.functions
        }
        if names.problems:
            raise InputError(*names.problems)
        needs = {
            name: [each.name for each in (*members, *self.subassemblies[name]) if isinstance(each, Assembly)]
            for name, members in self.members.items()
        }
        for name in names.in_order_of_use(trees, needs):
            function, tree = names.functions[name.casefold()], trees[name]
            series = [self._item(x) if isinstance(x, int) else self.parts[x.name] for x in self.members[name]]
            if isinstance(function, Assembly):
                above = names.copied.get(function.parent or "", ()) if model.is_unfolded else ()
                series.append(self._assembly(function, (1,) * len(above)))
            series += [] if tree is None else [self._node(tree)]
            is_whole = len(series) == 1 and (isinstance(function, Assembly) or isinstance(tree, Vote))
            part = series[0] if is_whole else self._add(len(series), series)
            self.parts[name] = part if getattr(function, "parent", None) in self._folded else self._settled(part)
        tops = {name: self._with(self.parts[name], self.parts[name].events) for name in trees}
        cores = {name: part.node for name, part in self.parts.items() if part.events}
        return Structure(len(model.items), tuple(self.gates), tops, self.first_copies, cores, self.has_dependent_copies)

    @property
    def _folded(self) -> Container[str | None]:
        """The assemblies whose children each stand for several copies."""
        return () if self.model.is_unfolded else self.names.copied

    def _item(self, index: int) -> _Part:
        item = self.model.items[index]
        if not item.event:
            return _Part(index, {})
        part = _Part(index, {self.names.items[item.event.casefold()]: frozenset([index])})
        return part if item.parent in self._folded else self._settled(part)

    def _add(self, required: int, parts: Sequence[_Part], copies: int = 1) -> _Part:
        if not self.sizes:
            return _Part(self._gate(required, [part.node for part in parts], copies), {})
        counts = Counter(event for part in parts for event in part.events)
        fatal: dict[int, set[int]] = {e: set() for e, count in counts.items() if count > len(parts) - required}
        for part in parts:
            for event in fatal.keys() & part.events.keys():
                fatal[event] |= part.events[event]
        nodes = [self._with(part, part.events.keys() - fatal.keys()) for part in parts]
        self.has_dependent_copies |= copies > 1 and nodes[0] in self.placed
        return _Part(self._gate(required, nodes, copies), {event: frozenset(rows) for event, rows in fatal.items()})

    def _settled(self, part: _Part) -> _Part:
        """With each event in its place that has all its members here."""
        whole = {event for event, members in part.events.items() if len(members) == self.sizes[event]}
        return _Part(self._with(part, whole), {e: members for e, members in part.events.items() if e not in whole})

    def _with(self, part: _Part, events: Collection[int]) -> int:
        if not events:
            return part.node
        self.placed.add(node := self._gate(1 + len(events), [part.node, *sorted(events)]))
        return node

    def _gate(self, required: int, operands: Sequence[int], copies: int = 1) -> int:
        self.gates.append(Gate(required, tuple(operands), copies))
        node = len(self.model.items) + len(self.gates) - 1
        if self.placed and not self.placed.isdisjoint(operands):
            self.placed.add(node)
        return node

    def _node(self, logic: Logic) -> _Part:
        if not isinstance(logic, str):
            return self._settled(self._add(logic.required, [self._node(operand) for operand in logic.operands]))
        key, names = logic.casefold(), self.names
        return self._item(names.items[key]) if key in names.items else self.parts[names.functions[key].name]

    def _assembly(self, assembly: Assembly, path: tuple[int, ...]) -> _Part:
        if assembly.total == 1:
            return self._copy(assembly, path)
        paths = [(*path, n + 1) for n in range(assembly.total)] if self.model.is_unfolded else [path]
        copies = [self._copy(assembly, each) for each in paths]
        self.first_copies.setdefault(assembly.name, copies[0].node)
        return self._add(assembly.required, copies, assembly.total // len(copies))

    def _copy(self, assembly: Assembly, path: tuple[int, ...]) -> _Part:
        """The functions within copies are those of the first."""
        is_first = max(path, default=1) == 1
        inner = [self.parts[x.name] if is_first else self._assembly(x, path) for x in self.subassemblies[assembly.name]]
        children = [*inner, *map(self._item, self.children[assembly.name, path])]
        return self._add(assembly.children_needed or len(children), children)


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
        self.copied = copied(model)
        parents = {x.id: x.parent for x in model.items} | {x.name: x.parent for x in model.assemblies}
        self.in_copies = {
            name.casefold(): self.copied[parent][0].name
            for name, parent in parents.items()
            if parent and parent in self.copied
        }

    def checked_logic(self, function: Function, has_members: bool) -> Logic | None:
        if function.logic and function.fails_when:
            self.problems.append(function.place.says("Logic and Fails when are both filled. Keep one."))
            return None
        if not (function.logic or function.fails_when):
            if not has_members:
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
        elif whole := self.in_copies.get(name.casefold()):
            self.problems.append(place.says(IN_COPIES.format(name, whole)))
        elif not (is_item or is_function):
            hint = did_you_mean(name, self.spellings) if len(self.problems) < MOST_PROBLEMS_SHOWN else ""
            self.problems.append(place.says(f'no item "{name}".{hint}'))

    def in_order_of_use(self, trees: dict[str, Logic | None], needs: dict[str, list[str]]) -> list[str]:
        uses = {
            name: [self.functions[key].name for key in map(str.casefold, names_in(tree)) if key in self.functions]
            + needs[name]
            for name, tree in trees.items()
        }
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            place = _logic_place(self.functions[cycle[0].casefold()])
            raise InputError(place.says(f"functions use each other in a cycle: {' -> '.join(cycle)}.")) from None


def _logic_place(function: Function) -> Place:
    return function.place.at("Logic" if function.logic else "Fails when" if function.fails_when else "Function")
