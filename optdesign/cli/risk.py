"""`optdesign risk`."""

from functools import partial
from typing import Annotated

import typer

import optdesign
from optdesign.cli.many_runs import HeldDesign, Scheduler, WorkerCount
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
from optdesign.cli.output import Output, exit_status
from optdesign.cli.progress import showing_progress

_DESIGN_FILE = "least-regret.toml"

Samples = Annotated[int, typer.Option("--samples", metavar="N", help="How many sets of inputs to draw.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The same seed draws the same samples.")]


def command(
    study_path: StudyPath,
    samples: Samples = 256,
    seed: Seed = 0,
    design: HeldDesign = None,
    settings: Settings = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    scheduler: Scheduler = None,
    workers: WorkerCount = None,
    verbose: Verbose = False,
    flow_unit: FlowUnit = None,
    pipe_sizes: PipeSizes = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Show how uncertain inputs move a design's cost and design margins.

    \b
    Give each input its low and high, or its low, likeliest and high:
      [uncertainty]
      economics.electricity_price = ["0.08 /kWh", "0.20 /kWh"]
      demand.scale = ["85 %", "100 %", "120 %"]

    With --out, the most robust design is written as least-regret.toml.
    """
    from optdesign.inputs.studies.design_file import design_toml
    from optdesign.reports.what_if.risk import risk_document

    study = read_study(study_path, settings, flow_unit=flow_unit, pipe_sizes=pipe_sizes)
    output = Output(as_json, out, [*study.origin.files, *filter(None, [design])], [_DESIGN_FILE])
    with showing_progress("Calculating the risk", verbose) as progress:
        result = optdesign.risk(
            study,
            samples,
            seed,
            design=design,
            gap=gap,
            time_limit=time_limit,
            scheduler=scheduler,
            workers=workers,
            out=out,
            progress=progress,
        )
    files = {_DESIGN_FILE: design_toml(result.least_regret)} if result.least_regret else {}
    output.emit(result.to_dict(), partial(risk_document, result), files, exit_status(result.base.status))
