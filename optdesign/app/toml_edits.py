"""Changing keys in a TOML file, and leaving its comments and layout as they are."""

from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from optdesign.inputs.studies.keys import key_spelling
from optdesign.study.design import EQUIPMENT_TABLES
from optdesign.study.errors import InputError

KeyPath = tuple[str, ...]
"""The sections that lead to a key, and the key. A name in it may hold dots."""
_HOLDING_NAMES = "measures", "zones", "units", "pipes", *EQUIPMENT_TABLES


def with_keys(text: str, changes: Mapping[KeyPath, Any]) -> str:
    r"""`None` deletes a key, and a section that it leaves empty. A key with a comment is commented out.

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
    """As the reader compares keys. In a user's own names, "P-1" is not "P_1"."""
    parts = ".".join(names).split(".")
    return ".".join(
        part.casefold() if above in _HOLDING_NAMES else key_spelling(part)
        for above, part in zip(["", *map(key_spelling, parts)], parts, strict=False)
    )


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
            is_inline = isinstance(table, InlineTable)
            table[section] = tomlkit.inline_table() if is_inline else tomlkit.table(depth < len(path) - 1)
        table = table[section]
    table[name or path[-1]] = value


def _delete(document: Any, spelling: str) -> None:
    for _, table, name in [entry for entry in _entries(document) if entry[0] == spelling]:
        item = table.item(name) if hasattr(table, "item") else table[name]
        if hasattr(item, "trivia") and item.trivia.comment and "\n" not in item.as_string():
            item.trivia.indent += "# "
        else:
            del table[name]
    for own, table, name in reversed(list(_entries(document))):
        is_empty = isinstance(section := table[name], MutableMapping) and not section
        if is_empty and spelling.startswith(own + ".") and "#" not in tomlkit.dumps(section):
            del table[name]
