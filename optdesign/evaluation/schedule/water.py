"""Where the intake's water goes, and the oil that goes with it.

Air is taken at cut-out, where it holds the least. Rates are for the design flow on the hottest day, and yearly
amounts for year 1 at the site's usual intake.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from optdesign.evaluation.delivery import delivered_m3_s, made_m3_s
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.schedule.line import Line, Part
from optdesign.evaluation.treatment import dryer_inlet_k
from optdesign.physics import condensate
from optdesign.physics.air import ZERO_CELSIUS_K
from optdesign.physics.condensate import Intake, Shed, cool
from optdesign.physics.moisture import dew_point_k
from optdesign.study.compressor import Compressor
from optdesign.study.units import HOUR_S, Kind, in_unit, quantity_text

# Catalogs give no discharge temperature, so the aftercooler's inlet is that of a typical machine.
_OIL_INJECTED_RISE_K = 60.0
_STAGE_EFFICIENCY = 0.8
_DEW_POINT_TOLERANCE_K = 0.01


@dataclass(frozen=True)
class _Day:
    """One day's air through the aftercooler, the dryer and the pipes."""

    intake: Intake
    line_paa: float
    cooled_k: float
    aftercooler: Shed
    dryer: Shed
    pipes: Shed

    @classmethod
    def of(cls, evaluation: Evaluation, hottest: bool) -> "_Day":
        study, site = evaluation.study, evaluation.study.site
        approach_k = study.air.aftercooler_approach_k
        cooled_k = dryer_inlet_k(study) if hottest else site.temperature_k + approach_k
        intake = Intake(site.pressure_paa, cooled_k - approach_k, site.humidity)
        dried_k = evaluation.treatment.dew_point_k if evaluation.treatment.dryers else cooled_k
        line_paa = evaluation.cut_out_pag + site.pressure_paa
        stages = [(line_paa, temperature_k) for temperature_k in (cooled_k, dried_k, study.air_temperature_k)]
        return cls(intake, line_paa, cooled_k, *cool(intake, stages))


def _celsius(temperature_k: float) -> float:
    return temperature_k - ZERO_CELSIUS_K


def _compressed_m3_s(evaluation: Evaluation) -> float:
    """The intake on the hottest day."""
    return (evaluation.design_m3_s + evaluation.purge_m3_s) * evaluation.plant.flows.hot_day_factor


def _compressed_a_year_m3(evaluation: Evaluation) -> float:
    return float(evaluation.yearly(made_m3_s(evaluation.operation))[0])


@dataclass(frozen=True)
class Aftercooler(Part):
    inlet_k: float
    outlet_k: float
    duty_w: float
    assumed: tuple[str, ...]
    """The keys that set the water load, and that the study leaves to their defaults."""
    intake: Intake
    dried: bool

    @classmethod
    def of(cls, evaluation: Evaluation) -> "Aftercooler":
        day, units = _Day.of(evaluation, hottest=True), evaluation.units
        inlet_k = sum(unit.capacity_m3_s * _discharge_k(unit, day) for unit in units)
        inlet_k = max(inlet_k / sum(unit.capacity_m3_s for unit in units), day.cooled_k)
        duty_j_m3 = condensate.cooling_duty_j_m3(day.intake, inlet_k - day.cooled_k, day.aftercooler.water_kg_m3)
        study = evaluation.study
        is_stated = {
            "site.max_temperature": study.site.max_temperature_k is not None,
            "site.humidity": "site.humidity" in study.origin.stated_keys,
        }
        assumed = tuple(key for key, stated in is_stated.items() if not stated)
        duty_w = duty_j_m3 * _compressed_m3_s(evaluation)
        return cls(inlet_k, day.cooled_k, duty_w, assumed, day.intake, bool(evaluation.treatment.dryers))

    def to_json(self) -> dict[str, Any]:
        return {
            "inlet_c": _celsius(self.inlet_k),
            "outlet_c": _celsius(self.outlet_k),
            "duty_kw": self.duty_w / 1e3,
            "assumed": list(self.assumed),
        }

    def lines(self, units: str) -> Iterator[Line]:
        line = partial(Line, "Aftercooler")
        yield line("Inlet", self.inlet_k, Kind.TEMPERATURE, "Assumed, from the kind of compressor")
        note = f"On the hottest day, taken as {self._day(units)}"
        note += f". The study gives no {' or '.join(self.assumed)}" if self.assumed else ""
        yield line("Outlet", self.outlet_k, Kind.TEMPERATURE, note)
        yield line("Duty", self.duty_w, Kind.POWER, "At the design flow; oil coolers and intercoolers are not included")

    def warnings(self, units: str) -> Iterator[str]:
        if self.assumed and self.dried:
            yield (
                f"The dryer and the drains are sized for an intake at {self._day(units)}, since the study gives no "
                f"{' or '.join(self.assumed)}. On a hotter or more humid day the dryer may not reach its dew point."
            )

    def _day(self, units: str) -> str:
        temperature = quantity_text(self.intake.temperature_k, Kind.TEMPERATURE, units)
        return f"{temperature} and {self.intake.humidity * 100:.0f} % humidity"


