"""`optdesign audit`."""

from functools import partial

import optdesign
from optdesign.cli.options import (
    AsJson,
    FlowUnit,
    Out,
    PipeSizes,
    RetrofitGap,
    Settings,
    StudyPath,
    TimeLimit,
    Verbose,
    read_study,
)
from optdesign.cli.output import Output
from optdesign.cli.progress import showing_progress


def command(
    study_path: StudyPath,
    settings: Settings = None,
    gap: RetrofitGap = 0.005,
    time_limit: TimeLimit = 10.0,
    verbose: Verbose = False,
    flow_unit: FlowUnit = None,
    pipe_sizes: PipeSizes = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Audit a running plant, and rank its savings.

    It gives the baseline of the study's existing plant, what each measure saves, and the best package of them. With
    no measures stated, it proposes the usual ones. Exits 0 when the audit is made, whatever criteria the plant fails.
    """
    from optdesign.reports.audit import audit_document

    study = read_study(study_path, settings, flow_unit=flow_unit, pipe_sizes=pipe_sizes)
    output = Output(as_json, out, study.origin.files)
    with showing_progress("Auditing", verbose) as progress:
        audit = optdesign.audit(study, gap=gap, time_limit=time_limit, progress=progress)
    output.emit(audit.to_dict(), partial(audit_document, audit))
