"""Which key or cell a reader's message is about."""

import re
from collections.abc import Iterable

from optdesign.app.sheet import Sheet
from optdesign.inputs.studies.keys import KEYS
from optdesign.inputs.text.numerals import plain
from optdesign.reports.key_titles import without_keys
from optdesign.study.units import Kind


def at_key(problems: Iterable[str], key: str) -> str:
    """What is wrong with a dotted key's value, or with anything in a section.

    >>> at_key(["study.toml, site.humidity: too high.", "pipes.csv: no rows."], "site")
    'Too high.'
    """
    causes = []
    for problem in problems:
        place, _, cause = problem.partition(": ")
        if re.search(rf", {re.escape(key)}(\.|$)", place.replace('"', "")):
            causes.append(_sentence(_for_a_form(cause)))
    return " ".join(causes)


def in_words(problem: str) -> str:
    """With a key called as its field is.

    >>> in_words('study.toml, economics.electricity_price: missing. Give it under [economics], as in x = "1 /kWh".')
    'Electricity price: missing. Give it, such as "1 /kWh".'
    """
    place, _, cause = problem.partition(": ")
    if (spec := KEYS.get(place.partition(", ")[2])) is None:
        return without_keys(problem)
    if spec.kind is Kind.TABLE and cause.startswith("missing"):
        return f"{spec.title}: none yet. Type or paste them."
    return f"{spec.title}: {_for_a_form(cause)}"


def in_files(problems: Iterable[str], labels: Iterable[str]) -> list[str]:
    starts = tuple(label + mark for label in labels for mark in ",:")
    return [problem for problem in problems if problem.startswith(starts)]


def at_cells(problems: Iterable[str], label: str, sheet: Sheet) -> dict[tuple[int, int], str]:
    """By row and column. What is wrong with a whole row is at its first cell, and with a column at its header."""
    pattern = re.compile(rf'{re.escape(label)}, (?:row (\d+)(?:, "(.*?)")?|column "(.*?)"): (.*)', re.DOTALL)
    headers = [plain(cell).strip("*: ") for cell in sheet.rows[sheet.top]]
    cells: dict[tuple[int, int], str] = {}
    for found in filter(None, map(pattern.match, problems)):
        number, key, header, cause = found.groups()
        if number:
            place = int(number) - 1, sheet.keys.index(key) if key and key in sheet.keys else 0
        else:
            place = sheet.top, headers.index(header) if header in headers else 0
        cells[place] = f"{cells.get(place, '')} {_sentence(cause)}".strip()
    return cells


def _for_a_form(cause: str) -> str:
    """Without the advice on where a key goes in a file."""
    return without_keys(re.sub(r" (?:under \[\w+\]|before the first section), as in \w+ =", ", such as", cause))


def _sentence(cause: str) -> str:
    return cause[:1].upper() + cause[1:]
