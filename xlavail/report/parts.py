"""What a report is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeAlias, TypeVar

import pandas as pd

from xlavail.formula.writer.book import Book
from xlavail.formula.writer.charts import Chart
from xlavail.formula.writer.sheet import Sheet
from xlavail.notes import Note
from xlavail.report.forms import TEXT, Form

R = TypeVar("R", covariant=True)


@dataclass(frozen=True)
class Show:
    """A figure of a result, by its key in the JSON. One that is not `brief` is left to the workbook.

    A simulated figure has only the digits that its interval, or its standard error, supports. `within` is that key.
    """

    key: str
    label: str
    form: Form = TEXT
    note: str = ""
    brief: bool = True
    within: str = ""

    def decimals(self, row: Mapping[Any, Any]) -> int | None:
        return self.form.decimals(row[self.key], row.get(self.within))


def with_interval(show: Show, key: str = "") -> tuple[Show, Show]:
    key = key or f"{show.key}_interval"
    return replace(show, within=key), Show(key, "95% interval", show.form.interval, within=key)


@dataclass(frozen=True)
class Table:
    """A chart refers to a column as `name.key`. The terminal prints the first `brief` rows."""

    name: str
    rows: pd.DataFrame
    columns: Sequence[Show]
    heading: str = ""
    brief: int = 0

    def filled(self) -> list[Show]:
        return [show for show in self.columns if show.key in self.rows and self.rows[show.key].notna().any()]


@dataclass(frozen=True)
class Figures:
    """Single figures, each beside its label. `defaults` has the keys of those that the user did not give."""

    values: Mapping[str, Any]
    rows: Sequence[Show]
    heading: str = ""
    defaults: Sequence[str] = ()

    def filled(self) -> list[Show]:
        return [show for show in self.rows if self.values[show.key] is not None]


# A line of prose and a chart are for the sheet alone, as is a function that draws on it.
Part: TypeAlias = Table | Figures | str | Chart | Callable[[Sheet], None]


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    about: str
    parts: Sequence[Part]


@dataclass(frozen=True)
class Report(Generic[R]):
    """A command's result, with its `answer` in words. The `parts` are the first sheet's, and `pages` the others.

    With `book`, a live workbook takes the place of those sheets. `plain` says why any figures are plain values.
    """

    result: R
    answer: str
    parts: Sequence[Part] = ()
    pages: Callable[[], Sequence[Page]] = tuple
    title: str = ""
    look: Literal["good", "bad", ""] = ""
    plain: str = ""
    book: Callable[[], Book] | None = None
    notes: Sequence[Note] = ()  # besides those of the result
