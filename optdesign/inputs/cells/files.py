"""A user's file as text, or as rows of cells."""

import codecs
import csv
import hashlib
import io
import re
import stat
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from optdesign.inputs import limits
from optdesign.inputs.cells import workbooks
from optdesign.inputs.cells.frames import Frame
from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.text.code_pages import Guess, guess_code_page
from optdesign.study.errors import InputError

Cells = Sequence[Any]

_DELIMITERS = (";", "\t", ",", "|")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD_BYTES = 1 << 18
_ALWAYS_HASHED_BYTES = 1 << 21
_LOCATE: ContextVar[Callable[[Path], Path]] = ContextVar("locate", default=Path)


@dataclass(frozen=True)
class File:
    """A file, or one sheet of a workbook, as it is now. Equal ones hold the same, so it keys the caches."""

    path: Path
    digest: str
    sheet: str = ""
    label: str = ""
    """What messages call it."""

    @property
    def is_workbook(self) -> bool:
        return workbooks.is_workbook(self.path)


Source = File | Frame
"""Where a table's cells are."""


@dataclass(frozen=True)
class Grid:
    """The rows of a file. Cells of a text file are text; a workbook's may be numbers, dates or flags."""

    rows: Callable[[], Iterator[Cells]]
    """Each call starts again from the top."""
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    """Where what is read may not be what the user sees."""
    encoding: str = ""


def split_sheet(reference: str, folder: Path) -> tuple[Path, str]:
    """The path and the sheet of `book.xlsx#Sheet`. A study saved on Windows may have backslashes."""
    with_sheet = re.fullmatch(r"(.*?\.(?:xls[xmb]?|ods))#(.*)", reference, re.IGNORECASE)
    name, sheet = with_sheet.groups() if with_sheet else (reference, "")
    if name.startswith(("~/", "~\\")):
        folder, name = Path.home(), name[2:]
    return folder / name.replace("\\", "/"), sheet.strip()


@contextmanager
def located_by(locate: Callable[[Path], Path]) -> Iterator[None]:
    """Meanwhile, on this thread, `open_file` opens the path that `locate` gives. That may raise `InputError`."""
    earlier = _LOCATE.set(locate)
    try:
        yield
    finally:
        _LOCATE.reset(earlier)


def open_file(reference: str | Path, folder: Path = Path(), most_bytes: int = limits.TABLE_BYTES) -> File:
    """Find a file, or `book.xlsx#Sheet`, relative to `folder`. Raises `InputError` if it cannot be read."""
    path, sheet = split_sheet(str(reference), folder)
    path = _LOCATE.get()(path)
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{quoted(path.name or path)} is not a file. Give the path of one.")
        size_mb = status.st_size / limits.MEGABYTE
        limits.refuse_above(size_mb, most_bytes // limits.MEGABYTE, f"MB in {quoted(path.name)}", "Shorten it.")
        path = path.parent.resolve() / path.name
        if status.st_size <= _ALWAYS_HASHED_BYTES:
            digest = _digest(path)
        else:
            digest = _remembered_digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except FileNotFoundError:
        near = [other.name for other in islice(path.parent.glob("*.*"), 1000)]
        mend = next((f" Did you mean {quoted(name)}?" for name in get_close_matches(path.name, near, 1)), "")
        raise InputError(f"no file {quoted(path.name)} in {path.parent.absolute()}.{mend}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{quoted(path.name)} cannot be read ({cause}). Check its path.") from None
    return File(path, digest, sheet, f"{path.name}#{sheet}" if sheet else path.name)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=32)
def _remembered_digest(path: Path, *_size_and_times: int) -> str:
    return _digest(path)


def _encoding_of(path: Path) -> Guess:
    """By the byte-order mark; else UTF-8 if it is valid; else a Windows code page."""
    with path.open("rb") as file:
        block = file.read(_HEAD_BYTES)
        for mark, encoding in _BYTE_ORDER_MARKS:
            if block.startswith(mark):
                return Guess(encoding)
        if block.count(0) > len(block) / 4:
            return Guess("utf-16-le" if block[1::2].count(0) > block[::2].count(0) else "utf-16-be")
        if b"\0" in block.rstrip(b"\0"):
            raise InputError("this is not a text file or a workbook. Save it as CSV or xlsx.")
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = file.read(_HEAD_BYTES)
        except UnicodeDecodeError:
            return _code_page(block)
    return Guess("utf-8-sig")


