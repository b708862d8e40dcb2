"""A study's folder with unsaved edits laid over it.

An edited file is written at once under `.optdesign/`, so a crash loses nothing, and the usual readers read it from
there. Saving moves such files into place.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from itertools import count
from pathlib import Path, PurePosixPath

from optdesign.inputs import bundled
from optdesign.inputs.cells.files import located_by
from optdesign.inputs.findings import listed, quoted
from optdesign.study.errors import InputError
from optdesign.study.files import write_whole

OWN_FOLDER = ".optdesign"
_MOST_UNDONE = 50

Contents = dict[str, bytes | None]
Digests = dict[str, str | None]


class ChangedOnDisk(InputError):
    """Saving would overwrite what another program has written since the edits began."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(f"{listed(names)} changed on disk after you began to edit here. Nothing was saved.")
        self.names = names


def inside(folder: Path, path: Path) -> Path:
    """`path` with its links followed. Raises `InputError` if that leads out of `folder`."""
    try:
        if (real := Path(os.path.realpath(folder / path))).is_relative_to(folder):
            return real
    except ValueError:
        pass
    raise InputError(f"{quoted(path.name)} is outside the study's folder, and the app stays inside it. Copy it there.")


class Draft:
    """Files go by their names within the folder. Each study of a folder has a draft of its own."""

    def __init__(self, folder: Path, study_name: str) -> None:
        self.folder = folder.resolve()
        self._home = inside(self.folder, Path(OWN_FOLDER, study_name))
        # A study with no name takes its folder's, so the edits are in a folder of that name.
        self._edits, self._replaced = self.own_file("edits") / self.folder.name, self.own_file("replaced")
        for earlier in self._edits.parent.glob("*") if not self._edits.exists() else ():
            earlier.rename(self._edits)  # the study's folder has been renamed or copied
        self._bases_file, self._saving_mark = self.own_file("bases.json"), self.own_file("saving")
        self._opened: set[str] = set()
        self._history: list[tuple[Contents, Digests]] = []
        self.half_saved: list[str] = []
        """The files that a save which was cut short did not reach, and that could not be saved since."""
        if self._saving_mark.exists():
            self.half_saved = self.unsaved
            with suppress(InputError):
                self.save()

    def own_file(self, name: str) -> Path:
        """A place for what the app keeps about this study."""
        return inside(self.folder, self._home / name)

    def name_of(self, path: Path | str) -> str:
        """A path that starts from an edited file means what it would from that file's place in the folder."""
        path = Path(path)
        within = path.relative_to(self._edits) if path.is_relative_to(self._edits) else path
        return inside(self.folder, within).relative_to(self.folder).as_posix()

    def current(self, name: str) -> Path:
        """Where the latest content of a file is."""
        edited = self._edited(name)
        return edited if os.path.isfile(edited) else inside(self.folder, Path(name))  # noqa: PTH113 (never raises)

    def free_name(self, name: str, content: bytes | None = None) -> str:
        """`name`, or else that with a number, so that `content` can be written there at no loss."""
        path = PurePosixPath(name)
        tried = (path.with_stem(f"{path.stem}-{number}").as_posix() if number > 1 else name for number in count(1))
        digest = content is not None and hashlib.sha256(content).hexdigest()
        return next(each for each in tried if not (there := self.current(each)).exists() or _digest(there) == digest)

    def laid_over(self) -> AbstractContextManager[None]:
        """Within this, on this thread, every reader sees the edits, and nothing outside the folder."""
        return located_by(self._locate)

    @property
    def unsaved(self) -> list[str]:
        return [name for name in self._bases() if self._edited(name).is_file()]

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def stamp(self) -> dict[str, tuple[int, int] | None]:
        """Of each file that a reader has asked for."""
        return {name: self.stamp_of(name) for name in self._opened.copy()}

    def stamp_of(self, name: str) -> tuple[int, int] | None:
        """Its time and size, if it is there. Saving keeps both."""
        with suppress(OSError, InputError):
            status = self.current(name).stat()
            return status.st_mtime_ns, status.st_size
        return None

    def write(self, contents: Contents) -> None:
        """One edit, which `undo` takes back. `None` drops the edits to a file."""
        bases = {name: base for name, base in self._bases().items() if name in self.unsaved}
        before = {name: self._edited(name).read_bytes() if name in bases else None for name in contents}
        self._put(contents, bases)
        self._history = [*self._history[1 - _MOST_UNDONE :], (before, bases)]

    def undo(self) -> None:
        if self._history:
            self._put(*self._history.pop())

    def discard(self, names: Iterable[str]) -> None:
        self.write(dict.fromkeys(names))

    def save(self, overwrite: Iterable[str] = ()) -> list[str]:
        """Every edited file or none. Raises `ChangedOnDisk` for any changed meanwhile and not in `overwrite`."""
        names, bases, allowed = self.unsaved, self._bases(), set(overwrite)
        if not names:
            self._saving_mark.unlink(missing_ok=True)
            return []
        targets = {name: inside(self.folder, Path(name)) for name in names}
        if changed := [name for name in names if _digest(targets[name]) != bases[name] and name not in allowed]:
            self._saving_mark.unlink(missing_ok=True)
            raise ChangedOnDisk(changed)
        moved: list[str] = []
        try:
            for name, target in targets.items():
                self._prepare(name, target)
            write_whole(self._bases_file, json.dumps({name: _digest(targets[name]) for name in names}))
            write_whole(self._saving_mark, "")
            for name, target in targets.items():
                self._edited(name).replace(target)
                moved.append(name)
        except OSError as error:
            for each in moved:
                self._take_back(each, targets[each])
            self._saving_mark.unlink(missing_ok=True)
            cause = f"{quoted(name)} cannot be written ({error.strerror})"
            raise InputError(f"{cause}. Nothing was saved. Close it if it is open, and save again.") from None
        self._saving_mark.unlink()
        self._history, self.half_saved = [], []
        return names

    def _locate(self, path: Path) -> Path:
        if path.parent == bundled.CATALOGS:
            return path
        self._opened.add(name := self.name_of(path))
        return self.current(name)

    def _edited(self, name: str) -> Path:
        return inside(self._edits, Path(name))

    def _bases(self) -> Digests:
        """The digest that each edited file had on disk before its first edit."""
        return json.loads(self._bases_file.read_bytes()) if self._bases_file.exists() else {}

    def _put(self, contents: Contents, bases: Digests) -> None:
        on_disk = {name: _digest(inside(self.folder, Path(name))) for name in contents}
        if (recorded := on_disk | bases) != self._bases():
            write_whole(self._bases_file, json.dumps(recorded))
        for name, content in contents.items():
            if content is None or hashlib.sha256(content).hexdigest() == on_disk[name]:
                self._edited(name).unlink(missing_ok=True)
            else:
                write_whole(self._edited(name), content)

    def _prepare(self, name: str, target: Path) -> None:
        """All that can fail or take time comes before the first move."""
        kept = inside(self._replaced, Path(name))
        kept.unlink(missing_ok=True)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            target.open("r+b").close()
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(target, kept)
            shutil.copymode(target, self._edited(name))

    def _take_back(self, name: str, target: Path) -> None:
        shutil.copy2(target, self._edited(name))
        if (kept := self._replaced / name).exists():
            kept.replace(target)
        else:
            target.unlink()


def _digest(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
