"""A requirement given on the command line, put into a model."""

from dataclasses import replace

from xlavail.errors import listed
from xlavail.model.structure import structure_of
from xlavail.model.system import Model
from xlavail.notes import caution, reading


def with_target(model: Model, target: float | None) -> Model:
    """It is for the functions that no other uses, and that have no Required availability of their own."""
    if target is None:
        return model
    inner = structure_of(model).parents()
    names = [f.name for f in model.functions if f.required_availability is None and f.name not in inner]
    functions = [replace(f, required_availability=target) if f.name in names else f for f in model.functions]
    used = reading("target", f"--target {target:.15g} is the Required availability of {listed(names)}.")
    unused = caution(
        "target-unused", "--target was not used: every top-level function has its own Required availability."
    )
    return replace(model, functions=tuple(functions), notes=(*model.notes, used if names else unused))
