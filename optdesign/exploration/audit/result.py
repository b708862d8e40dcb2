"""The answer of `audit`."""

from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from optdesign.evaluation.advisories import Advised
from optdesign.evaluation.controls.operation import Operation
from optdesign.evaluation.delivery import at_full_load_w, fed_operations, made_m3_s
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.metering.calibration import Fit
from optdesign.evaluation.result import Result
from optdesign.evaluation.warnings import assumption_warnings, control_warnings
from optdesign.evaluation.zones import evaluated
from optdesign.exploration.audit.appraisal import Saving
from optdesign.exploration.audit.day_types import DayType, day_types
from optdesign.exploration.audit.package_parts import Marginal
from optdesign.exploration.audit.plant_year import PlantYear
from optdesign.physics.air import Array
from optdesign.study.design import FORMAT
from optdesign.study.errors import InputError, suggestion
from optdesign.study.measures import Measure
from optdesign.study.study import Study
from optdesign.study.units import KWH_J

if TYPE_CHECKING:
    import pandas

Rows = list[dict[str, Any]]
_LOAD_BANDS = 5


@dataclass(frozen=True)
class Judged:
    measure: Measure
    alone: Saving
    stacked: Saving
    """On top of the selected measures before it; or, if it is not selected, on top of them all."""
    is_selected: bool
    harm: str
    """Why it is rejected, if it is."""

    def to_dict(self) -> dict[str, Any]:
        keys: dict[str, Any] = {
            "name": self.measure.name,
            **self.alone.to_dict(),
            "stacked_kwh": self.stacked.energy_j / KWH_J,
        }
        keys |= {"stacked": self.stacked.to_dict(), "indicative": self.measure.is_indicative}
        if self.measure.zones:
            keys["zones"] = {name: zone.to_dict() for name, zone in self.measure.zones.items()}
        return keys | {"selected": self.is_selected, "rejected": self.harm or None}


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Advised):
    """The existing plant's baseline, its measures by falling NPV, and the best package of them.

    `measures` is a pandas data frame with the columns of the JSON. `retrofit` is the `Result` of a search on the same
    study. The other fields but `study` are internal.
    """

    study: Study
    baseline: PlantYear
    leaks_are: str
    judged: tuple[Judged, ...]
    package: Saving
    retrofit: Result
    notes: tuple[str, ...]
    """On the baseline and the package."""
    left_out_notes: tuple[str, ...] = ()
    """On the other measures."""
    dependencies: tuple[str, ...] = ()
    """Which measures of the package pay only together."""
    marginal: Marginal | None = None

    @property
    def advised_on(self) -> Evaluated:
        return self.baseline.evaluation

    @cached_property
    def fit(self) -> Fit | None:
        return Fit.of(self.baseline.main) if self.study.calibration and self.study.demand.scale == 1 else None

    @cached_property
    def day_types(self) -> list[DayType]:
        return day_types(self.baseline)

    @property
    def warnings(self) -> list[str]:
        return [*self.package_remarks, *self.to_check, *self.left_out_notes]

    @property
    def package_remarks(self) -> list[str]:
        marginal = [self.marginal.text(self.study, "".join(self.dependencies[-1:]))] if self.marginal else []
        return [*self.dependencies, *marginal]

    @cached_property
    def to_check(self) -> list[str]:
        """The warnings to follow up before acting on the package."""
        existing = self.baseline.evaluation
        controls = dict.fromkeys(each for part in self.baseline.stations for each in control_warnings(part))
        found = [*self.notes, *controls, *assumption_warnings(existing), *self.study.warnings]
        if self.retrofit.stopped_by:
            found.append("The search for the best retrofit ran out of time, so a better one may exist.")
        return found

    @property
    def selected(self) -> tuple[Judged, ...]:
        return tuple(each for each in self.judged if each.is_selected)

    def why_not(self, judged: Judged) -> str:
        """Why a measure is not in the package, or nothing if it is."""
        economics = self.study.economics
        if judged.is_selected or judged.harm:
            return judged.harm
        if judged.alone.npv <= 0:
            if judged.alone.yearly <= 0:
                return "It saves no money."
            return f"Its discounted savings over {economics.life_years} years do not repay its cost."
        if economics.budget is not None and self.package.cost + judged.alone.cost > economics.budget:
            return "The budget does not cover it" + " as well as the package" * bool(self.selected) + "."
        if judged.stacked.npv <= 0 <= judged.stacked.energy_j:
            return "It pays back alone, but not in addition to the package."
        return "It pays back alone, but cannot be combined with the package."

    @property
    def running_cost(self) -> float:
        """Of the baseline, in year 1."""
        return float(self.baseline.cost.running_by_year[0])

    @property
    def cost_per_m3(self) -> float:
        """The running cost of the air delivered."""
        return self.running_cost / (self.baseline.yearly(self.baseline.delivered_m3_s) or np.nan)

    def share_of(self, energy_j: float) -> float:
        """Of the baseline's energy."""
        return energy_j / (self.baseline.energy_j or 1.0)

    @property
    def flow_is_inferred(self) -> bool:
        """Whether it comes from the logged power, and not from a flow meter."""
        series = self.study.demand.series
        return bool(series and series.flow_is_inferred)

    @property
    def measures(self) -> "pandas.DataFrame":
        return self.table("measures")

    def table(self, name: str) -> "pandas.DataFrame":
        """Any list of the JSON result, such as "compressors" or "load_bands", as a data frame."""
        import pandas

        lists = {key: value for key, value in self.to_dict().items() if isinstance(value, list)}
        if name not in lists:
            raise InputError(f'an audit has no table "{name}".{suggestion(name, lists)}')
        return pandas.json_normalize([each if isinstance(each, dict) else {"text": each} for each in lists[name]])

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        existing, series, retrofit = self.baseline.evaluation, self.study.demand.series, self.retrofit
        return {
            "format": FORMAT,
            "name": self.study.name,
            "currency": self.study.economics.currency,
            "baseline": self._baseline(),
            "measures": [each.to_dict() for each in self.judged],
            "package": self.package.to_dict(),
            "retrofit": {
                "status": retrofit.status,
                "design": retrofit.design and retrofit.design.to_dict(),
                "saved_kwh": None if self.retrofit_saved_j is None else self.retrofit_saved_j / KWH_J,
                "savings": retrofit.savings and retrofit.savings.to_dict(),
            },
            "energy_uses": [{"use": use, "annual_kwh": j / KWH_J} for use, j in self.energy_uses_j.items()],
            "design": existing.design.to_dict(),
            "compressors": self.compressors,
            "day_types": [
                {
                    "name": d.name,
                    "days": d.days,
                    "flow_m3_min": [*map(float, d.flow_m3_s * 60)],
                    "power_kw": [*map(float, d.power_w / 1e3)],
                }
                for d in self.day_types
            ],
            "calibration": self._calibration(),
            "load_bands": self.load_bands,
            "measured": list(series.measured if series else ()),
            "inferred": self.inferred,
            "rules": [check.to_dict() for check in existing.checks],
            "advisories": [advisory.to_dict() for advisory in self.advised],
            "warnings": self.warnings,
        }

    @property
    def inferred(self) -> list[str]:
        series = self.study.demand.series
        return [
            *(series.inferred if series else ()),
            *["the leaks, from the idle hours"] * (self.leaks_are == "inferred"),
        ]

    @property
    def retrofit_saved_j(self) -> float | None:
        if not (self.retrofit.evaluation and self.retrofit.savings):
            return None
        return float(self.retrofit.savings.baseline.energy_by_year_j[0] - self.retrofit.evaluation.energy_by_year_j[0])

    @cached_property
    def energy_uses_j(self) -> dict[str, float]:
        """They add up to the baseline. Air is charged at the full-load efficiency of the units that make it."""
        year = self.baseline
        by_part = [self._uses_w(*each) for each in zip(year.evaluation.parts, year.operations, strict=True)]
        uses_j = {use: sum(year.yearly(uses_w[use]) for uses_w in by_part) for use in by_part[0]}
        return {use: energy_j for use, energy_j in uses_j.items() if energy_j > KWH_J}

    def _uses_w(self, part: Evaluation, operation: Operation) -> dict[str, Array]:
        year = self.baseline
        fed = fed_operations(year.evaluation, year.operations) if part is year.main else ()
        purge_m3_s = operation.purge_m3_s + sum(each.purge_m3_s for each in fed)
        at_best_w = np.minimum(at_full_load_w(part, operation), operation.compressors_w)
        purge_w = at_best_w * np.minimum(purge_m3_s / np.maximum(made_m3_s(operation), 1e-30), 1)
        leaks_w = (at_best_w - purge_w) * np.minimum(year.leak_m3_s / np.maximum(year.flows_m3_s, 1e-30), 1)
        return {
            "production": at_best_w - purge_w - leaks_w,
            "leaks": leaks_w,
            "part load and surplus pressure": operation.compressors_w - at_best_w,
            "dryers and their purge": operation.dryers_w + purge_w,
            "standing load": np.broadcast_to(operation.standing_w, year.hours.shape),
        }

    @cached_property
    def compressors(self) -> Rows:
        """Of a year, from the logs where a unit has one, and otherwise from the model."""
        year, rows = self.baseline, []
        for part, operation in zip(year.evaluation.parts, year.operations, strict=True):
            zone = {"zone": part.zone or None} if year.evaluation.design.zones else {}
            rows += [] if part.is_regulated else [row | zone for row in self._compressors_of(part, operation)]
        return rows

    def _compressors_of(self, part: Evaluation, operation: Operation) -> Rows:
        year, series, rows = self.baseline, self.study.demand.series, []
        logged = {unit.name: unit for unit in series.units} if series else {}
        for place, (unit, control) in enumerate(zip(part.units, part.controls, strict=True)):
            own, model_w = logged.get(control.name), operation.unit_power_w[:, place]
            flow_m3_s = own.flow_m3_s if own else operation.unit_flow_m3_s[:, place]
            rows.append(
                {
                    "name": control.name,
                    "id": unit.id,
                    "loaded_hours": float(own.loaded @ year.hours) if own else None,
                    "unloaded_hours": float((own.running - own.loaded) @ year.hours) if own else None,
                    "stopped_hours": float((1 - own.running) @ year.hours) if own else None,
                    "annual_m3": year.yearly(flow_m3_s),
                    "metered_kwh": year.yearly(own.power_w) / KWH_J if own else None,
                    "annual_kwh": year.yearly(model_w) / KWH_J,
                }
            )
        return rows

    @cached_property
    def load_bands(self) -> Rows:
        """Metered against modelled power, by the hour's flow."""
        if not (fit := self.fit):
            return []
        width_m3_s, rows = fit.flow_m3_s.max() / _LOAD_BANDS, []
        band = np.minimum(fit.flow_m3_s // width_m3_s, _LOAD_BANDS - 1)
        for each in np.unique(band[fit.on > 0]).tolist():
            hours = fit.hours * ((band == each) & (fit.on > 0))
            powers_w = {"metered_kw": fit.metered_w, "model_kw": fit.model_w, "calibrated_kw": fit.calibrated_w}
            row = {
                "from_m3_min": each * width_m3_s * 60,
                "to_m3_min": (each + 1) * width_m3_s * 60,
                "logged_hours": hours.sum(),
            }
            row |= {key: np.average(power_w, weights=hours) / 1e3 for key, power_w in powers_w.items()}
            rows.append({key: float(value) for key, value in row.items()})
        return rows

    @cached_property
    def model_energy_j(self) -> float:
        """Before calibration."""
        existing = self.baseline.evaluation
        return PlantYear.of(evaluated(replace(existing.study, calibration=None), existing.design)).energy_j

    def _baseline(self) -> dict[str, Any]:
        year, calibration = self.baseline, self.study.calibration
        return {
            "annual_kwh": year.energy_j / KWH_J,
            "metered_kwh": calibration and calibration.metered_j / KWH_J,
            "model_kwh": self.model_energy_j / KWH_J,
            "annual_m3": year.yearly(year.delivered_m3_s),
            "peak_kw": year.peak_w / 1e3,
            "annual_co2_kg": year.energy_j * self.study.economics.co2_kg_per_j,
            "running_cost": self.running_cost,
            "leak_m3_min": year.leak_m3_s * 60,
            "leaks_are": self.leaks_are,
        }

    def _calibration(self) -> dict[str, Any] | None:
        if not (calibration := self.study.calibration):
            return None
        held_out, line = (self.fit and self.fit.held_out_errors) or (None, None)
        keys = {"scale": calibration.scale, "standing_kw": calibration.standing_w / 1e3}
        return keys | {"error": self.fit and self.fit.error, "held_out_error": held_out, "straight_line_error": line}

    def __repr__(self) -> str:
        used, saved = (f"{energy_j / KWH_J:,.0f} kWh" for energy_j in (self.baseline.energy_j, self.package.energy_j))
        return f"<Audit {self.study.name}: {used} a year, of which the package saves {saved}>"

    def _repr_html_(self) -> str:
        shown = ["name", "saved_kwh", "stacked_kwh", "yearly_saving", "cost", "payback_years", "npv", "selected"]
        table = self.measures.filter(shown).to_html(index=False, float_format="{:,.1f}".format)
        notes = "".join(f"<p>{escape(line)}</p>" for line in self.warnings)
        return f"<p><b>{escape(repr(self)[7:-1])}</b></p>{table}{notes}"
