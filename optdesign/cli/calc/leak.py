"""`calc leak`."""

from optdesign.cli.calc.power import answer_year, read_year
from optdesign.cli.calc.sheet import Sheet
from optdesign.physics import leaks
from optdesign.physics.storage import usable_air_m3
from optdesign.study.units import Kind

_SHARP_EDGE = 0.61


def leak_orifice(sheet: Sheet) -> None:
    diameter_m = sheet.read("diameter", Kind.DIAMETER)
    pressure_pag = sheet.read("pressure", Kind.GAUGE_PRESSURE)
    coefficient = sheet.read("coefficient", Kind.NUMBER, _SHARP_EDGE, at_most=1)
    temperature_k = sheet.read_line_temperature()
    site = sheet.checked_site()

    sheet.formula("mass flow = coefficient * area * p * sqrt(7 * (r^(10/7) - r^(12/7)) / (R * temperature))")
    sheet.formula("p = pressure + site pressure; r = site pressure / p, but at least 0.528, where the hole chokes")
    flow_kg_s = leaks.orifice_flow_kg_s(diameter_m, coefficient, pressure_pag, temperature_k, site.pressure_paa)
    sheet.answer("leakage", flow_kg_s / site.density_kg_m3, Kind.FLOW)
    sheet.answer("mass flow", flow_kg_s, Kind.MASS_FLOW)


def leak_decay(sheet: Sheet) -> None:
    volume_m3, duration_s = sheet.read("volume", Kind.VOLUME), sheet.read("duration", Kind.TIME)
    end_pag, start_pag = sheet.read_rising("end_pressure", "start_pressure")
    ambient_paa = sheet.checked_site().pressure_paa

    sheet.formula("leakage = volume * p1 * ln(p1 / p2) / (site pressure * duration)")
    sheet.formula("mean over the test = volume * (p1 - p2) / (site pressure * duration)")
    sheet.formula("p1 and p2 are the start and end pressures, absolute")
    sheet.answer("leakage", leaks.decay_leak_m3_s(volume_m3, start_pag, end_pag, duration_s, ambient_paa), Kind.FLOW)
    mean_m3_s = usable_air_m3(volume_m3, start_pag - end_pag, ambient_paa) / duration_s
    sheet.answer("mean over the test", mean_m3_s, Kind.FLOW)
    sheet.note("The leakage is that at the start pressure. Leaks slow as the pressure falls, so the mean is less.")
    if end_pag + ambient_paa < leaks.CHOKING_PRESSURE_RATIO * ambient_paa:
        sheet.note(
            "The test ends so low that the leaks no longer choke, and it reads low. End it at half the pressure."
        )


def leak_timing(sheet: Sheet) -> None:
    capacity_m3_s = sheet.read("capacity", Kind.FLOW)
    loaded_s, unloaded_s = sheet.read("loaded", Kind.TIME), sheet.read("unloaded", Kind.TIME)
    sheet.checked_site()

    sheet.formula("leakage = capacity * loaded / (loaded + unloaded)")
    leak_m3_s = leaks.timed_leak_m3_s(capacity_m3_s, loaded_s, unloaded_s)
    sheet.answer("leakage", leak_m3_s, Kind.FLOW)
    sheet.answer("share of capacity", leak_m3_s / capacity_m3_s, Kind.RATIO)
    sheet.note("This counts all that draws air during the test, dryer purge and open drains included.")


def leak_bag(sheet: Sheet) -> None:
    volume_m3, duration_s = sheet.read("volume", Kind.VOLUME), sheet.read("duration", Kind.TIME)
    sheet.checked_site()

    sheet.formula("leakage = volume / duration")
    sheet.answer("leakage", volume_m3 / duration_s, Kind.FLOW)
    sheet.note(
        "A slack bag holds free air. Stop the clock before it is taut, and seal its neck, or the test reads low."
    )


def leak_cost(sheet: Sheet) -> None:
    flow_m3_s, specific_j_m3 = sheet.read("flow", Kind.FLOW), sheet.read("specific_power", Kind.SPECIFIC_POWER)
    year = read_year(sheet)
    sheet.checked_site()

    sheet.formula("power = flow * specific power")
    sheet.answer("power", power_w := flow_m3_s * specific_j_m3, Kind.POWER)
    answer_year(sheet, power_w, *year)
    sheet.note(
        "A repair saves all this only if power follows the flow. A modulating or unloading compressor saves less."
    )
