"""`solve` against exhaustive search. `make exhaustive` runs many more seeds than the default."""

import math
import os

import pytest

from optdesign.optimisation.solve import optimise
from tests import small_studies
from tests.optimisation.exhaustive import assert_finds, cheapest

SEEDS = int(os.environ.get("OPTDESIGN_SEEDS", "6"))


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("family", ["basic", "whole_system", "life_cycle", "everything", "practical", "controls"])
def test_solve_equals_exhaustive_search_and_its_bound_is_true(family, seed):
    study = getattr(small_studies, family)(seed)
    results = {gap: optimise(study, gap) for gap in (0.0, 0.001, 0.05)}
    # What solve finds only spares the search the designs that cost 1 % more still.
    best = cheapest(study, 1.01 * results[0.0].cost.get("total", math.inf))
    assert_finds(results, best)
