"""Replacing catalog functions by their native formulas, so that a workbook needs no add-in."""

from xlavail.catalog.entry import Arg
from xlavail.catalog.functions import FUNCTIONS
from xlavail.core.domains import Domain
from xlavail.formula.syntax import OMITTED, Call, Literal, Name, Node, parse, substitute

# SUMOVER(j, n, term) is the sum of the term for j from 1 to n. In Excel 2016, j is a column of this name.
TERMS = "Terms"


def expand(node: Node) -> Node:
    """The formula in Excel 2016's functions. A series that needs more terms than the column has gives #N/A."""
    if not isinstance(node, Call):
        return node
    args = tuple(map(expand, node.args))
    if node.name == "INDEX" and isinstance(args[0], Call) and args[0].name == "HSTACK":
        assert isinstance(args[2], Literal) and isinstance(args[2].value, float)
        return args[0].args[int(args[2].value) - 1]
    if node.name not in FUNCTIONS:
        return Call(node.name, args)
    lengths: list[Node] = []
    body = _plain(_inline(Call(node.name, args)), lengths)
    for length in dict.fromkeys(lengths):
        body = substitute(parse(f"IF(length>ROWS({TERMS}[]), NA(), body)"), {"length": length, "body": body})
    return body


def inline_all(node: Node) -> Node:
    """With each call of a catalog function replaced by its native formula."""
    if not isinstance(node, Call):
        return node
    call = Call(node.name, tuple(map(inline_all, node.args)))
    return _inline(call) if call.name in FUNCTIONS else call


def _inline(call: Call) -> Node:
    entry = FUNCTIONS[call.name]
    formula = entry.native_2016 or entry.native
    assert formula and "REDUCE" not in formula, f"{entry.name} has no formula for Excel 2016"
    assert not entry.native_2016 or len(call.args) == sum(not arg.optional for arg in entry.args)
    given = call.args + (OMITTED,) * (len(entry.args) - len(call.args))
    values = {arg.name: default(arg) if node == OMITTED else node for arg, node in zip(entry.args, given, strict=True)}
    return substitute(_without_let(inline_all(parse(formula))), values)


def _without_let(node: Node) -> Node:
    """Done before arguments are put in, so that a sheet's names cannot be taken for the formula's own."""
    if not isinstance(node, Call):
        return node
    args = tuple(map(_without_let, node.args))
    if node.name == "SUMOVER":
        assert isinstance(args[0], Name)
        return Call("SUMOVER", (args[1], substitute(args[2], {args[0].id: Name(TERMS, ":", ":")})))
    if node.name != "LET":
        return Call(node.name, args)
    body = args[-1]
    for name, value in reversed(list(zip(args[:-1:2], args[1::2], strict=True))):
        assert isinstance(name, Name)
        body = substitute(body, {name.id: value})
    return body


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
    """With each series as a SUMPRODUCT, and without the branches that constants rule out."""
    if not isinstance(node, Call):
        return node
    args = tuple(_plain(arg, lengths) for arg in node.args)
    if node.name == "SUMOVER":
        lengths.append(args[0])
        return Call("SUMPRODUCT", args[1:])
    if node.name == "IF" and isinstance(args[0], Literal):
        return args[1 if args[0].value else 2]
    if node.name == "=" and all(isinstance(arg, Literal) for arg in args):
        return Literal(args[0] == args[1])
    return Call(node.name, args)
