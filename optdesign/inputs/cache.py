"""Reading a table once, since a sweep loads its study hundreds of times."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

from optdesign.inputs.findings import Findings

Read = TypeVar("Read")


def cached(read: Callable[..., Read], *arguments: Hashable, findings: Findings) -> Read:
    """`read(*arguments, findings)`, or what it gave and found the last time. Do not change what it gives."""
    value, found = _remembered(read, *arguments)
    findings.add(found)
    return value


@lru_cache(maxsize=128)
def _remembered(read: Callable[..., Any], *arguments: Hashable) -> tuple[Any, Findings]:
    findings = Findings()
    return read(*arguments, findings), findings
