"""Replacing catalog functions by their native formulas, so that a workbook needs no add-in."""

from xlavail.catalog.entry import Arg
from xlavail.catalog.functions import FUNCTIONS
from xlavail.core.domains import Domain
from xlavail.formula.syntax import OMITTED, Call, Literal, Name, Node, parse, substitute

# Excel 2016 has no SEQUENCE, so a series runs over a column of 1, 2, 3, ... that has this name.
TERMS = "Terms"


def expand(node: Node) -> Node:
    """The formula in Excel 2016's functions. A series that needs more terms than the column has gives #N/A."""
    if not isinstance(node, Call):
        return node
    args = tuple(map(expand, node.args))
    if node.name not in FUNCTIONS:
        return Call(node.name, args)
    lengths: list[Node] = []
    body = _plain(inline(Call(node.name, args)), lengths)
    for length in dict.fromkeys(lengths):
        body = substitute(parse(f"IF(length>ROWS({TERMS}[]), NA(), body)"), {"length": length, "body": body})
    return body


def inline(call: Call) -> Node:
    """The native formula of one call, and of the calls in that, with the defaults of omitted arguments put in."""
    entry = FUNCTIONS[call.name]
    if entry.native is None:
        raise ValueError(f"{entry.name} has no native formula")
    given = call.args + (OMITTED,) * (len(entry.args) - len(call.args))
    values = {arg.name: default(arg) if node == OMITTED else node for arg, node in zip(entry.args, given, strict=True)}
    return substitute(inline_all(parse(entry.native)), values)


def inline_all(node: Node) -> Node:
    if not isinstance(node, Call):
        return node
    call = Call(node.name, tuple(map(inline_all, node.args)))
    return inline(call) if call.name in FUNCTIONS else call


def default(arg: Arg) -> Literal:
    """What a native formula gets for a blank: the default, or empty text where no finite number stands for it."""
    if arg.choices:
        return Literal(arg.choices[0])
    return Literal(float(arg.blank) if arg.blank is not None and arg.blank in Domain() else "")


def inside(name: str, domain: Domain) -> str:
    """A formula that is 1 where `name` is in the domain and 0 where not. It works on ranges too."""
    tests = [f"ISNUMBER({name})", f"({name}{'>' if domain.open_low else '>='}{domain.low})"]
    if domain.high != float("inf"):
        tests.append(f"({name}{'<' if domain.open_high else '<='}{domain.high})")
    if domain.whole:
        tests.append(f"({name}=INT({name}))")
    return "*".join(tests)


def _plain(node: Node, lengths: list[Node]) -> Node:
    """Without LET, without SEQUENCE, and without the branches that constants rule out."""
    if not isinstance(node, Call):
        return node
    if node.name == "LET":
        name, value, *rest = node.args
        assert isinstance(name, Name)
        body = rest[0] if len(rest) == 1 else Call("LET", tuple(rest))
        return _plain(substitute(body, {name.id: value}), lengths)
    if node.name == "IF":
        condition = _plain(node.args[0], lengths)
        if isinstance(condition, Literal):
            return _plain(node.args[1 if condition.value else 2], lengths)
    args = tuple(_plain(arg, lengths) for arg in node.args)
    if node.name == "SEQUENCE":
        lengths.append(args[0])
        return Name(TERMS, ":", ":")
    if node.name == "=" and all(isinstance(arg, Literal) for arg in args):
        return Literal(args[0] == args[1])
    return Call(node.name, args)
