"""What is allowed in a model, but is more likely a slip that changes the answer."""

from xlavail.errors import listed
from xlavail.model.structure import structure_of
from xlavail.model.system import Model
from xlavail.notes import Note, caution

# The template has the same checks in formulas, in the same words.
UNUSED = "No function needs {}, so no figure counts it. Name a function in its Function column, or use it in logic."
NO_SPARE = (
    "{} is standby, but has no spare unit, so it counts as not redundant. Give a Required that is less than its Total."
)
IN_SERIES_TOO = (
    "{} is in the logic of a function that its Function column also names. That puts it in series with the logic, so "
    "its redundancy has no effect. Clear that name from its Function cell."
)


def check(model: Model) -> list[Note]:
    structure = structure_of(model)
    used = {operand for gate in structure.gates for operand in gate.operands}
    both: set[int] = set()
    for function in (function for function in model.functions if function.logic or function.fails_when):
        members = {index for index, item in enumerate(model.items) if function.name in item.functions}
        if members:  # then the logic is the last operand of the function's gate
            both |= members & structure.backed_up(structure.gate(structure.tops[function.name]).operands[-1])
    found = {
        ("in-series-too", IN_SERIES_TOO): [model.items[index].id for index in sorted(both)],
        ("unused-item", UNUSED): [item.id for index, item in enumerate(model.items) if index not in used],
        ("no-spare-unit", NO_SPARE): [x.id for x in model.items if x.redundancy == "standby" and not x.is_redundant],
    }
    return [
        caution(code, text.format(ids[0]) + f" Likewise {listed(ids[1:])}." * (len(ids) > 1))
        for (code, text), ids in found.items()
        if ids
    ]
