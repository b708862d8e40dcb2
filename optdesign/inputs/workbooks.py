"""The sheets of an xlsx, xls or ods workbook."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from optdesign.inputs import limits
from optdesign.inputs.findings import listed
from optdesign.inputs.names import Names
from optdesign.study.errors import InputError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    """By its content, since loggers often call their text files .xls."""
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _OLD_EXCEL)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                unpacked_mb = sum(member.file_size for member in archive.infolist()) / limits.MEGABYTE
            most_mb = limits.UNPACKED_WORKBOOK_BYTES // limits.MEGABYTE
            limits.refuse_above(unpacked_mb, most_mb, "MB when unpacked", "Save the table alone, as CSV.")
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    # The library's panics on a damaged file do not derive from Exception.
    except BaseException as error:
        raise InputError(
            "the workbook cannot be read. If it is damaged or has a password, save it again as plain xlsx."
        ) from error


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return list(book.sheet_names)


def read_sheet(path: Path, sheet: str, usual_sheets: Sequence[str] = ()) -> list[list[Any]]:
    """The cells of a sheet, from A1. With no `sheet`: one of `usual_sheets`, or the only one in use."""
    with _opened(path) as book:
        names = Names("sheet", book.sheet_names)
        name = names.find(sheet) if sheet else next(filter(None, map(names.get, usual_sheets)), None)
        if name is None:
            used = [name for name in book.sheet_names if book.get_sheet_by_name(name).height]
            if len(used) > 1:
                raise InputError(f"it has the sheets {listed(used)}. Name one, as {path.name}#{used[0]}.")
            name = (used or book.sheet_names)[0]
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)
