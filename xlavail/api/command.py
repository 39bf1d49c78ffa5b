"""A command: a Python function whose signature declares its options, and whose body gives a report.

The command line, the line that remakes a workbook, the Options sheet and the questions that its button asks all come
from that one signature.
"""

import functools
import gc
import inspect
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, Literal, ParamSpec, TypeVar, get_args, get_origin, get_type_hints

from xlavail import commands
from xlavail.analysis.results import Result
from xlavail.api import command_lines
from xlavail.api.options_sheet import carry_options, options_in, unread_options
from xlavail.errors import InputError
from xlavail.formula.writer.book import Book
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


def _with_options(make: Callable[[], Book], source: Source) -> Book:
    carry_options(source, book := make())
    return book


@dataclass(frozen=True)
class Button:
    """A command's place on the ribbon and in the menu. `icon` is an imageMso, and `order` its rank in its group.

    It runs the command with its `flags`. It `asks` for these options too, unless the Options sheet has them.
    """

    label: str
    icon: str = "CalculateNow"
    order: int = 9
    flags: Flags = field(default_factory=dict)
    asks: Sequence[str] = ()
    about: str = ""  # if not the command's own summary
    group: str = ""  # likewise


class Command:
    def __init__(
        self,
        body: Callable[..., Report[Any]],
        group: str,
        doing: str,
        reads: str,
        takes: Collection[str],
        buttons: Sequence[Button],
    ) -> None:
        self.name, self.body, self.group, self.doing = body.__name__, body, group, doing
        self.summary = (body.__doc__ or "").partition("\n")[0]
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
        self.takes = takes if self.input else ()
        self.buttons = buttons or [Button(self.name.capitalize())] * ("output" in self.options)

    def is_needed(self, name: str) -> bool:
        return self.parameters[name].default is inspect.Parameter.empty

    def types_of(self, name: str) -> tuple[Any, ...]:
        """Its type, and each member of that if it is a union."""
        kind = get_args(self.parameters[name].annotation)[0]
        return kind, *get_args(kind)

    def is_switch(self, name: str) -> bool:
        return bool in self.types_of(name)

    def choices_of(self, name: str) -> tuple[str, ...]:
        words = (get_args(kind) for kind in self.types_of(name) if get_origin(kind) is Literal)
        return ("yes", "no") if self.is_switch(name) else next(words, ())

    def help_of(self, name: str) -> str:
        option, default = self.options[name], self.parameters[name].default
        default = default if isinstance(default, str) else option.default
        return option.help + f" Default: {default}." * (default is not None)

    def can_be_stored(self, name: str) -> bool:
        """Whether an Options sheet may set it."""
        return (
            self.options[name].in_sheet and not self.options[name].is_local and name not in (self.argument, self.input)
        )

    @property
    def figures(self) -> list[str]:
        """The options that stand in for a table, and have no default."""
        spare = [name for name, option in self.options.items() if not option.in_sheet and option.default is None]
        return [name for name in spare if float in self.types_of(name)]

    def stored(self, given: Flags) -> Collection[str]:
        """The options that the input's Options sheet sets."""
        return self._stored_options(given, self._inputs(dict(given)))[0].keys()

    def perform(self, given: Flags, preface: str = "", also: Sequence[str] = ()) -> Report[Any]:
        """`preface` goes first in the workbook. `also` has the flags that only the command line has."""
        report, flags = self.report(given, also)
        if "output" in flags:
            self.write(report, flags, preface)
        return report

    @_uncollected()
    def report(self, given: Flags, also: Sequence[str] = ()) -> tuple[Report[Any], Flags]:
        """With all the flags that it follows, those of an Options sheet too."""
        given = {name: value for name, value in given.items() if value is not None}
        inputs = self._inputs(given)
        self._check_words(given)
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
        if report.book and opened:
            report = replace(report, book=functools.partial(_with_options, report.book, opened[self.input]))
        report = replace(report, notes=(*notes, *report.notes, *getattr(report.result, "notes", ())))
        if isinstance(report.result, Result):
            report = replace(report, result=replace(report.result, answer=report.answer, notes=tuple(report.notes)))
        return report, flags

    @_uncollected()
    def write(self, report: Report[Any], flags: Flags, preface: str = "") -> None:
        book = report.book() if report.book else plain_book(report)
        annotate(book, report.notes, report.plain, command_lines.remake(self, flags))
        book.introduce(preface)
        write_file(check_output(flags["output"], ".xlsx", self._inputs(dict(flags))), to_bytes(book))

    def _check_words(self, given: Flags) -> None:
        for name in (name for name in given if name in self.options and not self.is_switch(name)):
            if (words := self.choices_of(name)) and given[name] not in words:
                what = name if name == self.argument else self.options[name].flag(name)
                raise InputError(f'{what} must be {" or ".join(words)}, not "{given[name]}".')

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
        sources = (Source(each, {name: given[name] for name in ("encoding",) if name in given}) for each in inputs)  # type: ignore[arg-type]
        source = next(sources)
        stored, notes = options_in(source, self, given, lambda: map(find, commands.names()))
        for other in sources:
            notes += unread_options(other, self, given, {name: value for name, (value, _) in stored.items()})
        return stored, notes, {} if self.options[self.input].repeats else {self.input: source}

    def _lacks_its_need(self, name: str, flags: Flags) -> bool:
        need = self.options[name].needs if name in self.options else ""
        return need in self.options and not flags.get(need)


def command(
    group: str, doing: str, reads: str = "", takes: Collection[str] = ("list",), buttons: Sequence[Button] = ()
) -> Callable[[Callable[P, Report[R]]], Callable[P, R]]:
    """Makes the public function, which returns the report's result. `doing` is shown while it works.

    `reads` names the option that has its input, if that is not the first, and `takes` the kinds of table that this may
    be. Without `buttons`, a command that writes a workbook gets one of its own name.
    """

    def declare(body: Callable[P, Report[R]]) -> Callable[P, R]:
        declared = _DECLARED[body.__name__] = Command(body, group, doing, reads, takes, buttons)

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
