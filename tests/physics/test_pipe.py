import numpy as np
import pytest
from fluids.friction import Colebrook

from optdesign.physics.pipe import Resistance, friction, velocity_m_s


def test_turbulent_friction_is_colebrook():
    draw = np.random.default_rng(3)
    reynolds, roughness = 10 ** draw.uniform(3.61, 8, 200), 10 ** draw.uniform(-7, -1.4, 200)
    roughness[:20] = 0
    expected = [Colebrook(float(re), float(e)) for re, e in zip(reynolds, roughness, strict=True)]
    assert friction(reynolds, roughness)[0] / reynolds == pytest.approx(expected, rel=1e-8)


def test_friction_is_laminar_when_slow_and_has_no_step():
    reynolds = np.linspace(0, 6000, 6001)
    product, _ = friction(reynolds, np.array(1e-3))
    assert (product[:2001] == 64).all()
    assert np.diff(product).min() >= 0 and np.diff(product).max() < 0.1


@pytest.mark.parametrize("flow_kg_s", [-0.2, 0.0, 1e-4, 2e-3, 0.2])
def test_the_derivative_of_the_loss_is_its_slope(flow_kg_s):
    pipe = Resistance.of(np.array([0.05]), np.array([45e-6]), np.array([100.0]), 293.15)
    (below, _, above), (_, slope, _) = pipe.loss(flow_kg_s + np.array([-1e-7, 0, 1e-7]))
    assert slope == pytest.approx((above - below) / 2e-7, rel=1e-5)


def test_velocity_is_that_of_the_compressed_air():
    assert velocity_m_s(-0.08 * 1.18837, 0.0525, 8e5, 293.15) == pytest.approx(0.01 / 2.16475e-3, rel=1e-4)
