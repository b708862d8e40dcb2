"""Trees, and the dynamic programme over blocks."""

import math
from dataclasses import replace

import pytest

from benchmarks import plants
from optdesign.evaluation.pipework import Pipework
from optdesign.evaluation.plant import plant_of
from optdesign.optimisation.effort import Effort
from optdesign.optimisation.highs import Program
from optdesign.optimisation.model import DesignModel
from optdesign.optimisation.piping.distribution import Distribution
from optdesign.optimisation.piping.groups import design_sizes
from optdesign.optimisation.piping.listing import Piping
from optdesign.optimisation.piping.planner import Planner
from optdesign.optimisation.search import optimise
from optdesign.study.design import Design


def planned(study, header_pag):
    effort = Effort(0, 600)
    piping = Piping(plant_of(study), frozenset(), effort)
    planner = Planner(Distribution(piping, header_pag, header_pag, 8e5, effort), effort)
    planner.bound(0)
    planner.search(0)
    return planner


@pytest.mark.parametrize("seed", range(3))
def test_where_pressure_binds_the_programme_brackets_the_model_closely(seed):
    study, header_pag = plants.tree(40, seed), 6.23e5
    planner = planned(study, header_pag)
    distribution, piping = planner.distribution, planner.distribution.piping
    least, _ = DesignModel(distribution, None, True, Effort(0, 600)).solve(math.inf, 1e-6)
    assert least > 1.02 * planned(study, 6.8e5).least_cost
    assert 0.995 * least < distribution.cost_floor <= least + 1e-6
    assert least - 1e-6 <= planner.least_cost < 1.005 * least
    for candidate in planner.candidates:
        options = {
            sizer.group_numbers[0]: each[0] for sizer, each in zip(piping.sizers, candidate.options, strict=True)
        }
        sizes = design_sizes(piping.plant, piping.groups, [options[group] for group in sorted(options)])
        pipework = Pipework(piping.plant, Design(set_pressure_pag=7e5, pipes=sizes), header_pag)
        assert all(check.ok for check in pipework.checks(0.0))
        assert pipework.volume_m3 == pytest.approx(candidate.volume_m3)


def test_no_model_is_solved_when_the_cheapest_pipes_fit_and_storage_is_free(monkeypatch):
    study = plants.tree(60, 1)
    tank = replace(next(iter(study.catalogs.receivers.values())), volume_m3=1e5, price=0.0)
    monkeypatch.delattr(Program, "minimise")
    result = optimise(replace(study, catalogs=replace(study.catalogs, receivers={tank.id: tank})), time_limit=600)
    assert (result.status, result.pipework_gap < 0.004) == ("optimal", True)


def test_a_tree_of_200_pipes_is_proven():
    result = optimise(plants.tree(200, 0), time_limit=600)
    assert (result.status, result.evaluation.ok, result.pipework_gap <= 0.005) == ("optimal", True, True)
