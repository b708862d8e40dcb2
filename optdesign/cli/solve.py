"""`optdesign solve`."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from optdesign.cli import streams
from optdesign.cli.options import (
    DEFAULT_GAP,
    DEFAULT_TIME_LIMIT,
    AsJson,
    Gap,
    Out,
    Settings,
    StudyPath,
    TimeLimit,
    read_study,
)
from optdesign.cli.output import Output, exit_status
from optdesign.cli.progress import Progress

if TYPE_CHECKING:
    from optdesign.evaluation.result import Result

_DESIGN_FILE = "design.toml"
_MOST_ALTERNATIVES = 50

Alternatives = Annotated[
    int,
    typer.Option(
        "--alternatives",
        metavar="N",
        min=0,
        max=_MOST_ALTERNATIVES,
        show_default=False,
        help="Also find the N next-best designs with other compressors. Implies --explain.",
    ),
]
Explain = Annotated[
    bool,
    typer.Option("--explain", help="Also price each rule, a conventional design, and investment against running cost."),
]


def command(
    study_path: StudyPath,
    settings: Settings = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    alternatives: Alternatives = 0,
    explain: Explain = False,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Find the design of least life-cycle cost.

    Ctrl-C stops the search and keeps the best design so far. With --out, the design is written as design.toml.
    """
    from optdesign.inputs.design_file import design_toml
    from optdesign.reports.design import result_document

    study = read_study(study_path, settings)
    output = Output(as_json, out, study.origin.files, [_DESIGN_FILE])
    with Progress("Searching") as progress:
        from optdesign.optimisation.search import optimise

        result = optimise(study, gap, time_limit, progress=progress.bounds)
    if result.design and (alternatives or explain):
        result = _compared(result, alternatives, gap, time_limit)
    if out and not result.design and (out / _DESIGN_FILE).exists():
        streams.note(f"{out / _DESIGN_FILE} is left from an earlier run. This one found no design.\n")
    files = {_DESIGN_FILE: design_toml(result.design)} if result.design else {}
    output.emit(result.to_dict(), partial(result_document, result), files, exit_status(result.status))


def _compared(result: "Result", alternatives: int, gap: float, time_limit: float) -> "Result":
    from optdesign.exploration.compare import compare

    try:
        with Progress("Comparing with other designs"):
            return compare(result, alternatives, True, gap, time_limit)
    except KeyboardInterrupt:
        return replace(result, notes=(*result.notes, "The comparison with other designs was interrupted."))
