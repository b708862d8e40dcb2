"""The search on the published plants, and how it ends."""

import csv
import math
import random
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import pytest
from optdesign.optimisation.effort import Effort

import optdesign
from optdesign.inputs.studies.design_file import design_toml
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.search import optimise
from tests import small_studies
from tests.evaluation import workshop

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
    assert {name for name, rule in rules.items() if not rule["ok"]} == {"redundancy", "hold_time", "velocity"}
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


@pytest.mark.parametrize("ending", ["time limit", "interrupt"])
def test_a_search_cut_short_anywhere_keeps_a_true_bound_and_a_verified_design(monkeypatch, ending):
    study = small_studies.basic(3)
    best = optimise(study, 0).cost["total"]
    check_time, statuses = Effort.check_time, set()
    for allowed in (1, 3, 8, 15, 22, 30, 45, 70):
        checks = iter(range(10**6))

        def counted(effort, checks=checks, allowed=allowed):
            if next(checks) == allowed:
                if ending == "interrupt":
                    signal.raise_signal(signal.SIGINT)
                else:
                    effort._deadline = 0
            check_time(effort)

        monkeypatch.setattr(Effort, "check_time", counted)
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            result = optimise(study, 0)
        finally:
            signal.signal(signal.SIGINT, previous)
        statuses.add(result.status)
        assert result.lower_bound <= best * (1 + 1e-9)
        assert result.status == "optimal" or result.stopped_by == ending
        assert result.status == "timeout" or result.evaluation.ok
    assert {"timeout", "feasible"} <= statuses


def test_the_workshop_by_hand():
    """Two variable-speed units at 20,000 lose to three fixed ones at 15,000, at the lowest pressure that serves."""
    design = optimise(workshop.STUDY, 0).design
    assert (design.compressors, design.receivers, design.set_pressure_pag) == ({"fixed": 3}, {"tank": 1}, 6.1e5)


def test_a_scope_fixes_equipment_or_excludes_a_station():
    fixed = optimise(workshop.STUDY, 0, scope=Scope(compressors={"vsd": 2}, receivers={"tank": 2})).design
    assert (fixed.compressors, fixed.receivers) == ({"vsd": 2}, {"tank": 2})
    assert optimise(workshop.STUDY, scope=Scope(compressors={"vsd": 1}), diagnose=False).status == "infeasible"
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
