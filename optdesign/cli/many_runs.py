"""The arguments that `sweep` and `risk` share."""

from pathlib import Path
from typing import Annotated

import typer

HeldDesign = Annotated[
    Path | None,
    typer.Option("--design", metavar="FILE", help="Use this design in every run, instead of finding the best."),
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, not on this machine.")
]
WorkerCount = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", min=1, help="How many local processes to use.  [default: one a core]"),
]
