"""Operating points. A set pressure and a choice of dryers and filters fix the header's pressure and every load."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from optdesign.evaluation.checks import is_within
from optdesign.evaluation.plant import Plant
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.redundancy import intake_by_year_m3_s, with_margin
from optdesign.evaluation.treatment import dryer_derating, filter_derating
from optdesign.optimisation.arrays import LEEWAY, Table, undominated
from optdesign.optimisation.offer import compressors_on_offer
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.treatments import Duty, TreatmentOption, treatment_options
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock
from optdesign.study.units import HOUR_S

_MOST_CELLS = 1_000_000


@dataclass(frozen=True)
class Points(Table):
    set_pag: Array
    treatment: Array
    """Each a `TreatmentOption`."""
    header_pag: Array
    cost: Array
    """Of everything but the compressors, the pipes and the receivers."""
    investment: Array
    air_value: Array
    """The present value of the compressors' energy, for each joule that they take for a cubic metre."""
    purge_m3_s: Array
    most_design_m3_s: Array
    """The design flow that the treatment is enough for."""

    def design_m3_s(self, plant: Plant, buffered: Collection[str]) -> Array:
        return _design_m3_s(plant, self.header_pag, buffered)

    def needed_by_year_m3_s(self, plant: Plant, buffered: Collection[str]) -> Array:
        """`[point, year]`: the firm capacity."""
        means_pag = self.header_pag[:, None] + plant.study.rules.control_band_pa / 2
        return with_margin(plant.study, intake_by_year_m3_s(plant, buffered, means_pag, self.purge_m3_s[:, None]))

    def load_m3_s(self, plant: Plant, point: int) -> Array:
        """What the compressors deliver at each level."""
        set_pag = self.set_pag[point]
        return _running(plant, self.treatment[point], set_pag, dryer_derating(plant.study, set_pag, is_desiccant=True))[
            0
        ]

    def load_range_m3_s(self, plant: Plant) -> tuple[Array, Array]:
        """The least and the most that they deliver at each level."""
        purges_m3_s = np.array([option.purge_range_m3_s for option in dict.fromkeys(self.treatment)])
        lowest, highest = (_levels_m3_s(plant, each) for each in (self.header_pag.min(), self.header_pag.max()))
        return lowest + purges_m3_s[:, 0].min(axis=0), highest + purges_m3_s[:, 1].max(axis=0)


