"""Reading a table once, since a sweep loads its study hundreds of times."""

from collections.abc import Callable, Hashable
from functools import cache, lru_cache
from typing import Any, TypeVar

from optdesign.inputs.findings import Findings

Read = TypeVar("Read")


def cached(read: Callable[..., Read], *arguments: Hashable, findings: Findings, kept: int = 64) -> Read:
    """`read(*arguments, findings)`, or what it gave and found the last time. Do not change what it gives."""
    value, found = _memory(read, kept)(*arguments)
    findings.add(found)
    return value


@cache
def _memory(read: Callable[..., Any], kept: int) -> Callable[..., tuple[Any, Findings]]:
    @lru_cache(maxsize=kept)
    def remembered(*arguments: Hashable) -> tuple[Any, Findings]:
        findings = Findings()
        return read(*arguments, findings), findings

    return remembered
