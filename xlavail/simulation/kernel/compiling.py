"""How the kernel's functions are compiled, and the one thing that all of them do: keep the trace."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from xlavail.simulation.layout import State

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without numba's runtime there is no counting of references to the arrays, which would take most of the time.
OPTIONS: dict[str, Any] = {"_nrt": False, "nogil": True, "error_model": "numpy"}
_CALLED_ONLY_FROM_HERE: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inlined(function: _Function) -> _Function:
    """For the usual path of an event, where even passing the state would show."""
    return cast(_Function, numba.njit(function, forceinline=True, **OPTIONS, **_CALLED_ONLY_FROM_HERE))


def compiled(function: _Function) -> _Function:
    return cast(_Function, numba.njit(function, **OPTIONS, **_CALLED_ONLY_FROM_HERE))


@inlined
def trace(s: State, kind: int, subject: int) -> None:
    clock = s.clock[0]
    if clock.traced < len(s.trace):
        event = s.trace[clock.traced]
        event.time, event.kind, event.subject = clock.now, kind, subject
        clock.traced += 1
