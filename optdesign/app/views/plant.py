"""The forms for the existing plant, and for the sections that users name: measures and zones."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from optdesign.app.toml_edits import KeyPath
from optdesign.app.views import fields
from optdesign.app.views.parts import box, icon_button, text
from optdesign.app.views.tab import Tab
from optdesign.inputs.studies.design_file import CONTROL_BAND, SET_PRESSURE
from optdesign.reports.design.wording import description
from optdesign.reports.display import Display
from optdesign.study.controls import Controls, UnitControl
from optdesign.study.design import EQUIPMENT_TABLES
from optdesign.study.fields import Spec, specs
from optdesign.study.measures import Measure
from optdesign.study.units import Kind
from optdesign.study.zones import ZoneKeys

_COUNT = Spec("count", Kind.COUNT, "", None)
_MOST_PIPES = 60
_NESTED = r"\.(add|remove|set)\..*"
"""The sections within a measure, which are edited under Files."""


def existing(tab: Tab) -> None:
    editor, keys = tab.editor, tab.editor.existing()
    catalogs, display = editor.catalogs(), Display(editor.units)

    def reread(_revision: int) -> None:
        nonlocal keys
        keys = editor.existing()

    def field(path: KeyPath, spec: Spec) -> None:
        key = ".".join(path)
        fields.field(tab, spec, key, lambda: keys.get(key), lambda value: editor.set_existing({path: value}))

    def add(table: str, name: str) -> None:
        if f"{table}.{name}" not in keys:
            tab.edit(lambda _: editor.set_existing({(table, name): 1}))

    def counts(table: str, names: list[str]) -> None:
        for name in names:
            field((table, name), replace(_COUNT, label=name, meaning="How many. Clear it to take them out"))

    tab.watch(lambda: tab.project.revision, reread)
    text('What the plant has today. Models of your own go under "Your compressors" first.', "muted")
    with box("fields"):
        for spec in (SET_PRESSURE, CONTROL_BAND):
            field((spec.key,), spec)
        for _, spec in specs(Controls):
            field(("controls", spec.key), spec)
    for table in EQUIPMENT_TABLES:
        with box("bar"):
            text(table.capitalize(), "grow", "h3")
            choices = {name: f"{name}: {description(item, display)}" for name, item in getattr(catalogs, table).items()}
            fields.adder(f"Add {table}", partial(add, table), choices)
        tab.live(partial(lambda table: _after(keys, f"{table}."), table), partial(counts, table), "fields")
    text("Each compressor's own settings", tag="h3")
    _named_sections(
        tab,
        ("controls", "units"),
        UnitControl,
        lambda: keys,
        field,
        lambda path: editor.set_existing({path: None}),
        "Add a unit by its name",
    )
    pipes = editor.sheet("network.pipes")
    names = dict.fromkeys(group or own for own, group in zip(pipes.column("id"), pipes.column("group"), strict=True))
    if sized := [name for name in {**dict.fromkeys(_after(keys, "pipes.")), **names} if name][:_MOST_PIPES]:
        text("Pipe sizes", tag="h3")
        with box("fields"):
            for name in sized:
                field(("pipes", name), Spec("size", Kind.TEXT, "Empty if it is not built yet", None, label=name))
        if len(sized) == _MOST_PIPES:
            text("Any further pipes are under Files.", "muted")


def measures(tab: Tab) -> None:
    text("The changes that an audit judges. With none here, it proposes the usual ones.", "muted")
    _study_sections(tab, "measures", Measure, "Add a measure by its name")


def zones(tab: Tab) -> None:
    text('Consumers that are served apart. Name each one\'s zone in the "zone" column of Consumers.', "muted")
    fields.study_keys(tab, ["rules.max_pressure_zones"])
    _study_sections(tab, "zones", ZoneKeys, "Add a zone by its name")


def _study_sections(tab: Tab, section: str, declared: type, adding: str) -> None:
    _named_sections(
        tab,
        (section,),
        declared,
        lambda: [re.sub(_NESTED, ".", key) for key in tab.editor.stated],
        partial(fields.study_key, tab),
        lambda path: tab.editor.unset_section(*path),
        adding,
    )


def _named_sections(
    tab: Tab,
    above: KeyPath,
    declared: type,
    keys: Callable[[], Iterable[str]],
    field: Callable[[KeyPath, Spec], None],
    remove: Callable[[KeyPath], None],
    adding: str,
) -> None:
    """A form for each `[above.NAME]`. A new one is in the file only once it has a value."""
    new: list[str] = []

    def names() -> list[str]:
        stated = (key.rpartition(".")[0] for key in _after(keys(), ".".join(above) + "."))
        return list(dict.fromkeys([*(name for name in stated if name not in new), *new]))

    def add(name: str) -> None:
        new.append(name)
        tab.update()

    def delete(name: str) -> None:
        new[:] = [each for each in new if each != name]
        tab.edit(lambda _: remove((*above, name)))

    def draw(shown: list[str]) -> None:
        for name in shown:
            with box("group-box").props("role=group") as group:
                group.props["aria-label"] = name
                with box("bar"):
                    text(name, "grow", "h3")
                    icon_button(f"Delete {name}", partial(delete, name), "delete")
                with box("fields"):
                    for _, spec in specs(declared):
                        field((*above, name, spec.key), spec)

    tab.live(names, draw)
    fields.adder(adding, add)


def _after(keys: Iterable[str], prefix: str) -> list[str]:
    return [key.removeprefix(prefix) for key in keys if key.startswith(prefix)]
