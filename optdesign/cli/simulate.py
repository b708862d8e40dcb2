"""`optdesign simulate`."""

from typing import Annotated

import typer

import optdesign
from optdesign.cli.options import AsJson, DesignPath, FlowUnit, Out, PipeSizes, Settings, StudyPath, read_study
from optdesign.cli.output import Output, exit_status
from optdesign.cli.progress import showing_progress

Trip = Annotated[
    bool, typer.Option("--trip", help="Trip the largest running compressor, at the design flow and at cut-in.")
]


def command(
    study_path: StudyPath,
    design_path: DesignPath,
    trip: Trip = False,
    settings: Settings = None,
    flow_unit: FlowUnit = None,
    pipe_sizes: PipeSizes = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Pressure and power over time.

    Runs a design through the study's profile or log and its timed events, or through a compressor's trip. Exits 1
    if the pressure falls further than rules.hold_drop or never recovers, and with rules.ride_through if a
    consumer dips below its need.
    """
    from optdesign.inputs.studies.design_file import read_design
    from optdesign.reports.simulation import simulation_document

    study = read_study(study_path, settings, flow_unit=flow_unit, pipe_sizes=pipe_sizes)
    design = read_design(design_path, study)
    output = Output(as_json, out, inputs=[*study.origin.files, design_path])
    with showing_progress("Simulating") as progress:
        simulation = optdesign.simulate(study, design, trip, progress=progress)
    output.emit(simulation.to_dict(), lambda: simulation_document(simulation), status=exit_status(simulation.status))
