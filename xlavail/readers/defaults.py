"""The values that --default gives to blank cells."""

from typing import Any

from xlavail.errors import InputError, did_you_mean
from xlavail.model.columns import Column
from xlavail.readers.grid import grid_cell
from xlavail.readers.header_names import recognise
from xlavail.readers.units import unit_factor
from xlavail.readers.values import complaint, read_cell


def read_defaults(given: dict[str, Any], columns: tuple[Column, ...]) -> dict[str, Any]:
    """A default is in hours, or per hour, unless it says otherwise: the unit of the file's column is not its unit."""
    defaults = {}
    for name, value in given.items():
        found, flag, cell = recognise(name, columns), f"--default {name}={value}", grid_cell(value)
        if found is None:
            hint = did_you_mean(name, [column.header for column in columns])
            raise InputError(f'{flag}: xlavail has no column "{name}" here.{hint}')
        column, _, unit = found
        factor = unit_factor(unit, column.kind)
        try:
            if unit and factor is None:
                raise ValueError(f'has the unit "{unit}", which is not one for {column.header}')
            read = cell if column.kind == "date" else read_cell(cell, column, factor, None if "," in str(cell) else ".")
            if read in (None, ""):
                raise ValueError("is no value")
        except ValueError as error:
            raise InputError(f"{flag}: {complaint(cell, error)}") from None
        defaults[column.key] = read
    return defaults
