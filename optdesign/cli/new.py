"""`optdesign new`."""

import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from optdesign.cli import streams
from optdesign.inputs import bundled
from optdesign.study.errors import InputError

_UNITS = "si", "us"
_EXAMPLES = ", ".join(sorted(path.parent.name for path in bundled.STUDIES.glob("*/study.toml")))


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it. No file there is overwritten.")],
    example: Annotated[
        str | None,
        typer.Option("--example", metavar="NAME", help=f"One of {_EXAMPLES}. By default the machine plant."),
    ] = None,
    workbook: Annotated[
        bool, typer.Option("--workbook", help="Write one Excel workbook, in place of TOML and CSV files.")
    ] = False,
    units: Annotated[
        str | None,
        typer.Option(
            "--units",
            metavar="si|us",
            help="The workbook's units. Without it you are asked, and a script gets the example's own.",
        ),
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option("--from", metavar="EXPORT.json", help="A compressed-air assessment that MEASUR exported."),
    ] = None,
    assessment: Annotated[
        str | None, typer.Option("--assessment", metavar="NAME", help="Which one, if the export holds several.")
    ] = None,
) -> None:
    """Start a study from an example, or from a MEASUR assessment."""
    if export is None and assessment is not None:
        raise InputError("--assessment chooses from an export. Give that with --from EXPORT.json.")
    if units is not None and not workbook:
        raise InputError("--units sets the units of a workbook. Add --workbook, or leave it out.")
    if export is None:
        _from_example(folder, example, workbook, _chosen_units(units) if workbook else None)
    elif example or workbook:
        raise InputError("--from writes the export's own plant, as TOML and CSV. Leave out --example and --workbook.")
    else:
        _from_export(folder, export, assessment)


def _chosen_units(given: str | None) -> str | None:
    if given is not None:
        if given.lower() not in _UNITS:
            raise InputError(f'--units: no units "{given}". Give si or us.')
        return given.lower()
    while streams.is_interactive():
        streams.say("Units: SI (bar, m³/min, m) or US (psi, cfm, ft)? Type si or us: ")
        if not (answer := sys.stdin.readline()):
            raise InputError("no units were chosen. Give --units si or --units us.")
        if answer.strip().lower() in _UNITS:
            return answer.strip().lower()
    return None


def _from_export(folder: Path, export: Path, assessment: str | None) -> None:
    from optdesign.inputs.measur.conversion import write_study

    written, notes = write_study(folder, export, assessment)
    wrapper = textwrap.TextWrapper(streams.width(), "- ", "  ", break_on_hyphens=False)
    streams.say(
        "".join(f"Wrote {path}\n" for path in written)
        + f"\nWhat is assumed, or not carried over (also at the top of {written[0].name}):\n"
        + "".join(f"{wrapper.fill(note)}\n" for note in notes)
        + f"\nCheck these, and then:\n  optdesign audit {_as_typed(folder)}\n"
    )


def _from_example(folder: Path, example: str | None, workbook: bool, units: str | None) -> None:
    from optdesign.inputs.templates.examples import write_example

    written = write_example(folder, example, workbook, units)
    command = "audit" if example == "metal-shop" else "solve"
    streams.say(
        "".join(f"Wrote {path}\n" for path in written)
        + f"\nPut your own plant into {'it' if workbook else 'them'}, or try the example as it is:\n"
        + f"  optdesign {command} {_as_typed(written[0] if workbook else folder)} --out results\n"
    )


def _as_typed(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)