def _discharge_k(unit: Compressor, day: _Day) -> float:
    if unit.kind == "screw":
        return day.intake.temperature_k + _OIL_INJECTED_RISE_K
    stages = unit.stages or (3 if unit.kind == "centrifugal" else 2)
    last_ratio = (day.line_paa / day.intake.pressure_paa) ** (1 / stages)
    last_inlet_k = day.cooled_k if stages > 1 else day.intake.temperature_k
    return condensate.stage_outlet_k(last_inlet_k, last_ratio, _STAGE_EFFICIENCY)


@dataclass(frozen=True)
class Drain:
    place: str
    design_kg_s: float
    yearly_kg: float
    liquid: bool
    """A desiccant dryer vents its water as vapour."""
    note: str


@dataclass(frozen=True)
class Drains(Part):
    each: tuple[Drain, ...]

    @classmethod
    def of(cls, evaluation: Evaluation) -> "Drains":
        hot, usual = _Day.of(evaluation, hottest=True), _Day.of(evaluation, hottest=False)
        compressed = _compressed_m3_s(evaluation), _compressed_a_year_m3(evaluation)
        delivered = evaluation.design_m3_s, float(evaluation.yearly(delivered_m3_s(evaluation.operation))[0])

        def water(hot: Shed, usual: Shed, air: tuple[float, float]) -> tuple[float, float]:
            return hot.water_kg_m3 * air[0], usual.water_kg_m3 * air[1]

        note = "Fit an automatic drain to each compressor's separator"
        each = [Drain("aftercooler", *water(hot.aftercooler, usual.aftercooler, compressed), True, note)]
        if dryers := evaluation.treatment.dryers:
            liquid = not all(dryer.is_desiccant for dryer, _ in dryers)
            note = "Fit an automatic drain" if liquid else "Leaves as vapour, with the regenerating air"
            note += ". A wet receiver and the filters ahead take a part of it, so drain them too"
            each.append(Drain("dryer", *water(hot.dryer, usual.dryer, compressed), liquid, note))
        dew_point = DewPoint.of(evaluation)
        is_wet = hot.pipes.water_kg_m3 or dew_point.condenses or dew_point.dryer_overloaded
        note = "Slope the mains toward automatic drains, and tap them from the top" if is_wet else ""
        each.append(Drain("receivers and pipes", *water(hot.pipes, usual.pipes, delivered), True, note))
        return cls(tuple(each))

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {
                "place": drain.place,
                "water_kg_h": drain.design_kg_s * HOUR_S,
                "annual_water_kg": drain.yearly_kg,
                "liquid": drain.liquid,
            }
            for drain in self.each
        ]

    def lines(self, units: str) -> Iterator[Line]:
        section = "Water at the design flow, on the hottest day"
        for drain in self.each:
            yield Line(section, drain.place.capitalize(), drain.design_kg_s, Kind.MASS_FLOW, drain.note)
        for drain in self.each:
            volume_m3 = drain.yearly_kg / condensate.WATER_DENSITY_KG_M3
            note = "" if drain.liquid else "Vented as vapour"
            yield Line("Water in a year", drain.place.capitalize(), volume_m3, Kind.VOLUME, note, rough=True)


@dataclass(frozen=True)
class DewPoint(Part):
    leaving_k: float
    """The pressure dew point of the air that leaves the dryer, or the aftercooler if there is none."""
    coldest_k: float
    dried: bool
    coldest_stated: bool
    dryer_overloaded: bool
    """Its rated dew point is then only the best that it could do."""

    @classmethod
    def of(cls, evaluation: Evaluation) -> "DewPoint":
        day, study = _Day.of(evaluation, hottest=True), evaluation.study
        coldest_k = min(study.air_temperature_k, study.site.min_temperature_k or study.air_temperature_k)
        dried = bool(evaluation.treatment.dryers)
        overloaded = dried and any(check.rule == "dryer_capacity" for check in evaluation.failures)
        leaving_k = dew_point_k(day.line_paa, day.dryer.water_ratio)
        return cls(leaving_k, coldest_k, dried, study.site.min_temperature_k is not None, overloaded)

    @property
    def condenses(self) -> bool:
        return self.leaving_k > self.coldest_k + _DEW_POINT_TOLERANCE_K

    @property
    def freezes(self) -> bool:
        return self.condenses and self.coldest_k <= ZERO_CELSIUS_K + _DEW_POINT_TOLERANCE_K

    def to_json(self) -> dict[str, Any]:
        return {
            "pressure_dew_point_c": _celsius(self.leaving_k),
            "coldest_pipe_c": _celsius(self.coldest_k),
            "condenses": self.condenses,
            "freezes": self.freezes,
            "coldest_stated": self.coldest_stated,
            "dryer_overloaded": self.dryer_overloaded,
        }

    def lines(self, units: str) -> Iterator[Line]:
        source = "After the dryer" if self.dried else "After the aftercooler, with no dryer"
        source += ", at best: it is too small for the flow" * self.dryer_overloaded
        yield Line("Dew point", "Pressure dew point", self.leaving_k, Kind.TEMPERATURE, source)
        verdict = "Ice forms" if self.freezes else "Water condenses" if self.condenses else "The pipes stay dry"
        if self.dryer_overloaded and not self.condenses:
            verdict = "Water may condense"
        if not self.coldest_stated:
            verdict += " at this temperature, which is assumed: the study gives no site.min_temperature"
        yield Line("Dew point", "Coldest pipe", self.coldest_k, Kind.TEMPERATURE, verdict)

    def warnings(self, units: str) -> Iterator[str]:
        dew, coldest = (quantity_text(k, Kind.TEMPERATURE, units) for k in (self.leaving_k, self.coldest_k))
        if self.dryer_overloaded:
            yield f"The dryer is too small for the flow, so do not rely on its pressure dew point of {dew}."
        if not (self.coldest_stated or self.freezes) and self.leaving_k > ZERO_CELSIUS_K:
            yield (
                f"Frost is not checked: the study gives no site.min_temperature. At a pressure dew point of {dew}, "
                "ice forms in any pipe that falls below freezing."
            )
        if self.condenses:
            harm = "Frost and ice will form" if self.freezes else "Water will condense"
            mend = ", which needs a desiccant dryer, or heat them" if self.freezes else ", or drain them"
            yield (
                f"{harm} in the pipes: the pressure dew point is {dew}, and they get as cold as {coldest}. "
                f"Set air.dew_point below that{mend}."
            )


