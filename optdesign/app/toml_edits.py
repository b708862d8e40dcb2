"""Changing keys in a TOML file, and leaving its comments and layout as they are."""

import re
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from optdesign.study.errors import InputError

KeyPath = tuple[str, ...]
"""The sections that lead to a key, and the key. A name in it may hold dots."""


def with_keys(text: str, changes: Mapping[KeyPath, Any]) -> str:
    r"""`None` deletes a key, and a section that it leaves empty.

    >>> with_keys('[Rules]\n"Max velocity" = "6 m/s"  # as agreed\n', {("rules", "max_velocity"): "9 m/s"})
    '[Rules]\n"Max velocity" = "9 m/s"  # as agreed\n'
    """
    newline = "\r\n" if "\r\n" in text else "\n"
    try:
        document = tomlkit.parse(text.replace("\r\n", "\n").replace("\xa0", " "))
        for path, value in changes.items():
            if value is None:
                _delete(document, _spelling(*path))
            else:
                _set(document, path, value)
    except TOMLKitError as error:
        raise InputError(f"the file is not valid TOML ({error}). Fix it under Files.") from None
    return tomlkit.dumps(document).replace("\n", newline)


def _spelling(*names: str) -> str:
    """As the reader compares keys."""
    return re.sub(r"[ -]", "_", ".".join(names).casefold())


def _entries(table: MutableMapping[str, Any], above: KeyPath = ()) -> Iterator[tuple[str, Any, str]]:
    """Each key's full spelling, its table and its name there."""
    for name, value in list(table.items()):
        yield _spelling(*above, name), table, name
        if isinstance(value, MutableMapping):
            yield from _entries(value, (*above, name))


def _set(document: Any, path: KeyPath, value: Any) -> None:
    found = {spelling: (table, name) for spelling, table, name in _entries(document)}
    table, name = found.get(_spelling(*path), (document, None))
    for depth, section in enumerate(() if name else path[:-1], 1):
        table, section = found.get(_spelling(*path[:depth]), (table, section))
        if not isinstance(table.get(section), MutableMapping):
            table[section] = tomlkit.table(is_super_table=depth < len(path) - 1)
        table = table[section]
    table[name or path[-1]] = value


def _delete(document: Any, spelling: str) -> None:
    for _, table, name in [entry for entry in _entries(document) if entry[0] == spelling]:
        del table[name]
    for own, table, name in reversed(list(_entries(document))):
        is_empty = isinstance(section := table[name], MutableMapping) and not section
        if is_empty and spelling.startswith(own + ".") and "#" not in tomlkit.dumps(section):
            del table[name]
