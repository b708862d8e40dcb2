"""A document as `report.html`: one file, with no script, that fetches nothing."""

from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from optdesign import __version__
from optdesign.reports.charts import Chart
from optdesign.reports.display import Display, printable
from optdesign.reports.document import Block, Document
from optdesign.reports.plots import legend, plot

# A chart is drawn twice, since one that is merely shrunk cannot be read on a phone.
_CHART_WIDTHS = {"wide": 780, "narrow": 350}


def page_html(document: Document) -> str:
    display = Display.of(document.study)
    templates = Environment(
        loader=PackageLoader("optdesign.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    sections = [
        (section.title, blocks)
        for section in document.sections
        if (blocks := [block for block in section.filled if getattr(block, "page", True)])
    ]
    return templates.get_template("report.html").render(
        document=document,
        sections=sections,
        display=display,
        version=__version__,
        form=_form,
        legend=legend,
        plot=partial(plot, display=display),
        chart_widths=_CHART_WIDTHS,
    )


def _form(block: Block) -> str:
    return "Chart" if isinstance(block, Chart) else type(block).__name__
