"""Text that a spreadsheet would take for something else."""

import re

_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    "|nov(?:ember)?|dec(?:ember)?"
)
_VALUE = re.compile(
    rf"(?:[=+\-@]|\{{=).*|true|false|#[a-z/0]+[!?]?|(?=.*\d)(?:[\d\s.,:/%()$€£¥+\-]|(?<=\d)[et](?=[-+\d])|[ap]m|{_MONTH})+",
    re.IGNORECASE | re.DOTALL,
)


def looks_like_a_value(text: str) -> bool:
    """Whether a cell that is typed so becomes a formula, a number, a date, a time, a truth value or an error.

    >>> [*map(looks_like_a_value, ["=A1", "1-2", "007", "3/4", "1E5", "Mar 3", "TRUE"])]
    [True, True, True, True, True, True, True]
    >>> [*map(looks_like_a_value, ["A1", "E5", "3/4 in", "May", "Line 2"])]
    [False, False, False, False, False]
    """
    return bool(_VALUE.fullmatch(text.strip()))


def as_text(text: str) -> str:
    """For a CSV file, which has no types: with an apostrophe before what a spreadsheet would convert."""
    return "'" + text if looks_like_a_value(text) else text
