"""The keys of a TOML file, a JSON file, a workbook's sheet or a mapping."""

import hashlib
import json
import re
import tomllib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from optdesign.inputs.cells.files import File, read_text
from optdesign.inputs.cells.key_sheets import sheet_keys
from optdesign.inputs.cells.workbooks import read_sheet, sheet_names
from optdesign.inputs.findings import quoted
from optdesign.inputs.text.names import Names
from optdesign.study.errors import InputError

STUDY_SHEET = "Study"
DESIGN_SHEET = "Design"
_OWN_SHEETS = ("demand.consumers", "demand.profile", "demand.events", "network.pipes", "network.nodes")


@dataclass(frozen=True)
class Document:
    """A private copy of the keys that a program gives in place of a file."""

    keys: dict[str, Any]
    label: str = ""
    """What messages call it."""
    folder: Path = Path()
    """Where its relative paths start."""

    def __str__(self) -> str:
        return f"mapping {hashlib.sha256(repr(self.keys).encode()).hexdigest()[:8]}"


def read_document(source: File | Document, usual_sheet: str) -> dict[str, Any]:
    """The keys as nested mappings, or a sheet's as dotted keys. Do not change what it gives."""
    return source.keys if isinstance(source, Document) else _file_keys(source, usual_sheet)


@lru_cache(maxsize=64)
def _file_keys(file: File, usual_sheet: str) -> dict[str, Any]:
    if file.is_workbook:
        keys = sheet_keys(file.path, read_sheet(file.path, file.sheet, [usual_sheet]))
        if usual_sheet == STUDY_SHEET:
            # A sheet that is named like a table is that table, unless a key says otherwise.
            sheets, stated = Names("sheet", sheet_names(file.path)), Names("key", keys)
            unstated = (key for key in _OWN_SHEETS if not stated.get(key))
            keys |= {key: f"#{sheet}" for key in unstated if (sheet := sheets.get(key.partition(".")[2]))}
        return keys
    text = read_text(file).replace("\xa0", " ")
    try:
        if text.lstrip().startswith("{"):
            return json.loads(text)
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_toml_problem(text, str(error))) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML or JSON: {error}.") from None


def _toml_problem(text: str, error: str) -> str:
    where = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", error)
    lines = text.rstrip().split("\n")
    number = min(int(where[1]), len(lines)) if where and where[1] else len(lines)
    line = lines[number - 1].strip()
    if re.search("[“”‘’„]", line):
        mend = 'Use straight quotation marks (").'
    elif "\\" in line:
        mend = "Write a path with / in place of \\."
    elif re.search("overwrite|twice", error):
        mend = "Give each key and section once."
    elif re.fullmatch(r"[\w.]+ *= *[^\"'\[]+", line):
        mend = 'Put text and quantities in quotation marks, as in length = "100 ft".'
    else:
        mend = 'Each line is a [section] or a key = "value", with the key in quotation marks if it has spaces.'
    cause = error[: where.start()] if where else error
    return f"line {number}, {quoted(line)}, is not valid TOML ({cause[:1].lower()}{cause[1:]}). {mend}"
