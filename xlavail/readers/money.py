"""How an amount of money is written."""

import re

_CODES = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥", "INR": "₹"}
_SIGN = f"[{''.join(_CODES.values())}]"
_CURRENCY = re.compile(rf"{_SIGN}|(?<![A-Z])[A-Z]{{3}}(?![A-Za-z])")
_BESIDE_THE_AMOUNT = re.compile(
    rf"^\s*(?:[A-Z]{{0,2}}{_SIGN}|[A-Z]{{3}})\s*(?=[\d.-])|(?<=\d)\s*(?:{_SIGN}|[A-Z]{{3}})\s*$"
)
_THREE_DECIMALS = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")


def currencies_in(text: str) -> list[str]:
    """Each as its sign, if it has one, so that USD and $ are the same."""
    return [_CODES.get(found, found) for found in _CURRENCY.findall(text)]


def without_currency(text: str) -> str:
    return _BESIDE_THE_AMOUNT.sub("", text)


def may_be_thousands(cell: object) -> bool:
    """Three decimals are rare in a price, and 1.500 is how much of the world writes fifteen hundred."""
    return isinstance(cell, str) and bool(_THREE_DECIMALS.fullmatch(cell))
