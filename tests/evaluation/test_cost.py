"""Cash flows against hand calculations.

The workshop buys 21,000 of equipment, and uses 40 kW × 1,000 h + 20 kW × 2,000 h = 80,000 kWh a year. At 10 %,
payments at the ends of years 1, 2 and 3 are worth 0.909091, 0.826446 and 0.751315, or 2.486852 together.
"""

from dataclasses import replace

import pytest

from optdesign.evaluation import record
from optdesign.study.demand import Load
from optdesign.study.design import Design
from optdesign.study.economics import Extra
from optdesign.study.units import KWH_J
from tests.evaluation.workshop import STUDY, evaluated, network


def to_the_cent(**lines):
    return pytest.approx(lines, abs=0.005)


def paid(evaluation):
    return {line: value for line, value in evaluation.cost.to_dict().items() if value}


def test_capital_energy_and_maintenance():
    assert paid(evaluated()) == to_the_cent(capital=25_200, energy=19_894.82, maintenance=2_088.96, total=47_183.77)


def test_year_one_pays_the_stated_price():
    # 8,000/1.1 + 8,400/1.21 + 8,820/1.331
    assert paid(evaluated(economics={"electricity_escalation": 0.05}))["energy"] == pytest.approx(20_841.47, abs=0.005)


def test_without_discounting_the_years_add_up():
    assert paid(evaluated(economics={"discount_rate": 0.0}))["total"] == pytest.approx(25_200 + 3 * 8_840)


def test_pipes_carry_no_installation_or_maintenance():
    lines = paid(evaluated(network=network("sa")))
    assert (lines["capital"], lines["maintenance"]) == pytest.approx((35_200, 2_088.96), abs=0.005)


def test_time_of_use_demand_charge_heat_and_carbon():
    evaluation = evaluated(
        demand={
            "profile": (Load(hours=1000, share=1, electricity_price_per_j=0.2 / KWH_J), Load(hours=2000, share=0.5))
        },
        economics={
            "demand_charge_per_w_year": 0.12,
            "peak_coincidence": 0.5,
            "heat_recovery": 0.5,
            "heat_price_per_j": 0.04 / KWH_J,
            "co2_kg_per_j": 0.5 / KWH_J,
            "carbon_price_per_kg": 0.05,
        },
    )
    # A year: 8,000 + 4,000 of energy; 20 kW × 120; 40,000 kWh × 0.04 back; 40 t × 50.
    assert paid(evaluation) == to_the_cent(
        capital=25_200,
        energy=29_842.22,
        maintenance=2_088.96,
        demand_charge=5_968.44,
        heat_recovery=-3_978.96,
        carbon=4_973.70,
        total=64_094.365,
    )
    assert record.indicators(evaluation)["annual_co2_kg"] == pytest.approx(40_000)


def test_replacement_and_residual_value():
    lines = paid(evaluated(economics={"compressor_life_years": 2, "receiver_life_years": 12}))
    # 24,000 again after two years, half of it left at the end; and 9/12 of the receiver's 1,200.
    assert (lines["replacement"], lines["residual"]) == pytest.approx((19_834.71, -9_691.96), abs=0.005)


def test_existing_equipment_is_free_until_it_wears_out():
    existing = Design(set_pressure_pag=7e5, compressors={"vsd": 1}, receivers={"tank": 3})
    assert paid(evaluated(existing=existing))["capital"] == pytest.approx(12_000)
    lines = paid(evaluated(existing=existing, economics={"compressor_life_years": 10, "existing_age_years": 9}))
    # The old one is renewed after a year and has 8/10 left; the new one has 7/10 left.
    assert (lines["replacement"], lines["residual"]) == pytest.approx((10_909.09, -13_523.67), abs=0.005)


def test_a_later_compressor_is_paid_for_in_the_year_that_it_is_needed():
    half = replace(STUDY.demand.consumers[0], flow_m3_s=0.08)
    evaluation = evaluated({"later_compressors": ("vsd", "vsd")}, demand={"growth": 0.2, "consumers": (half,)})
    # The flow is 0.08, 0.096 and 0.1152 m³/s, so a third unit comes after two years and a fourth never.
    assert evaluation.unit_years.tolist() == [0, 0, 2]
    assert paid(evaluation) == to_the_cent(
        capital=25_200 + 9_917.36, energy=19_089.41, maintenance=2_088.955 + 300.526, total=56_596.24
    )


def test_warranty_stated_upkeep_and_other_lines():
    unit = replace(STUDY.catalogs.compressors["vsd"], maintenance=1_000, warranty_years=2)
    lines = paid(evaluated(catalogs={"compressors": {"vsd": unit}}, extras=(Extra("freight and service", 500, 100),)))
    assert (lines["capital"], lines["maintenance"]) == pytest.approx((25_700, 1_502.630 + 348.159), abs=0.005)


def test_the_indicators_and_the_yearly_table():
    evaluation = evaluated()
    indicators = record.indicators(evaluation)
    assert indicators["equivalent_annual_cost"] == pytest.approx(18_973.29, abs=0.005)
    assert indicators["cost_per_m3"] == pytest.approx(18_973.29 / 720_000)
    assert indicators["specific_power_kw_m3_min"] == pytest.approx(40 / 6)
    assert [row["total"] for row in record.cash_flow(evaluation)] == pytest.approx([25_200, 8_840, 8_840, 8_840])
