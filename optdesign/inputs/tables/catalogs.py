"""What can be bought: the built-in catalogs and the user's own."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from optdesign.inputs import bundled
from optdesign.inputs.cache import cached
from optdesign.inputs.cells.files import File, Source, open_file
from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.tables.equipment import FORMS, ITEMS, read_item
from optdesign.inputs.tables.reader import Row, form_of, read_table, refuse_repeats
from optdesign.inputs.text.names import folded, natural
from optdesign.inputs.text.sizes import same_size
from optdesign.inputs.text.unit_names import find_unit
from optdesign.inputs.text.values import Basis
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import PipeSize
from optdesign.study.fields import declare
from optdesign.study.study import Catalogs
from optdesign.study.units import Kind, figure, quantity_text

_BUILTIN_LABEL = "built-in "


def _tables(key: str) -> Any:
    return declare(key, Kind.TABLE, 'A table, or a list of tables in which "builtin" may stand', bundled.BUILTIN)


@dataclass(frozen=True, kw_only=True)
class CatalogKeys:
    """`[catalogs]`."""

    compressors: str = _tables("compressors")
    dryers: str = _tables("dryers")
    filters: str = _tables("filters")
    receivers: str = _tables("receivers")
    regulators: str = _tables("regulators")
    pipes: str = _tables("pipes")


@dataclass(frozen=True, kw_only=True)
class Tool:
    tool: str = declare("tool", Kind.TEXT, "The name that consumers use")
    flow_m3_s: float = declare("flow", Kind.FLOW, "Free air while it works", at_least=0)


def builtin_file(kind: str) -> File:
    return replace(open_file(f"{kind}.csv", bundled.CATALOGS), label=_BUILTIN_LABEL + kind)


def read_tools(basis: Basis, findings: Findings) -> dict[str, float]:
    """The free air of each built-in tool."""
    table = read_table(builtin_file("tools"), form_of("tools", Tool), basis, findings)
    return {tool.tool: tool.flow_m3_s for row in table.rows if (tool := row.read(Tool))}


def read_catalogs(files: Mapping[str, tuple[Source, ...]], basis: Basis, findings: Findings) -> tuple[Catalogs, str]:
    """The catalogs from the files of each kind, and a digest of what they hold."""
    read = {kind: cached(_merged, kind, files[kind], basis, findings=findings) for kind in ITEMS}
    items = {kind: dict(catalog) for kind, (catalog, _) in read.items()}
    items["pipes"] = {material: dict(sizes) for material, sizes in items["pipes"].items()}
    return Catalogs(**items), "".join(digest for _, digest in read.values())


def _is_builtin(file: Source) -> bool:
    is_bundled = isinstance(file, File) and file.path.parent == bundled.CATALOGS.resolve()
    return is_bundled and file.label.startswith(_BUILTIN_LABEL)


def _merged(kind: str, files: tuple[Source, ...], basis: Basis, findings: Findings) -> tuple[dict[str, Any], str]:
    # Pipe sizes are kept by material, and told apart by `same_size`.
    kept: dict[str, list[tuple[Any, Source]]] = {}
    for file in sorted(dict.fromkeys(files), key=lambda file: not _is_builtin(file)):
        replaced = []
        for place, item in cached(_items, kind, file, basis, findings=findings):
            is_pipe = isinstance(item, PipeSize)
            name = f"{item.material} {item.size}" if is_pipe else item.id
            like = kept.setdefault(folded(item.material if is_pipe else item.id), [])
            for earlier in [pair for pair in like if not is_pipe or same_size(pair[0].size, item.size)]:
                like.remove(earlier)
                if _is_builtin(earlier[1]):
                    replaced.append(name)
                else:
                    findings.error(place, f"{quoted(name)} is already in {earlier[1].label}. Rename or delete one.")
            like.append((item, file))
        if replaced:
            findings.warn(file.label, f"these replace the built-in rows: {listed(sorted(replaced, key=natural))}.")
    catalog: dict[str, Any] = {}
    for like in kept.values():
        items = [item for item, _ in like]
        if kind == "pipes":
            material = min((size.material for size in items), key=lambda name: (name != name.lower(), name))
            items.sort(key=lambda size: (size.inner_diameter_m, size.size))
            catalog[material] = {size.size: replace(size, material=material) for size in items}
        else:
            catalog[items[0].id] = items[0]
    catalog = {name: catalog[name] for name in sorted(catalog, key=natural)}
    return catalog, hashlib.sha256(repr(catalog).encode()).hexdigest()


def _items(kind: str, file: Source, basis: Basis, findings: Findings) -> list[tuple[str, Any]]:
    """Each good row, with its place."""
    table = read_table(file, FORMS[kind], basis, findings)
    read = [(row, item) for row in table.rows if (item := read_item(row, ITEMS[kind]))]
    if kind == "compressors":
        read = _by_pressure(read, file.label, findings)
    if kind != "pipes":
        refuse_repeats(((row, item.id) for row, item in read), "id")
    if not table.rows and not findings.errors:
        findings.warn(file.label, "the table has no rows.")
    rate = 1.0
    if _is_builtin(file):
        # The built-in rows are ours, and not the user's to check.
        findings.warnings.clear()
        read = [(row, item if kind == "pipes" else replace(item, is_builtin=True)) for row, item in read]
        rate = basis.exchange_rate(
            bundled.BUILTIN_CURRENCY, "Built-in catalogs", findings if kind != "regulators" else Findings()
        )
    return [(row.place(), _exchanged(item, rate)) for row, item in read if row.ok]


def _by_pressure(read: list[tuple[Row, Compressor]], label: str, findings: Findings) -> list[tuple[Row, Any]]:
    """A brochure lists one model at several pressures. Each is a variant to be ordered, so each gets its own id."""
    pressures_pag: dict[str, set[float]] = {}
    for _, unit in read:
        pressures_pag.setdefault(folded(unit.id), set()).add(unit.pressure_pag)
    ids = {
        row.number: f"{unit.id} at {_pressure_text(row, unit.pressure_pag)}"
        for row, unit in read
        if len(pressures_pag[folded(unit.id)]) > 1
    }
    if ids:
        names = listed(sorted(ids.values(), key=natural), 4)
        findings.warn(label, f"a model listed at several pressures is one variant for each: {names}.")
    return [(row, replace(unit, id=ids[row.number]) if row.number in ids else unit) for row, unit in read]


def _pressure_text(row: Row, pressure_pag: float) -> str:
    """In the row's own unit, so that an id does not change with the study's."""
    meaning = find_unit(row.quantities["pressure"].unit, Kind.GAUGE_PRESSURE)
    if meaning and meaning.kind is Kind.GAUGE_PRESSURE:
        return f"{figure(meaning.unit.from_si(pressure_pag), 4)} {meaning.name}"
    return quantity_text(pressure_pag, Kind.GAUGE_PRESSURE)


def _exchanged(item: Any, rate: float) -> Any:
    prices = {name: getattr(item, name, None) for name in ("price", "price_per_m", "maintenance")}
    return item if rate == 1 else replace(item, **{name: price * rate for name, price in prices.items() if price})
