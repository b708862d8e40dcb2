"""Rows of a log whose cells are not what the header says: split at a comma, or below another header."""

import re
from collections.abc import Sequence

from optdesign.inputs.cells.files import Cells
from optdesign.inputs.findings import quoted
from optdesign.inputs.logs.headings import read_heading
from optdesign.inputs.logs.layout import Column, Layout, is_reading, score
from optdesign.inputs.text.numerals import plain
from optdesign.study.errors import InputError

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}(?:\.\d+)?(?: ?[^\W\d].*)?")
_DECIMAL = re.compile(r"-?\d+,\d+(?: ?[^\W\d].*)?")
_WITH_POINT = re.compile(r"-?\d+\.\d+")


def check_width(cells: Cells, layout: Layout, last_used: int) -> None:
    """In a comma-separated row that is too wide, a number may have been cut in two."""
    named = layout.named_columns
    extra = [cell for cell in cells[named:] if cell.strip()]
    if not extra and len(cells) <= layout.usual_width:
        return
    # A remark at the end of a row leaves the other cells where they belong.
    is_in_place = layout.text_columns is not None and not any(is_reading(cells[at]) for at in layout.text_columns)
    is_remark = is_in_place and not (extra and is_reading(extra[-1]))
    has_points = any(map(_WITH_POINT.fullmatch, cells))
    for index in range(min(last_used + 1, len(cells) - 1)):
        if index in layout.times or index + 1 in layout.times:
            continue
        pair = f"{cells[index]},{cells[index + 1]}".strip()
        if _THOUSANDS.fullmatch(pair) or (extra and not (is_remark or has_points) and _DECIMAL.fullmatch(pair)):
            raise InputError(
                f"there are more cells than the header has. If {quoted(pair)} is one number, export the log without "
                "commas in its numbers, or with semicolons between cells. If not, give every column a heading."
            )


def other_heading(cells: Cells, layout: Layout, columns: Sequence[Column]) -> str:
    """What a row with no time heads a column, if that is not what the header does."""
    for column in (column for column in columns if column.index < len(cells)):
        text, own = plain(cells[column.index]), next(each for each in layout.columns if each.index == column.index)
        if text in layout.above[column.index] or is_reading(text):
            continue
        has_moved = any(text in layout.above[each.index] for each in layout.columns) and score(cells)
        measure = read_heading(text)
        differs = measure and (measure.size, measure.doubt) != (own.measure.size, own.measure.doubt)
        if text and (has_moved or (measure and differs and (measure.kind is own.kind or score(cells)))):
            return f"{quoted(text)} in place of {quoted(own.heading)}"
    return ""
