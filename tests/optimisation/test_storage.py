"""The sets of receivers, against every set."""

import random
from collections import Counter
from itertools import combinations_with_replacement

import pytest

from optdesign.evaluation.plant import plant_of
from optdesign.optimisation.storage import receiver_sets
from optdesign.runtime.clock import Clock
from optdesign.study.design import Design
from optdesign.study.equipment import Receiver
from tests.evaluation import workshop
from tests.small_studies import by_id


@pytest.mark.parametrize("seed", range(8))
def test_no_set_beats_all_that_are_kept(seed):
    """With prices that do not follow size, and worn vessels that cost more to keep than to buy."""
    rng = random.Random(seed)
    tanks = [
        Receiver(
            id=f"tank {n}", volume_m3=rng.uniform(1, 5), price=rng.uniform(1e3, 5e3), for_sale=n > 0, warranty_years=3
        )
        for n in range(6)
    ]
    owned = {tank.id: rng.randint(1, 2) for tank in tanks[:3]}
    study = workshop.study(
        catalogs={"receivers": by_id(tanks)},
        existing=Design(set_pressure_pag=7e5, compressors={"vsd": 2}, receivers=owned),
        economics={"budget": 1e9, "receiver_life_years": 3, "existing_age_years": rng.choice([0, 2])},
    )
    plant = plant_of(study)
    kept = receiver_sets(plant, tanks, None, Clock(600))
    assert all(table.get("tank 0", 0) <= owned["tank 0"] and sum(table.values()) <= 4 for table in kept.table)
    for counts in (Counter(each) for n in range(1, 5) for each in combinations_with_replacement(tanks, n)):
        if counts[tanks[0]] <= owned["tank 0"]:
            cost, investment = sum(plant.price("receivers", tank, n) for tank, n in counts.items()) + 1e-6
            volume_m3 = sum(tank.volume_m3 * n for tank, n in counts.items()) - 1e-6
            assert ((kept.cost <= cost) & (kept.investment <= investment) & (kept.volume_m3 >= volume_m3)).any()
