"""Number formats that show the digits that mean something. The values behind them keep full precision.

A format can have three cases, so each is fitted to the value that the cell is saved with, and has a coarser and a finer
case for when a live value moves away from it.
"""

import math
from functools import cache

# Beyond this a spreadsheet has no more digits to show.
_MOST_DECIMALS = 15


def places(size: float, digits: int = 3) -> int:
    """The decimals that show this many digits of a number of this size."""
    return max(0, min(_MOST_DECIMALS, digits - 1 - math.floor(math.log10(abs(size)))))


def fixed(decimals: int) -> str:
    return f"0.{'0' * decimals}" if decimals else "0"


def availability(value: float) -> str | None:
    """About three digits of the unavailability, and never a 1 that is not one."""
    if not 0 < value < 1:
        return None
    return _availability(max(3, places(min(1 - value, max(value, 1e-6)))), value > 0.5)


@cache
def _availability(decimals: int, is_high: bool) -> str:
    finer, coarser = f"0.{'9' * min(decimals - 1, _MOST_DECIMALS)}", f"0.{'9' * (decimals - 4)}"
    lower = f"[<{coarser}]{fixed(decimals - 2)};" if decimals > 4 and is_high else ""
    return f"[>={finer}]0.0{'#' * (min(decimals + 4, _MOST_DECIMALS) - 1)};{lower}{fixed(decimals)}"


def hours(value: float) -> str | None:
    if abs(value) >= 10_000:
        return "[<0.1]0.0#####;[<1000]#,##0.00;#,##0"
    if 0 < value < 1e-9:
        return '[<0.000000001]"<0.000000001";[<0.1]0.0########;#,##0.00'
    return f"[=0]0;[<0.1]{fixed(places(value))};#,##0.00" if 0 < value < 0.1 else None


def rough(value: float) -> str | None:
    return f"#,##{fixed(places(value, 2))}" if value else None


def negative(value: float) -> str:
    """A case such as [<0.1] takes in every negative number, and shows it with no sign."""
    return f"#,##{fixed(max(2, places(value)))}"


def signed(value: float) -> str | None:
    digits = f"#,##{fixed(places(value))}" if value else ""
    return f"+{digits};-{digits};0" if value else None
