"""What a bidder has added to the form, where it is not read."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from optdesign.inputs.bids.lines import Entry
from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.tables.reader import NOTHING
from optdesign.inputs.text.names import column_letters, tidy
from optdesign.inputs.text.numerals import NUMBER, plain
from optdesign.inputs.text.unit_names import split_currency
from optdesign.inputs.text.values import UNCALCULATED
from optdesign.study.bid import Question
from optdesign.study.phrases import first_few

Grid = list[list[Any]]
Cell = tuple[int, int]
"""A row and a column, from 0."""

_MOST_SHOWN = 4


def is_filled(cell: object) -> bool:
    return tidy(cell).casefold() not in NOTHING


def is_number(cell: object) -> bool:
    """With no words beside it."""
    text = split_currency(plain(cell))[1].rstrip("% ")
    return isinstance(cell, int | float) or bool(NUMBER.fullmatch(text)) or tidy(cell).startswith(UNCALCULATED)


def holds_money(cell: object) -> bool:
    return is_number(cell) or bool(split_currency(plain(cell))[0] and re.search(r"\d", plain(cell)))


def words(cells: Iterable[object]) -> str:
    return "; ".join(tidy(cell) for cell in cells if is_filled(cell))


def report_unread(entry: Entry, file: str, sheet: str, grid: Grid, known: Collection[Cell], fix: str) -> None:
    """A number may be a price, so it sets the bid aside. Words are put to the bidder."""
    rows = {
        row: unread
        for row, cells in enumerate(grid)
        if (unread := [column for column, cell in enumerate(cells) if (row, column) not in known and is_filled(cell)])
    }
    numbers = [
        (row, column)
        for row, columns in rows.items()
        for column in columns
        if holds_money(cell := grid[row][column]) or (column and isinstance(cell, str) and NUMBER.match(plain(cell)))
    ]
    if numbers:
        cells = [f"{_name(row, column)} ({_beside_label(grid[row], column)})" for row, column in numbers]
        shown = first_few(cells, _MOST_SHOWN)
        entry.findings.error(f"{file}#{sheet}", f"a number that is not read may change the bid: {shown}. {fix}")
    elif rows:
        said = listed(f"{_name(row, at[0])}: {words(grid[row][each] for each in at)}" for row, at in rows.items())
        text = f"This was added to the form, and is not read: {said}. Check whether it changes the cost or the scope."
        entry.questions.append(Question(f"Sheet {sheet}", text))


def _name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def _beside_label(cells: list[Any], column: int) -> str:
    label = f"{quoted(tidy(cells[0]))}: " if column and is_filled(cells[0]) else ""
    return label + quoted(tidy(cells[column]))