def _code_page(sample: bytes) -> Guess:
    as_utf8 = sample.decode(errors="replace")
    if (broken := as_utf8.count("\ufffd")) < len(re.findall(r"[^\x00-\x7f]", as_utf8)) - 2 * broken:
        return Guess("utf-8", next(word for word in re.findall(r"[\w\ufffd]+", as_utf8) if "\ufffd" in word))
    return guess_code_page(sample)


def _encoding_notes(guess: Guess) -> tuple[str, ...]:
    """Names may have been read with the wrong letters. Numbers are the same in every code page."""
    if not guess.doubtful_word:
        return ()
    read_as = f"{guess.encoding}, as in {quoted(guess.doubtful_word)}"
    return (f"this is not valid UTF-8, and is read as {read_as}. If names look wrong, save it as UTF-8.",)


def note_file(file: File, usual_sheet: str, findings: Findings) -> None:
    """Warn of a `Grid`'s notes, for a file that is not read as one."""
    notes = _sheet(file, (usual_sheet,)).notes if file.is_workbook else _encoding_notes(_encoding_of(file.path))
    for note in notes:
        findings.warn(file.label, note)


def read_text(file: File) -> str:
    return file.path.read_text(_encoding_of(file.path).encoding, errors="replace").lstrip("\ufeff").rstrip("\0\x1a")


def read_grid(file: Source, score: Callable[[Cells], int], usual_sheets: Sequence[str] = ()) -> Grid:
    """The rows of a file. `score` says how much a row looks like the header, and so finds the delimiter.

    If a workbook's sheet is not named, it is one of `usual_sheets`, or the only one that has anything in it.
    """
    if isinstance(file, Frame):
        return Grid(file.rows)
    if file.is_workbook:
        cells, notes = _sheet(file, tuple(usual_sheets))
        return Grid(lambda: iter(cells), notes=notes)
    guess = _encoding_of(file.path)
    encoding = guess.encoding
    with file.path.open(encoding=encoding, errors="replace", newline="") as text:
        head = text.read(_HEAD_BYTES).lstrip("\ufeff")

    def fitness(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(islice(_split(io.StringIO(head, newline=""), delimiter, strict=False), limits.TITLE_ROWS))
        except InputError:
            return -1, 0
        return max(map(score, rows), default=0), sum(len(row) > 1 for row in rows)

    stated = re.match(r'"?sep=(.)', head, re.IGNORECASE)
    present = [mark for mark in _DELIMITERS if mark in head] or [","]
    if stated and stated[1] in _DELIMITERS:
        present = [stated[1]]
    delimiter = max(present, key=fitness) if len(present) > 1 else present[0]

    def rows() -> Iterator[Cells]:
        with file.path.open(encoding=encoding, errors="replace", newline="") as text:
            yield from _split(text, delimiter, strict=True)

    return Grid(rows, delimiter, _encoding_notes(guess), encoding)


@lru_cache(maxsize=1)
def _sheet(file: File, usual_sheets: tuple[str, ...]) -> workbooks.Sheet:
    return workbooks.open_sheet(file.path, file.sheet, usual_sheets)


def _split(text: io.TextIOBase, delimiter: str, strict: bool) -> Iterator[Cells]:
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    lines_read = 0
    try:
        for cells in reader:
            # A stray quotation mark swallows the rows after it, which would be lost without a word.
            if strict and reader.line_num > lines_read + 1 and _holds_rows(cells, delimiter):
                raise csv.Error
            lines_read = reader.line_num
            yield cells
    except csv.Error:
        raise InputError(
            f"line {lines_read + 1} has a quotation mark that is not closed, or a cell that is far too long. Fix it."
        ) from None


def _holds_rows(cells: Cells, delimiter: str) -> bool:
    later_lines = [line for cell in cells for line in cell.splitlines()[1:]]
    return any(line.count(delimiter) >= max(len(cells) - 1, 1) for line in later_lines)
