"""`optdesign catalog`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from optdesign.cli import streams
from optdesign.cli.options import AsJson
from optdesign.cli.output import claim
from optdesign.inputs import bundled
from optdesign.reports.json_text import json_text
from optdesign.study.errors import InputError, suggestion

# The columns that fit in a terminal. The files have them all.
_SHOWN = {
    "compressors": ("id", "control", "capacity", "pressure", "power", "price"),
    "dryers": ("id", "capacity", "dew point", "pressure drop", "purge", "power", "price"),
    "filters": ("id", "capacity", "pressure drop", "price", "maintenance"),
    "receivers": ("id", "volume", "max pressure", "price"),
    "regulators": ("id", "capacity", "pressure drop", "max pressure", "price"),
    "pipes": ("material", "size", "inner diameter", "max pressure", "price"),
    "tools": ("tool", "flow"),
}
_OF_BOOSTERS = ("id", "capacity", "inlet pressure", "pressure", "power", "price")
_LISTED_UNDER = {"boosters": "compressors"}
_WORDS = ("id", "kind", "control", "material", "size", "tool")
_CAVEAT = (
    f"Prices are indicative, in {bundled.BUILTIN_CURRENCY}, and performance is generic: neither is a maker's data. "
    "--out DIR writes every column as CSV, to edit and to name under [catalogs] in a study."
)


def command(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help=f"One of {', '.join(_SHOWN)}. By default all of them.")
    ] = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Export as CSV into this folder, to edit.")
    ] = None,
) -> None:
    """Show or export a built-in catalog."""
    from optdesign.inputs.templates.examples import builtin_catalog

    catalogs = {name: builtin_catalog(name) for name in ([_known(kind)] if kind else _SHOWN)}
    if out:
        _export(list(catalogs), out)
    if as_json:
        records = {
            name: [dict(zip(header, map(_typed, header, row), strict=True)) for row in rows]
            for name, (header, rows) in catalogs.items()
        }
        streams.say(json_text(records))
    elif not out:
        _show(catalogs)


def _known(kind: str) -> str:
    name = kind.strip().casefold().removesuffix("s") + "s"
    name = _LISTED_UNDER.get(name, name)
    if name not in _SHOWN:
        raise InputError(f'no catalog "{kind}".{suggestion(kind, _SHOWN)}')
    return name


def _typed(heading: str, cell: str) -> Any:
    if heading in _WORDS or not cell:
        return cell or None
    return cell == "yes" if cell in ("yes", "no") else float(cell)


def _export(kinds: list[str], folder: Path) -> None:
    from optdesign.study.files import write_whole

    contents = {folder / f"{kind}.csv": (bundled.CATALOGS / f"{kind}.csv").read_bytes() for kind in kinds}
    claim(folder, [])
    # A file that differs is most likely an earlier export, with the user's own prices in it.
    if edited := [path for path, content in contents.items() if path.exists() and path.read_bytes() != content]:
        raise InputError(*(f"{path}: already there, and not overwritten. Choose another folder." for path in edited))
    for path, content in contents.items():
        if not path.exists():
            write_whole(path, content)
        streams.note(f"Wrote {path}\n")


def _cell(heading: str, cell: str) -> str:
    """The built-in sizes are DN, or else inches."""
    return f"{cell} in" if heading == "size" and not cell.startswith("DN") else cell


def _show(catalogs: dict[str, tuple[list[str], list[list[str]]]]) -> None:
    from optdesign.reports.display import Display
    from optdesign.reports.document import Column, Paragraph, Table
    from optdesign.reports.terminal import blocks_text
    from optdesign.study.units import Kind

    if len(catalogs) > 1:
        columns = [Column("Catalog"), Column("Rows", Kind.COUNT), Column("To see it")]
        tables = [Table("", columns, [(k, len(rows), f"optdesign catalog {k}") for k, (_, rows) in catalogs.items()])]
    else:
        ((kind, (header, rows)),) = catalogs.items()
        parts = [heading.removesuffix(")").partition(" (") for heading in header]
        kinds = dict.fromkeys(_WORDS, Kind.TEXT) | dict.fromkeys(("price", "maintenance"), Kind.MONEY)
        inlets = [index for index, (name, _, _) in enumerate(parts) if name == "inlet pressure"]
        boosters = [row for row in rows if any(row[index] for index in inlets)]

        def table(title: str, names: tuple[str, ...], rows: list[list[str]]) -> Table:
            shown = [(index, name, unit) for index, (name, _, unit) in enumerate(parts) if name in names]
            columns = [Column(name, kinds.get(name, Kind.NUMBER), unit=unit) for _, name, unit in shown]
            return Table(title, columns, [[_cell(name, row[index]) for index, name, _ in shown] for row in rows])

        tables = [table("", _SHOWN[kind], [row for row in rows if row not in boosters])]
        if boosters:
            tables.append(table("Boosters", _OF_BOOSTERS, boosters))
    caveat = [] if list(catalogs) == ["tools"] else [Paragraph(_CAVEAT, tone="muted")]
    display = Display(currency=bundled.BUILTIN_CURRENCY)
    streams.say(blocks_text([*tables, *caveat], display, streams.width(), streams.has_colour()))
