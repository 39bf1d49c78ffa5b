"""Whether a file given to the mission command is a model, or a table of phases."""

from contextlib import suppress

from xlavail.errors import InputError, Place
from xlavail.model.system import Model
from xlavail.readers.models import read_model
from xlavail.readers.own_workbooks import own_phases
from xlavail.readers.sources import Source
from xlavail.readers.studies import PHASE_TABLE, read_phases


def model_with_missions(source: Source) -> Model | None:
    """What can be read as phases is phases. Of what is neither, the tables and headers say which was meant."""
    with suppress(InputError):
        read_phases(source.again(source.options), {})
        return None
    as_list = source.again(source.options)
    try:
        model = read_model(as_list, None)
    except InputError:
        is_breakdown = any(not table.form.dormant for table in as_list.tables[:1])
        is_result = source.book and source.book.generated and own_phases(source, PHASE_TABLE) is None
        if is_breakdown or is_result or any(source.named(name) is not None for name in ("Equipment", "Functions")):
            raise
        return None
    if any(function.mission_time for function in model.functions):
        return model
    if model.assemblies or len(as_list.tables) > 1:
        cause = (
            "no function has a Mission time. Give one, with its Allowed downtime, on Functions or an assembly's row."
        )
        raise InputError(Place(source.name).says(cause))
    return None
