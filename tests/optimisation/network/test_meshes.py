"""Free meshes, which are searched and bounded instead of listed. `make exhaustive` runs many more seeds."""

import math
import os
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks import plants
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.plant import plant_of
from optdesign.optimisation.network import blocks, planner
from optdesign.optimisation.network.distribution import Distribution
from optdesign.optimisation.network.listing import BlockTree, Buffering, Piping
from optdesign.optimisation.network.meshes.boxes import Box
from optdesign.optimisation.network.meshes.lagrangian import LagrangianBound
from optdesign.optimisation.solve import optimise
from optdesign.runtime.clock import Clock
from optdesign.study.design import Design
from optdesign.study.site import Air
from tests import small_studies
from tests.optimisation.exhaustive import PIPE_RULES, cheapest
from tests.optimisation.stopping import checks_made, stopped_after

SEEDS = int(os.environ.get("OPTDESIGN_SEEDS", "3"))
SHAPES = {
    "ring": ["sa", "ab", "bc", "cs"],
    "fed ring": ["sa", "ab", "bc", "ca"],
    "ring with a branch": ["sa", "ab", "bs", "bc"],
    "mesh": ["sa", "ab", "bs", "bc", "ca"],
    "three in parallel": ["sa", "sa", "sa", "ab"],
    "rings in series": ["sa", "sa", "ab", "ab"],
}


@pytest.fixture(autouse=True)
def nothing_is_listed(monkeypatch):
    monkeypatch.setattr(blocks, "_MOST_CELLS", 0)


def free(monkeypatch, family, seed, shape):
    monkeypatch.setattr(small_studies, "SHAPES", {shape: SHAPES[shape]})
    study = getattr(small_studies, family)(seed)
    return replace(study, network=replace(study.network, loops="free"))


def assert_found(study, best, is_provable=True):
    for gap in (0.0, 0.02):
        result = optimise(study, gap, time_limit=600)
        expected = {"optimal"} if is_provable else {"optimal", "feasible"}
        assert result.status in ({"infeasible"} if math.isinf(best) else expected)
        if result.ok:
            assert result.evaluation.ok
            assert result.lower_bound <= best * (1 + 1e-9)
            assert best * (1 - 1e-9) <= result.cost["total"] <= best / (1 - gap) * (1 + 1e-8)


def assert_found_both_ways(monkeypatch, study, best):
    """A mesh of few groups is listed cheapest first, unless it is made to branch on its flows."""
    assert_found(study, best)
    if len(plant_of(study).layout.topology.chords) > 1:
        monkeypatch.setattr(planner, "MOST_SIZINGS", 0)
        assert_found(study, best, is_provable=not study.rules.ring_outage)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_free_mesh_equals_exhaustive_search_and_its_bound_is_true(monkeypatch, seed):
    study = free(monkeypatch, "basic", seed, ("three in parallel", "ring", "fed ring", "mesh")[seed % 4])
    unit = replace(study.catalogs.compressors["unit 2"], min_pressure_pag=6.2e5, max_pressure_pag=7.2e5)
    rules = replace(study.rules, max_compressors=2, max_receivers=1, hold_time_s=0, spare_compressors=0)
    study = replace(study, air=Air(), rules=rules, catalogs=replace(study.catalogs, compressors={unit.id: unit}))
    assert_found_both_ways(monkeypatch, study, cheapest(study))


@pytest.mark.parametrize("seed", range(2 * SEEDS))
def test_under_every_rule_a_searched_mesh_equals_a_listed_one(monkeypatch, seed):
    study = free(monkeypatch, "life_cycle" if seed % 7 == 6 else "whole_system", seed, list(SHAPES)[seed % len(SHAPES)])
    with monkeypatch.context() as listing:
        listing.setattr(blocks, "_MOST_CELLS", math.inf)
        best = optimise(study, 0).cost.get("total", math.inf)
    assert_found_both_ways(monkeypatch, study, best)


def small_grid(seed):
    """A grid of 2 × 2 nodes with a diagonal, and the four sizes round those that it needs."""
    study = plants.mesh(2, seed)
    diagonal = replace(study.pipes[0], id="diagonal", to_node="n3")
    sizes = {name: study.catalogs.pipes["steel-sch40"][name] for name in ("1/2", "2", "3", "4")}
    network = replace(study.network, pipes=(*study.pipes, diagonal))
    return replace(study, network=network, catalogs=replace(study.catalogs, pipes={"steel-sch40": sizes}))


@pytest.fixture(scope="module")
def sound_sizings():
    """The grid at a header that leaves 0.04 bar, and the options and pipework of each sizing that passes there."""
    study, header_pag = small_grid(4), 6.24e5
    plant, names, sound = plant_of(study), list(study.catalogs.pipes["steel-sch40"]), []
    for options in product(range(len(names)), repeat=len(study.pipes)):
        sizes = {pipe.id: names[option] for pipe, option in zip(study.pipes, options, strict=True)}
        design = Design(set_pressure_pag=header_pag + 1e4, compressors={"screw-4-8": 1}, pipes=sizes)
        evaluation = Evaluation(study, design)
        if not {check.rule for check in evaluation.failures} & PIPE_RULES:
            sound.append((np.array(options), evaluation.pipework))
    assert 10 < len(sound) < 500
    return plant, header_pag, sound


