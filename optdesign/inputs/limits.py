"""Sizes beyond which input is refused. Each is well above real use."""

from optdesign.study.errors import InputError

MEGABYTE = 10**6

TABLE_BYTES = 1000 * MEGABYTE
SETTINGS_BYTES = 50 * MEGABYTE
EXPORT_BYTES = 200 * MEGABYTE
UNPACKED_WORKBOOK_BYTES = 500 * MEGABYTE
SHEET_CELLS = 30_000_000
COLUMNS = 1000
TITLE_ROWS = 100
TABLE_ROWS = 200_000
LOG_ROWS = 20_000_000
PIPES = 50_000
PROFILE_ROWS = 8784
EXTENDS_DEPTH = 20
INTERMITTENT_CONSUMERS = 10
PROBLEMS_SHOWN = 50


def refuse_above(amount: float, limit: int, what: str, mend: str) -> None:
    if amount > limit:
        raise InputError(f"more than {limit:,} {what}, which is the limit. {mend}")
