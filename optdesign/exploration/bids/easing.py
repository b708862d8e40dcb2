"""The best design of equipment that cannot keep every rule.

Only the rules that it cannot keep are eased, either in the study or by a stand-in for the equipment. The design
that this gives is then judged, with the real equipment, by the real rules.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.station import firm_capacity_m3_s
from optdesign.exploration.bids.searches import ANY_DESIGN_GAP, Banks, Searches, broken_rules
from optdesign.exploration.variants import with_economics, with_rules, without_velocity_limit
from optdesign.study.compressor import Compressor
from optdesign.study.design import Design
from optdesign.study.fields import Amount
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, Kind

_AMPLE = 1e3
_ROOM_FOR_PURGE = 1.5


def eased_design(searches: Searches, study: Study, banks: Banks) -> Design | None:
    """With every rule eased at first, each is put back if some design can then still be found."""
    eased = list(_EASEMENTS)
    if (design := searches.best(_eased(study, banks, eased), banks, ANY_DESIGN_GAP)) is None:
        return None
    for easement in _EASEMENTS:
        others = [other for other in eased if other is not easement]
        if not broken_rules(Evaluation(study, design)) & set(easement.rules):
            eased = others
        elif stricter := searches.best(_eased(study, banks, others), banks, ANY_DESIGN_GAP):
            eased, design = others, stricter
    return searches.best(_eased(study, banks, eased), banks) or design


def changed(study: Study, banks: Banks, table: str, change: Callable[[Any], Any]) -> Study:
    """The study with each given item of one table changed."""
    catalog = getattr(study.catalogs, table)
    items = {**catalog, **{name: change(catalog[name]) for name in banks.get(table, ())}}
    return replace(study, catalogs=replace(study.catalogs, **{table: items}))


def scaled(unit: Compressor, flow: float, power: float) -> Compressor:
    """A compressor with every flow and every power of its curve multiplied."""

    def times(value: float | None, factor: float) -> float | None:
        return None if value is None else value * factor

    return replace(
        unit,
        motor_power_w=unit.nameplate_w,
        capacity_m3_s=unit.capacity_m3_s * flow,
        min_flow_m3_s=times(unit.min_flow_m3_s, flow),
        power_w=unit.power_w * power,
        unloaded_power_w=times(unit.unloaded_power_w, power),
        min_flow_power_w=times(unit.min_flow_power_w, power),
        part_load=tuple((flow_m3_s * flow, power_w * power) for flow_m3_s, power_w in unit.part_load),
    )


class _Easement(NamedTuple):
    rules: tuple[str, ...]
    apply: Callable[[Study, Banks], Study]


def _eased(study: Study, banks: Banks, easements: Collection[_Easement]) -> Study:
    eased = study
    for easement in easements:
        eased = easement.apply(eased, banks)
    if "compressors" not in banks:
        return eased
    # Easing the station's size must not change the storage that it is asked to have.
    (duty, largest), (eased_duty, eased_largest) = _sizes_m3_s(study, banks), _sizes_m3_s(eased, banks)
    rules, growth = eased.rules, eased_largest / largest
    return with_rules(
        eased,
        capacity_time_s=rules.capacity_time_s * duty / eased_duty,
        hold_time_s=rules.hold_time_s / (growth if isinstance(rules.hold_flow, str) else 1),
        start_delay_s=rules.trip_delay_s / growth,
        max_cycles_per_hour=rules.max_cycles_per_hour * growth,
    )


def _capacities_m3_s(study: Study, banks: Banks) -> list[float]:
    catalog = study.catalogs.compressors
    return [catalog[name].capacity_m3_s for name, count in banks.get("compressors", {}).items() for _ in range(count)]


def _sizes_m3_s(study: Study, banks: Banks) -> tuple[float, float]:
    """The duty compressors' delivery, and the largest unit's."""
    each = _capacities_m3_s(study, banks)
    return max(float(firm_capacity_m3_s(np.array(each), study.rules.spare_compressors)), *each), max(each)


def _ample_pag(study: Study) -> float:
    return 1.25 * max(user.pressure_pag for user in study.demand.consumers) + study.rules.control_band_pa + 2 * BAR_PA


def _pipework(study: Study, _: Banks) -> Study:
    return with_rules(without_velocity_limit(study), max_pressure_drop=Amount(1.0, Kind.RATIO), ring_outage=False)


def _max_pressure(study: Study, banks: Banks) -> Study:
    ample_pag = _ample_pag(study)
    for table in ("dryers", "filters", "receivers"):
        study = changed(study, banks, table, lambda item: replace(item, max_pressure_pag=math.inf))
    return changed(
        study,
        banks,
        "compressors",
        lambda unit: replace(unit, max_pressure_pag=max(unit.highest_cut_out_pag, ample_pag)),
    )


def _min_pressure(study: Study, banks: Banks) -> Study:
    return changed(study, banks, "compressors", lambda unit: replace(unit, min_pressure_pag=0.0))


def _counts(study: Study, banks: Banks) -> Study:
    most = {
        f"max_{table}": max(getattr(study.rules, f"max_{table}"), sum(banks.get(table, {}).values()))
        for table in ("compressors", "dryers", "receivers")
    }
    return with_rules(study, **most)


def _capacity(study: Study, banks: Banks) -> Study:
    dryers = [(study.catalogs.dryers[name], count) for name, count in banks.get("dryers", {}).items()]
    needed_m3_s = _ROOM_FOR_PURGE * float(plant_of(study).flows.design_by_year_m3_s((), _ample_pag(study))[-1])
    needed_m3_s += sum(dryer.peak_purge * dryer.capacity_m3_s * count for dryer, count in dryers)
    factor = max(needed_m3_s / (sum(_capacities_m3_s(study, banks)) or math.inf), 1.0)
    if factor == 1:
        return study
    # The stand-ins cycle where the real units run flat out. With no blowdown, that buys them no further storage.
    return changed(study, banks, "compressors", lambda unit: replace(scaled(unit, factor, factor), blowdown_s=0.0))


def _storage(study: Study, _: Banks) -> Study:
    # Together: pipes enlarged to keep one of these rules while another is broken would be money wasted.
    return with_rules(study, hold_time_s=0.0, capacity_time_s=0.0, max_cycles_per_hour=1e9, ride_through=False)


def _missing_filters(study: Study, _: Banks) -> Study:
    """For a kind of filter that neither the bid nor the catalog has."""
    return replace(study, air=replace(study.air, dew_point_k=study.air.required_dew_point_k, quality=None))


def _filtration(study: Study, banks: Banks) -> Study:
    return changed(study, banks, "filters", lambda item: replace(item, capacity_m3_s=item.capacity_m3_s * _AMPLE))


def _dew_point(study: Study, _: Banks) -> Study:
    quality = study.air.quality and replace(study.air.quality, water=None)
    return replace(study, air=replace(study.air, dew_point_k=None, quality=quality))


def _dryer_capacity(study: Study, banks: Banks) -> Study:
    return changed(
        study,
        banks,
        "dryers",
        lambda dryer: replace(
            dryer,
            capacity_m3_s=dryer.capacity_m3_s * _AMPLE,
            stated_purge=dryer.purge / _AMPLE,
            stated_peak_purge=dryer.peak_purge / _AMPLE,
            stated_power_w=dryer.power_w,
        ),
    )


# Where either of two rules could give way, the later one does.
_EASEMENTS = (
    _Easement(("velocity", "pressure_drop", "ring_outage"), _pipework),
    _Easement(("max_pressure",), _max_pressure),
    _Easement(("min_pressure",), _min_pressure),
    _Easement(("compressor_count", "dryer_count", "receiver_count"), _counts),
    _Easement(("motor_power",), lambda study, _: with_rules(study, max_motor_power_w=None)),
    _Easement(("oil_free",), lambda study, _: replace(study, air=replace(study.air, oil_free=False))),
    _Easement(("dew_point",), _dew_point),
    _Easement(("redundancy",), _capacity),
    _Easement(("redundancy",), lambda study, _: with_rules(study, spare_compressors=0)),
    _Easement(("hold_time", "capacity_time", "cycling", "ride_through"), _storage),
    _Easement(("filtration",), _missing_filters),
    _Easement(("filtration",), _filtration),
    _Easement(("dryer_capacity",), _dryer_capacity),
    _Easement(("budget",), lambda study, _: with_economics(study, budget=None)),
)
