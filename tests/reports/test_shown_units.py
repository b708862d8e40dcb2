from pathlib import Path

import pytest

import optdesign
from optdesign.inputs.text.sizes import size_text
from optdesign.reports.display import Display
from optdesign.study.equipment import PipeSize
from optdesign.study.units import Kind

PHARMA = Path(__file__).parents[2] / "studies" / "pharma-plant"
CHECK = "check", PHARMA, PHARMA / "as-built.toml"


@pytest.mark.parametrize(
    ("unit", "shown", "basis"),
    [
        ("m3/h", "600 m³/h", "free air at the site: 30 °C and 0.9 bara"),
        ("l/s", "166.7 l/s", "free air at the site"),
        ("Nm3/h", "480.2 Nm³/h", "at 0 °C and 1.013 bara"),  # 600 × 0.9 / 1.01325 × 273.15 / 303.15
        ("nm³/h", "480.2 Nm³/h", "at 0 °C"),
        ("scfm", "307.3 scfm", "at 20 °C and 1 bara"),  # 353.15 × 0.9 × 293.15 / 303.15
    ],
)
def test_ten_cubic_metres_a_minute_at_a_hot_and_high_site(unit, shown, basis):
    site = {"site.pressure": "0.9 bara", "site.temperature": "30 degC", "site.max_temperature": "none"}
    display = Display.of(optdesign.load_study(PHARMA, site | {"flow_unit": unit}))
    assert display.text(10 / 60, Kind.FLOW, 4) == shown
    assert basis in display.flow_basis


@pytest.mark.parametrize(
    ("name", "bore_mm", "as_listed", "as_dn"),
    [
        ("2", 52.5, "2 in", "DN50"),
        ("1-1/4", 35.1, "1-1/4 in", "DN32"),
        ("1/8", 5.5, "1/8 in", "DN6"),
        ("1½", 40.9, "1½ in", "DN40"),
        ('3"', 77.9, '3"', "DN80"),
        ("20", 477.8, "20 in", "DN500"),
        ("20", 17.0, "20 mm", "20 mm"),
        ("DN65", 68.9, "DN65", "DN65"),
        ("7", 178.0, "7 in", "7 in"),
        ("large", 100.0, "large", "large"),
    ],
)
def test_a_pipe_size_carries_its_unit(name, bore_mm, as_listed, as_dn):
    size = PipeSize(material="steel", size=name, inner_diameter_m=bore_mm / 1e3, price_per_m=1)
    assert (size_text(size), size_text(size, "DN")) == (as_listed, as_dn)


def test_the_flags_change_what_is_shown_and_not_the_json(cli):
    flags = "--flow-unit", "l/s", "--pipe-sizes", "dn"
    text = " ".join(cli(*CHECK, *flags)[1].split())
    assert "Design flow 13.5 l/s" in text and "Pipe, DN50" in text  # 0.808 m³/min, and 2 in
    assert cli(*CHECK, *flags, "--json")[1] == cli(*CHECK, "--json")[1]
    status, _, error = cli(*CHECK, "--flow-unit", "gpm")
    assert status == 2 and "Nm3/h" in error
