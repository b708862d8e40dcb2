"""The design in hand beside the optimum, and its margins."""

from optdesign.app.explorer import Checked, Found
from optdesign.app.jobs import Run
from optdesign.app.views.parts import box, button, card, notice, progress, show_blocks, text
from optdesign.app.views.tab import Tab
from optdesign.evaluation.checks import Check
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.exploration.wording import cost_difference, design_changes, station_text
from optdesign.reports.design import headline, rules
from optdesign.reports.design.wording import gap_text, rule_title
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Value
from optdesign.reports.key_titles import without_keys
from optdesign.study.units import Kind

_FULL_BAR = 0.5
"""The margin that fills a bar."""
_MOST_MARGINS, _MOST_FAILURES = 9, 3


def in_hand(tab: Tab, display: Display) -> None:
    explorer = tab.project.explorer

    def draw(state: tuple[Checked | None, tuple[str, ...]]) -> None:
        checked, problems = state
        if problems:
            return notice(problems, "bad")
        if checked is None or not (evaluation := checked.result.evaluation):
            return notice(["The first design that is found stays here, and is re-checked as the sliders move."], "")
        change = evaluation.cost.total - checked.at_own_values.cost["total"]
        _figures(evaluation, display, f"{signed(change, display)} with these values" if round(change) else "")
        text(verdict(checked.result), f"chip {'good' if checked.result.ok else 'bad'}").props("role=status")
        failures = _tightest(evaluation.failures)
        for check in failures[:_MOST_FAILURES]:  # more would push the chart about as a slider moves
            text(typeset(f"{rule_title(check.rule)}: {check.text(display.shown)}."), "small")
        if rest := [rule_title(check.rule).lower() for check in failures[_MOST_FAILURES:]]:
            text(f"It also fails on {', '.join(rest)}.", "small")
        for warning in checked.document.warnings[:1] if checked.result.ok else ():
            text(without_keys(warning), "muted small")
        return notice([*checked.notes, *checked.document.advisories], "warn")

    with card("Your design", "mine") as heading:
        with heading:
            pin = button("Pin", explorer.pin, "push_pin").props("dense")
            tab.watch(lambda: explorer.can_pin, pin.set_enabled)
        tab.live(lambda: (explorer.checked, explorer.check.run.problems), draw, "stack tight")


def optimum(tab: Tab, display: Display) -> None:
    explorer = tab.project.explorer

    def best() -> Result | None:
        return found.best if (found := explorer.search.run.value) else None

    def draw(state: tuple[Result | None, bool, Checked | None]) -> None:
        result, is_stale, checked = state
        if result is None:
            return notice(["The best design for these values follows here."], "")
        with box("stack tight" + " stale" * is_stale):
            if result.evaluation is None:
                text(headline.verdict(result, display), "chip bad")
                return show_blocks(rules.conflicts(result).on_page, display)
            proof = f"gap {gap_text(result.gap)}" if result.gap is not None else "no bound"
            _figures(
                result.evaluation,
                display,
                f"optimal, {proof}" if result.status == "optimal" else f"not proven, {proof}",
            )
            if checked and not is_stale and checked.result.study.origin.digest == result.study.origin.digest:
                _difference(checked.result, result, display)
                notice([each for each in result.advisories if each not in checked.result.advisories], "warn")
        return None

    def is_other() -> bool:
        found: Found | None = explorer.search.run.fresh
        return bool(found and found.best.design and not explorer.holds(found.best.design))

    def use() -> None:
        if (result := best()) and result.design:
            explorer.choose(result.design)

    def searching(run: Run[Found]) -> None:
        notice(run.problems, "bad")
        if not run.fresh:
            progress(run, display, "Searching")

    with card("Best design for these values", "best") as heading:
        with heading:
            tab.watch(is_other, button("Use it", use, "west").props("dense").set_enabled)
        tab.live(lambda: (best(), explorer.search.run.is_stale, explorer.checked), draw, "stack tight")
        tab.live(lambda: explorer.search.run, searching)


