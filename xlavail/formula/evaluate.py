"""The values that a spreadsheet would calculate, for a whole block of cells at a time.

An array has four axes: the rows and columns of the block being filled, then those of a range that one cell reads.
It holds floats, or objects if it has text or blanks (None). Every error is NaN, and true and false are 1 and 0.
Catalog functions go to the core, so a saved value is the core's whichever way the formula is written.
"""

import math
import operator
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from functools import partial, reduce
from typing import Any, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from xlavail.catalog import calls, cells
from xlavail.catalog.entry import Entry
from xlavail.catalog.functions import FUNCTIONS
from xlavail.formula.syntax import Call, Literal, Name, Node

Array: TypeAlias = NDArray[Any]
_RANGE = (2, 3)


def evaluate(node: Node, lookup: Callable[[Name], Array]) -> Array:
    if isinstance(node, Name):
        return lookup(node)
    if isinstance(node, Literal):
        return np.full((1, 1, 1, 1), node.value, dtype=float if isinstance(node.value, float | bool) else object)
    if node.name == "IF":
        return _if(numbers(evaluate(node.args[0], lookup)), *(partial(evaluate, arg, lookup) for arg in node.args[1:]))
    if node.name == "INDEX" and isinstance(node.args[0], Call):  # one cell of a row that a function spills
        call, column = node.args[0], int(evaluate(node.args[2], lookup).item())
        return _each(partial(_spilled, FUNCTIONS[call.name], column))(*(evaluate(arg, lookup) for arg in call.args))
    args = [evaluate(arg, lookup) for arg in node.args]
    with np.errstate(all="ignore"):
        result = _catalog(FUNCTIONS[node.name], args) if node.name in FUNCTIONS else _FUNCTIONS[node.name](*args)
    return result if result.dtype == object else np.where(np.isfinite(result), result, np.nan)


def tidy(values: Array) -> Array:
    """As floats, if that is all it holds."""
    return values.astype(float) if values.dtype == object and set(map(type, values.flat)) == {float} else values


def numbers(values: Array, blank: float = 0.0) -> Array:
    """For arithmetic: text is an error."""
    if values.dtype != object:
        return values
    flat = [cell if type(cell) is float else blank if cell is None else math.nan for cell in values.flat]
    return np.array(flat).reshape(values.shape)


def _each(function: Callable[..., Any]) -> Callable[..., Array]:
    """A function of single cells, applied to all; an error in goes out, as does a `ValueError`."""

    def careful(*given: Any) -> Any:
        try:
            return math.nan if any(cell != cell for cell in given) else function(*given)
        except (ValueError, TypeError):
            return math.nan

    return lambda *args: tidy(np.frompyfunc(careful, len(args), 1)(*(arg.astype(object) for arg in args)))


def _arithmetic(function: Callable[..., Any]) -> Callable[..., Array]:
    return lambda *args: function(*map(numbers, args))


def _text(cell: Any) -> str:
    return "" if cell is None else cell if isinstance(cell, str) else f"{cell:.15g}".upper()


def _is(kind: type, values: Array) -> Array:
    if values.dtype != object:
        return np.asarray(~np.isnan(values) & (kind is float))
    return np.array([type(cell) is kind and cell == cell for cell in values.flat]).reshape(values.shape)


def _comparison(compare: Callable[[Any, Any], Any]) -> Callable[[Array, Array], Array]:
    def rank(cell: Any, other: Any) -> tuple[bool, Any]:
        cell = cell if cell is not None else "" if isinstance(other, str) else 0.0
        return (True, cell.lower()) if isinstance(cell, str) else (False, cell)  # any text is above any number

    def compared(left: Array, right: Array) -> Array:
        if left.dtype != object and right.dtype != object:
            return np.where(np.isnan(left + right), np.nan, compare(left, right))
        if right.size == 1 and right.item() == "" and compare in (operator.eq, operator.ne):  # the usual test, quickly
            empty = [math.nan if cell != cell else cell is None or cell == "" for cell in left.flat]
            return compared(np.array(empty, dtype=float).reshape(left.shape), np.ones(right.shape))
        return _each(lambda a, b: float(compare(rank(a, b), rank(b, a))))(left, right)

    return compared


