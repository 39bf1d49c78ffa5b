"""Catalog functions as named LAMBDAs for Excel 365, with the same rules for ranges, blanks and errors as the add-in."""

from xlavail.catalog.entry import Arg, Entry
from xlavail.catalog.functions import FUNCTIONS
from xlavail.formula.native import default, inline_all, inside
from xlavail.formula.syntax import Call, Name, Node, parse, render, substitute

_ERRORS = {"NUM": "#NUM!", "VALUE": "#VALUE!"}
_OPTIONAL = "optional."


def named_lambda(entry: Entry) -> str:
    """The definition as a workbook stores it.

    An argument `x` is given as a cell or a range, broadcast to `x_cell` one cell at a time, and checked as `x_ok`.
    """
    assert entry.native
    checked: dict[str, Node] = {arg.name: Name(f"{arg.name}_ok") for arg in entry.args}
    result = "IFERROR(body, NUM)" if "NA()" not in entry.native else "body"
    for rule in entry.rules:
        result = f"IF({render(substitute(parse(rule.formula), checked), lambda name: name.id)}, {result}, NUM)"
    body = _broadcasting(entry, result) if entry.args[0].broadcasts else _reducing(entry, result)
    parameters = ", ".join(_OPTIONAL * arg.optional + arg.name for arg in entry.args)
    calculation = substitute(_with_loops(inline_all(parse(entry.native))), checked)
    return render(substitute(parse(f"LAMBDA({parameters}, {body})"), {"body": calculation}), _stored_name)


def _broadcasting(entry: Entry, result: str) -> str:
    names = [arg.name for arg in entry.args]
    given = ", ".join(f"{arg.name}_given, {_given(arg)}" for arg in entry.args)
    shape = "+".join(f'IFERROR(0*({name}_given=""), 0)' for name in names)
    ranges = ", ".join(f"IF(shape=0, {name}_given, 0)" for name in names)
    checks = ", ".join(f"{arg.name}_ok, {_checked(arg)}" for arg in entry.args)
    faults = "+".join(f'({name}_ok="")' for name in names)  # an error, if any of them is one
    outcome = f"LET({checks}, IF({faults}>=0, {result}, 0))"
    if entry.spills:
        cells = ", ".join(f"{name}_cell, {name}_given" for name in names)
        return f"LET({given}, {cells}, IF(ROWS({shape})*COLUMNS({shape})>1, VALUE, {outcome}))"
    one_cell = f"LAMBDA({', '.join(f'{name}_cell' for name in names)}, {outcome})"
    return f"LET({given}, shape, {shape}, MAP({ranges}, {one_cell}))"


def _reducing(entry: Entry, result: str) -> str:
    names = [arg.name for arg in entry.args]
    columns = ", ".join(
        f"{arg.name}_column, MAP(TOCOL({_given(arg)}), LAMBDA({arg.name}_cell, {_checked(arg)}))" for arg in entry.args
    )
    kept = "*".join(f'({name}_column<>"")' for name in names)
    lists = ", ".join(f"{name}_ok, FILTER({name}_column, kept)" for name in names)
    reduced = f"LET(kept, 1*{kept}, IF(SUM(kept)=0, VALUE, LET({lists}, {result})))"
    return f"LET({columns}, IF(ROWS({names[0]}_column)=ROWS({names[-1]}_column), {reduced}, VALUE))"


def _given(arg: Arg) -> str:
    """A blank becomes empty text here, before an array can turn it into 0."""
    given = f'IF({arg.name}="", "", {arg.name})'
    return f'IF(ISOMITTED({arg.name}), "", {given})' if arg.optional else given


def _checked(arg: Arg) -> str:
    cell = f"{arg.name}_cell"
    blank = "VALUE" if arg.blank is None and arg.broadcasts else render(default(arg), str)
    if arg.choices:
        known = ", ".join(f'TRIM({cell})="{choice}"' for choice in arg.choices)
        return f'IF({cell}="", {blank}, IF(OR({known}), TRIM({cell}), NUM))'
    number = f"LET(number, {cell}+0, IF({inside('number', arg.domain)}=1, number, NUM))"
    return f'IF({cell}="", {blank}, IF(ISLOGICAL({cell}), VALUE, {number}))'


def _with_loops(node: Node) -> Node:
    if not isinstance(node, Call):
        return node
    args = tuple(map(_with_loops, node.args))
    if node.name != "SUMOVER":
        return Call(node.name, args)
    loop = parse("REDUCE(0, SEQUENCE(last), LAMBDA(so_far, index, so_far+term))")
    return substitute(loop, dict(zip(("index", "last", "term"), args, strict=True)))


def _stored_name(name: Name) -> str:
    word = name.id.removeprefix(_OPTIONAL)
    prefix = "_xlpm." if word == name.id else "_xlop."
    return _ERRORS.get(word, prefix + word + "_" * (word.upper() in FUNCTIONS))  # a parameter must not hide a function
