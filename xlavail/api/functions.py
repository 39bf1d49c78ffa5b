"""Each worksheet function under its lower-case name. Their types are in the stub beside this file."""

from xlavail.catalog.functions import FUNCTIONS
from xlavail.catalog.python import python_function

__all__ = [name.lower() for name, entry in FUNCTIONS.items() if entry.in_python]
globals().update({name: python_function(FUNCTIONS[name.upper()]) for name in __all__})
