import numpy as np
import pytest

from optdesign import InputError
from optdesign.exploration.factors import read_factor, read_factors

PRICE, SPEED, BUDGET = "economics.electricity_price", "rules.max_velocity", "economics.budget"


@pytest.mark.parametrize(
    ("key", "typed", "values"),
    [
        (PRICE, "0.08,0.12,0.16 /kWh", ["0.08 /kWh", "0.12 /kWh", "0.16 /kWh"]),
        (PRICE, "0.08/kWh, 120 /MWh", ["0.08 /kWh", "120 /MWh"]),
        (PRICE, "€0.08,0.12/kWh", ["€0.08 /kWh", "€0.12 /kWh"]),
        (PRICE, "0,08; 0,12 /kWh", ["0,08 /kWh", "0,12 /kWh"]),
        (PRICE, "'0.08,0.12 /kWh'", ["0.08 /kWh", "0.12 /kWh"]),
        (PRICE, "0.1 to 0.3 /kWh step 0.1", ["0.1 /kWh", "0.2 /kWh", "0.3 /kWh"]),
        (PRICE, "0.1..0.2 count 4 /kWh", ["0.1 /kWh", "0.13333 /kWh", "0.16667 /kWh", "0.2 /kWh"]),
        (SPEED, "6 m/s,20 ft/s,", ["6 m/s", "20 ft/s"]),
        (SPEED, "10 m/s to 5 m/s by 2 m/s", ["10 m/s", "8 m/s", "6 m/s"]),
        ("rules.hold_time", "0,30,60,120 s", ["0 s", "30 s", "60 s", "120 s"]),
        ("rules.hold_time", "0,10,20 s", ["0 s", "10 s", "20 s"]),
        ("rules.hold_flow", "largest compressor,10,20 %", ["largest compressor", "10 %", "20 %"]),
        ("air.dew_point", "none,3,-40 degC", ["none", "3 degC", "-40 degC"]),
        ("air.dew_point", "-20..0 degC step 10", ["-20 degC", "-10 degC", "0 degC"]),
        ("rules.spare_compressors", "0,1,2", [0, 1, 2]),
        ("economics.life_years", "10..12", [10, 11, 12]),
        ("economics.discount_rate", "0.05,0.08", ["0.05", "0.08"]),
        (BUDGET, "100000,150000", ["100000", "150000"]),
        (BUDGET, "100000 to 200000 step 50000", ["100000", "150000", "200000"]),
        ("air.oil_free", "true,false", ["true", "false"]),
        ("air.quality", "1:4:1,food", ["1:4:1", "food"]),
        ("catalogs.compressors", "builtin,[builtin,own.csv]", ["builtin", "[builtin,own.csv]"]),
        (BUDGET, np.array([1e5, 2e5]), [1e5, 2e5]),
        ("rules.spare_compressors", range(2), [0, 1]),
    ],
)
def test_values_as_people_type_them(key, typed, values):
    assert list(read_factor(key, typed).values) == values


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        (BUDGET, "100,000,150,000", "semicolons"),
        (BUDGET, "120,500", "semicolons"),
        (PRICE, "0,08,0,12 /kWh", "semicolons"),
        ("site.elevation", "1,200, 1,500 m", "semicolons"),
        ("site.elevation", "1,200 m,2,500 m", "semicolons"),
        ("rules.control_band", "0,5,0,7 bar", "semicolons"),
        (BUDGET, "1,200; 1,500", "could be 1200 or 1.2"),
        (SPEED, "4:8:2 m/s", "a step or a count"),
        (SPEED, "4 to 8 m/s", "neither a step nor a count"),
        (SPEED, "4 to 8 m/s step 0", "step is 0"),
        (SPEED, "4 m/s to 30 ft/s count 3", "more than one unit"),
        (SPEED, "4 to 8 m/s count 1", "2 or more"),
        (SPEED, "1 to 9 m/s step 1e-12", "limit of a sweep"),
        (SPEED, "6,,8 m/s", "empty value"),
        (SPEED, [], "no values"),
        ("economics.life_years", range(10**12), "limit of a sweep"),
    ],
)
def test_what_is_doubtful_is_refused(key, typed, message):
    with pytest.raises(InputError, match=message):
        read_factor(key, typed)


def test_values_in_one_unit_are_numbers_too():
    factor = read_factor(PRICE, "0,08; 0,12 /kWh")
    assert (factor.numbers, factor.heading) == ((0.08, 0.12), f"{PRICE} (/kWh)")
    assert read_factor(SPEED, "6 m/s,20 ft/s").numbers is None


def test_every_fault_is_reported_at_once():
    with pytest.raises(InputError) as refusal:
        read_factors([("rules.max_velocty", "6 m/s"), (PRICE, "1 /kWh"), (PRICE, "2 /kWh")])
    mistyped, twice = refusal.value.problems
    assert f'Did you mean "{SPEED}"?' in mistyped and "twice" in twice
