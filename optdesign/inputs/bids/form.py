"""A returned bid form: a sheet for each kind of item, with a row for each figure and a column for each model."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from optdesign.inputs import limits
from optdesign.inputs.bids.lines import BIDS, Line
from optdesign.inputs.cells import workbooks
from optdesign.inputs.cells.files import File
from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.tables.reader import Table
from optdesign.inputs.text.names import column_letters, folded, tidy
from optdesign.inputs.text.values import Basis
from optdesign.study.bid import SERVICE_CONTRACT, TABLES
from optdesign.study.errors import InputError

COVER, BIDDER, CURRENCY = "Bid", "Bidder", "Currency"
ITEM_SHEETS = {table.capitalize(): table[:-1] for table in TABLES}
OTHER_SHEET, QUESTIONS_SHEET = "Other", "Questions"
EXCEPTIONS = "Exceptions to the specification, by clause"
FIGURE, UNIT, GUIDE = "Figure", "Unit", "What to give"
"""The headings of a sheet of items. The models' columns stand between the last two."""
AS_CAPACITY = "as Capacity"
"""The unit of the part-load flows, so that changing the capacity's cannot leave them behind."""
PRICE, YEARLY, TERM, REMARKS = "Price", "Each year", "Term (years)", "Remarks"
"""The headings of the sheet of other lines. A form of format 1 has only the first two."""
OTHER_LINES = {
    "Aftercoolers": "If they are not in the compressors' price",
    "Drains": "",
    "Oil-water separator": "",
    "Sequencer and controls": "",
    "Freight": "To the site",
    "Supervision of installation": "",
    "Start-up": "",
    "Training": "",
    SERVICE_CONTRACT: "All parts and labour. Give either the prepaid Price or the price for Each year after the "
    "warranty, and the Term from start-up. After it, the Owner's maintenance allowance applies",
}
"""Each line, and what the form says of it. Any other text there is the bidder's."""
_FORMAT_1_GUIDE = (
    "Each year after the warranty, for all parts and labour. It replaces the Owner's allowance for maintenance"
)

_TOTAL = re.compile(r"(?:grand |sub[- ]?)?totals?(?: price| bid)?:?", re.IGNORECASE)
_NOTHING = ("", "-", "–", "—", "n/a")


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
            grid, notes = workbooks.open_sheet(file.path, sheet)
            for note in notes:
                findings.warn(table.label, note)
            found = list(_others(table, grid) if sheet == OTHER_SHEET else _items(table, grid, ITEM_SHEETS[sheet]))
            for line in found:
                line.cells["currency"] = currency
                line.places["currency"] = f"{file.label}#{COVER}, cell B{currency_row}"
            table.rows = [*found]
            _add_headings(table, "item", "currency", "remark")
            lines += found
    return cover.get(folded(BIDDER), (0, ""))[1] or file.path.stem, lines


def read_exceptions(file: File) -> list[tuple[str, str]]:
    """The bidder's exceptions to the specification, as a remark on the whole bid."""
    if folded(QUESTIONS_SHEET) not in map(folded, workbooks.sheet_names(file.path)):
        return []
    rows = workbooks.read_sheet(file.path, QUESTIONS_SHEET)
    answers = [_words(cells[1:]) for cells in rows if cells and folded(tidy(cells[0])) == folded(EXCEPTIONS)]
    return [("Exceptions", text) for text in answers if text.casefold().strip(".") not in ("", "none", "no", "nil")]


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
                key: f"{table.label}, cell {column_letters(column)}{row + 1}, {quoted(table.headings[key].text)}"
                for key, row in rows.items()
            }
            places[""] = f"{table.label}, column {column_letters(column)}"
            yield Line(table, column, cells | {"item": item}, places=places)


def _others(table: Table, grid: list[list[Any]]) -> Iterator[Line]:
    top, (once, yearly) = _headed(grid, PRICE, YEARLY)
    columns = {"price": once, "maintenance": yearly}
    if folded(TERM) in (headings := [folded(tidy(cell)) for cell in grid[top]]):
        columns["term"] = headings.index(folded(TERM))
    _add_headings(table, "id", *columns)
    for number, row in enumerate(grid[top + 1 :], top + 2):
        name, place = tidy(row[0]) or "Other", f"{table.label}, row {number}"
        cells = {key: row[column] for key, column in columns.items() if _is_filled(row[column])}
        remark = _words(cell for column, cell in enumerate(row) if column and column not in columns.values())
        for guide in (*OTHER_LINES.values(), _FORMAT_1_GUIDE):
            remark = remark.removeprefix(guide).removesuffix(guide).strip(" .;,")
        if _TOTAL.fullmatch(name):
            table.findings.warn(place, f"{quoted(name)} is skipped as a total.")
        elif cells.keys() - {"term"}:
            places = {key: f"{table.label}, cell {column_letters(column)}{number}" for key, column in columns.items()}
            cells = {"item": "other", "id": name, "price": 0.0} | cells | ({"remark": remark} if remark else {})
            yield Line(table, number, cells, places=places | {"": place})
        elif cells or remark:
            said = remark or f"a term of {tidy(cells['term'])}"
            table.findings.warn(place, f"{quoted(name)} has no price, so it is not counted. It says {quoted(said)}.")


def _words(cells: Iterable[object]) -> str:
    return "; ".join(tidy(cell) for cell in cells if _is_filled(cell))
