"""Writing a file whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from optdesign.study.errors import InputError


def write_whole(path: str | Path, content: str | bytes, inputs: Iterable[str | Path] = ()) -> Path:
    """Write `content` (text as UTF-8) beside `path`, then move it into place. Folders are made as needed.

    Raises `InputError` if `path` is one of `inputs`, such as `study.origin.files`, or cannot be written.
    """
    path = Path(path)
    draft = path.parent / f".{uuid.uuid4().hex[:12]}.part"
    try:
        if path.exists() and any(Path(other).exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path}: this is an input, and is never overwritten. Write to another folder.")
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Close it if it is open, or write to another folder."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    return path


def write_new(contents: Mapping[Path, str | bytes]) -> list[Path]:
    """Raises `InputError`, and writes nothing, if any of the files is there already."""
    if taken := [path for path in contents if path.exists() or path.is_symlink()]:
        raise InputError(*(f"{path}: already there, and not overwritten. Choose another folder." for path in taken))
    return [write_whole(path, content) for path, content in contents.items()]


def model_suffix(path: str | os.PathLike[str]) -> str:
    """The format in which a model is to be written."""
    if (suffix := Path(path).suffix.lower()) not in (".lp", ".mps"):
        raise InputError(f"{path}: a model's format goes by its name. End that in .lp or .mps.")
    return suffix
