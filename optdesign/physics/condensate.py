"""The water and oil that compressed air sheds as it cools, and the heat that it gives up."""

from collections.abc import Iterable
from dataclasses import dataclass

from optdesign.physics.air import GAS_CONSTANT_J_KG_K, HEAT_CAPACITY_RATIO, density_kg_m3
from optdesign.physics.moisture import humidity_ratio, saturation_pressure_pa

WATER_DENSITY_KG_M3 = 1000.0
OIL_CARRY_OVER_KG_M3 = (2.002e-6, 5.006e-6)
"""The usual range for a lubricated compressor: 0.002–0.005 oz per 1,000 ft³ of free air."""
OIL_DISCHARGE_LIMIT_KG_M3 = 0.015
"""15 mg/l: condensate with more needs treating before it goes to surface water."""

_HEAT_CAPACITY_J_KG_K = GAS_CONSTANT_J_KG_K * HEAT_CAPACITY_RATIO / (HEAT_CAPACITY_RATIO - 1)
_VAPOUR_HEAT_CAPACITY_J_KG_K = 1860.0
_LATENT_HEAT_J_KG = 2.42e6  # at 35 °C, and within 2 % from 15 to 55 °C


@dataclass(frozen=True)
class Intake:
    """The moist air that a compressor draws."""

    pressure_paa: float
    temperature_k: float
    humidity: float

    @property
    def water_ratio(self) -> float:
        return humidity_ratio(self.pressure_paa, self.temperature_k, self.humidity)

    @property
    def dry_air_kg_m3(self) -> float:
        vapour_pa = self.humidity * saturation_pressure_pa(self.temperature_k)
        return density_kg_m3(self.pressure_paa - vapour_pa, self.temperature_k)

    @property
    def water_kg_m3(self) -> float:
        return self.dry_air_kg_m3 * self.water_ratio


@dataclass(frozen=True)
class Shed:
    """What one cooling stage does."""

    water_kg_m3: float
    """Liquid, for each m³ of free air."""
    water_ratio: float
    """The vapour that goes on, for each kg of dry air."""


def cool(intake: Intake, stages: Iterable[tuple[float, float]]) -> list[Shed]:
    """Take air through stages of absolute pressure and temperature, draining all the liquid after each.

    >>> (shed,) = cool(Intake(101_325, 293.15, 0.7), [(901_325, 303.15)])
    >>> round(500 * shed.water_kg_m3, 2)
    4.31
    """
    carried, dry_air_kg_m3, sheds = intake.water_ratio, intake.dry_air_kg_m3, []
    for pressure_paa, temperature_k in stages:
        left = min(carried, humidity_ratio(pressure_paa, temperature_k))
        sheds.append(Shed(dry_air_kg_m3 * (carried - left), left))
        carried = left
    return sheds


def oil_in_condensate_kg_m3(carry_over_kg_m3: float, water_kg_m3: float) -> float:
    """Oil for each m³ of condensate, if all of it leaves with the water. Both are for a m³ of free air."""
    return carry_over_kg_m3 / water_kg_m3 * WATER_DENSITY_KG_M3


def cooling_duty_j_m3(intake: Intake, fall_k: float, water_kg_m3: float) -> float:
    """Heat given up by a m³ of free air that cools by `fall_k` and sheds `water_kg_m3`."""
    heat_capacity = _HEAT_CAPACITY_J_KG_K + intake.water_ratio * _VAPOUR_HEAT_CAPACITY_J_KG_K
    return intake.dry_air_kg_m3 * heat_capacity * fall_k + water_kg_m3 * _LATENT_HEAT_J_KG


def stage_outlet_k(inlet_k: float, pressure_ratio: float, efficiency: float) -> float:
    """The temperature after one uncooled stage of compression.

    >>> round(stage_outlet_k(300, 8, 1.0))
    543
    """
    return inlet_k * (1 + (pressure_ratio ** (GAS_CONSTANT_J_KG_K / _HEAT_CAPACITY_J_KG_K) - 1) / efficiency)
