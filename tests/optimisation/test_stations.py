"""The branch and bound over families, on catalogs too large for the exhaustive search of whole designs."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest

from optdesign.evaluation.evaluator import Evaluation
from optdesign.optimisation.arrays import undominated
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.solve import optimise
from optdesign.optimisation.stations.families import Families
from optdesign.study.demand import Load
from tests import small_studies
from tests.evaluation import workshop


@pytest.mark.parametrize("seed", range(6))
def test_the_best_of_every_station_is_found(seed):
    rng = random.Random(seed)
    units = [small_studies.compressor(rng, f"unit {n}", rng.uniform(0.015, 0.09)) for n in range(9)]
    units = [replace(unit, min_pressure_pag=0, max_pressure_pag=6.8e5) for unit in units]
    study = workshop.study(
        catalogs={"compressors": small_studies.by_id(units)},
        demand={"profile": tuple(Load(hours=1500, share=rng.uniform(0.05, 1)) for _ in range(5))},
        economics={"life_years": 20},
        rules={"max_compressors": 4},
    )
    costs = []
    for station in (each for size in (2, 3, 4) for each in combinations_with_replacement(units, size)):
        if sum(sorted(unit.capacity_m3_s for unit in station)[:-1]) >= 0.1:
            counts = Counter(unit.id for unit in station)
            evaluation = Evaluation(study, replace(workshop.DESIGN, set_pressure_pag=6.1e5, compressors=counts))
            costs += [evaluation.cost.total] if evaluation.ok else []
    result = optimise(study, 0, scope=Scope(receivers={"tank": 1}))
    assert result.cost["total"] == pytest.approx(min(costs), rel=1e-9)


@pytest.mark.parametrize("models", [1, 2, 7])
def test_splitting_reaches_every_set_of_models_once(models):
    traits = np.random.default_rng(models).integers(0, 3, (models, 2)).astype(float)  # with ties
    families, found = Families(traits), []
    stations = np.full((1, 3), families.root)
    while len(stations):
        is_single = stations.max(axis=1) < models
        found += map(tuple, stations[is_single].tolist())
        stations, _ = families.split(stations[~is_single])
    assert sorted(found) == list(combinations_with_replacement(range(models), 3))


@pytest.mark.parametrize("measures", [1, 2, 3, 4])
def test_the_pareto_front_is_what_nothing_else_matches_or_beats(measures):
    points = np.unique(np.random.default_rng(measures).integers(0, 6, (80, measures)), axis=0)[::-1]
    expected = [row for row, point in enumerate(points) if (points <= point).all(axis=1).sum() == 1]
    assert sorted(undominated(*points.T)) == expected
