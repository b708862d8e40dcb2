"""Trees, and the dynamic programme over blocks."""

import pytest

from benchmarks import plants
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.size_groups import design_sizes
from optdesign.optimisation.network.distribution import Distribution
from optdesign.optimisation.network.listing import BlockTree, Buffering, Piping
from optdesign.optimisation.network.planner import Planner
from optdesign.optimisation.solve import optimise
from optdesign.runtime.clock import Clock
from optdesign.study.design import Design


def planned(study, header_pag):
    clock = Clock(600)
    piping = Piping(BlockTree(plant_of(study), clock), Buffering(frozenset(), frozenset()))
    planner = Planner(Distribution(piping, header_pag, header_pag, 8e5, clock), clock)
    planner.bound(0)
    planner.search(0)
    return planner


def pipework_of(planner, sizing, header_pag):
    piping = planner.distribution.piping
    options = {sizer.group_numbers[0]: each[0] for sizer, each in zip(piping.sizers, sizing, strict=True)}
    sizes = design_sizes(piping.plant, piping.tree.groups, [options[group] for group in sorted(options)])
    study = piping.plant.study
    design = Design(set_pressure_pag=header_pag + study.air.filter_drop_pa, compressors={"screw-4-8": 1}, pipes=sizes)
    return Evaluation(study, design)


@pytest.mark.parametrize("seed", range(3))
def test_where_pressure_binds_the_programme_finds_sound_sizings_just_above_its_bound(seed):
    study, header_pag = plants.tree(40, seed), 6.23e5
    planner = planned(study, header_pag)
    floor, least = planner.distribution.cost_bound, min(planner.sizings.values())
    assert least > 1.02 * min(planned(study, 6.8e5).sizings.values())
    assert floor - 1e-6 <= least < 1.01 * floor
    for sizing, cost in planner.sizings.items():
        evaluation = pipework_of(planner, sizing, header_pag)
        assert not {check.rule for check in evaluation.failures} & {"velocity", "pressure_drop", "consumer_pressure"}
        assert evaluation.pipe_prices.sum() == pytest.approx(cost)


def test_a_tree_of_200_pipes_is_proven():
    result = optimise(plants.tree(200, 0), time_limit=600)
    assert (result.status, result.evaluation.ok, result.pipework_gap <= 0.005) == ("optimal", True, True)
