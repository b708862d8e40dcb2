"""What a workbook shows in a cell but the library that reads its values does not tell."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from optdesign.inputs import limits
from optdesign.inputs.text.values import UNCALCULATED

Mark = tuple[int, int, str]
"""A row and a column, from 0, and either `PERCENT` or the error that the cell holds."""

PERCENT = "%"

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)( [^>]*\b(?:hidden="(?:1|true)"|(?:ht|width)="0")[^>]*)>')


@dataclass
class Marks:
    cells: list[Mark] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


def sheet_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    """Raises `InputError` for a sheet too large to read, which would otherwise exhaust the memory."""
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return _xlsx_marks(archive, sheet)
    return _ods_marks(archive, sheet) if "content.xml" in names else Marks()


def _attribute(element: Any, name: str) -> str:
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), "")


def _refuse_sprawl(rows: int, columns: int) -> None:
    mend = "Delete any stray cell far from the table, or save the table as CSV."
    limits.refuse_above(rows * columns, limits.SHEET_CELLS, "cells between A1 and the last one in use", mend)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _xlsx_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    def part(name: str) -> Any:
        return ElementTree.fromstring(archive.read(name))

    book = part("xl/workbook.xml")
    entry = next(entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet)
    links = {link.get("Id"): link.get("Target") for link in part("xl/_rels/workbook.xml.rels")}
    content = archive.read("xl/" + links[_attribute(entry, "id")].removeprefix("/").removeprefix("xl/"))
    percent_styles = []
    if "xl/styles.xml" in archive.namelist():
        styles = part("xl/styles.xml")
        formats = _BUILT_IN_PERCENT_FORMATS | {
            each.get("numFmtId")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
            if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode"))
        }
        cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        percent_styles = [b' s="%d"' % index for index, style in cell_styles if style.get("numFmtId") in formats]
    awaits_calculation = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    marks = Marks(list(_xlsx_cells(content, percent_styles, awaits_calculation)))
    may_hide = any(sign in content for sign in (b'hidden="1', b'hidden="t', b'ht="0"', b'width="0"'))
    for tag, attributes in _HIDDEN.findall(content) if may_hide else ():
        if ends := [int(number) for number in re.findall(rb' (?:r|min|max)="(\d+)"', attributes)]:
            (marks.hidden_rows if tag == b"row" else marks.hidden_columns).append(range(min(ends) - 1, max(ends)))
    return marks


def _xlsx_cells(content: bytes, percent_styles: list[bytes], awaits_calculation: bool) -> Iterator[Mark]:
    if not (_FORMULA.search(content) or any(sign in content for sign in (b' t="e"', *percent_styles))):
        # A long log has nothing to mark, and need not be gone through cell by cell.
        widest = max(map(_column, set(re.findall(rb' r="([A-Z]+)', content))), default=0)
        last = _PLACE.match(content, content.rfind(b' r="') + 1)
        if last and int(last[2]) * (widest + 1) <= limits.SHEET_CELLS:
            return
    last_row, last_letters = 0, b""
    for cell in _CELL.finditer(content):
        attributes, inside = b" " + cell[1], cell[2]
        if not (place := _PLACE.search(attributes)):
            continue
        last_row = int(place[2])
        if (len(place[1]), place[1]) > (len(last_letters), last_letters):
            last_letters = place[1]
        value = _VALUE.search(inside)
        # A program that cannot calculate stores 0 for a formula, and asks the spreadsheet to do so on opening.
        has_no_result = awaits_calculation and value[1] == b"0" if value else b' t="str"' not in attributes
        if b' t="e"' in attributes:
            yield last_row - 1, _column(place[1]), value[1].decode() if value else "#N/A"
        elif has_no_result and _FORMULA.search(inside):
            yield last_row - 1, _column(place[1]), UNCALCULATED
        elif any(style in attributes for style in percent_styles):
            yield last_row - 1, _column(place[1]), PERCENT
    _refuse_sprawl(last_row, _column(last_letters) + 1)


def _ods_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    marks, row, width, declared, wanted = Marks(), 0, 0, 0, False
    with archive.open("content.xml") as content:
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if event == "start" and element.tag.endswith("}table"):
                row, width, declared, wanted = 0, 0, 0, _attribute(element, "name") == sheet
            if event == "start" and wanted and element.tag.endswith("}table-column"):
                first, declared = declared, declared + int(_attribute(element, "number-columns-repeated") or 1)
                marks.hidden_columns += [range(first, declared)] * _is_hidden(element)
            if event == "start" or not element.tag.endswith("}table-row"):
                continue
            rows, column = int(_attribute(element, "number-rows-repeated") or 1), 0
            marks.hidden_rows += [range(row, row + rows)] * (wanted and _is_hidden(element))
            for cell in element:
                columns = int(_attribute(cell, "number-columns-repeated") or 1)
                types = {value for key, value in cell.items() if key.endswith("}value-type")}
                if types:
                    # Every sheet is unpacked on opening, whichever is wanted.
                    _refuse_sprawl(row + rows, width := max(width, column + columns))
                if wanted and types & {"percentage", "error"}:
                    mark = "".join(cell.itertext()) if "error" in types else PERCENT
                    marks.cells += [(row + down, column + on, mark) for down in range(rows) for on in range(columns)]
                column += columns
            row += rows
            element.clear()
    return marks


def _is_hidden(element: Any) -> bool:
    return _attribute(element, "visibility") in ("collapse", "filter")
