import numpy as np
import pytest

from optdesign.physics import storage


def test_a_cubic_metre_gives_a_cubic_metre_of_free_air_for_each_atmosphere():
    assert storage.usable_air_m3(1, 2e5, 1e5) == 2
    assert storage.pressure_fall_pa(2, 1, 1e5) == 2e5
    assert storage.storage_for_event(0.1, 20, 2e5, 1e5) == 1


def test_a_cycle_is_one_fill_and_one_drain():
    assert storage.cycle_rate_hz(0.4, 0.1, 3.0) == pytest.approx(1 / (10 + 30))


@pytest.mark.parametrize("most_m3_s", [0.05, 0.2, 0.35])
def test_the_fastest_rate_is_the_greatest_over_every_load(most_m3_s):
    rates = storage.cycle_rate_hz(0.4, np.linspace(0, most_m3_s, 701), 3.0)
    assert storage.fastest_cycle_rate_hz(0.4, 3.0, most_m3_s) == pytest.approx(rates.max())
