"""A table as CSV."""

import csv
from io import StringIO

from optdesign.reports.display import NO_VALUE, Display
from optdesign.reports.document import Table
from optdesign.study.spreadsheets import as_text


def csv_bytes(table: Table, display: Display) -> bytes:
    """Unrounded, with the byte-order mark that Excel needs."""
    shown, buffer = display.table(table), StringIO()
    lines = csv.writer(buffer)
    lines.writerow(map(as_text, shown.headings))
    for row in shown.rows:
        lines.writerow(
            f"{cell.number:.12g} {cell.unit}".strip()
            if cell.number is not None
            else as_text(cell.text) * (cell.text != NO_VALUE)
            for cell in row
        )
    return buffer.getvalue().encode("utf-8-sig")