def _if(condition: Array, then: Callable[[], Array], otherwise: Callable[[], Array]) -> Array:
    if not condition.any():
        return otherwise()
    if (np.abs(condition) > 0).all():
        return then()
    return tidy(np.where(np.isnan(condition), np.nan, np.where(condition != 0, then(), otherwise())))


def _aggregate(combine: np.ufunc, neutral: float) -> Callable[..., Array]:
    """Text and blanks are skipped, as they are in a reference."""

    def reduced(values: Array) -> Array:
        if values.dtype == object:
            values = np.array([cell if type(cell) is float else neutral for cell in values.flat]).reshape(values.shape)
        return np.asarray(combine.reduce(values, axis=_RANGE, keepdims=True))

    return lambda *args: np.nan_to_num(reduce(combine, map(reduced, args)), nan=np.nan, posinf=0, neginf=0)


def _sumproduct(*args: Array) -> Array:
    factors = [arg if arg.dtype != object else np.where(_is(str, arg), 0, numbers(arg)) for arg in args]
    return np.asarray(reduce(np.multiply, factors).sum(axis=_RANGE, keepdims=True))


def _match(wanted: Array, keys: Array, kind: Array) -> Array:
    """An exact match must have no wildcards in its text; any other is among rising numbers."""
    if kind.item() != 0:
        found = np.searchsorted(numbers(keys).ravel(), numbers(wanted), side="right")
        return np.where((found == 0) | np.isnan(numbers(wanted)), np.nan, found)

    def key(cell: Any) -> Any:
        return cell.lower() if isinstance(cell, str) else cell

    positions = {key(cell): float(position) for position, cell in reversed(list(enumerate(keys.ravel().tolist(), 1)))}
    return _each(lambda cell: positions.get(key(cell), math.nan))(wanted)


def _index(among: Array, position: Array) -> Array:
    flat, position = np.append(among.ravel(), math.nan), np.nan_to_num(numbers(position))
    return tidy(flat[np.where((position >= 1) & (position < flat.size), position - 1, -1).astype(int)])


def _ranked(among: Array, rank: Array, sign: int) -> Array:
    return _index(sign * np.sort(sign * numbers(among[_is(float, among)])), rank)


def _rounded(rounding: str, number: float, digits: float) -> Decimal:
    return Decimal(f"{number:.15g}").quantize(Decimal(10) ** -int(digits), rounding, Context(prec=400))


def _binomial(k: Array, trials: Array, chance: Array, cumulative: Array) -> Array:
    log_ways = -np.log(trials + 1) - scipy.special.betaln(k + 1, trials - k + 1)
    exactly = np.exp(log_ways + scipy.special.xlogy(k, chance) + scipy.special.xlog1py(trials - k, -chance))
    return np.where(cumulative, np.where(k < trials, scipy.special.betainc(trials - k, k + 1, 1 - chance), 1), exactly)


def _poisson(k: Array, mean: Array, cumulative: Array) -> Array:
    exactly = np.exp(scipy.special.xlogy(k, mean) - mean - scipy.special.gammaln(k + 1))
    return np.where(cumulative, scipy.special.gammaincc(k + 1, mean), exactly)


def _spilled(entry: Entry, column: int, *arguments: Any) -> Any:
    rows: Any = cells.answer(entry, arguments)
    return rows[0][column - 1]


def _catalog(entry: Entry, args: list[Array]) -> Array:
    values = [np.full((1, 1, 1, 1), math.nan)] * len(entry.args)
    for position, (arg, given) in enumerate(zip(entry.args, args, strict=False)):
        chosen = np.array(float(arg.choices.index(given.item()))) if arg.choices else None
        values[position] = numbers(given, blank=math.nan) if chosen is None else chosen
    return np.array(calls.call_each(entry, [value.item() if value.size == 1 else value for value in values]), ndmin=4)


