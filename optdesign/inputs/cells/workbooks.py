"""The sheets of an xlsx, xls or ods workbook."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from optdesign.inputs import limits
from optdesign.inputs.cells.sheet_marks import PERCENT, Marks, sheet_marks
from optdesign.inputs.findings import listed
from optdesign.inputs.text.names import Names, column_letters, tidy
from optdesign.inputs.text.numerals import Percent
from optdesign.study.errors import InputError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    cells: list[list[Any]]
    """From A1."""
    notes: tuple[str, ...] = ()


def is_workbook(path: Path) -> bool:
    """By its content, since loggers often call their text files .xls."""
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _OLD_EXCEL)


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    # The library's panics on a damaged file do not derive from Exception.
    except BaseException as error:
        raise InputError(
            "the workbook cannot be read. If it is damaged or has a password, save it again as plain xlsx."
        ) from error


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook

    with _guarded():
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                unpacked_mb = sum(member.file_size for member in archive.infolist()) / limits.MEGABYTE
                most_mb = limits.UNPACKED_WORKBOOK_BYTES // limits.MEGABYTE
                limits.refuse_above(unpacked_mb, most_mb, "MB when unpacked", "Save the table alone, as CSV.")
                # An ods file is unpacked whole on opening, so its size is checked first.
                if "content.xml" in archive.namelist():
                    sheet_marks(archive, "")
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return list(book.sheet_names)


def read_sheet(path: Path, sheet: str, usual_sheets: Sequence[str] = ()) -> list[list[Any]]:
    return open_sheet(path, sheet, usual_sheets).cells


def open_sheet(path: Path, sheet: str, usual_sheets: Sequence[str] = ()) -> Sheet:
    """With no `sheet`: one of `usual_sheets`, or the only one in use."""
    with _opened(path) as book:
        names = Names("sheet", book.sheet_names)
        if name := names.find(sheet) if sheet else next(filter(None, map(names.get, usual_sheets)), None):
            return _sheet(path, book, name)
        used = {name: each for name in book.sheet_names if (each := _sheet(path, book, name)).cells}
        if len(used) > 1:
            raise InputError(f"it has the sheets {listed(used)}. Name one, as in {path.name}#{next(iter(used))}.")
        return next(iter(used.values()), Sheet([]))


def _sheet(path: Path, book: Any, name: str) -> Sheet:
    marks = Marks()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            marks = sheet_marks(archive, name)
    sheet = book.get_sheet_by_name(name)
    cells = sheet.to_python(skip_empty_area=False)
    height = max([len(cells), *(row + 1 for row, _, _ in marks.cells)])
    width = max([*map(len, cells[:1]), *(column + 1 for _, column, _ in marks.cells)], default=0)
    cells += [[] for _ in range(height - len(cells))]
    for short in cells:
        short += [""] * (width - len(short))
    for row, column, mark in marks.cells:
        if mark != PERCENT:
            cells[row][column] = mark
        elif type(cells[row][column]) in (int, float):
            cells[row][column] = Percent(cells[row][column])
    # A cell merged down a column, such as a room's name, belongs to each of its rows.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for row in range(top + 1, min(bottom + 1, height)) if left == right < width else ():
            cells[row][left] = cells[top][left]
    return Sheet(cells, tuple(_hidden(cells, marks)))


def _hidden(cells: list[list[Any]], marks: Marks) -> Iterator[str]:
    """A filter is as often left on by accident as meant to leave rows out, so they are read, but not unsaid."""
    height, width = len(cells), len(cells[0]) if cells else 0
    rows = [row for run in marks.hidden_rows for row in range(run.start, min(run.stop, height))]
    columns = [column for run in marks.hidden_columns for column in range(run.start, min(run.stop, width))]
    for what, names in (
        ("rows", [str(row + 1) for row in rows if any(map(tidy, cells[row]))]),
        ("columns", [column_letters(column) for column in columns if any(tidy(row[column]) for row in cells)]),
    ):
        if names:
            shown = listed(names).replace('"', "")
            yield f"hidden {what} are read like the rest: {shown}. Delete any that should not count."