def outcome(tab: Tab, display: Display) -> None:
    """The design in hand in one line, for where its card has scrolled out of sight."""
    explorer = tab.project.explorer

    def draw(state: tuple[Checked | None, tuple[str, ...]]) -> None:
        checked, problems = state
        if problems:
            text(problems[0], "bad")
        elif checked:
            text(display.text(checked.result.cost["total"], Kind.MONEY), "strong")
            text(verdict(checked.result), f"chip {'good' if checked.result.ok else 'bad'}")

    tab.live(lambda: (explorer.checked, explorer.check.run.problems), draw, "bar outcome")


def margins(tab: Tab, display: Display) -> None:
    def draw(checked: Checked | None) -> None:
        checks = checked.result.evaluation.checks if checked and checked.result.evaluation else []
        shown = [check for check in checks if not check.ok or (check.limit and not check.is_stepped)]
        for check in _tightest(shown)[:_MOST_MARGINS]:
            with box(f"margin {'bad' if not check.ok else 'warn' if check.is_tight else ''}") as line:
                text(rule_title(check.rule), tag="span")
                with box("gauge"):
                    box("").style(f"width: {100 * min(abs(check.margin) / _FULL_BAR, 1):.0f}%")
                share = display.value(Value(check.margin, Kind.RATIO, decimals=1)).text
                text("fails" if check.is_stepped or not check.limit else share, "number", "span")
            line.props["title"] = typeset(check.text(display.shown))

    with card("Design margins"):
        tab.live(lambda: tab.project.explorer.checked, draw, "margins")
        text("Room to spare in your design, as a share of each limit.", "muted small")


def verdict(result: Result) -> str:
    failing = len({check.rule for check in result.evaluation.failures}) if result.evaluation else 0
    return f"Fails {failing} {'criterion' if failing == 1 else 'criteria'}" if failing else "Meets all design criteria"


def signed(money: float, display: Display) -> str:
    return f"{'+' if money > 0 else '−'}{display.about(abs(money), Kind.MONEY)}"


def _tightest(checks: list[Check]) -> list[Check]:
    """One for each rule, whatever the zone, and the least margin first."""
    worst: dict[str, Check] = {}
    for check in sorted(checks, key=lambda check: check.margin):
        worst.setdefault(check.rule, check)
    return list(worst.values())


def _figures(evaluation: Evaluated, display: Display, note: str) -> None:
    cost = evaluation.cost
    with box("total"):
        shown = display.value(Value(cost.total, Kind.MONEY))
        text(shown.text.removesuffix(shown.unit).strip(), "figure", "span")
        text(f"{shown.unit} life-cycle cost", "muted", "span")
        text(note, "aside", "span")
    text(station_text(evaluation.design), "station")
    pressures_pag = [part.design.set_pressure_pag for part in evaluation.parts]
    with box("minor", "dl"):
        for title, value in (
            ("Investment", display.about(cost.investment, Kind.MONEY)),
            ("Running cost a year", display.about(float(cost.running_by_year[0]), Kind.MONEY)),
            ("Set pressure", ", ".join(display.text(each, Kind.GAUGE_PRESSURE) for each in pressures_pag)),
        ):
            with box(""):
                text(title, tag="dt")
                text(value, tag="dd")


def _difference(mine: Result, best: Result, display: Display) -> None:
    """What changed, and why."""
    assert mine.evaluation and best.evaluation
    changes = design_changes(mine.evaluation.design, best.evaluation.design, (mine.study, best.study))
    extra = best.evaluation.cost.total - mine.evaluation.cost.total
    if not changes:
        text("Your design is the best" + " found" * (best.status != "optimal"), "chip good")
        return
    amount = display.about(abs(extra), Kind.MONEY)
    if not mine.ok:
        text(f"Meets all design criteria, for {amount} {'more' if extra > 0 else 'less'}", "chip accent")
    elif len(mine.evaluation.parts) > best.study.rules.max_pressure_zones:
        text("Your design has more pressure zones than are allowed here", "chip accent")
    elif mine.evaluation.cost.total < (best.lower_bound or 0.0) - 1:
        text(f"Your design costs {amount} less, and is not among those searched", "chip good")
    else:
        text(f"Saves {amount}" if extra < 0 else "Your design is as good", f"chip {'accent' if extra < 0 else 'good'}")
    with box("changes", "ul"):
        for change in changes:
            text(typeset(change), tag="li")
    text(cost_difference(best.evaluation, mine.evaluation), "small")