_FUNCTIONS: dict[str, Callable[..., Array]] = {
    "+": _arithmetic(np.add),
    "-": _arithmetic(lambda *args: np.negative(*args) if len(args) == 1 else np.subtract(*args)),
    "*": _arithmetic(np.multiply),
    "/": _arithmetic(np.divide),
    "^": _arithmetic(np.power),
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "&": _each(lambda left, right: _text(left) + _text(right)),
    "ABS": _arithmetic(np.abs),
    "EXP": _arithmetic(np.exp),
    "INT": _arithmetic(np.floor),
    "LN": _arithmetic(np.log),
    "LOG10": _arithmetic(np.log10),
    "MOD": _arithmetic(np.mod),
    "SQRT": _arithmetic(np.sqrt),
    "BINOM.DIST": _arithmetic(_binomial),
    "POISSON.DIST": _arithmetic(_poisson),
    "GAMMA.INV": _arithmetic(lambda chance, shape, scale: scipy.special.gammaincinv(shape, chance) * scale),
    "ROUND": _each(lambda *args: float(_rounded(ROUND_HALF_UP, *args))),
    "ROUNDDOWN": _each(lambda *args: float(_rounded(ROUND_DOWN, *args))),
    "ROUNDUP": _each(lambda *args: float(_rounded(ROUND_UP, *args))),
    "AND": _arithmetic(lambda *args: np.sign(reduce(np.multiply, map(np.abs, args)))),
    "OR": _arithmetic(lambda *args: np.sign(reduce(np.add, map(np.abs, args)))),
    "NOT": _arithmetic(lambda value: 1 - np.sign(np.abs(value))),
    "NOW": lambda: np.zeros((1, 1, 1, 1)),  # a file is saved at no time, which tells saved values from live ones
    "NA": lambda: np.full((1, 1, 1, 1), np.nan),
    "N": lambda values: np.where(_is(str, values), 0, numbers(values)),
    "IFERROR": lambda values, otherwise: _if(
        np.asarray(values != values, dtype=float), lambda: otherwise, lambda: values
    ),
    "ISNUMBER": partial(_is, float),
    "ISTEXT": partial(_is, str),
    "COUNT": lambda values: _is(float, values).sum(axis=_RANGE, keepdims=True),
    "COUNTA": lambda values: np.not_equal(values, np.array(None)).sum(axis=_RANGE, keepdims=True),
    "ROWS": lambda values: np.full((1, 1, 1, 1), values.shape[2]),
    "MAX": _aggregate(np.maximum, -math.inf),
    "MIN": _aggregate(np.minimum, math.inf),
    "PRODUCT": _aggregate(np.multiply, 1.0),
    "SUM": _aggregate(np.add, 0.0),
    "SUMPRODUCT": _sumproduct,
    "INDEX": _index,
    "MATCH": _match,
    "LARGE": partial(_ranked, sign=-1),
    "SMALL": partial(_ranked, sign=1),
    "FIND": _each(lambda part, text: _text(text).index(_text(part)) + 1.0),
    "FIXED": _each(lambda *args: f"{_rounded(ROUND_HALF_UP, *args):,f}"),
    "LEFT": _each(lambda text, length: _text(text)[: int(length)]),
    "LEN": _each(lambda text: float(len(_text(text)))),
    "LOWER": _each(lambda text: _text(text).lower()),
    "UPPER": _each(lambda text: _text(text).upper()),
    "REPT": _each(lambda text, times: text * int(times)),
    "SUBSTITUTE": _each(lambda text, old, new: _text(text).replace(old, new)),
    "TRIM": _each(lambda text: " ".join(filter(None, _text(text).split(" ")))),
}
