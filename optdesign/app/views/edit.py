"""Edit: the study's tables and keys, one topic at a time."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from nicegui import ui

from optdesign.app.editor import EXISTING, PROFILE
from optdesign.app.problems import at_key, in_files, in_words
from optdesign.app.sketch import sketch
from optdesign.app.views import fields, plant
from optdesign.app.views.grid import Grid
from optdesign.app.views.parts import box, button, card, drop_zone, named, notice, show_blocks, text
from optdesign.app.views.tab import Tab
from optdesign.inputs.studies.keys import KEYS, SECTIONS
from optdesign.inputs.tables.equipment import FORMS
from optdesign.reports.audit.logs import as_read
from optdesign.reports.design.wording import title_of
from optdesign.reports.display import Display
from optdesign.study.errors import InputError
from optdesign.study.study import Study
from optdesign.study.units import Kind

_COMMON = (
    *("name", "units", "economics.currency"),
    *("economics.electricity_price", "economics.life_years", "economics.discount_rate"),
    *("demand.leakage", "demand.expansion", "rules.spare_compressors"),
    *("air.dew_point", "site.temperature", "site.elevation"),
)
_TITLES = {"rules": "Design criteria", "air": "Air quality", "demand": "Allowances"}
_WITH_THEIR_TABLES = "", "network", "logger", "catalogs"

Topic = tuple[Callable[[Tab], None], tuple[str, ...]]
"""What draws it, and the keys and sections whose faults are put right there."""


def page(tab: Tab) -> None:
    topics = _topics()
    flat = {title: topic for group in topics.values() for title, topic in group.items()}
    asked = tab.client.request.query_params.get("topic", "")
    chosen = asked if asked in flat else "Consumers"

    def topic_of(problem: str) -> str:
        return next(
            (title for title, (_, keys) in flat.items() if any(_is_about(tab, problem, key) for key in keys)), ""
        )

    def links(problems: tuple[str, ...]) -> None:
        faulty = set(map(topic_of, problems))
        for heading, group in topics.items():
            text(heading, "group")
            for title in group:
                link = ui.link(title, f"/edit?topic={title}").props("aria-current=page" * (title == chosen))
                link.classes("faulty" * (title in faulty))

    def to_fix(problems: tuple[str, ...]) -> None:
        if problems:
            with box("notice bad").props("role=alert"):
                text("Still to fix", tag="strong")
                for problem in sorted(problems, key=lambda problem: topic_of(problem) != chosen):
                    if (title := topic_of(problem) or "Files") == chosen:
                        text(in_words(problem))
                    else:
                        ui.link(in_words(problem), f"/edit?topic={title}")

    with named(box("rail", "nav"), "Topics"):
        ui.link(f"Skip to {chosen}", "#topic").classes("skip")
        tab.live(lambda: tab.project.problems, links, "topics")
    with box("stack").props("id=topic tabindex=-1"):
        with card(chosen):
            try:
                flat[chosen][0](tab)
            except InputError as error:
                notice(error.problems, "bad")
                button("Stop using that file", partial(_unset, tab, flat[chosen][1][0])).on_click(ui.navigate.reload)
        tab.live(lambda: tab.project.problems, to_fix, "stack to-fix")
        tab.live(lambda: tab.project.study, _readiness)
        if chosen == "Consumers":
            notice(tab.editor.preface(), "", "From the top of the study's file")


def _topics() -> dict[str, dict[str, Topic]]:
    sections = [section for section in SECTIONS if section not in _WITH_THEIR_TABLES]
    return {
        "Start here": {
            "Consumers": (partial(_table, key="demand.consumers"), ("demand.consumers",)),
            "Basics": (partial(fields.study_keys, keys=_COMMON), _COMMON),
            "Load profile": (_profile, (PROFILE, "logger")),
            "Pipes": (_pipes, ("network.pipes", "network.source", "network.material", "network.loops")),
        },
        "A running plant": {
            "Existing plant": (plant.existing, (EXISTING,)),
            "Measures": (plant.measures, ("measures",)),
        },
        "More tables": {
            "Nodes": (partial(_table, key="network.nodes"), ("network.nodes",)),
            "Events": (partial(_table, key="demand.events"), ("demand.events",)),
            **{f"Your {kind}": (partial(_table, key=f"catalogs.{kind}"), (f"catalogs.{kind}",)) for kind in FORMS},
        },
        "More keys": {
            **{_TITLES.get(each, title_of(each)): (partial(_section, section=each), (each,)) for each in sections},
            "Pressure zones": (plant.zones, ("zones",)),
            "Files": (_files, ("extends",)),
        },
    }


def _is_about(tab: Tab, problem: str, key: str) -> bool:
    labels = tab.editor.labels(key) if key in KEYS and KEYS[key].kind is Kind.TABLE else []
    return bool(at_key([problem], key) or in_files([problem], labels))


def _readiness(study: Study | None) -> None:
    if study:
        notice(study.warnings, "warn", "As it was read")
        with box("bar ready"):
            text("The study is complete.", "good grow")
            ui.link("Solve it", "/solve").classes("next")


def _keys_of(section: str) -> list[str]:
    return [key for key, spec in KEYS.items() if key.startswith(f"{section}.") and spec.kind is not Kind.TABLE]


def _section(tab: Tab, section: str) -> None:
    keys = _keys_of(section)
    first = [key for key in keys if key in _COMMON or key in tab.editor.stated] or keys
    fields.study_keys(tab, first)
    if rest := [key for key in keys if key not in first]:
        text("Left at their defaults", tag="h3")
        fields.study_keys(tab, rest)


def _unset(tab: Tab, key: str) -> None:
    if key == "network.pipes":
        tab.edit(lambda editor: editor.unset_section("network"))
    else:
        tab.edit(lambda editor: editor.set_keys({tuple(key.split(".")): None}))


def _table(tab: Tab, key: str) -> None:
    if key.startswith("catalogs."):
        text("Quotes, and what the plant already owns. They are used beside the built-in catalog.", "muted")
    elif key != "demand.consumers":
        text(KEYS[key].help + ".", "muted")
    Grid(tab, key)
    _file_bar(tab, key, "Or drop in a CSV file or a workbook" + ", or a logger file" * (key == PROFILE))


def _file_bar(tab: Tab, key: str, words: str) -> None:
    with box("bar"):
        drop_zone(tab, key, words).classes("grow")
        if key != "demand.consumers":
            unset = button("Use no network" if key == "network.pipes" else "Use no table", partial(_unset, tab, key))
            tab.watch(lambda: key in tab.editor.stated, unset.set_visibility)


def _profile(tab: Tab) -> None:
    def plot(study: Study | None) -> None:
        if study and study.demand.series:
            show_blocks(as_read(study.demand.series, Display.of(study)), Display.of(study))
        elif tab.project.problems:
            text("The log is plotted here once the study is complete.", "muted")

    def draw(logs: list[str]) -> None:
        if not logs:
            return _table(tab, PROFILE)
        text(f"From {', '.join(logs)}", "muted")
        tab.live(lambda: tab.project.study, plot)
        _file_bar(tab, PROFILE, "Drop in further logger files")
        text("If the log was misread", tag="h3")
        return fields.study_keys(tab, _keys_of("logger"))

    tab.live(lambda: tab.editor.references(PROFILE) if tab.editor.is_logged() else [], draw)


def _pipes(tab: Tab) -> None:
    def draw(_revision: int) -> None:
        pipes, users = (tab.editor.sheet(key) for key in ("network.pipes", "demand.consumers"))
        show_blocks([sketch(pipes, str(tab.editor.stated.get("network.source", "")), users.column("node"))], Display())

    fields.study_keys(tab, _keys_of("network"))
    Grid(tab, "network.pipes")
    tab.live(lambda: tab.project.revision, draw)
    _file_bar(tab, "network.pipes", "Or drop in a CSV file or a workbook")


def _files(tab: Tab) -> None:
    editor = tab.editor

    def source(name: str) -> None:
        seen = editor.plain_text(name)
        area = ui.textarea(name, value=seen).props("outlined autogrow spellcheck=false").classes("source")

        def show(latest: str) -> None:
            nonlocal seen
            if area.value in (seen, latest):  # or it would wipe what is being typed
                area.value = seen = latest

        def enter(typed: str) -> None:
            if typed != seen:
                tab.edit(lambda _: editor.set_text(name, seen, typed))

        area.on("change", lambda event: enter(event.args))
        tab.on_leaving(area, lambda: enter(area.value))
        tab.watch(lambda: editor.plain_text(name), show)

    text("The study's own text, for what the forms do not cover, such as scenarios.", "muted")
    drop_zone(tab, "", "Drop in a file that the study names")
    if editor.path.suffix == ".toml":
        source(editor.path.name)
    else:
        text(f"{editor.path.name} is never rewritten. Your edits are saved beside it, in a file that extends it.")
    with suppress(InputError):  # it is among the study's problems
        for name in editor.references(EXISTING):
            if name.endswith(".toml"):
                source(name)
