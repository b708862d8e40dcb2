import pytest

from optdesign.physics.demand import cylinder_swept_m3, free_air, outlets_in_use


def test_a_single_acting_cylinder_fills_one_side_whatever_its_rod():
    assert cylinder_swept_m3(0.1, 0.5, 0.03, False) == pytest.approx(3.927e-3, rel=1e-4)


def test_a_double_acting_cylinder_also_fills_the_ring_round_its_rod():
    assert cylinder_swept_m3(0.1, 0.5, 0.03, True) == pytest.approx(3.927e-3 + 3.5736e-3, rel=1e-4)


def test_free_air_goes_with_absolute_pressure():
    assert free_air(2, 6e5, 0.75e5) == 18


@pytest.mark.parametrize(("outlets", "factor"), [(2, 1), (5, 0.8), (10, 0.66), (20, 0.4), (50, 0.3), (200, 0.2)])
def test_outlets_follow_the_handbook_at_the_top_of_each_step(outlets, factor):
    assert outlets_in_use(outlets) == pytest.approx(outlets * factor)


def test_more_outlets_never_draw_less():
    in_use = [outlets_in_use(outlets) for outlets in range(300)]
    assert in_use == sorted(in_use)
