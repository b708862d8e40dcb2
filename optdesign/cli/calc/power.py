"""`calc power` and `calc pressure-change`."""

from optdesign.cli.calc.sheet import Sheet
from optdesign.physics.compressor import isentropic_power_w, isothermal_power_w, pressure_factor
from optdesign.physics.demand import free_air
from optdesign.study.units import HOUR_S, LEAP_YEAR_H, YEAR_H, Kind


def power(sheet: Sheet) -> None:
    flow_m3_s, pressure_pag = sheet.read("flow", Kind.FLOW), sheet.read("pressure", Kind.GAUGE_PRESSURE)
    efficiency = sheet.read("efficiency", Kind.RATIO, at_most=1)
    ambient_paa = sheet.checked_site().pressure_paa

    sheet.formula("r = (pressure + site pressure) / site pressure; k = 1.4")
    sheet.formula("isentropic power = k / (k - 1) * site pressure * flow * (r^((k - 1) / k) - 1)")
    sheet.formula("isothermal power = site pressure * flow * ln(r)")
    isentropic_w = isentropic_power_w(flow_m3_s, pressure_pag, ambient_paa)
    sheet.answer("isentropic power", isentropic_w, Kind.POWER)
    sheet.answer("isothermal power", isothermal_power_w(flow_m3_s, pressure_pag, ambient_paa), Kind.POWER)
    if sheet.has("efficiency"):
        sheet.formula("power = isentropic power / efficiency")
        sheet.answer("power", isentropic_w / efficiency, Kind.POWER)
        sheet.answer("specific power", isentropic_w / efficiency / flow_m3_s, Kind.SPECIFIC_POWER)
    else:
        sheet.note("These are ideal. Screw packages reach an --efficiency of 60 % when small and 80 % when large.")


def pressure_change(sheet: Sheet) -> None:
    power_w = sheet.read("power", Kind.POWER)
    old_pag, new_pag = (
        sheet.read("pressure", Kind.GAUGE_PRESSURE),
        sheet.read("new_pressure", Kind.GAUGE_PRESSURE, at_least=0),
    )
    unregulated = sheet.read("unregulated", Kind.RATIO, 0.0, at_least=0, at_most=1)
    year = read_year(sheet) if sheet.has("hours") or sheet.has("electricity_price") else None
    ambient_paa = sheet.checked_site().pressure_paa

    rises = new_pag > old_pag
    word = "added" if rises else "saved"
    sheet.formula("r = (pressure + site pressure) / site pressure, and new r likewise; e = 0.4 / 1.4")
    sheet.formula(f"air {word} = unregulated * ({'new r / r - 1' if rises else '1 - new r / r'})")
    sheet.formula(f"new power = power * (1 {'+' if rises else '-'} air {word}) * (new r^e - 1) / (r^e - 1)")
    more_air = unregulated * (free_air(1.0, new_pag, ambient_paa) / free_air(1.0, old_pag, ambient_paa) - 1)
    new_w = power_w * (1 + more_air) * pressure_factor(new_pag, old_pag, ambient_paa)
    sheet.answer("new power", new_w, Kind.POWER)
    sheet.answer(f"power {word}", abs(new_w - power_w), Kind.POWER)
    sheet.answer(f"share {word}", abs(new_w / power_w - 1), Kind.RATIO)
    sheet.answer(f"air {word}", abs(more_air), Kind.RATIO)
    if year:
        answer_year(sheet, abs(new_w - power_w), *year, f" {word}")
    if unregulated:
        sheet.note("Power is taken to follow the flow. That of a modulating or short-cycling compressor changes less.")
    if rises:
        sheet.note("Check that the compressors, receivers and relief valves are rated for the new cut-out.")


pressure_reduction = pressure_change


def read_year(sheet: Sheet) -> tuple[float, float]:
    """The hours a year, and the price of a joule."""
    if not sheet.has("electricity_price"):
        sheet.refuse("Give --electricity-price with --hours.")
    hours = sheet.read("hours", Kind.HOURS, YEAR_H, at_most=LEAP_YEAR_H)
    return hours, sheet.read("electricity_price", Kind.ENERGY_PRICE, at_least=0)


def answer_year(sheet: Sheet, power_w: float, hours: float, price_per_j: float, word: str = "") -> None:
    sheet.formula(f"yearly energy{word} = power{word} * hours")
    sheet.formula(f"yearly cost{word} = yearly energy{word} * electricity price")
    energy_j = power_w * hours * HOUR_S
    sheet.answer(f"yearly energy{word}", energy_j, Kind.ENERGY)
    sheet.answer(f"yearly cost{word}", energy_j * price_per_j, Kind.MONEY)
