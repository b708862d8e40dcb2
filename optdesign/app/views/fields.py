"""Form fields, made from the declarations of the keys."""

from collections.abc import Callable, Iterable
from typing import Any

from nicegui import ui

from optdesign.app.field_text import as_stated, as_text
from optdesign.app.problems import at_key
from optdesign.app.views.parts import box, set_class
from optdesign.app.views.tab import Tab
from optdesign.inputs.studies.keys import KEYS
from optdesign.inputs.templates.reference import default_text
from optdesign.inputs.templates.unit_systems import typed_unit
from optdesign.reports.display import Display
from optdesign.study.fields import Spec
from optdesign.study.units import Kind

_LOOK = "outlined dense stack-label no-error-icon"


def study_keys(tab: Tab, keys: Iterable[str]) -> None:
    with box("fields"):
        for key in keys:
            materials = list(tab.editor.catalogs().pipes) if key == "network.material" else None
            study_key(tab, tuple(key.split(".")), KEYS[key], materials)


def study_key(tab: Tab, path: tuple[str, ...], spec: Spec, choices: list[str] | None = None) -> None:
    key = ".".join(path)
    field(tab, spec, key, lambda: tab.editor.stated.get(key), lambda value: tab.editor.set_keys({path: value}), choices)


def field(
    tab: Tab,
    spec: Spec,
    key: str,
    read: Callable[[], Any],
    write: Callable[[Any], None],
    choices: list[str] | None = None,
) -> None:
    """It shows a value as the file has it. Empty means the default. `key` is how messages name it."""
    label = spec.title
    choices = ["true", "false"] if spec.kind is Kind.FLAG else choices or list(spec.choices * (spec.kind is Kind.TEXT))
    # A text that is set later reaches the browser later, and could wipe what has been typed by then.
    written = as_text(read(), spec)
    element = ui.select([], label=label, clearable=True) if choices else ui.input(label, value=written)
    element.props(_LOOK).props["hint"] = spec.help

    def show(value: Any) -> None:
        nonlocal written
        default = default_text(spec, units := tab.editor.units)
        written = as_text(value, spec)
        if isinstance(element, ui.select):
            element.set_options([*dict.fromkeys(filter(None, [*choices, written]))], value=written or None)
            element.props["display-value"] = written or default
            set_class(element, "unset", not written)
        else:
            unit = Display(units, "").unit(spec.kind, typed_unit(spec.kind, units, spec))
            element.props.update(placeholder=default, suffix=unit if not written and default[-1:] != unit[-1:] else "")
            element.value = written

    def commit(text: str | None) -> None:
        value = as_stated(text or "", spec, tab.editor.units, read())
        if as_text(value, spec) != as_text(read(), spec):
            tab.edit(lambda _: write(value))
        show(read())

    def show_problem(problem: str) -> None:
        element.props.update({"error": bool(problem), "error-message": problem})

    if choices:
        element.on_value_change(lambda event: commit(event.value))
    else:
        element.on("change", lambda event: commit(event.args))
        tab.on_leaving(element, lambda: commit(element.value) if element.value != written else None)
    tab.watch(lambda: (read(), tab.editor.units), lambda state: show(state[0]))
    tab.watch(lambda: tab.project.problems, lambda problems: show_problem(at_key(problems, key)))


def adder(label: str, add: Callable[[str], object], choices: dict[str, str] | list[str] | None = None) -> None:
    """A field that adds what is typed or chosen, and empties itself."""
    element = ui.input(label) if choices is None else ui.select(choices, label=label, with_input=True)
    element.props("outlined dense").classes("adder")

    def commit(name: str | None) -> None:
        if name and name.strip():
            element.value = "" if choices is None else None
            add(name.strip())

    if choices is None:
        element.on("change", lambda event: commit(event.args))
    else:
        element.on_value_change(lambda event: commit(event.value))