def mesh_of(plant, header_pag):
    piping = Piping(BlockTree(plant, Clock(600)), Buffering(frozenset(), frozenset()))
    return Distribution(piping, header_pag, header_pag, 7e5, Clock(600)).meshes[0]


@pytest.mark.parametrize("price_per_m3", [0, 5000])
def test_the_bound_by_flows_is_below_every_sound_sizing_and_near_the_best(sound_sizings, price_per_m3):
    plant, header_pag, sound = sound_sizings
    length_m = plant.layout.length_m
    least = min(
        length_m @ [size.price_per_m for size in each.sizes] - price_per_m3 * each.volume_m3 for _, each in sound
    )
    bound, _ = LagrangianBound(mesh_of(plant, header_pag), price_per_m3, 16).ascend(None, 300, Clock(600))
    assert 0.75 * least < bound <= least


def test_narrowing_a_box_never_loses_a_sound_sizing_within_it(sound_sizings):
    plant, header_pag, sound = sound_sizings
    mesh, rng = mesh_of(plant, header_pag), np.random.default_rng(0)
    for options, pipework in sound:
        flow_kg_s = np.array([state.flow_kg_s for state in pipework._states.values()])
        below, above = rng.random((2, *flow_kg_s.shape)) ** 4 * mesh.total_kg_s + 1e-7
        box = Box(mesh, flow_kg_s - below, flow_kg_s + above, mesh.allowed).narrowed()
        assert (box.low_kg_s <= flow_kg_s + 1e-7).all() and (flow_kg_s - 1e-7 <= box.high_kg_s).all()
        assert box.allowed[np.arange(len(options)), options].all()
        assert (box.high_kg_s - box.low_kg_s).sum() < (below + above).sum()


def test_a_ring_is_proven_and_costs_less_than_with_one_size():
    result, uniform = optimise(plants.ring(6, 2), time_limit=600), optimise(plants.ring(6, 2, "uniform"))
    assert (result.status, result.pipework_gap <= 0.005) == ("optimal", True)
    assert result.cost["total"] < uniform.lower_bound


def with_few_compressors(study):
    units = dict(list(study.catalogs.compressors.items())[::7])
    return replace(study, catalogs=replace(study.catalogs, compressors=units))


def test_a_mesh_beyond_proof_ends_by_itself_with_its_gap_and_always_the_same_design(monkeypatch):
    monkeypatch.setattr(planner, "_STEPS_PER_GROUP", 1)
    monkeypatch.setattr(planner, "_BOUND_ROUNDS", (((0, 2), 0, 6), ((0, 2), 60, 6)))
    first, second = (optimise(with_few_compressors(plants.mesh(4, 3)), time_limit=600) for _ in range(2))
    assert (first.status, first.stopped_by, first.evaluation.ok) == ("feasible", None, True)
    assert first.gap < 0.015 and first.gap < first.pipework_gap < 0.15
    assert (first.design, first.lower_bound) == (second.design, second.lower_bound)


def test_a_mesh_cut_short_anywhere_keeps_a_true_bound_and_is_never_called_infeasible(monkeypatch):
    study = free(monkeypatch, "basic", 6, "ring")
    best, statuses = optimise(study, 0).cost["total"], set()
    for allowed in np.linspace(1, checks_made(study) - 2, 8).astype(int):
        result = stopped_after(study, allowed)
        statuses.add(result.status)
        assert result.lower_bound <= best * (1 + 1e-9)
        assert result.stopped_by == "interrupt"
        if result.ok:
            unproven = result.pipework_gap * result.evaluation.pipe_prices.sum()
            assert unproven <= result.cost["total"] - result.lower_bound + 1e-6
    assert {"timeout", "feasible"} <= statuses <= {"timeout", "feasible", "optimal"}


def test_a_mesh_whose_widest_pipes_are_too_narrow_is_infeasible():
    study = plants.mesh(4, 0)
    sizes = dict(list(study.catalogs.pipes["steel-sch40"].items())[:4])
    narrow = replace(study, catalogs=replace(study.catalogs, pipes={"steel-sch40": sizes}))
    assert optimise(narrow).status == "infeasible"


@pytest.mark.parametrize("study", [plants.ring(5, 0), plants.mesh(3, 0)], ids=["ring", "mesh"])
def test_loops_that_carry_no_air_take_the_cheapest_size_unless_one_is_fixed(study):
    users = tuple(replace(user, node="n0") for user in study.demand.consumers)
    network = replace(study.network, pipes=(replace(study.pipes[0], size="2"), *study.pipes[1:]))
    study = with_few_compressors(replace(study, network=network, demand=replace(study.demand, consumers=users)))
    tank = replace(next(iter(study.catalogs.receivers.values())), volume_m3=1e5, price=0.0)
    result = optimise(replace(study, catalogs=replace(study.catalogs, receivers={tank.id: tank})), time_limit=600)
    assert result.status == "optimal"
    assert [size.size for size in result.evaluation.pipework.sizes] == ["2"] + ["1/2"] * (len(study.pipes) - 1)


def test_a_uniform_mesh_is_proven_though_the_evaluator_refuses_a_size_that_its_row_allows():
    result = optimise(plants.mesh(11, 0, "uniform"), time_limit=600)
    assert (result.status, result.pipework_gap) == ("optimal", pytest.approx(0, abs=0.004))
