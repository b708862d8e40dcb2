"""`optdesign spec`."""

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
    PipeSizes,
    Settings,
    StudyPath,
    TimeLimit,
    Verbose,
    read_study,
)
from optdesign.cli.output import Output, claim, exit_status
from optdesign.cli.progress import showing_progress
from optdesign.reports.file_names import BID_FORM, SPECIFICATION
from optdesign.study.errors import InputError

Folder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Write into this folder, and with them the reference design's reports."),
]


def command(
    study_path: StudyPath,
    settings: Settings = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    verbose: Verbose = False,
    flow_unit: FlowUnit = None,
    pipe_sizes: PipeSizes = None,
    as_json: AsJson = False,
    out: Folder = None,
) -> None:
    """Write a specification and a bid form to send to vendors.

    They are specification.docx and bid-form.xlsx, by default in the current folder. Neither is overwritten once you
    have edited it. `optdesign bids` reads the forms that come back.
    """
    from optdesign.reports.design import result_document
    from optdesign.reports.tender.bid_form import form_bytes
    from optdesign.reports.tender.spec import specification
    from optdesign.reports.tender.spec_docx import docx_bytes, is_as_written
    from optdesign.reports.tender.spec_summary import blanks, summary
    from optdesign.study.files import write_whole

    study, folder = read_study(study_path, settings, flow_unit=flow_unit, pipe_sizes=pipe_sizes), out or Path()
    output = Output(as_json, out, study.origin.files)
    claim(folder, [SPECIFICATION, BID_FORM], study.origin.files)
    paths = [folder / SPECIFICATION, folder / BID_FORM]
    if edited := [path for path in paths if path.exists() and not is_as_written(path)]:
        raise InputError(
            *(f"{path} has been edited, and is not overwritten. Move it, or use --out." for path in edited)
        )
    with showing_progress("Searching", verbose) as progress:
        result = optdesign.solve(study, gap, time_limit, progress=progress)
    if result.evaluation is None:
        streams.note("There is no design to specify, so no specification or form is written.\n")
        output.emit(result.to_dict(), partial(result_document, result), status=exit_status(result.status))
    document = specification(result.evaluation)
    for path, content in zip(paths, (docx_bytes(document), form_bytes(result.evaluation)), strict=True):
        write_whole(path, content, study.origin.files)
    data = result.to_dict() | {"files": [path.name for path in paths], "to_fill_in": blanks(document)}
    output.emit(data, lambda: summary(result_document(result), document, paths))
