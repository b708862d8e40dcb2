"""The search on the published plants, and how it ends."""

import csv
import math
import random
import shutil
import signal
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import optdesign
from benchmarks.field import optimum_of
from optdesign.inputs.studies.design_file import design_toml
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.solve import optimise
from tests import small_studies
from tests.evaluation import workshop
from tests.optimisation.stopping import checks_made, stopped_after

CASES = Path(__file__).parents[1] / "cases" / "search"
STUDIES = Path(__file__).parents[2] / "studies"


@pytest.fixture(scope="module")
def solved():
    paths = ("machine-plant", "sawmill", "pharma-plant", "pharma-plant/retrofit.toml")
    return {path: optdesign.solve(optdesign.load_study(STUDIES / path), time_limit=300) for path in paths}


def test_the_plants_are_proven_and_their_written_designs_check_at_the_same_cost(solved, tmp_path):
    for result in solved.values():
        assert (result.status, result.gap <= 0.001) == ("optimal", True)
        (tmp_path / "design.toml").write_text(design_toml(result.design), encoding="utf-8")
        checked = optdesign.evaluate(result.study, tmp_path / "design.toml")
        assert (checked.status, checked.cost) == ("pass", pytest.approx(result.cost, rel=1e-12))


def test_the_retrofit_is_cheaper_than_building_anew(solved):
    retrofit, anew = solved["pharma-plant/retrofit.toml"], solved["pharma-plant"]
    assert retrofit.cost["total"] < anew.lower_bound
    assert {"keep", "add", "replace"} <= {change.action for change in retrofit.changes}


def test_ride_through_is_proven_and_the_simulation_confirms_it(solved):
    study = optdesign.load_study(STUDIES / "pharma-plant" / "retrofit.toml", {"rules.ride_through": True})
    result, plain = optdesign.solve(study, time_limit=300), solved["pharma-plant/retrofit.toml"]
    assert (result.status, result.cost["total"] > plain.cost["total"]) == ("optimal", True)
    assert not optdesign.simulate(study, result.design, trip=True).consumers["dips"].any()
    assert optdesign.simulate(study, plain.design, trip=True).consumers["dips"].any()


def test_the_pharmaceutical_plant_as_built():
    result = optdesign.evaluate(STUDIES / "pharma-plant", STUDIES / "pharma-plant" / "as-built.toml").to_dict()
    rules = {rule["rule"]: rule for rule in result["rules"]}
    failing = {name for name, rule in rules.items() if not rule["ok"]}
    assert failing == {"redundancy", "capacity_margin", "hold_time", "tool_run_time", "velocity"}
    assert set(rules["velocity"]["failing"]) == {"drop coating 1", "drop coating 2"}
    assert [rules["cycling"]["value"], result["operation"][0]["cycles_per_hour"]] == pytest.approx([107, 107], abs=1)


def test_the_order_of_rows_changes_nothing(solved, tmp_path):
    folder = Path(shutil.copytree(STUDIES / "pharma-plant", tmp_path / "pharma-plant"))
    shutil.copy(STUDIES.parent / "catalogs" / "compressors.csv", folder)
    for path in folder.glob("*.csv"):
        header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        random.Random(0).shuffle(rows)
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
    catalogs = [str(folder / name) for name in ("site-compressors.csv", "compressors.csv")]
    shuffled = optdesign.solve(optdesign.load_study(folder, {"catalogs.compressors": catalogs}), time_limit=300)
    assert (shuffled.design, shuffled.cost) == (solved["pharma-plant"].design, solved["pharma-plant"].cost)


@pytest.mark.parametrize(
    "study", [small_studies.whole_system(5), small_studies.everything(4)], ids=["whole", "everything"]
)
def test_a_search_cut_short_anywhere_keeps_a_true_bound_and_a_verified_design(study):
    best, statuses = optimise(study, 0).cost["total"], set()
    for allowed in np.linspace(1, checks_made(study) - 2, 16).astype(int):
        result = stopped_after(study, allowed)
        statuses.add(result.status)
        assert result.lower_bound <= best * (1 + 1e-9)
        assert result.status == "optimal" or result.stopped_by == "interrupt"
        assert result.status == "timeout" or result.evaluation.ok
    assert {"timeout", "feasible"} <= statuses


