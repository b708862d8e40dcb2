"""`solve` with pressure zones against exhaustive search. `make exhaustive` runs many more seeds than the default."""

import math
import os

import pytest

from optdesign.optimisation.solve import optimise
from optdesign.study.edits import edited
from tests.optimisation.exhaustive import assert_finds
from tests.optimisation.zones.small_plants import cheapest_with_zones, two_pressures

SEEDS = int(os.environ.get("OPTDESIGN_SEEDS", "4"))


@pytest.mark.parametrize("seed", range(8, 8 + SEEDS))
def test_solve_equals_exhaustive_search_and_its_bound_is_true(seed):
    study = two_pressures(seed)
    results = {gap: optimise(study, gap, 600) for gap in (0.0, 0.02)}
    best = cheapest_with_zones(study, 1.001 * results[0.0].cost.get("total", math.inf))
    assert_finds(results, best, slack=1e-7)
    if not study.zones:
        for gap, result in results.items():
            undivided = optimise(edited(study, "rules", max_pressure_zones=1), gap)
            assert result.cost.get("total", math.inf) <= undivided.cost.get("total", math.inf)
