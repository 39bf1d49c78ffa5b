"""What the workbooks of results that no formula can give have in common."""

import math
import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from xlavail.formula.writer import styles
from xlavail.formula.writer.sheet import Field


def remake(why: str, *command: object) -> str:
    """The note that a sheet's figures are plain values, with the command that gives them again."""
    words = (f"{word:.15g}" if isinstance(word, float) else str(word) for word in command)
    return (
        f"{why}, so these figures are plain values. To remake them: xlavail {' '.join(map(_quoted, words))} -o "
        "FILE.xlsx"
    )


def flags(**options: object) -> list[object]:
    """The command line that stands for these arguments."""
    return [
        word for key, value in options.items() if value is not None for word in (f"--{key.replace('_', '-')}", value)
    ]


def without_folder(note: str, file: str) -> str:
    """A workbook gets passed on, and should not tell where its input was kept."""
    for folder in Path(file).parents[:2]:
        note = note.removeprefix(f"{folder}{os.sep}")
    return note[:2000]


def shown(value: Any) -> Any:
    """A figure as a cell can hold it."""
    if isinstance(value, float) and math.isinf(value):
        return "infinite"
    return None if pd.isna(value) else value


def column(key: str, header: str, values: Iterable[Any], form: styles.Format = styles.NUMBER, width: int = 0) -> Field:
    return Field(key, header, [shown(value) for value in values], form, width=width)


def with_interval(
    key: str, header: str, values: Iterable[Any], intervals: Iterable[Any], form: styles.Format
) -> list[Field]:
    """A column, and two more for the ends of its intervals: `key_low` and `key_high`."""
    lows, highs = zip(*(ends if isinstance(ends, list) else (None, None) for ends in intervals), strict=True)
    return [
        column(key, header, values, form),
        column(f"{key}_low", "from", lows, form),
        column(f"{key}_high", "to", highs, form),
    ]


def verdict_word(low: str, high: str, required: str) -> str:
    """The formula of a verdict from an interval."""
    return (
        f'IF({required}="", "no requirement", IF({low}>={required}, "MEETS", IF({high}<{required}, "MISSES", '
        '"UNDECIDED")))'
    )


def _quoted(word: str) -> str:
    """In double quotes where that is safe, since Windows knows no others."""
    return word if shlex.quote(word) == word else shlex.quote(word) if re.search(r'["$`\\!%]', word) else f'"{word}"'
