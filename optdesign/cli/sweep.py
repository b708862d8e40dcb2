"""`optdesign sweep`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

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
from optdesign.cli.output import DONE, FAILED, INTERRUPTED, TIMED_OUT, Output
from optdesign.cli.progress import showing_progress
from optdesign.study.errors import InputError

if TYPE_CHECKING:
    from optdesign.exploration.sweep_result import SweepResult

_RUNS_FILE = "runs.csv"

Vary = Annotated[
    list[str] | None,
    typer.Option("--vary", metavar="KEY=VALUES", help="A study key and a list or a range. Repeat it for a grid."),
]
Scenarios = Annotated[
    list[str] | None,
    typer.Option("--scenario", metavar="NAME", help='One of the study\'s scenarios, or "base". Repeatable.'),
]


def command(
    study_path: StudyPath,
    vary: Vary = None,
    scenarios: Scenarios = None,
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
    """Run what-ifs, and show where the best design switches.

    \b
      --vary "economics.electricity_price=0.08,0.12,0.16 /kWh"
      --vary "demand.scale=70 to 130 % step 10"
      --vary "rules.max_velocity=6 to 12 m/s count 4"

    With no --vary, the study's scenarios are run. With --out, each search is saved as it ends, and the same
    command resumes a sweep that was stopped.
    """
    from optdesign.exploration.factors import read_factors
    from optdesign.exploration.sweep import input_files
    from optdesign.reports.what_if.sweep import runs_csv, sweep_document

    parts = [text.partition("=") for text in vary or ()]
    if bad := ["".join(part) for part in parts if not (part[0].strip() and part[1])]:
        raise InputError(*(f'--vary {text}: write it as "section.key=a,b,c".' for text in bad))
    study = read_study(study_path, settings, flow_unit=flow_unit, pipe_sizes=pipe_sizes)
    pairs = [(key.strip(), values) for key, _, values in parts]
    inputs = input_files(study, read_factors(pairs), scenarios)
    output = Output(as_json, out, [*inputs, *filter(None, [design])], [_RUNS_FILE])
    with showing_progress("Sweeping", verbose) as progress:
        result = optdesign.sweep(
            study,
            dict(pairs),
            design=design,
            scenarios=scenarios,
            gap=gap,
            time_limit=time_limit,
            scheduler=scheduler,
            workers=workers,
            out=out,
            progress=progress,
        )
    files = {_RUNS_FILE: runs_csv(result)} if out else {}
    output.emit(result.to_dict(), partial(sweep_document, result), files, _exit_status(result))


def _exit_status(result: "SweepResult") -> int:
    """To find that some runs have no design is a sweep's job, and no failure."""
    statuses = {run.status for run in result.runs}
    if result.interrupted:
        return FAILED if result.cluster_lost else INTERRUPTED
    if statuses & {"fail", "error"}:
        return FAILED
    return DONE if any(run.ok for run in result.runs) else TIMED_OUT if "timeout" in statuses else FAILED
