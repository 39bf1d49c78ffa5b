"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from xlavail.errors import FileError, Place

PathLike: TypeAlias = str | os.PathLike[str]


def check_output(path: PathLike, suffix: str, inputs: Iterable[object] = ()) -> Path:
    """Refuse, before any long work, a file that could not be written or that is one of the `inputs`."""
    path = Path(path)
    place = Place(str(path))
    if path.suffix.lower() != suffix or path.is_dir():
        raise FileError(place.says(f"the output must be a file whose name ends in {suffix}."))
    if not path.absolute().parent.is_dir():
        raise FileError(place.says(f"there is no folder {path.parent}."))
    if not path.exists():
        return path
    for given in (Path(given) for given in inputs if isinstance(given, str | os.PathLike)):
        part_of_folder = given.is_dir() and path.stem.lower() in ("equipment", "functions", "crews", "spares")
        if given.exists() and given.samefile(path.absolute().parent if part_of_folder else path):
            raise FileError(place.says("this is the input, which is never overwritten. Choose another name."))
    # Outside Windows the system would let us replace an open file, so the programs' own lock files decide.
    for lock in (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#")):
        if lock.exists():
            remedy = f"Close it, or choose another name. If it is not open, delete {lock.name}."
            raise FileError(place.says(f"the file is open in Excel or LibreOffice. {remedy}"))
    if not path.stat().st_mode & 0o222:
        raise FileError(place.says("the file is read-only. Choose another name."))
    return path


def write_file(path: Path, data: bytes) -> None:
    """Through a temporary file beside it, so that a failure leaves what was there."""
    temporary = path.with_name(f".xlavail-{secrets.token_hex(4)}.tmp")
    try:
        temporary.write_bytes(data)
        temporary.replace(path)
    except PermissionError:
        cause = "cannot be written. If it is open in Excel, close it; otherwise choose another name or folder."
        raise FileError(Place(str(path)).says(cause)) from None
    except OSError as error:
        raise FileError(Place(str(path)).says(f"cannot be written ({error.strerror}).")) from None
    finally:
        if temporary.exists():
            temporary.unlink()


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(Place(str(path)).says(f"cannot make this folder ({error.strerror}).")) from None
    return Path(path)
