"""The limits of a study that could be eased, and how."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from optdesign.evaluation.treatment import dryer_inlet_k
from optdesign.study.fields import Amount, specs
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA, HOUR_S, Kind

_FAST_M_S = 100.0
_NARROW_BAND_PA = 0.2 * BAR_PA


@dataclass(frozen=True)
class Easing:
    """One limit, between its value in the study and the loosest that is worth trying."""

    rule: str
    key: str | None
    """The study key that sets it, unless a table does."""
    kind: Kind
    stated: float
    loosest: float
    apply: Callable[[Study, float], Study]
    otherwise: str = ""
    """What else might help, to follow "or"."""
    subject: str = ""
    """What to call it, where it has no key."""
    from_check: float | None = 1.0
    """The limit that a design just meets, over the value of its check; `None` if that value does not tell."""


def easings(study: Study) -> Iterator[Easing]:
    """Those that users would give up first come first."""
    rules, air, budget = study.rules, study.air, study.economics.budget
    more_storage = "add larger receivers to the catalog"
    higher = "add equipment rated for a higher cut-out to the catalogs"
    if budget is not None:
        yield _keyed(study, "budget", "economics.budget", 1e15)
    yield _keyed(study, "receiver_count", "rules.max_receivers", max(rules.max_receivers, 10), more_storage)
    yield _keyed(
        study,
        "compressor_count",
        "rules.max_compressors",
        max(rules.max_compressors, 12),
        "add larger compressors to the catalog",
    )
    if air.required_dew_point_k is not None:
        yield _keyed(study, "dryer_count", "rules.max_dryers", 12, "add larger dryers to the catalog")
    if rules.max_motor_power_w is not None:
        yield _keyed(study, "motor_power", "rules.max_motor_power", 1e9)
    if study.pipes:
        yield from _pipe_easings(study)
    yield _keyed(study, "hold_time", "rules.hold_time", 0, more_storage)
    yield _keyed(study, "capacity_time", "rules.capacity_time", 0, more_storage)
    yield replace(_keyed(study, "cycling", "rules.max_cycles_per_hour", 1e9, more_storage), from_check=HOUR_S)
    yield _keyed(study, "ride_through", "rules.ride_through", 0, more_storage + ", or compressors of higher pressure")
    yield _keyed(study, "ring_outage", "rules.ring_outage", 0, "allow wider pipes in the ring")
    spares = _keyed(study, "redundancy", "rules.spare_compressors", 0, "add larger compressors to the catalog")
    yield replace(spares, from_check=None)
    yield _keyed(study, "oil_free", "air.oil_free", 0, "add oil-free compressors to the catalog")
    if (dew_point_k := air.required_dew_point_k) is not None:
        by_class = dew_point_k != air.dew_point_k
        key, subject = (None, "the dew point that air.quality asks for") if by_class else ("air.dew_point", "")
        otherwise = "add a dryer that reaches it, at this flow and pressure, to the catalog"
        loosest_k = max(dryer_inlet_k(study), dew_point_k)
        yield Easing("dew_point", key, Kind.TEMPERATURE, dew_point_k, loosest_k, _with_dew_point, otherwise, subject)
    band = _keyed(study, "max_pressure", "rules.control_band", min(rules.control_band_pa, _NARROW_BAND_PA), higher)
    yield replace(band, from_check=None)
    highest_pag = max(user.pressure_pag for user in study.demand.consumers)
    yield Easing(
        "consumer_pressure",
        None,
        Kind.GAUGE_PRESSURE,
        highest_pag,
        min(highest_pag, 0.5 * BAR_PA),
        _with_highest_need,
        higher,
        "the highest pressure that a consumer needs",
        from_check=None,
    )


def _pipe_easings(study: Study) -> Iterator[Easing]:
    wider = "allow wider pipes there"
    if any(pipe.max_velocity_m_s is None for pipe in study.pipes):
        yield _keyed(study, "velocity", "rules.max_velocity", max(_FAST_M_S, study.rules.max_velocity_m_s), wider)
    if own_m_s := [pipe.max_velocity_m_s for pipe in study.pipes if pipe.max_velocity_m_s]:
        subject, loosest_m_s = 'the lowest "max velocity" in the pipes table', max(_FAST_M_S, *own_m_s)
        yield Easing("velocity", None, Kind.VELOCITY, min(own_m_s), loosest_m_s, _with_velocity, wider, subject)
    drop = study.rules.max_pressure_drop

    def with_drop(study: Study, value: float) -> Study:
        return replace(study, rules=replace(study.rules, max_pressure_drop=Amount(value, drop.kind)))

    loosest = max(0.99 if drop.kind is Kind.RATIO else 50 * BAR_PA, drop.value)
    yield Easing("pressure_drop", "rules.max_pressure_drop", drop.kind, drop.value, loosest, with_drop, wider)


def _keyed(study: Study, rule: str, key: str, loosest: float, otherwise: str = "") -> Easing:
    section, name = key.split(".")
    attribute, kind = next((a, spec.kind) for a, spec in specs(getattr(study, section)) if spec.key == name)
    convert: Any = {Kind.COUNT: round, Kind.FLAG: bool}.get(kind, float)

    def apply(study: Study, value: float) -> Study:
        changes: dict[str, Any] = {section: replace(getattr(study, section), **{attribute: convert(value)})}
        return replace(study, **changes)

    stated = float(getattr(getattr(study, section), attribute))
    return Easing(rule, key, kind, stated, loosest, apply, otherwise, from_check=None if kind is Kind.FLAG else 1.0)


def _with_dew_point(study: Study, dew_point_k: float) -> Study:
    quality = study.air.quality and replace(study.air.quality, water=None)
    return replace(study, air=replace(study.air, dew_point_k=dew_point_k, quality=quality))


def _with_highest_need(study: Study, pressure_pag: float) -> Study:
    users = (replace(user, pressure_pag=min(user.pressure_pag, pressure_pag)) for user in study.demand.consumers)
    return replace(study, demand=replace(study.demand, consumers=tuple(users)))


def _with_velocity(study: Study, least_m_s: float) -> Study:
    assert study.network is not None
    pipes = (
        replace(p, max_velocity_m_s=p.max_velocity_m_s and max(p.max_velocity_m_s, least_m_s)) for p in study.pipes
    )
    return replace(study, network=replace(study.network, pipes=tuple(pipes)))
