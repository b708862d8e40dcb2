import queue
import threading
from dataclasses import replace

import pytest

import optdesign
from optdesign.app.by_hand import choices, swapped, with_part
from optdesign.app.explorer import Explorer
from optdesign.app.jobs import Job
from optdesign.app.sliders import sliders, switches
from optdesign.inputs.bundled import STUDIES
from optdesign.study.design import Zone
from tests.app.running import PATIENCE_S

DESIGN = optdesign.Design(
    set_pressure_pag=7e5,
    compressors={"screw-75-8": 3},
    dryers={"refrigerated-750": 1},
    receivers={"receiver-6000-11": 1},
    pipes={f"ring-{number}": "3" for number in range(1, 6)},
)


def test_work_that_is_superseded_is_cancelled_and_never_shown(loop):
    shown, started, cancelled, begun = [], threading.Event(), [], []
    job, queued = Job(loop.post, lambda: shown.append(job.run.value)), threading.Event()

    def slow(monitor):
        yield "early, but not yet heard"
        started.set()
        cancelled.append(monitor.cancel.wait(PATIENCE_S) and queued.wait(PATIENCE_S))
        yield "late"

    job.start(slow)
    assert started.wait(PATIENCE_S)
    job.start(lambda _: [begun.append("superseded while it waited")])
    job.start(lambda _: ["newest"])
    queued.set()
    loop.until(lambda: not job.run.is_running)
    assert cancelled == [True] and not begun and set(shown) == {None, "newest"} and job.run.fresh == "newest"


def test_work_that_is_stopped_keeps_its_answer_and_a_failure_marks_the_last_one_stale(loop):
    job, started = Job(loop.post, lambda: None), threading.Event()
    job.start(lambda monitor: [started.set() or (monitor.cancel.wait(PATIENCE_S) and "best so far")])
    assert started.wait(PATIENCE_S)
    job.stop()
    assert loop.until(lambda: job.run.fresh) == "best so far"
    job.start(lambda _: [optdesign.load_study("nowhere.toml")])
    assert "nowhere.toml" in loop.until(lambda: job.run.problems)[0] and job.run.fresh is None


@pytest.mark.parametrize("example", ["machine-plant", "pharma-plant"])
def test_every_slider_and_switch_gives_a_value_that_the_study_takes(example):
    study = optdesign.load_study(STUDIES / example)
    for slider in sliders(study):
        assert slider.low <= slider.own <= slider.high and slider.setting(slider.own) is None
        for end in {slider.low, slider.high} - {slider.own}:
            moved = study.with_overrides({slider.key: slider.setting(end)})
            assert next(each.own for each in sliders(moved) if each.key == slider.key) == pytest.approx(end)
    for switch in switches(study):
        flipped = study.with_overrides({switch.key: switch.setting(not switch.own)})
        assert {each.key: each.own for each in switches(flipped)}[switch.key] is not switch.own


def test_a_swap_by_hand_leaves_the_rest_of_a_design_alone():
    laser = Zone(supply="station", consumers=("Laser",), set_pressure_pag=12e5, compressors={"a": 2})
    design = replace(DESIGN, zones={"laser": laser})
    assert swapped(design, "compressors", "screw-75-8", "b") == replace(design, compressors={"b": 3})
    changed = with_part(design, "laser", lambda zone: swapped(zone, "compressors", "a", "b"))
    assert changed == replace(design, zones={"laser": replace(laser, compressors={"b": 2})})


def test_a_fault_that_has_been_undone_is_not_remembered(editor, loop):
    explorer, study = Explorer(editor, loop.post, lambda: None), editor.load()
    explorer.follow(study, DESIGN)
    editor.set_keys({("rules", "hold_time"): "long"})
    explorer.set({"demand.scale": "90 %"})
    assert '"long"' in loop.until(lambda: explorer.check.run.problems)[0] and explorer.checked is None
    editor.draft.undo()
    explorer.follow(editor.load())
    assert loop.until(lambda: explorer.check.run.fresh).result.design == DESIGN
    explorer.pause()


