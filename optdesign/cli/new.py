"""`optdesign new`."""

from pathlib import Path
from typing import Annotated

import typer

from optdesign.cli import streams
from optdesign.inputs import bundled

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
) -> None:
    """Start a study from an example."""
    from optdesign.inputs.templates.examples import write_example

    written = write_example(folder, example, workbook)
    study = str(written[0] if workbook else folder)
    streams.say(
        "".join(f"Wrote {path}\n" for path in written)
        + f"\nPut your own plant into {'it' if workbook else 'them'}, or try the example as it is:\n"
        + "  optdesign solve {} --out results\n".format(f'"{study}"' if " " in study else study)
    )
