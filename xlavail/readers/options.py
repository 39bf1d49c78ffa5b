"""What the user can say about how a file is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeAlias, TypedDict

from xlavail.errors import InputError
from xlavail.notes import Flags

# "Status=Stop,Fault", several such, or {"Status": ["Stop", "Fault"]}.
Pairs: TypeAlias = str | Iterable[str] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Option:
    """Annotates a parameter of a command, and so makes it a flag too.

    `default` is only shown: the parameter itself stays None. `needs` names an option without which this one means
    nothing. One that is `local`, or names a file that it `writes`, belongs to the machine and not to the study, so no
    workbook sets or shows it.
    """

    help: str
    metavar: str = "NUMBER"
    default: object = None
    flags: tuple[str, ...] = ()
    repeats: bool = False
    needs: str = ""
    writes: str = ""
    local: bool = False
    in_sheet: bool = True
    example: str = ""  # for someone who is asked for it
    elsewhere: str = ""  # what other commands say, if an Options sheet gives it another value than its default

    @property
    def is_local(self) -> bool:
        return self.local or bool(self.writes)

    def flag(self, name: str) -> str:
        return self.flags[0].partition("/")[0] if self.flags else f"--{name.replace('_', '-')}"

    def opposite(self, name: str) -> str:
        return (self.flags or ("",))[0].partition("/")[2] or f"--no-{name.replace('_', '-')}"


class Reading(TypedDict, total=False):
    # Our header, with a unit if need be, to the file's. An empty one ignores the column.
    columns: Annotated[
        dict[str, str] | None,
        Option('Say which column is which: "MTTR (min)=Duration".', "OURS=THEIRS", flags=("--column",), repeats=True),
    ]
    where: Annotated[Pairs, Option('Keep only these rows: "Status=Stop,Fault" or "Status!=ok".', "TEST", repeats=True)]
    default: Annotated[Pairs, Option("For blank cells, or a missing column: MTTR=4.", "COLUMN=VALUE", repeats=True)]
    skip_bad_rows: Annotated[bool, Option("Leave out the rows that cannot be read, and list them.")]
    sheet: Annotated[str | None, Option("The sheet that has the table.", "NAME")]
    decimal: Annotated[str | None, Option('The decimal mark, "." or ",", if the file leaves it open.', "MARK")]
    # An encoding is a module that Python imports, so no workbook may choose it.
    encoding: Annotated[str | None, Option("The encoding of a text file, such as cp1251.", "NAME", in_sheet=False)]


@dataclass(frozen=True, kw_only=True)
class Options:
    """A `Reading`, checked and in one form. Without `inferring`, only headers that are known exactly are taken."""

    columns: dict[str, str] = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    where: list[str] = field(default_factory=list)
    default: dict[str, Any] = field(default_factory=dict)
    skip_bad_rows: bool = False
    inferring: bool = True


def tidied(reading: Mapping[str, Any]) -> Flags:
    """Those that were given, each in the form that `Options` has."""
    if unknown := set(reading) - set(Reading.__annotations__):
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    if reading.get("decimal") not in (None, ".", ","):
        raise InputError(f'--decimal must be "." or ",", not "{reading.get("decimal")}".')
    flags = {name: value for name, value in reading.items() if value is not None}
    for name, flag, example in (("columns", "--column", "MTTR=Duration"), ("default", "--default", "MTTR=4")):
        if name in flags and not isinstance(flags[name], Mapping):
            flags[name] = dict(_pair(text, flag, example) for text in _each(flags[name]))
    if isinstance(where := flags.get("where"), Mapping):
        flags["where"] = [f"{name}={','.join(map(str, _each(values)))}" for name, values in where.items()]
    elif where is not None:
        flags["where"] = _each(where)
    for text in flags.get("where", ()):
        _pair(text, "--where", "Status=Stop")
    return flags


def _each(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _pair(text: str, flag: str, example: str) -> tuple[str, str]:
    name, sign, value = str(text).partition("=")
    if not sign or not name.strip():
        raise InputError(f'{flag} {text}: write the column, "=" and what goes with it, as in {example}.')
    return name.strip(), value.strip()
