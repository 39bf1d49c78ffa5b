"""A command: a Python function whose signature declares its options, and whose body gives a report.

The command line, the line that remakes a workbook and the Options sheet all come from that one signature.
"""

import functools
import gc
import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any, ParamSpec, TypeVar, get_args, get_type_hints

from xlavail import commands
from xlavail.analysis.results import Result
from xlavail.api import command_lines
from xlavail.api.options_sheet import options_in
from xlavail.errors import InputError
from xlavail.formula.writer.xlsx import to_bytes
from xlavail.notes import Flags, Note
from xlavail.output import check_output, write_file
from xlavail.readers.options import Option, Reading, tidied
from xlavail.readers.problems import Refusal, merged
from xlavail.readers.sources import Source
from xlavail.report.parts import Report
from xlavail.report.sheets import annotate, plain_book

P = ParamSpec("P")
R = TypeVar("R")
_READING = get_type_hints(Reading, include_extras=True)
_DECLARED: dict[str, "Command"] = {}


@contextmanager
def _uncollected() -> Iterator[None]:
    """A large list is millions of lasting objects, among which Python would look for garbage again and again."""
    before = gc.get_threshold()
    gc.set_threshold(max(before[0], 1_000_000) if before[0] else 0, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)


class Command:
    def __init__(self, body: Callable[..., Report[Any]], group: str, doing: str, reads: str) -> None:
        self.name, self.body, self.group, self.doing = body.__name__, body, group, doing
        self.signature = inspect.signature(body)
        self.result_type = get_args(self.signature.return_annotation)[0]
        self.parameters = {name: p for name, p in self.signature.parameters.items() if p.kind is not p.VAR_KEYWORD}
        if len(self.parameters) < len(self.signature.parameters):
            for name, hint in _READING.items():
                self.parameters[name] = inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint
                )
        hints = {name: get_args(parameter.annotation)[1:] for name, parameter in self.parameters.items()}
        self.options: dict[str, Option] = {name: x[0] for name, x in hints.items() if x and isinstance(x[0], Option)}
        self.argument = next((n for n, p in self.parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD), "")
        self.input = (reads or self.argument) if "where" in self.options else ""

    @_uncollected()
    def perform(self, given: Flags, preface: str = "", also: Sequence[str] = ()) -> Report[Any]:
        """`preface` goes first in the workbook. `also` has the flags that only the command line has."""
        given = {name: value for name, value in given.items() if value is not None}
        inputs = self._inputs(given)
        for name, option in self.options.items():
            if option.writes and name in given:  # now, so that no long work is lost to a bad name
                check_output(given[name], option.writes, inputs)
        stored, notes, opened = self._stored_options(given, inputs)
        flags = merged({name: value for name, (value, _) in stored.items()}, given)
        for name in [name for name in flags if self._lacks_its_need(name, flags)]:
            if name in given:
                raise InputError(f"{self.options[name].flag(name)} needs --{self.options[name].needs}.")
            del flags[name]
        try:
            report = self.body(**flags | opened)
        except Refusal as refusal:
            refusal.advice = command_lines.advice(self, find("inspect"), given, refusal, also)
            raise
        except InputError as error:
            used = [(self.options[name].flag(name), place) for name, (_, place) in stored.items() if name not in given]
            blamed = [place.says(f"{flag} is set here.") for flag, place in used if flag in str(error)]
            raise (InputError(*error.problems, *blamed) if blamed else error) from None
        report = replace(report, notes=(*notes, *report.notes, *getattr(report.result, "notes", ())))
        if isinstance(report.result, Result):
            report = replace(report, result=replace(report.result, answer=report.answer, notes=tuple(report.notes)))
        if "output" in given:
            book = report.book() if report.book else plain_book(report)
            annotate(book, report.notes, report.plain, command_lines.remake(self, flags))
            book.introduce(preface)
            write_file(check_output(given["output"], ".xlsx", inputs), to_bytes(book))
        return report

    def _inputs(self, given: Flags) -> list[Any]:
        """Also puts the reading options in one form, and makes a list of any inputs that can be gone through once."""
        if not self.input:
            return []
        given |= tidied({name: given[name] for name in given if name in _READING})
        first = given.get(self.input)
        if not self.options[self.input].repeats:
            return [] if first is None else [first]
        if not isinstance(first, Mapping):
            first = given[self.input] = [first] if isinstance(first, str | os.PathLike) else list(first or ())
        return list(first.values()) if isinstance(first, Mapping) else first

    def _stored_options(self, given: Flags, inputs: list[Any]) -> tuple[dict[str, Any], list[Note], Flags]:
        """Those of the first input's Options sheet, each with its place; notes on them; and that input, opened."""
        if not inputs:
            return {}, [], {}
        source = Source(inputs[0], {name: given[name] for name in ("encoding",) if name in given})  # type: ignore[arg-type]
        stored, notes = options_in(source, self, given, lambda: map(find, commands.names()))
        return stored, notes, {} if self.options[self.input].repeats else {self.input: source}

    def _lacks_its_need(self, name: str, flags: Flags) -> bool:
        need = self.options[name].needs if name in self.options else ""
        return need in self.options and not flags.get(need)


def command(group: str, doing: str, reads: str = "") -> Callable[[Callable[P, Report[R]]], Callable[P, R]]:
    """Makes the public function, which returns the report's result. `doing` is shown while it works.

    `reads` names the option that has its input, if that is not the first.
    """

    def declare(body: Callable[P, Report[R]]) -> Callable[P, R]:
        declared = _DECLARED[body.__name__] = Command(body, group, doing, reads)

        @functools.wraps(body)
        def function(*args: P.args, **keywords: P.kwargs) -> R:
            given = dict(declared.signature.bind(*args, **keywords).arguments)
            given |= given.pop("reading", {})
            tidied({name: value for name, value in given.items() if name not in declared.parameters})
            result: R = declared.perform(given).result
            return result

        function.__signature__ = declared.signature.replace(return_annotation=declared.result_type)  # type: ignore[attr-defined]
        function.__annotations__ = body.__annotations__ | {"return": declared.result_type}
        return function

    return declare


def find(name: str) -> Command:
    import_module(f"xlavail.commands.{name}")
    return _DECLARED[name]