def test_the_design_in_hand_and_the_pins_are_checked_under_the_latest_values(editor, plant, loop):
    explorer, other = (
        Explorer(editor, loop.post, lambda: None),
        swapped(DESIGN, "compressors", "screw-75-8", "vsd-75-8"),
    )
    explorer.enter()
    explorer.follow(editor.load(), DESIGN)
    explorer.pin()
    explorer.choose(other)
    for price in range(13, 21):
        explorer.set({"economics.electricity_price": f"0.{price} /kWh"})
    checked = loop.until(lambda: not explorer.check.run.is_running and explorer.check.run.fresh)
    explorer.leave()
    study = optdesign.load_study(plant, {"economics.electricity_price": "0.2 /kWh"})
    assert checked.result.cost == optdesign.evaluate(study, other).cost
    assert checked.pinned["Pin 1"].cost == optdesign.evaluate(study, DESIGN).cost
    assert checked.at_own_values.cost == optdesign.evaluate(plant, other).cost

    after_a_crash = Explorer(editor, loop.post, lambda: None)
    after_a_crash.follow(editor.load())
    assert loop.until(lambda: after_a_crash.check.run.fresh).result.cost == pytest.approx(checked.result.cost)
    assert list(after_a_crash.pins) == ["Pin 1"]
    after_a_crash.pause()


def test_a_search_ends_when_its_last_tab_is_closed(editor, loop, monkeypatch):
    solve, ended, left = optdesign.api.solve, queue.SimpleQueue(), threading.Event()

    def held(study, progress, cancel):
        ended.put(solve(study, progress=lambda now: (progress(now), left.wait(PATIENCE_S)), cancel=cancel))
        raise optdesign.Cancelled

    monkeypatch.setattr(optdesign.api, "solve", held)
    explorer = Explorer(editor, loop.post, lambda: None)
    explorer.enter()
    explorer.follow(editor.load())
    loop.until(lambda: explorer.search.run.progress)
    explorer.leave()
    left.set()
    assert ended.get(timeout=PATIENCE_S).stopped_by == "interrupt"


def test_a_design_that_no_longer_fits_is_pinned_and_one_that_fails_outlives_keep(editor, loop):
    explorer = Explorer(editor, loop.post, lambda: None)
    explorer.follow(editor.load(), DESIGN)
    explorer.set({"demand.scale": "200 %"})
    explorer.keep_settings()
    explorer.follow(editor.load())
    assert explorer.design == DESIGN and not loop.until(lambda: explorer.check.run.fresh).result.ok

    editor.set_cell("network.pipes", 1, 0, "ring-1", "renamed")
    explorer.follow(editor.load())
    explorer.pause()
    assert list(explorer.pins.values()) == [DESIGN.to_dict()]


def test_a_setting_keeps_its_value_in_other_units_and_goes_with_its_slider(editor, loop):
    explorer = Explorer(editor, loop.post, lambda: None)
    explorer.set({"demand.pressure_shift": "2 psi", "rules.max_velocity": "30 ft/s"})
    editor.set_keys({("units",): "si"})
    editor.unset_section("network")
    explorer.follow(study := editor.load())
    explorer.pause()
    ((key, setting),) = explorer.settings.items()
    assert next(each for each in sliders(study) if each.key == key).position(setting) == pytest.approx(0.137895, 1e-5)


def test_each_kind_of_zone_is_offered_its_own_equipment(editor):
    def offered(supply):
        return choices(editor.load(), Zone(supply=supply, consumers=(), set_pressure_pag=5e5))

    assert list(offered("regulator")) == ["regulators"]
    for supply in ("booster", "station"):
        assert {"booster" in name for name in offered(supply)["compressors"]} == {supply == "booster"}
