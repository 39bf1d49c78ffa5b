"""Each worksheet function under its lower-case name. Their types are in the stub beside this file."""

from xlavail.catalog.functions import FUNCTIONS
from xlavail.catalog.python import python_function

globals().update({name.lower(): python_function(entry) for name, entry in FUNCTIONS.items()})
__all__ = [name.lower() for name in FUNCTIONS]
