"""The files of a run, as the commands write them."""

from collections.abc import Callable

from optdesign.app.project import Answer, Project
from optdesign.evaluation.result import Result
from optdesign.inputs.studies.design_file import design_toml
from optdesign.reports.file_names import BID_FORM, DESIGN, PAGE, RESULT, SPECIFICATION, WORKBOOK
from optdesign.reports.json_text import json_text
from optdesign.reports.page import page_html
from optdesign.reports.tender.bid_form import form_bytes
from optdesign.reports.tender.spec import specification
from optdesign.reports.tender.spec_docx import docx_bytes
from optdesign.reports.workbook import workbook_bytes


def answer_of(project: Project, run: str) -> Answer | None:
    """`run` is a command's name. That of "check" is the design in hand in Explore."""
    if run == "check":
        checked = project.explorer.checked
        return Answer(checked.result, checked.document, (run,)) if checked else None
    job = {"solve": project.solving, "audit": project.auditing, "bids": project.ranking}.get(run)
    return job.run.value if job else None


def files_of(answer: Answer) -> dict[str, Callable[[], str | bytes]]:
    """By name. Each is made only when it is asked for."""
    result = answer.result
    files: dict[str, Callable[[], str | bytes]] = {
        PAGE: lambda: page_html(answer.document),
        WORKBOOK: lambda: workbook_bytes(answer.document),
        RESULT: lambda: json_text(result.to_dict()),
    }
    if isinstance(result, Result) and (evaluation := result.evaluation):
        files[DESIGN] = lambda: design_toml(evaluation.design)
        if answer.arguments[0] == "solve":
            files[SPECIFICATION] = lambda: docx_bytes(specification(evaluation))
            files[BID_FORM] = lambda: form_bytes(evaluation)
    return files