def test_ctrl_c_ends_a_search_like_a_cancel():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = optimise(workshop.STUDY, progress=lambda _: signal.raise_signal(signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.status, result.stopped_by) == ("timeout", "interrupt")


@pytest.mark.parametrize("growth", ["0 %", "2 %"])
@pytest.mark.parametrize("most", [1, 2, 9, 13, 20, 30])
def test_the_time_limit_holds_for_any_number_of_compressors(most, growth):
    """By the processor's time, which a busy machine does not add to. `benchmarks/limits.py` tries every number."""
    overrides = {"rules.max_compressors": most, "demand.growth": growth, "demand.scale": "1000 %"}
    study = optdesign.load_study(CASES / "time-limit-ignored", overrides)
    started = time.thread_time()
    optimise(study, time_limit=1.5)
    assert time.thread_time() - started < 2.5


def test_a_unit_bought_later_is_not_bounded_by_the_price_of_a_worn_copy():
    folder = CASES / "false-proof-later-unit"
    cheaper, result = optdesign.evaluate(folder, folder / "cheaper.toml"), optdesign.solve(folder)
    assert (cheaper.status, round(cheaper.cost["total"])) == ("pass", 234_337)
    assert (result.status, result.design) == ("optimal", cheaper.design)


def test_ten_intermittent_users_are_proven():
    result = optdesign.solve(CASES / "ten-bursts", time_limit=600)
    assert (result.status, len(result.design.local_receivers)) == ("optimal", 10)


def test_the_result_says_what_was_searched(solved):
    assert solved["machine-plant"].to_dict()["searched"] == [
        "up to 5 compressors from the catalog",
        "set pressures in steps of 1 psi",
        "dryers of one model",
        "one pipe size for each ring",
    ]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_fresh_solver_finds_the_same_optimum_in_the_written_model(solved, tmp_path, suffix):
    for result in solved.values():
        result.write_model(path := tmp_path / f"model{suffix}")
        assert optimum_of(path) == pytest.approx(result.cost["total"], rel=1e-3)
    for name in ("redundancy", "hold_time", "velocity", "consumer_pressure", "friction", "station(", "_barg"):
        assert name in path.read_text()


def test_the_written_model_may_keep_the_plant_as_it_is(tmp_path):
    """Its pressure is below the first step that serves, so no searched design is as cheap."""
    existing = replace(workshop.DESIGN, compressors={"fixed": 3}, set_pressure_pag=6.1e5)
    result = optimise(workshop.study(existing=existing, rules={"pressure_step_pa": 1e5}))
    result.write_model(tmp_path / "model.lp")
    assert (result.status, result.design) == ("optimal", existing)
    assert optimum_of(tmp_path / "model.lp") == pytest.approx(result.cost["total"])


def test_a_model_needs_a_known_format_and_a_search(solved, tmp_path):
    with pytest.raises(optdesign.InputError, match=r"\.lp or \.mps"):
        solved["sawmill"].write_model(tmp_path / "model.txt")
    with pytest.raises(optdesign.InputError, match="no model"):
        optdesign.evaluate(workshop.STUDY, workshop.DESIGN).write_model(tmp_path / "model.lp")


def test_the_workshop_by_hand():
    """Two variable-speed units at 20,000 lose to three fixed ones at 15,000, at the lowest pressure that serves."""
    design = optimise(workshop.STUDY, 0).design
    assert (design.compressors, design.receivers, design.set_pressure_pag) == ({"fixed": 3}, {"tank": 1}, 6.1e5)


def test_a_scope_fixes_equipment_or_excludes_a_station():
    fixed = optimise(workshop.STUDY, 0, scope=Scope(compressors={"vsd": 2}, receivers={"tank": 2})).design
    assert (fixed.compressors, fixed.receivers) == ({"vsd": 2}, {"tank": 2})
    assert optimise(workshop.STUDY, scope=Scope(compressors={"vsd": 1})).status == "infeasible"
    second = optimise(workshop.STUDY, 0, scope=Scope(excluded_stations=frozenset({("fixed",) * 3}))).design
    assert second.compressors != {"fixed": 3}


@pytest.mark.parametrize("runs", [("sa", "ab", "bs"), ("sa", "as", "ab"), ("sa", "ab", "bc", "ca", "cd")])
@pytest.mark.parametrize("length_m", [1e-3, 100])
def test_rings_without_flow_dead_ends_and_smooth_or_tiny_pipes_solve(runs, length_m):
    network = workshop.network(*runs)
    pipes = tuple(replace(pipe, length_m=length_m, size=None) for pipe in network.pipes)
    smooth = replace(workshop.STUDY.catalogs.pipes["steel"]["4"], roughness_m=0.0)
    users = (replace(workshop.STUDY.demand.consumers[0], node="a"),)
    study = workshop.study(
        network=replace(network, pipes=pipes), demand={"consumers": users}, catalogs={"pipes": {"steel": {"4": smooth}}}
    )
    assert optimise(study).status == "optimal"


def test_a_station_of_many_units():
    users = {"consumers": (replace(workshop.STUDY.demand.consumers[0], flow_m3_s=0.9),)}
    study = workshop.study(demand=users, rules={"max_compressors": 20})
    result = optimise(study, 0)
    assert (result.status, result.design.compressors) == ("optimal", {"fixed": 16})


def test_what_is_not_a_design_is_refused():
    with pytest.raises(optdesign.InputError):
        optdesign.evaluate(workshop.STUDY, None)


@pytest.mark.parametrize("scale", [1e-3, 1e5])
def test_the_currency_changes_nothing(scale):
    study = small_studies.basic(5)
    catalogs = study.catalogs
    priced = {
        table: {name: replace(item, price=item.price * scale) for name, item in getattr(catalogs, table).items()}
        for table in ("compressors", "dryers", "receivers")
    }
    sizes = {
        name: replace(size, price_per_m=size.price_per_m * scale) for name, size in catalogs.pipes["steel"].items()
    }
    economics = replace(study.economics, electricity_price_per_j=study.economics.electricity_price_per_j * scale)
    scaled = replace(study, economics=economics, catalogs=replace(catalogs, pipes={"steel": sizes}, **priced))
    assert optimise(scaled, 0).cost["total"] == pytest.approx(optimise(study, 0).cost["total"] * scale)


@pytest.mark.parametrize(
    "settings", [{"gap": -0.1}, {"gap": 1}, {"gap": math.nan}, {"time_limit": 0}, {"time_limit": None}]
)
def test_impossible_settings_are_refused(settings):
    with pytest.raises(optdesign.InputError):
        optdesign.solve(workshop.STUDY, **settings)
