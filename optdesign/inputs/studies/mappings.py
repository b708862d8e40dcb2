"""Keys that a program gives, copied so that nothing it does later can change the study."""

import copy
import os
import re
from collections.abc import Mapping
from typing import Any

from optdesign.inputs.cells.documents import Document
from optdesign.inputs.cells.frames import Frame, is_table
from optdesign.inputs.studies.keys import KEYS, usual_key
from optdesign.study.design import Design
from optdesign.study.errors import InputError
from optdesign.study.units import Kind


def copied_keys(keys: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Nested as they were given, with each value as `copied` gives it."""
    return {
        str(key): copied_keys(value, f"{prefix}{key}.")
        if isinstance(value, Mapping) and not _file_key(f"{prefix}{key}")
        else copied(f"{prefix}{key}", value)
        for key, value in keys.items()
    }


def copied(key: str, value: Any) -> Any:
    """A value as a study file would hold it, but with a `Frame` for a table and a `Document` for a design."""
    if isinstance(value, Design):
        return Document(value.to_dict())
    if isinstance(value, Mapping):
        return Document(_deep_copy(value))
    if is_table(value) and _file_key(key) != "existing":  # whose list of mappings holds designs, and not rows
        return Frame.of(value)
    if isinstance(value, list | tuple):
        return [copied(key, each) for each in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def described(value: Any) -> Any:
    """A copied value as JSON can hold it: tables and designs go by a short digest."""
    if isinstance(value, list):
        return [described(each) for each in value]
    return str(value) if isinstance(value, Frame | Document) else value


def _deep_copy(value: Any) -> Any:
    if isinstance(value, Mapping):  # of any class, some of which `deepcopy` refuses
        return {str(key): _deep_copy(each) for key, each in value.items()}
    return copy.deepcopy(value)


def _file_key(written: str) -> str | None:
    """The usual spelling of a key that names a file, in a scenario or not."""
    try:
        key = usual_key(re.sub(r"(?i)^scenarios\.[^.]*\.", "", written))
    except InputError:
        return None
    return key if key in KEYS and KEYS[key].kind is Kind.TABLE else None
