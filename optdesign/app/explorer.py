"""What if: one design in hand, re-checked at once as the study's values move, while a search follows behind."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

from optdesign import api
from optdesign.app.editor import Editor
from optdesign.app.field_text import as_stated
from optdesign.app.jobs import Job, Post
from optdesign.app.sliders import sliders, switches
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.exploration.compare import near_best
from optdesign.exploration.running.monitor import Monitor
from optdesign.exploration.sweep_no_effect import no_effect_cause
from optdesign.exploration.variants import price_warnings
from optdesign.inputs.studies.design_file import read_design
from optdesign.inputs.studies.keys import KEYS
from optdesign.reports.design import result_document
from optdesign.reports.document import Document
from optdesign.study.design import Design
from optdesign.study.errors import InputError
from optdesign.study.files import write_whole
from optdesign.study.study import Study

_SETTLE_S = 0.3
"""A slider that rests this long has been let go."""
_ALTERNATIVES, _ALTERNATIVES_S = 6, 30.0

DesignKeys = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Checked:
    """The design in hand and the pinned ones, all under the same values."""

    result: Result
    document: Document
    at_own_values: Result
    """The design in hand, with no slider moved."""
    pinned: Mapping[str, Result | InputError]
    notes: tuple[str, ...]
    """Where a slider does less than it seems to."""


@dataclass(frozen=True, eq=False)
class Found:
    best: Result
    others: tuple[Evaluated, ...] = ()
    """They meet every criterion. Cheapest first."""


class Explorer:
    def __init__(self, editor: Editor, post: Post, on_change: Callable[[], None]) -> None:
        self._editor, self._on_change, self._memory = editor, on_change, editor.draft.own_file("explore.json")
        self.check: Job[Checked] = Job(post, on_change, is_urgent=True)
        self.search: Job[Found] = Job(post, self._on_search)
        self.study: Study | None = None
        """With no slider moved."""
        self.design: Design | None = None
        self._viewers, self._digest, kept = 0, "", {}
        with suppress(OSError, ValueError):
            kept = json.loads(self._memory.read_bytes())
        self.settings: dict[str, str] = kept.get("settings", {})
        self.pins: dict[str, DesignKeys] = kept.get("pins", {})
        self._chosen: DesignKeys | None = kept.get("chosen")
        """The design in hand, if the user chose it. Otherwise it is the first optimum that was found."""

    @property
    def checked(self) -> Checked | None:
        """The latest check that ended, unless it failed."""
        return None if self.check.run.problems else self.check.run.value

    def follow(self, study: Study | None, solved: Design | None = None) -> None:
        """Take up the study as it was last read, if it could be. `solved` is its optimum, if that is known."""
        if study is self.study:
            return
        if study is None or study.origin.digest != self._digest:
            self.pause()
        if study is None:
            return
        if study.origin.digest != self._digest:
            self._digest, self.design = study.origin.digest, solved
            try:
                self.design = read_design(self._chosen, study) if self._chosen else solved
            except InputError:  # its pipes or its models are gone. As a pin it says so, and comes back if they do
                self._add_pin(self._chosen)
                self._chosen = None
        self.study = study
        offered = {*(each.key for each in sliders(study)), *(each.key for each in switches(study))}
        self.set({key: None for key in self.settings if key not in offered})

    def enter(self) -> None:
        self._viewers += 1

    def leave(self) -> None:
        """A search stops when the last tab that shows it is closed."""
        self._viewers -= 1
        if not self._viewers and self.search.run.is_running:
            self.pause()

    def pause(self) -> None:
        """Until the next `follow`."""
        self.study = None
        self.check.abandon()
        self.search.abandon()

    def set(self, settings: Mapping[str, str | None]) -> None:
        """`None` puts a key back to the study's value."""
        self.settings = {key: value for key, value in {**self.settings, **settings}.items() if value is not None}
        earlier = self.search.run.value
        known = [each.design for each in (earlier.best.evaluation, *earlier.others) if each] if earlier else []
        self.search.start(partial(self._search, self.settings, known))
        self._recheck()

    def choose(self, design: Design) -> None:
        self.design, self._chosen = design, design.to_dict()
        self._recheck()

    def holds(self, design: Design) -> bool:
        return self.design is not None and self.design.to_dict() == design.to_dict()

    @property
    def can_pin(self) -> bool:
        return bool(self.design and self.checked and self.design.to_dict() not in self.pins.values())

    def pin(self) -> None:
        if self.design and not self.check.run.problems:
            self._add_pin(self.design.to_dict())
            self._recheck()

    def unpin(self, name: str) -> None:
        self.pins = {own: design for own, design in self.pins.items() if own != name}
        self._recheck()

    def keep_settings(self) -> None:
        """Make the sliders' values the study's own. The design in hand stays."""
        units, stated = self._editor.units, {key: text for key, text in self.settings.items() if text != "none"}
        self._editor.set_keys(
            {tuple(key.split(".")): as_stated(stated.get(key, ""), KEYS[key], units) for key in self.settings}
        )
        self.settings, self._chosen = {}, self.design.to_dict() if self.design else None
        self._remember(self._state())

    def _add_pin(self, design: DesignKeys | None) -> None:
        if design and design not in self.pins.values():
            name = next(name for number in count(1) if (name := f"Pin {number}") not in self.pins)
            self.pins = {**self.pins, name: design}

    def _on_search(self) -> None:
        if self.design is None and (found := self.search.run.fresh) and found.best.design:
            self.design = found.best.design
            self._recheck()
        self._on_change()

    def _recheck(self) -> None:
        if self.study:
            self.check.start(partial(self._check, self.study, self.design, self.checked, self._state()))

    def _state(self) -> dict[str, Any]:
        return {"settings": self.settings, "pins": self.pins, "chosen": self._chosen}

    def _remember(self, state: dict[str, Any]) -> None:
        if any(state.values()) or self._memory.exists():
            with suppress(InputError):  # a folder that is read-only can still be explored
                write_whole(self._memory, json.dumps(state))

    def _check(
        self, own: Study, design: Design | None, last: Checked | None, state: dict[str, Any], _: Monitor
    ) -> Iterator[Checked]:
        try:
            study = self._editor.load(state["settings"]) if state["settings"] else own
            if design:
                result = api.evaluate(study, design)
                pinned = {name: _evaluated(study, keys) for name, keys in state["pins"].items()}
                notes = [no_effect_cause(key, own, study) for key in state["settings"]]
                notes += price_warnings(study, set(state["settings"]))
                at_own_values = result if study is own else last.at_own_values if last else None
                if not (at_own_values and at_own_values.study is own and at_own_values.design == result.design):
                    at_own_values = api.evaluate(own, design)
                yield Checked(result, result_document(result), at_own_values, pinned, tuple(filter(None, notes)))
        finally:
            self._remember(state)

    def _search(self, settings: dict[str, str], known: list[Design], monitor: Monitor) -> Iterator[Found]:
        assert monitor.cancel
        if monitor.cancel.wait(_SETTLE_S):
            return
        study = self._editor.load(settings)
        best = api.solve(study, progress=monitor.progress, cancel=monitor.cancel)
        if best.evaluation is None:
            yield Found(best)
            return
        # The designs that were near the best before are priced again first, so that the chart never empties.
        again = (_evaluated(study, design) for design in known)
        others = [each.evaluation for each in again if isinstance(each, Result) and each.ok and each.evaluation]
        yield Found(best, _distinct(others, best.evaluation))
        found: list[Evaluated] = []
        for rival in near_best(best.evaluation, _ALTERNATIVES, _ALTERNATIVES_S, monitor.progress, monitor.cancel):
            found.append(rival)
            yield Found(best, _distinct([*found, *others], best.evaluation))
        if found:
            yield Found(best, _distinct(found, best.evaluation))


def _evaluated(study: Study, design: Design | DesignKeys) -> Result | InputError:
    try:
        return api.evaluate(study, design)
    except InputError as error:
        return error


def _distinct(designs: list[Evaluated], best: Evaluated) -> tuple[Evaluated, ...]:
    """One for each point of the chart."""
    points = {(round(each.cost.investment), round(each.cost.total)): each for each in [*reversed(designs), best]}
    return tuple(sorted((each for each in points.values() if each is not best), key=lambda each: each.cost.total))
