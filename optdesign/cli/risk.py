"""`optdesign risk`."""

from functools import partial
from typing import Annotated

import typer

from optdesign.cli.many_runs import HeldDesign, Scheduler, WorkerCount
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
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Show how uncertain inputs move a design's cost and rules.

    \b
    Give each input its low and high, or its low, likeliest and high:
      [uncertainty]
      economics.electricity_price = ["0.08 /kWh", "0.20 /kWh"]
      demand.scale = ["85 %", "100 %", "120 %"]

    With --out, the design of least regret is written as least-regret.toml.
    """
    from optdesign.exploration.risk import risk
    from optdesign.inputs.studies.design_file import design_toml
    from optdesign.reports.what_if.risk import risk_document

    study = read_study(study_path, settings)
    output = Output(as_json, out, [*study.origin.files, *filter(None, [design])], [_DESIGN_FILE])
    with Progress("Weighing the risk") as progress:
        result = risk(study, samples, seed, design, gap, time_limit, scheduler, workers, out, progress.count)
    files = {_DESIGN_FILE: design_toml(result.least_regret)} if result.least_regret else {}
    output.emit(result.to_dict(), partial(risk_document, result), files, exit_status(result.base.status))
