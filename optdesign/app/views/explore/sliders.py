"""The sliders and the switches."""

from itertools import groupby

from nicegui import ui

from optdesign.app.sliders import Slider, Switch, sliders, switches
from optdesign.app.views.parts import box, button, icon_button, named, set_class, text
from optdesign.app.views.tab import Tab
from optdesign.inputs.studies.keys import KEYS
from optdesign.study.study import Study
from optdesign.study.units import figure


class _Track(ui.slider):
    LOOPBACK = False  # the server's echo of an earlier position would pull the handle back


def panel(tab: Tab, study: Study) -> None:
    explorer = tab.project.explorer
    with box("bar head"):
        text("What if", "grow", "h2")
        reset = button("Reset", lambda: explorer.set(dict.fromkeys(explorer.settings))).props("dense")
        keep = button("Keep", lambda: tab.edit(lambda _: explorer.keep_settings())).props("dense")
        keep.props["title"] = "Make these values the study's own"
    for each in (reset, keep):
        tab.watch(lambda: bool(explorer.settings), each.set_enabled)
    for group, members in groupby(sliders(study), key=lambda slider: slider.group):
        with box("settings"):
            text(group, "group")
            for slider in members:
                _slider(tab, slider)
    with box("settings"):
        text("Design criteria", "group")
        for switch in switches(study):
            _switch(tab, switch)


def _slider(tab: Tab, slider: Slider) -> None:
    explorer = tab.project.explorer

    def reading(number: float) -> str:
        sign = "+" * (slider.low < 0 < number)
        return f"{sign}{figure(number, 4)} {slider.unit}".strip()

    def move(number: float) -> None:
        if (setting := slider.setting(number)) != explorer.settings.get(slider.key):
            explorer.set({slider.key: setting})

    def show(setting: str | None) -> None:
        if slider.setting(track.value) != setting:
            track.value = slider.position(setting)
        value.set_text(reading(slider.position(setting)))
        set_class(whole, "moved", setting)

    with box("setting") as whole:
        with box("bar"):
            text(slider.title, "grow", "span").props["title"] = KEYS[slider.key].help
            icon_button(f"Put {slider.title.lower()} back to {reading(slider.own)}", lambda: move(slider.own), "replay")
            value = text("", "reading", "span")
        start = slider.position(explorer.settings.get(slider.key))
        track = _Track(min=slider.low, max=slider.high, step=slider.step, value=start)
        named(track, slider.title).props("dense thumb-size=16px track-size=3px")
        track.style(f"--own: {100 * (slider.own - slider.low) / (slider.high - slider.low):.1f}%")
        track.on_value_change(lambda event: move(event.value))
    tab.watch(lambda: explorer.settings.get(slider.key), show)


def _switch(tab: Tab, switch: Switch) -> None:
    explorer = tab.project.explorer

    def move(is_on: bool) -> None:
        if (setting := switch.setting(is_on)) != explorer.settings.get(switch.key):
            explorer.set({switch.key: setting})

    def show(setting: str | None) -> None:
        toggle.value = switch.position(setting)
        set_class(whole, "moved", setting)

    with box("setting bar") as whole:
        toggle = ui.switch(switch.title, value=switch.position(explorer.settings.get(switch.key)))
        toggle.props("dense size=sm").classes("grow").on_value_change(lambda event: move(event.value))
        text(switch.on.replace("true", ""), "reading", "span")
        whole.props["title"] = KEYS[switch.key].help
    tab.watch(lambda: explorer.settings.get(switch.key), show)
