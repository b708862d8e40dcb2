"""`optdesign solve`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import optdesign
from optdesign.cli import streams
from optdesign.cli.options import (
    DEFAULT_GAP,
    DEFAULT_TIME_LIMIT,
    AsJson,
    FlowUnit,
    Gap,
    Out,
    PipeSizes,
    Settings,
    StudyPath,
    TimeLimit,
    Verbose,
    read_study,
)
from optdesign.cli.output import Output, claim, exit_status
from optdesign.cli.progress import showing_progress
from optdesign.reports.file_names import DESIGN
from optdesign.study.errors import InputError
from optdesign.study.files import model_suffix

Alternatives = Annotated[
    int,
    typer.Option(
        "--alternatives",
        metavar="N",
        min=0,
        show_default=False,
        help="Also find the N next-best designs with other compressors. Implies --explain.",
    ),
]
Explain = Annotated[
    bool,
    typer.Option(
        "--explain", help="Also price each criterion, a conventional design, and investment against running cost."
    ),
]
ModelFile = Annotated[
    Path | None,
    typer.Option("--write-model", metavar="FILE", help="Write the mixed-integer model, as an .lp or .mps file."),
]


def command(
    study_path: StudyPath,
    settings: Settings = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    alternatives: Alternatives = 0,
    explain: Explain = False,
    model_file: ModelFile = None,
    verbose: Verbose = False,
    flow_unit: FlowUnit = None,
    pipe_sizes: PipeSizes = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Find the design of least life-cycle cost.

    Ctrl-C stops the search and keeps the best design so far. With --out, the design is written as design.toml.
    """
    from optdesign.inputs.studies.design_file import design_toml
    from optdesign.reports.design import result_document

    study = read_study(study_path, settings, flow_unit=flow_unit, pipe_sizes=pipe_sizes)
    output = Output(as_json, out, study.origin.files, [DESIGN])
    if model_file:
        model_suffix(model_file)
        claim(model_file.parent, [model_file.name], study.origin.files)
    explain = explain or alternatives > 0
    with showing_progress("Searching", verbose) as progress:
        result = optdesign.solve(study, gap, time_limit, alternatives=alternatives, explain=explain, progress=progress)
    if model_file:
        try:
            result.write_model(model_file)
        except InputError as error:  # the result itself must not be lost
            streams.note(f"{error}\n")
    if out and not result.design and (out / DESIGN).exists():
        streams.note(f"{out / DESIGN} is left from an earlier run. This one found no design.\n")
    files = {DESIGN: design_toml(result.design)} if result.design else {}
    output.emit(result.to_dict(), partial(result_document, result), files, exit_status(result.status))
