"""`optdesign check`."""

from functools import partial

import optdesign
from optdesign.cli.options import AsJson, DesignPath, FlowUnit, Out, PipeSizes, Settings, StudyPath, read_study
from optdesign.cli.output import Output, exit_status


def command(
    study_path: StudyPath,
    design_path: DesignPath,
    settings: Settings = None,
    flow_unit: FlowUnit = None,
    pipe_sizes: PipeSizes = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Check a design against the design criteria, and price it.

    It shows the criteria that fail, the energy losses, and the pressure drop to each consumer.
    """
    from optdesign.inputs.studies.design_file import read_design
    from optdesign.reports.design import result_document

    study = read_study(study_path, settings, flow_unit=flow_unit, pipe_sizes=pipe_sizes)
    design = read_design(design_path, study)
    output = Output(as_json, out, [*study.origin.files, design_path])
    result = optdesign.evaluate(study, design)
    output.emit(result.to_dict(), partial(result_document, result), status=exit_status(result.status))
