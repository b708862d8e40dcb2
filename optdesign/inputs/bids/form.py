"""A returned bid form: a sheet for each kind of item, with a row for each figure and a column for each model."""

from optdesign.inputs import limits
from optdesign.inputs.bids.lines import BIDS, Entry, Line
from optdesign.inputs.bids.unread import Cell, Grid, holds_money, is_filled, is_number, report_unread, words
from optdesign.inputs.cells import workbooks
from optdesign.inputs.cells.files import File
from optdesign.inputs.findings import quoted
from optdesign.inputs.tables.reader import Table
from optdesign.inputs.text.names import column_letters, folded, tidy
from optdesign.inputs.text.values import Basis
from optdesign.study.bid import SERVICE_CONTRACT, TABLES, Question
from optdesign.study.errors import InputError

COVER, BIDDER, CURRENCY = "Bid", "Bidder", "Currency"
COVER_LINES = {
    BIDDER: "Your firm. For an alternative, use another form and another name",
    CURRENCY: "Of every price on this form, whatever a cell's format shows",
    "Contact": "Name, telephone and e-mail",
    "Quotation number": "",
    "Prices hold until": "",
    "Delivery, in weeks": "From the order to the site",
}
STEPS = (
    "Fill in the yellow cells of each sheet. A figure marked * is needed for every model that you offer.",
    "Give each model a column. Choose the unit of each row from its list, or type the unit after a number.",
    "Leave a cell empty if you do not have the figure. A typical value will be assumed, and queried.",
    'Prices are for one unit, before tax. Write "included" where another line\'s price covers an item.',
    "Do not rename the sheets or the labels. Return this file as a spreadsheet, not as a PDF or a scan.",
    "Add no sheets, and no rows to the sheets of equipment. Put any further price on the sheet Other.",
)
ITEM_SHEETS = {table.capitalize(): table[:-1] for table in TABLES}
OTHER_SHEET, MOTORS_SHEET, QUESTIONS_SHEET = "Other", "Motors", "Questions"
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

_FORMAT_1_CURRENCY = "Of every price on this form"
_TITLES = {(0, 0), (1, 0)}
_MOVE = "Put a price on the sheet Other, and delete whatever does not count."
_MOVE_ITEM = f"Keep the form's labels, and give each model a column to the left of {quoted(GUIDE)}. {_MOVE}"
_MOVE_SHEET = "The form has no such sheet. Restore its name, or move what counts to the form's sheets and delete it."


def is_form(file: File) -> bool:
    if file.sheet or not file.is_workbook:
        return False
    return {folded(COVER), "compressors"} <= set(map(folded, workbooks.sheet_names(file.path)))


def read_form(file: File, basis: Basis) -> Entry:
    """It is named for the bidder, or else for the file."""
    entry = Entry(file.path.stem)
    currency_row, currency = _cover(entry, file)
    own = {folded(name): name for name in (COVER, *ITEM_SHEETS, OTHER_SHEET, MOTORS_SHEET, QUESTIONS_SHEET)}
    for name in workbooks.sheet_names(file.path):
        if (sheet := own.pop(folded(name), "")) in (COVER, MOTORS_SHEET):
            continue
        table = Table(f"{file.label}#{name}", BIDS, basis, entry.findings)
        with entry.findings.at(table.label):
            grid, notes = workbooks.open_sheet(file.path, name)
            if sheet == QUESTIONS_SHEET:
                entry.remarks += _exceptions(grid)
                continue
            if not sheet:
                report_unread(entry, file.label, name, grid, (), _MOVE_SHEET)
                continue
            for note in notes:
                entry.findings.warn(table.label, note)
            is_other = sheet == OTHER_SHEET
            lines, known = _others(table, grid) if is_other else _items(table, grid, ITEM_SHEETS[sheet])
            report_unread(entry, file.label, name, grid, known | _TITLES, _MOVE if is_other else _MOVE_ITEM)
            for line in lines:
                if "currency" not in line.cells:
                    line.cells["currency"] = currency
                    line.places["currency"] = f"{file.label}#{COVER}, cell B{currency_row}"
                if not is_other and "count" not in line.cells:
                    text = "Its Quantity is empty, so one is counted. Ask how many are offered."
                    entry.questions.append(Question(tidy(line.cells.get("id", "")), text))
            table.rows = [*lines]
            _add_headings(table, "item", "currency", "remark")
            entry.rows += lines
    if not (entry.rows or entry.findings.errors):
        raise InputError("the form is empty. Fill it in, and save it from the spreadsheet.")
    return entry


def _cover(entry: Entry, file: File) -> tuple[int, str]:
    """The currency, and its row."""
    grid, known = workbooks.read_sheet(file.path, COVER), set(_TITLES)
    printed = {*STEPS, *COVER_LINES.values(), _FORMAT_1_CURRENCY}
    labels, answers = set(map(folded, COVER_LINES)), {}
    for row, cells in enumerate(grid):
        known |= {(row, column) for column, cell in enumerate(cells) if tidy(cell) in printed}
        if len(cells) > 1 and (label := folded(tidy(cells[0]))) in labels:
            answers[label] = row + 1, tidy(cells[1])
            known |= {(row, 0), (row, 1)}
    entry.name = answers.get(folded(BIDDER), (0, ""))[1] or entry.name
    report_unread(entry, file.label, COVER, grid, known, _MOVE)
    return answers.get(folded(CURRENCY), (0, ""))


