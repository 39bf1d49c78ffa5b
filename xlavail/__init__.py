"""Availability engineering inside the spreadsheet.

What this module exports, and `xlavail.udfs`, are the public interface. All other modules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlavail.api import functions as _functions
from xlavail.api.functions import *  # noqa: F403
from xlavail.errors import InputError as InputError

__version__ = "1.0.0"

# The commands need pandas and openpyxl, so each is loaded when it is first used.
_COMMANDS = {
    "requirements": "studies",
    "mission": "studies",
    "ring": "studies",
    "rollup": "models",
    "analyze": "models",
    "markov": "markov",
    "simulate": "simulation",
    "compare": "simulation",
    "demonstrate": "field_data",
    "template": "templates",
    "examples": "examples",
}

if TYPE_CHECKING:
    from xlavail.api.examples import examples as examples
    from xlavail.api.field_data import demonstrate as demonstrate
    from xlavail.api.markov import markov as markov
    from xlavail.api.models import analyze as analyze
    from xlavail.api.models import rollup as rollup
    from xlavail.api.simulation import compare as compare
    from xlavail.api.simulation import simulate as simulate
    from xlavail.api.studies import mission as mission
    from xlavail.api.studies import requirements as requirements
    from xlavail.api.studies import ring as ring
    from xlavail.api.templates import template as template
else:
    __all__ = ["InputError", *_functions.__all__, *_COMMANDS]

    def __getattr__(name: str) -> Any:
        if name not in _COMMANDS:
            raise AttributeError(f"module 'xlavail' has no attribute {name!r}")
        return getattr(import_module(f"xlavail.api.{_COMMANDS[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
