"""A result as the text of `result.json`."""

import json
import math
from collections.abc import Mapping
from typing import Any


def json_text(data: Any) -> str:
    """Strict JSON in ASCII, with null for a number that is not finite."""
    return json.dumps(_plain(data), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
