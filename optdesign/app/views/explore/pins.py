"""The pinned designs beside the one in hand, all under the sliders' values."""

from collections.abc import Callable, Iterator
from functools import partial

from optdesign.app.explorer import Checked
from optdesign.app.views.explore.verdicts import signed, verdict
from optdesign.app.views.parts import box, card, icon_button, named, text
from optdesign.app.views.tab import Tab
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.exploration.wording import design_changes, station_text
from optdesign.reports.design.wording import rule_title
from optdesign.reports.display import Display, typeset
from optdesign.study.errors import InputError
from optdesign.study.units import Kind


def comparison(tab: Tab, display: Display) -> None:
    explorer = tab.project.explorer

    def draw(checked: Checked | None) -> None:
        if checked is None or not checked.pinned or not (mine := checked.result.evaluation):
            return
        columns: dict[str, Result | InputError] = {"Your design": checked.result, **checked.pinned}
        with card("Side by side"), box("scroller"), named(box("compare", "table"), "Side by side"):
            with box("", "tr"):
                box("", "td")
                for name, result in columns.items():
                    with box("", "th").props("scope=col"), box("bar"):
                        text(name, tag="span")
                        if name in checked.pinned:
                            if isinstance(result, Result) and result.design:
                                icon_button(f"Use {name}", partial(explorer.choose, result.design), "west")
                            icon_button(f"Remove {name}", partial(explorer.unpin, name), "close")
            with box("", "tr"):
                text("Design criteria", tag="th").props("scope=row")
                for result in columns.values():
                    if isinstance(result, Result):
                        text(verdict(result), "good" if result.ok else "bad", "td")
                    else:
                        text(f"It no longer fits the study. {result}", "bad", "td")
            for title, cell in _rows(mine, display):
                with box("", "tr"):
                    text(title, tag="th").props("scope=row")
                    for result in columns.values():
                        evaluation = result.evaluation if isinstance(result, Result) else None
                        text(cell(evaluation) if evaluation else "", tag="td")

    tab.live(lambda: explorer.checked, draw)


def _rows(mine: Evaluated, display: Display) -> Iterator[tuple[str, Callable[[Evaluated], str]]]:
    def total(other: Evaluated) -> str:
        extra = other.cost.total - mine.cost.total
        return display.text(other.cost.total, Kind.MONEY) + f" ({signed(extra, display)})" * bool(round(extra))

    def changes(other: Evaluated) -> str:
        return typeset("; ".join(design_changes(mine.design, other.design, (mine.study, other.study)))) or "–"

    yield "Life-cycle cost", total
    yield "Investment", lambda each: display.text(each.cost.investment, Kind.MONEY)
    yield "Running cost a year", lambda each: display.text(float(each.cost.running_by_year[0]), Kind.MONEY)
    yield "Compressors", lambda each: station_text(each.design)
    yield "Fails on", lambda each: ", ".join(dict.fromkeys(rule_title(check.rule) for check in each.failures)) or "–"
    yield "Differs from yours", changes
