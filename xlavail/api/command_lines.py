"""A command's options, written as they would be typed."""

import datetime
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlavail.notes import Flags
from xlavail.readers.problems import Refusal, merged
from xlavail.wording import shell_word

if TYPE_CHECKING:
    from xlavail.api.command import Command

_LONGEST_LINE = 8000  # about the most that Windows takes


def typed(command: "Command", flags: Flags, also: Sequence[str] = ()) -> str:
    words = []
    for name, option in command.options.items():
        value, flag = flags.get(name), option.flag(name)
        if value is None or (isinstance(value, str | bool) and value == command.parameters[name].default):
            continue
        if name == command.argument:
            words += [f"./{path}" if path.startswith("-") else path for path in _each(value)]
        elif isinstance(value, bool):
            words += [flag if value else option.opposite(name)]
        else:
            words += [
                word for text in _each(value) for word in ([f"{flag}={text}"] if text[:1] == "-" else [flag, text])
            ]
    return " ".join(["xlavail", command.name, *map(shell_word, words), *also])


def remake(command: "Command", flags: Flags) -> str:
    """Without what belongs to this machine. An input's path is given from the workbook's folder, or not at all."""
    kept = {
        name: value for name, value in flags.items() if name in command.options and not command.options[name].is_local
    }
    if (given := kept.get(command.input)) is not None:
        several = command.options[command.input].repeats
        inputs = [given] if not several else list(given.values()) if isinstance(given, Mapping) else given
        kept[command.input] = _without_folders(inputs, Path(flags["output"]).absolute().parent)
    line = typed(command, kept, ["-o", "FILE.xlsx"])
    return line if len(line) < _LONGEST_LINE else f"xlavail {command.name}, with options too long to show here"


def advice(
    command: "Command", inspect: "Command", given: Flags, refusal: Refusal, also: Sequence[str]
) -> tuple[str, ...]:
    """What to type next. The last command never rests on a guess."""
    if not refusal.file:
        return (f"Try again with {', '.join(f'{k}={v!r}' for k, v in refusal.fix.items())}.",) * bool(refusal.fix)

    def line(flags: Flags) -> str:
        return "  " + typed(command, merged(given, flags), also)

    if refusal.fix:
        skips = "skip_bad_rows" in refusal.fix or "skip" in refusal.fix.values()
        return "Mend those rows; or, to go on without them, try:" if skips else "Try:", line(refusal.fix)
    lines = [text for case, flags in refusal.choices.items() for text in (f"{case}:", line(flags))]
    reading = {name: value for name, value in given.items() if name in inspect.options} | {"file": refusal.file}
    return *lines, "To see how the file is read:", "  " + typed(inspect, reading)


def _each(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{key}={_each(item)[0]}" for key, item in value.items()]
    if isinstance(value, datetime.datetime):
        return [value.isoformat(" ")]
    if isinstance(value, str | os.PathLike) or not hasattr(value, "__iter__"):
        return [repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)]
    return [text for item in value for text in _each(item)]


def _without_folders(inputs: list[Any], home: Path) -> list[str]:
    paths = [Path(given) if isinstance(given, str | os.PathLike) else Path("INPUT") for given in inputs]
    shared = home
    with suppress(ValueError):  # there may be none, or they may be on several drives
        shared = Path(os.path.commonpath([path.parent for path in paths if path.is_absolute()]))
    bases = [home if path.is_relative_to(home) and path != home else shared for path in paths]
    return [
        (p.relative_to(base) if p.is_relative_to(base) else p).as_posix() for p, base in zip(paths, bases, strict=True)
    ]
