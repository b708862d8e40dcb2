"""Friction in one pipe."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optdesign.physics.air import GAS_CONSTANT_J_KG_K, Array, density_kg_m3, viscosity_pa_s

FITTING_DIAMETERS = {
    "ball valve": 13, "gate valve": 7, "diaphragm valve": 60, "angle valve": 150, "globe valve": 300,
    "check valve": 80, "long elbow": 12, "elbow": 16, "45 elbow": 14, "screwed elbow": 31, "sharp angle": 60,
    "tee through": 20, "tee branch": 60, "reducer": 25,
}  # fmt: skip
"""Equivalent length of each fitting, in pipe diameters."""

LAMINAR_BELOW, TURBULENT_ABOVE = 2000.0, 4000.0
_LOG = 2 / np.log(10)


def area_m2(diameter_m: Any) -> Any:
    return np.pi / 4 * diameter_m**2


def velocity_m_s(flow_kg_s: Any, diameter_m: Any, pressure_paa: Any, temperature_k: float) -> Any:
    """Actual velocity at a pressure.

    >>> round(velocity_m_s(0.0135 * 1.204, 0.01387, 691_800, 293.15), 1)
    13.1
    """
    return abs(flow_kg_s) / (density_kg_m3(pressure_paa, temperature_k) * area_m2(diameter_m))


def friction(reynolds: Array, relative_roughness: Array) -> tuple[Array, Array]:
    """The Darcy factor times the Reynolds number, and the local exponent of loss against flow.

    The product stays finite when nothing flows. It is 64 below Re 2,000 and follows Colebrook above 4,000;
    between the two the factor is a power law that joins them.

    >>> round(float(friction(np.array(1e5), np.array(1e-3))[0]) / 1e5, 5)
    0.02217
    """
    turbulent = np.maximum(reynolds, TURBULENT_ABOVE)
    wall, viscous = relative_roughness / 3.7, 2.51 / turbulent
    root = -_LOG * np.log(wall + viscous * 7.0)  # 1/√f
    for _ in range(3):  # Newton's method reaches rounding error in three steps
        inside = wall + viscous * root
        feedback = 1 + _LOG * viscous / inside
        root = root - (root + _LOG * np.log(inside)) / feedback
    product, exponent = turbulent / root**2, 2 / feedback
    if (slow := reynolds < TURBULENT_ABOVE).any():
        joining = np.log(product / 64) / np.log(TURBULENT_ABOVE / LAMINAR_BELOW) * slow
        product = np.where(slow, 64 * np.maximum(reynolds / LAMINAR_BELOW, 1) ** joining, product)
        exponent = np.where(slow, 1 + joining * (reynolds > LAMINAR_BELOW), exponent)
    return product, exponent


@dataclass(frozen=True)
class Resistance:
    """Pipes as resistances to isothermal flow: p₁² − p₂² = f·(L/D)·ṁ²·R·T/A². The last axis is the pipe."""

    reynolds_per_kg_s: Array
    relative_roughness: Array
    coefficient: Array
    sonic_pa2: Array
    """The squared pressure at which 1 kg/s would choke the pipe."""

    @classmethod
    def of(
        cls,
        diameter_m: Array,
        roughness_m: Array,
        equivalent_length_m: Array,
        temperature_k: float,
        column_factor: Any = 1.0,
    ) -> "Resistance":
        """`column_factor`, the mean along each pipe, refers squared pressures to the datum's height."""
        area = area_m2(diameter_m)
        reynolds_per_kg_s = diameter_m / (area * viscosity_pa_s(temperature_k))
        sonic_pa2 = GAS_CONSTANT_J_KG_K * temperature_k * column_factor / area**2
        coefficient = sonic_pa2 * equivalent_length_m / (diameter_m * reynolds_per_kg_s)
        return cls(reynolds_per_kg_s, roughness_m / diameter_m, coefficient, sonic_pa2)

    def __getitem__(self, index: Any) -> "Resistance":
        return Resistance(*(values[index] for values in vars(self).values()))

    def loss(self, flow_kg_s: Array) -> tuple[Array, Array]:
        """Friction's fall in squared pressure along the flow, and its derivative, which is never zero."""
        product, exponent = friction(np.abs(flow_kg_s) * self.reynolds_per_kg_s, self.relative_roughness)
        secant = self.coefficient * product
        return secant * flow_kg_s, secant * exponent
