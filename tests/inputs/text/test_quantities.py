import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import constants

from optdesign.inputs.text.quantities import read_quantity
from optdesign.inputs.text.sizes import find_size
from optdesign.study.errors import InputError
from optdesign.study.site import Site
from optdesign.study.units import UNITS, Kind

SITE = Site(pressure_paa=90e3, temperature_k=303.15)
CFM = constants.foot**3 / 60


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("100 ft", Kind.LENGTH, 30.48),
        ("10' 6\"", Kind.LENGTH, 3.2004),
        ("1 200,5 metres", Kind.LENGTH, 1200.5),
        ("1,200.5m", Kind.LENGTH, 1200.5),
        ('1½"', Kind.DIAMETER, 0.0381),
        ("1-1/2 in", Kind.DIAMETER, 0.0381),
        ("45 µm", Kind.DIAMETER, 45e-6),
        ("1,5 bar", Kind.PRESSURE_DIFFERENCE, 1.5e5),
        ("100 PSIG", Kind.GAUGE_PRESSURE, 100 * constants.psi),
        ("7 bar", Kind.GAUGE_PRESSURE, 7e5),
        ("7 bar(e)", Kind.GAUGE_PRESSURE, 7e5),
        ("7 bara", Kind.GAUGE_PRESSURE, 6.1e5),
        ("1.013 bar", Kind.ABSOLUTE_PRESSURE, 101_300),
        ("1 barg", Kind.ABSOLUTE_PRESSURE, 190e3),
        ("100 cfm", Kind.FLOW, 100 * CFM),
        ("100 icfm", Kind.FLOW, 100 * CFM),
        ("60 m³/hr FAD", Kind.FLOW, 1 / 60),
        ("100 scfm", Kind.FLOW, 100 * CFM * (100 / 90) * (303.15 / 293.15)),
        ("3600 Nm3/h", Kind.FLOW, (101.325 / 90) * (303.15 / 273.15)),
        ("1 kg/s", Kind.FLOW, 287.05 * 303.15 / 90e3),
        ("−40 °F", Kind.TEMPERATURE, 233.15),
        ("20ºC", Kind.TEMPERATURE, 293.15),
        ("18 degF", Kind.TEMPERATURE_DIFFERENCE, 10),
        ("20 1/min", Kind.RATE, 1 / 3),
        ("30 per hour", Kind.RATE, 1 / 120),
        ("0:02:30", Kind.TIME, 150),
        ("250 hp", Kind.POWER, 250 * constants.hp),
        ("$0.36/kWh", Kind.ENERGY_PRICE, 1e-7),
        ("36 ct/kWh", Kind.ENERGY_PRICE, 1e-7),
        ("$1,200", Kind.MONEY, 1200),
        ("1.200.000,- €", Kind.MONEY, 1.2e6),
        ("8 %", Kind.RATIO, 0.08),
        (0.08, Kind.RATIO, 0.08),
        ("1e3", Kind.HOURS, 1000),
    ],
)
def test_reads_what_people_write(text, kind, expected):
    assert read_quantity(text, kind, SITE).value == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("100", Kind.LENGTH, '"100 m" or "100 ft"'),
        ("100 furlongs", Kind.LENGTH, "not a unit of length"),
        ("1,200 m", Kind.LENGTH, "could be 1200 or 1.2"),
        ("42.000", Kind.MONEY, "could be 42000 or 42"),
        ("1.2.3 m", Kind.LENGTH, "not a number"),
        ("10-20 cfm", Kind.FLOW, "not a number"),
        ("nan", Kind.NUMBER, "not a number"),
        (float("inf"), Kind.NUMBER, "not a number"),
        ("1e999 m", Kind.LENGTH, "not a finite number"),
        ("1/0 in", Kind.DIAMETER, "not a finite number"),
        (True, Kind.COUNT, "not a number"),
        (8, Kind.RATIO, 'Did you mean "8 %"'),
        ("0.5 barg", Kind.PRESSURE_DIFFERENCE, "pressure level"),
    ],
)
def test_refuses_with_the_cause(text, kind, words):
    with pytest.raises(InputError, match=words):
        read_quantity(text, kind)


def test_every_unit_that_is_shown_can_be_typed():
    for kind, units in UNITS.items():
        for name, unit in units.items():
            assert read_quantity(f"2.5 {name}", kind).value == pytest.approx(unit.to_si(2.5)), (kind, name)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.text("0123456789.,/ -+e'\"%$½²٣:mftinbarg()", max_size=12), st.sampled_from(list(UNITS)))
def test_any_text_gives_a_finite_number_or_an_input_error(text, kind):
    try:
        assert abs(read_quantity(text, kind).value) < float("inf")
    except InputError as error:
        assert error.problems


@pytest.mark.parametrize("size", ['1 1/2"', "1-1/2", "1½", "DN40", "dn 40", "1.5", "1,5 in", "NPS 1-1/2", "1 ½”"])
def test_sizes_are_found_in_any_spelling(size):
    assert find_size(size, ["1/2", "1", "1-1/2", "2"], "steel") == "1-1/2"
    assert find_size(size, ["DN15", "DN40", "DN50"], "steel") == "DN40"


@pytest.mark.parametrize("size", ["2-Jan", "01.02.2025", "1/2/2025", "2025-03-04", "45659", "01. Feb"])
def test_a_size_that_became_a_date_is_refused(size):
    with pytest.raises(InputError, match="is a date"):
        find_size(size, ["1/2", "3/4"], "steel")


def test_a_bare_size_that_could_be_inches_or_dn_is_refused():
    with pytest.raises(InputError, match="could be any of"):
        find_size("8", ["DN8", "DN200"], "steel")


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("150 msec", Kind.TIME, 0.15),
        ("every 2 min", Kind.RATE, 1 / 120),
        ("once an hour", Kind.RATE, 1 / 3600),
        ("4 times a minute", Kind.RATE, 1 / 15),
        ("$12 per kW-mo", Kind.POWER_PRICE, 0.144),
        ("144 €/kW·a", Kind.POWER_PRICE, 0.144),
        ("144 $/kW-yr", Kind.POWER_PRICE, 0.144),
        ("$9/MMBtu", Kind.ENERGY_PRICE, 9 / 1.055056e9),
        ("90 ¢/therm", Kind.ENERGY_PRICE, 9 / 1.055056e9),
        ("9 €/GJ", Kind.ENERGY_PRICE, 9e-9),
    ],
)
def test_units_as_bills_and_data_sheets_write_them(text, kind, value):
    assert read_quantity(text, kind).value == pytest.approx(value, rel=1e-6, abs=0)