def operating_points(plant: Plant, scope: Scope, clock: Clock) -> Points:
    """Every point whose treatment could be enough, but for those that a like one undercuts."""
    study, pressures_pag, lowest_pag = (
        plant.study,
        _set_pressures_pag(plant, scope),
        plant.least_headers_pag.max(initial=0.0),
    )
    parts = [Points(*np.zeros((8, 0)))]
    if not len(pressures_pag):
        return parts[0]
    bursts = [user.name for user in study.demand.consumers if user.event_s]
    deratings = dryer_derating(study, pressures_pag[:, None], is_desiccant=True)
    duty = Duty(
        _design_m3_s(plant, lowest_pag, bursts),
        _design_m3_s(plant, pressures_pag[-1], ()),
        np.array([_levels_m3_s(plant, lowest_pag), _levels_m3_s(plant, pressures_pag[-1])]),
        deratings[[-1, 0]],
        filter_derating(study, pressures_pag[0]),
    )
    step = max(_MOST_CELLS // len(plant.flows.level_row), 1)
    for option in treatment_options(plant, scope, duty):
        if option.treatment.peak_purge_m3_s > scope.most_purge_m3_s:
            continue
        first = np.count_nonzero(~is_within(lowest_pag, pressures_pag - option.treatment.drop_pa))
        for some in (slice(at, at + step) for at in range(first, len(pressures_pag), step)):
            clock.check()
            parts.append(_points_of(plant, option, pressures_pag[some], deratings[some], scope.most_air_m3))
    points = Points.joined(parts)
    return _undominated(plant, points[is_within(duty.least_m3_s, points.most_design_m3_s)], duty.most_m3_s)


def _set_pressures_pag(plant: Plant, scope: Scope) -> Array:
    rules = plant.study.rules
    cut_out_pag = max(
        (unit.highest_cut_out_pag for unit in compressors_on_offer(plant.study, scope.compressors)), default=0.0
    )
    first = math.ceil(plant.least_headers_pag.max(initial=0.0) * LEEWAY / rules.pressure_step_pa)
    first = max(first, math.floor(plant.study.inlet_pag / LEEWAY / rules.pressure_step_pa) + 1)
    last = math.floor((cut_out_pag / LEEWAY - rules.control_band_pa) / rules.pressure_step_pa)
    return (np.arange(first, last + 1) * rules.pressure_step_pa).round(6)


def _design_m3_s(plant: Plant, header_pag: Any, buffered: Collection[str]) -> Any:
    means_pag = np.expand_dims(header_pag, -1) + plant.study.rules.control_band_pa / 2
    return plant.flows.design_by_year_m3_s(buffered, means_pag)[..., -1] + np.zeros_like(header_pag)


def _levels_m3_s(plant: Plant, header_pag: Any) -> Array:
    return plant.flows.levels_m3_s(header_pag + plant.study.rules.control_band_pa / 2)


def _running(plant: Plant, option: TreatmentOption, set_pag: Any, derating: Any) -> tuple[Array, Array]:
    """The compressors' load and all other power, at each level."""
    flows_m3_s = _levels_m3_s(plant, set_pag - option.treatment.drop_pa)
    purge_m3_s, dryers_w = option.treatment.consumption(flows_m3_s, derating)
    standing_w = plant.study.calibration.standing_w if plant.study.calibration else 0.0
    return flows_m3_s + purge_m3_s, dryers_w + standing_w * (flows_m3_s > 0)


def _points_of(plant: Plant, option: TreatmentOption, set_pag: Array, deratings: Array, most_air_m3: float) -> Points:
    study, ledger, treatment, each = plant.study, plant.ledger, option.treatment, np.zeros(len(set_pag))
    load_m3_s, dryers_w = _running(plant, option, set_pag[:, None], deratings)
    cost, investment = option.price + sum(np.array(ledger.price(ledger.extra(e))) for e in study.extras)
    limits_m3_s = (rule.most_flow_m3_s(study, treatment, set_pag) for rule in RULES.values())
    most_m3_s = reduce(np.minimum, (limit for limit in limits_m3_s if limit is not math.inf), math.inf)
    points = Points(
        set_pag,
        np.full(len(set_pag), option),
        set_pag - treatment.drop_pa,
        each + cost + dryers_w @ ledger.dryer_value_per_w,
        each + investment,
        each + load_m3_s @ ledger.compressor_value_per_w,
        each + treatment.peak_purge_m3_s,
        each + most_m3_s - treatment.peak_purge_m3_s,
    )
    if math.isinf(most_air_m3):
        return points
    return points[
        each + load_m3_s @ (plant.flows.level_hours * plant.flows.level_in_year.sum(axis=1)) * HOUR_S <= most_air_m3
    ]


def _undominated(plant: Plant, points: Points, most_m3_s: float) -> Points:
    """Points that take no air and share their pressures differ only in cost and in the flow that they can treat."""
    plain, kept = np.flatnonzero(points.purge_m3_s == 0), [np.flatnonzero(points.purge_m3_s > 0)]
    _, group = np.unique(np.c_[points.set_pag, points.header_pag.round(3)][plain], axis=0, return_inverse=True)
    investment = points.investment * (plant.study.economics.budget is not None)
    useful_m3_s = np.minimum(points.most_design_m3_s, most_m3_s)
    for alike in np.split(plain[np.argsort(group.ravel(), kind="stable")], np.bincount(group.ravel()).cumsum()[:-1]):
        kept.append(alike[undominated(points.cost[alike], -useful_m3_s[alike], investment[alike])])
    return points[np.sort(np.concatenate(kept))]
