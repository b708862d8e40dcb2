"""A returned bid form: a sheet for each kind of item, with a row for each figure and a column for each model."""

import re
from collections.abc import Iterator
from typing import Any

from optdesign.inputs import limits
from optdesign.inputs.bids.lines import BIDS, Line
from optdesign.inputs.cells import workbooks
from optdesign.inputs.cells.files import File
from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.tables.reader import Table
from optdesign.inputs.text.names import folded, tidy
from optdesign.inputs.text.values import Basis
from optdesign.study.errors import InputError

COVER, BIDDER, CURRENCY = "Bid", "Bidder", "Currency"
ITEM_SHEETS = {"Compressors": "compressor", "Dryers": "dryer", "Filters": "filter", "Receivers": "receiver"}
OTHER_SHEET, SERVICE = "Other", "Service contract"
FIGURE, UNIT, GUIDE = "Figure", "Unit", "What to give"
"""The headings of a sheet of items. The models' columns stand between the last two."""
AS_CAPACITY = "as Capacity"
"""The unit of the part-load flows, so that changing the capacity's cannot leave them behind."""
PRICE, YEARLY = "Price", "Each year"
"""The headings of the sheet of other lines."""

_TOTAL = re.compile(r"(?:grand |sub[- ]?)?totals?(?: price| bid)?:?", re.IGNORECASE)
_NOTHING = ("", "-", "–", "—", "n/a")
_NO_CHARGE = ("included", "incl", "incl.", "inclusive")


def is_form(file: File) -> bool:
    if file.sheet or not file.is_workbook:
        return False
    return {folded(COVER), "compressors"} <= set(map(folded, workbooks.sheet_names(file.path)))


def read_form(file: File, basis: Basis, findings: Findings) -> tuple[str, list[Line]]:
    """The bidder, or else the file's name, and the lines."""
    present = set(map(folded, workbooks.sheet_names(file.path)))
    cover = {
        folded(tidy(cells[0])): (number, tidy(cells[1]))
        for number, cells in enumerate(workbooks.read_sheet(file.path, COVER), 1)
        if len(cells) > 1
    }
    currency_row, currency = cover.get(folded(CURRENCY), (0, ""))
    lines = []
    for sheet in (name for name in (*ITEM_SHEETS, OTHER_SHEET) if folded(name) in present):
        table = Table(f"{file.label}#{sheet}", BIDS, basis, findings)
        with findings.at(table.label):
            grid = workbooks.read_sheet(file.path, sheet)
            found = list(_others(table, grid) if sheet == OTHER_SHEET else _items(table, grid, ITEM_SHEETS[sheet]))
            for line in found:
                line.cells["currency"] = currency
                line.places["currency"] = f"{file.label}#{COVER}, cell B{currency_row}"
            table.rows = [*found]
            _add_headings(table, "item", "currency")
            lines += found
    return cover.get(folded(BIDDER), (0, ""))[1] or file.path.stem, lines


def _add_headings(table: Table, *keys: str) -> None:
    table.headings |= {key: heading for key in keys if (heading := BIDS.heading(key))}


def _headed(grid: list[list[Any]], *headings: str) -> tuple[int, list[int]]:
    """The row that holds these headings, and the column of each."""
    for row, cells in enumerate(grid[: limits.TITLE_ROWS]):
        texts = [folded(tidy(cell)) for cell in cells]
        if all(folded(heading) in texts for heading in headings):
            return row, [texts.index(folded(heading)) for heading in headings]
    raise InputError(f"the headings {', '.join(map(quoted, headings))} are gone. Fill in the form as it was sent.")


def _is_filled(cell: object) -> bool:
    return tidy(cell).casefold() not in _NOTHING


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _items(table: Table, grid: list[list[Any]], item: str) -> Iterator[Line]:
    top, (labels, units, guide) = _headed(grid, FIGURE, UNIT, GUIDE)
    rows: dict[str, int] = {}
    for row in range(top + 1, len(grid)):
        if heading := BIDS.heading(grid[row][labels]):
            if rows.setdefault(heading.key, row) != row:
                raise InputError(f"rows {rows[heading.key] + 1} and {row + 1} both give the {heading.key}. Keep one.")
            table.headings[heading.key] = heading._replace(unit=tidy(grid[row][units]))
    for key, heading in table.headings.items():
        if folded(heading.unit) == folded(AS_CAPACITY) and "capacity" in rows:
            table.headings[key] = heading._replace(unit=table.headings["capacity"].unit)
    for column in range(units + 1, guide):
        if cells := {key: grid[row][column] for key, row in rows.items() if _is_filled(grid[row][column])}:
            places = {
                key: f"{table.label}, cell {_letters(column)}{row + 1}, {quoted(table.headings[key].text)}"
                for key, row in rows.items()
            }
            places[""] = f"{table.label}, column {_letters(column)}"
            yield Line(table, column, _priced(cells) | {"item": item}, places=places)


def _others(table: Table, grid: list[list[Any]]) -> Iterator[Line]:
    top, (once, yearly) = _headed(grid, PRICE, YEARLY)
    _add_headings(table, "id", "price", "maintenance")
    for row in range(top + 1, len(grid)):
        if _TOTAL.fullmatch(tidy(grid[row][0])):
            table.findings.warn(f"{table.label}, row {row + 1}", f"{quoted(grid[row][0])} is skipped as a total.")
            continue
        is_service = folded(tidy(grid[row][0])) == folded(SERVICE)
        kinds = {"other": {"price": once, "maintenance": yearly}}
        if is_service:
            kinds = {"other": {"price": once}, "service": {"price": yearly}}
        for item, columns in kinds.items():
            if cells := {key: grid[row][column] for key, column in columns.items() if _is_filled(grid[row][column])}:
                places = {key: f"{table.label}, cell {_letters(column)}{row + 1}" for key, column in columns.items()}
                cells = {"item": item, "id": tidy(grid[row][0]) or "Other", "price": 0.0} | _priced(cells)
                yield Line(table, row + 1, cells, places=places)


def _priced(cells: dict[str, Any]) -> dict[str, Any]:
    return cells | ({"price": 0.0} if tidy(cells.get("price", "")).casefold() in _NO_CHARGE else {})