def _exceptions(grid: Grid) -> list[tuple[str, str]]:
    """The bidder's exceptions to the specification, as a remark on the whole bid."""
    answers = [words(cells[1:]) for cells in grid if cells and folded(tidy(cells[0])) == folded(EXCEPTIONS)]
    return [("Exceptions", text) for text in answers if text.casefold().strip(".") not in ("", "none", "no", "nil")]


def _add_headings(table: Table, *keys: str) -> None:
    table.headings |= {key: heading for key in keys if (heading := BIDS.heading(key))}


def _headed(grid: Grid, *headings: str) -> tuple[int, list[int]]:
    """The row that holds these headings, and the column of each."""
    for row, cells in enumerate(grid[: limits.TITLE_ROWS]):
        texts = [folded(tidy(cell)) for cell in cells]
        if all(folded(heading) in texts for heading in headings):
            return row, [texts.index(folded(heading)) for heading in headings]
    raise InputError(f"the headings {', '.join(map(quoted, headings))} are gone. Fill in the form as it was sent.")


def _items(table: Table, grid: Grid, item: str) -> tuple[list[Line], set[Cell]]:
    """The models, and the cells that are read or are the form's own."""
    top, (labels, units, guide) = _headed(grid, FIGURE, UNIT, GUIDE)
    rows: dict[str, int] = {}
    for row in range(top + 1, len(grid)):
        if (heading := BIDS.heading(grid[row][labels])) and heading.key not in ("bid", "item"):
            if rows.setdefault(heading.key, row) != row:
                raise InputError(f"rows {rows[heading.key] + 1} and {row + 1} both give the {heading.key}. Keep one.")
            table.headings[heading.key] = heading._replace(unit=tidy(grid[row][units]))
    for key, heading in table.headings.items():
        if folded(heading.unit) == folded(AS_CAPACITY) and "capacity" in rows:
            table.headings[key] = heading._replace(unit=table.headings["capacity"].unit)
    lines, models = [], range(units + 1, guide)
    for column in models:
        if cells := {key: grid[row][column] for key, row in rows.items() if is_filled(grid[row][column])}:
            places = {
                key: f"{table.label}, cell {column_letters(column)}{row + 1}, {quoted(table.headings[key].text)}"
                for key, row in rows.items()
            }
            places[""] = f"{table.label}, column {column_letters(column)}"
            lines.append(Line(table, column, cells | {"item": item}, places=places))
    known: set[Cell] = set()
    for row in (top, *rows.values()):
        printed = [column for column in (units, guide) if not is_number(grid[row][column])]
        known |= {(row, column) for column in (labels, *models, *printed)}
    return lines, known


def _others(table: Table, grid: Grid) -> tuple[list[Line], set[Cell]]:
    """The priced lines, and the cells that are read or are the form's own."""
    top, (once, yearly) = _headed(grid, PRICE, YEARLY)
    columns = {"price": once, "maintenance": yearly}
    if folded(TERM) in (headings := [folded(tidy(cell)) for cell in grid[top]]):
        columns["term"] = headings.index(folded(TERM))
    _add_headings(table, "id", *columns)
    own = set(map(folded, (PRICE, YEARLY, TERM, REMARKS, GUIDE)))
    lines, known = [], {(top, column) for column, heading in enumerate(headings) if heading in own or not column}
    for index, row in enumerate(grid[top + 1 :], top + 1):
        number = index + 1
        name, place = tidy(row[0]) or "Other", f"{table.label}, row {number}"
        cells = {key: row[column] for key, column in columns.items() if is_filled(row[column])}
        is_priced = bool(cells.keys() - {"term"})
        is_stray = is_number if is_priced else holds_money
        beside = [
            column for column in range(1, len(row)) if column not in columns.values() and not is_stray(row[column])
        ]
        remark = words(row[column] for column in beside)
        for guide in (*OTHER_LINES.values(), _FORMAT_1_GUIDE):
            remark = remark.removeprefix(guide).removesuffix(guide).strip(" .;,")
        known |= {(index, column) for column in (*beside, *columns.values())}
        if cells or remark or name in OTHER_LINES:
            known.add((index, 0))
        if is_priced:
            places = {key: f"{table.label}, cell {column_letters(column)}{number}" for key, column in columns.items()}
            cells = {"item": "other", "id": name, "price": 0.0} | cells | ({"remark": remark} if remark else {})
            lines.append(Line(table, number, cells, places=places | {"": place}))
        elif cells or remark:
            said = remark or f"a term of {tidy(cells['term'])}"
            table.findings.warn(place, f"{quoted(name)} has no price, so it is not counted. It says {quoted(said)}.")
    return lines, known
