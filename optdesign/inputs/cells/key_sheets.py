"""The keys on a workbook's sheets."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from optdesign.inputs.cells.files import File
from optdesign.inputs.cells.workbooks import read_sheet
from optdesign.inputs.findings import quoted
from optdesign.inputs.text.names import tidy
from optdesign.inputs.text.numerals import Percent
from optdesign.study.errors import InputError

EACH = ".*"
"""Ends a key, such as measures.*, whose value is a sheet with a row for each name and a column for each key."""

Rows = list[list[Any]]


def sheet_keys(path: Path, rows: Rows) -> dict[str, Any]:
    """A sheet has a "key" and a "value" column, and perhaps a "unit". A row with no value says nothing."""
    if (top := _header_row(rows)) is None:
        raise InputError(
            'no sheet with the columns "key" and "value". `optdesign new DIR --workbook` writes one to start from.'
        )
    keys: dict[str, Any] = {}
    for place, key, value in _lines(path, rows, top):
        if key in keys:
            raise InputError(f"{place} gives {quoted(key)} a second time. Keep one.")
        keys[key] = value
    return keys


@lru_cache(maxsize=64)
def is_unused(file: File) -> bool:
    """Whether a sheet is as a template leaves it: a header alone, or keys with no values."""
    try:
        rows = read_sheet(file.path, file.sheet)
        if _header_row(rows) is not None:
            return not sheet_keys(file.path, rows)
    except InputError:
        return False  # its reader will say why
    filled = [*islice((row for row in rows if any(map(tidy, row))), 2)]
    return len(filled) <= 1 and not any(tidy(cell)[:1].isdigit() for row in filled for cell in row)


def _header_row(rows: Rows) -> int | None:
    headers = ({tidy(cell).casefold() for cell in row} for row in rows[:100])
    return next((index for index, header in enumerate(headers) if {"key", "value"} <= header), None)


def _lines(path: Path, rows: Rows, top: int) -> Iterator[tuple[str, str, Any]]:
    """The place, key and value of each."""
    header = [tidy(cell).casefold() for cell in rows[top]]
    for number, row in enumerate(rows[top + 1 :], top + 2):
        cells = dict(zip(header, row, strict=True))
        key, value = tidy(cells["key"]), cells["value"]
        if not tidy(value):
            continue
        if not key:
            raise InputError(f"row {number} has the value {quoted(tidy(value))} but no key. Add it.")
        if not key.endswith(EACH):
            yield f"row {number}", key, _with_unit(value, tidy(cells.get("unit", "")))
        elif tidy(value).startswith("#"):
            yield from _named_lines(path, key.removesuffix(EACH), tidy(value)[1:])
        else:
            raise InputError(f"row {number}: {quoted(key)} takes a sheet of this workbook. Name it, as in #Measures.")


def _named_lines(path: Path, section: str, sheet: str) -> Iterator[tuple[str, str, Any]]:
    """The first column holds names. Each other header is a key, with its unit in brackets if the cells have none."""
    rows = [(number, row) for number, row in enumerate(read_sheet(path, sheet), 1) if any(map(tidy, row))]
    header = [tidy(cell) for cell in rows[0][1]] if rows else []
    if header and header[0].casefold() != "name":
        raise InputError(f'sheet {quoted(sheet)} needs a header row whose first column is "name". Add it.')
    for number, (name, *cells) in rows[1:]:
        place = f"sheet {quoted(sheet)}, row {number}"
        given = [(heading, cell) for heading, cell in zip(header[1:], cells, strict=True) if tidy(cell)]
        if not tidy(name):
            raise InputError(f"{place} has no name. Give it one.")
        if not given:
            raise InputError(f"{place} has only the name {quoted(tidy(name))}. Fill it in, or delete it.")
        for heading, cell in given:
            if not heading:
                raise InputError(f"{place} has the value {quoted(tidy(cell))} under no header. Add its key.")
            key, unit = split.groups() if (split := re.fullmatch(r"(.+?) \((.+)\)", heading)) else (heading, "")
            yield place, f"{section}.{tidy(name)}.{key}", _with_unit(cell, unit)


def _with_unit(value: Any, unit: str) -> Any:
    if isinstance(value, Percent):
        return f"{100 * value:.15g} %"
    return f"{tidy(value)} {unit}" if unit and re.fullmatch(r"[-+\d.,/ e]+", tidy(value)) else value
