"""The blocks of a report's document, as parts of a page."""

from collections.abc import Iterable
from functools import partial

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from nicegui import ui

from optdesign.reports.charts import Chart
from optdesign.reports.display import Display
from optdesign.reports.document import Block
from optdesign.reports.key_titles import without_keys
from optdesign.reports.plots import legend, plot

_LOADER = ChoiceLoader([PackageLoader("optdesign.app.views", "."), PackageLoader("optdesign.reports")])
_TEMPLATES = Environment(
    loader=_LOADER,
    autoescape=True,
    undefined=StrictUndefined,
    finalize=lambda value: without_keys(value) if type(value) is str else value,
)
_WIDTH_PX = 720


def show(blocks: Iterable[Block], display: Display) -> None:
    # The template escapes every text, and so does the canvas on which charts are drawn.
    markup = _TEMPLATES.get_template("blocks.html").render(
        blocks=[("Chart" if isinstance(block, Chart) else type(block).__name__, block) for block in blocks],
        display=display,
        legend=legend,
        plot=partial(plot, display=display, width=_WIDTH_PX),
        width=_WIDTH_PX,
    )
    ui.html(markup, sanitize=False).classes("blocks")
