"""Swapping equipment, pipe sizes and the set pressure by hand."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nicegui import ui

from optdesign.app import by_hand
from optdesign.app.by_hand import part_of, swapped, with_count, with_part, with_size
from optdesign.app.views import fields
from optdesign.app.views.explore import verdicts
from optdesign.app.views.parts import box, card, named, text
from optdesign.app.views.tab import Tab
from optdesign.reports.design.wording import description
from optdesign.reports.display import Display
from optdesign.study.compressor import Compressor
from optdesign.study.design import Design
from optdesign.study.study import Study
from optdesign.study.units import UNITS, Kind, shown_unit

_ALL_PIPES = -1
_MOST_UNITS = 30


@dataclass(frozen=True)
class _Part:
    """The main station of the design in hand, or one of its zones."""

    tab: Tab
    zone: str = ""

    @property
    def design(self) -> Design | None:
        whole = self.tab.project.explorer.design
        return whole and part_of(whole, self.zone)

    def change(self, change: Callable[[Design], Design]) -> None:
        explorer = self.tab.project.explorer
        if explorer.design and self.design:
            explorer.choose(with_part(explorer.design, self.zone, change))

    def bind(self, element: Any, read: Callable[[Design], Any], change: Callable[[Design, Any], Design]) -> None:
        """Keep a field and something in the design the same."""

        def held() -> Any:
            return read(self.design) if self.design else None

        def on_change(value: Any) -> None:
            if value is not None and value != held():
                self.change(lambda design: change(design, value))

        element.props("outlined dense").on_value_change(lambda event: on_change(event.value))
        self.tab.watch(held, element.set_value)


def editor(tab: Tab, study: Study, display: Display) -> None:
    def supplies() -> dict[str, str] | None:
        design = tab.project.explorer.design
        return {name: zone.supply for name, zone in design.zones.items()} if design else None

    def draw(zones: dict[str, str] | None) -> None:
        for part in (_Part(tab, zone) for zone in ["", *(zones or ())]):
            if (design := part.design) is None:
                continue
            if zones:
                text(f'Zone "{part.zone}"' if part.zone else "Main station", tag="h3")
            with box("by-hand"):
                for table, catalog in by_hand.choices(study, design).items():
                    with box("stack tight"):
                        _equipment(part, table, catalog, display)
                with box("stack tight"):
                    has_pipes = study.pipes and not part.zone
                    text("Pressure and pipes" if has_pipes else "Pressure", "group")
                    _pressure(part, study)
                    if has_pipes:
                        _pipes(part, study, display)

    with card("Change your design by hand") as heading:
        with heading:
            verdicts.outcome(tab, display)
        tab.live(supplies, draw)


def _equipment(part: _Part, table: str, catalog: dict[str, Any], display: Display) -> None:
    singular = table.removesuffix("s")
    choices = {name: f"{name} · {description(item, display)}{_rating(item, display)}" for name, item in catalog.items()}

    def name_at(place: int, design: Design) -> str | None:
        return next(iter(list(getattr(design, table))[place:]), None)

    def rows(count: int) -> None:
        for place in range(count):
            name = partial(name_at, place)
            with box("bar unit"):
                number = named(ui.select(list(range(_MOST_UNITS + 1))), f"Count of {singular} {place + 1}")
                model = named(ui.select(choices, with_input=True), f"Model of {singular} {place + 1}").classes("grow")
            part.bind(model, name, partial(swap, name))
            part.bind(number, partial(count_of, name), partial(recount, name))

    def swap(name: Callable[[Design], Any], design: Design, new: str) -> Design:
        return swapped(design, table, name(design), new)

    def count_of(name: Callable[[Design], Any], design: Design) -> int | None:
        return getattr(design, table).get(name(design))

    def recount(name: Callable[[Design], Any], design: Design, count: int) -> Design:
        return with_count(design, table, name(design), count)

    def add(name: str) -> None:
        part.change(lambda design: with_count(design, table, name, getattr(design, table).get(name, 0) + 1))

    text(table.capitalize(), "group")
    part.tab.live(lambda: len(getattr(part.design, table, ())), rows, "stack tight")
    fields.adder(f"Add a {singular}", add, choices)


def _rating(item: Any, display: Display) -> str:
    rating_pag = item.highest_cut_out_pag if isinstance(item, Compressor) else item.max_pressure_pag
    return f", up to {display.text(rating_pag, Kind.GAUGE_PRESSURE)}" if math.isfinite(rating_pag) else ""


def _pressure(part: _Part, study: Study) -> None:
    name = shown_unit(Kind.GAUGE_PRESSURE, study.units)
    unit = UNITS[Kind.GAUGE_PRESSURE][name]
    field = ui.number("Set pressure", suffix=name, step=1 if study.units == "us" else 0.1).props("debounce=400")

    def held(design: Design) -> float:
        return round(unit.from_si(design.set_pressure_pag), 3)

    def changed(design: Design, number: float) -> Design:
        return replace(design, set_pressure_pag=unit.to_si(number)) if number > 0 else design

    part.bind(field, held, changed)
    field.on("blur", lambda: field.set_value(held(part.design)) if part.design else None)


def _pipes(part: _Part, study: Study, display: Display) -> None:
    """Those that the study does not fix. All can be sized at once if they are of one material."""
    free = [pipe for pipe in study.pipes if not pipe.size]
    choices = {_ALL_PIPES: "All pipes"} if len({pipe.material for pipe in free}) == 1 else {}
    choices |= {place: pipe.id for place, pipe in enumerate(free)}

    def size_field(place: int | None) -> None:
        pipes = free if place == _ALL_PIPES else [] if place is None else [free[place]]

        def size(design: Design) -> str | None:
            used = {found.size for pipe in pipes if (found := study.size_in(design, pipe))}
            return used.pop() if len(used) == 1 else None

        if pipes:
            sizes = {name: display.size(each) for name, each in study.catalogs.pipes[pipes[0].material].items()}
            field = ui.select(sizes, label="Size").classes("short")
            part.bind(field, size, lambda design, new: with_size(design, (pipe.id for pipe in pipes), new))

    with box("bar unit"):
        which = ui.select(
            choices, label="Pipe", value=next(iter(choices), None), with_input=True, on_change=part.tab.update
        )
        which.props("outlined dense").classes("grow")
        part.tab.live(lambda: which.value, size_field)