@dataclass(frozen=True)
class Oil(Part):
    """Both ranges are for a sound oil separator in the compressors, and all the oil leaving with the water."""

    yearly_kg: tuple[float, ...]
    concentration_kg_m3: tuple[float, ...]
    """Empty when no liquid drains."""
    caveat: str
    """Where the compressors may pass more oil than is taken."""

    @classmethod
    def of(cls, evaluation: Evaluation) -> "Oil":
        # Units take turns as the spare, so each counts by its capacity.
        lubricated = sum(unit.capacity_m3_s for unit in evaluation.units if not unit.is_oil_free)
        lubricated /= sum(unit.capacity_m3_s for unit in evaluation.units)
        carried_kg_m3 = [lubricated * kg_m3 for kg_m3 in condensate.OIL_CARRY_OVER_KG_M3]
        air_m3 = _compressed_a_year_m3(evaluation)
        drains = [drain for drain in Drains.of(evaluation).each if drain.liquid]
        water_kg_m3 = sum(drain.yearly_kg for drain in drains) / (air_m3 or 1.0)
        if not water_kg_m3:  # a dry site may still shed water on its hottest day
            water_kg_m3 = sum(drain.design_kg_s for drain in drains) / (_compressed_m3_s(evaluation) or 1.0)
        return cls(
            tuple(kg_m3 * air_m3 for kg_m3 in carried_kg_m3),
            tuple(condensate.oil_in_condensate_kg_m3(oil, water_kg_m3) for oil in carried_kg_m3 if water_kg_m3),
            _oil_caveat(evaluation.units),
        )

    @property
    def needs_separator(self) -> bool:
        return max(self.concentration_kg_m3, default=0.0) > condensate.OIL_DISCHARGE_LIMIT_KG_M3

    def to_json(self) -> dict[str, Any]:
        low, high = [in_unit(oil, Kind.CONCENTRATION, "mg/l") for oil in self.concentration_kg_m3] or (None, None)
        return {
            "low_mg_l": low,
            "high_mg_l": high,
            "annual_high_kg": self.yearly_kg[1],
            "needs_separator": self.needs_separator,
        }

    def lines(self, units: str) -> Iterator[Line]:
        if not self.concentration_kg_m3:
            return
        line, (low, high) = partial(Line, "Oil in the condensate"), self.concentration_kg_m3
        if not high:
            yield line(
                "Oil", 0.0, Kind.CONCENTRATION, "The compressors are oil-free: no oil-water separator" + self.caveat
            )
            return
        limit = quantity_text(condensate.OIL_DISCHARGE_LIMIT_KG_M3, Kind.CONCENTRATION, units)
        verdict = f"Within {limit}, until the compressors' separators wear"
        if self.needs_separator:
            verdict = f"Above {limit}: fit an oil-water separator, which is not in the price"
        yield line("At low carry-over", low, Kind.CONCENTRATION)
        yield line("At high carry-over", high, Kind.CONCENTRATION, verdict + self.caveat)


def _oil_caveat(units: list[Compressor]) -> str:
    if any(unit.kind == "reciprocating" and not unit.is_oil_free for unit in units):
        return ". A lubricated piston has no oil separator, and may pass more"
    if any(unit.kind == "scroll" and unit.oil_free is None and not unit.indicative for unit in units):
        return '. A scroll is assumed to be oil-free: if it is lubricated, say so under "oil free" in the catalog'
    return ""
