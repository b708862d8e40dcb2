"""The mean header pressures at which leaks and unregulated users draw the flows that are stated."""

from optdesign.evaluation.treatment import Treatment
from optdesign.study.design import Design
from optdesign.study.study import Study
from optdesign.study.zones import REGULATOR


def reference_pressure_pag(study: Study) -> float | None:
    """For the consumers that have none of their own, where anything says what it is."""
    demand, existing = study.demand, study.existing
    if demand.reference_pressure_pag is not None:
        return demand.reference_pressure_pag
    if existing and existing.compressors:
        return _mean_header_pag(study, existing)
    if all(user.regulated for user in demand.consumers) and not own_references_pag(study):
        return None
    return max((user.pressure_pag for user in demand.consumers if not demand.offtake_of(user)), default=None)


def own_references_pag(study: Study) -> dict[str, float]:
    """By consumer: that of the zone that it is named in, or is in today. It holds however the consumer is fed."""
    found = dict(study.demand.own_references_pag)
    for zone in study.existing.zones.values() if study.existing else ():
        today_pag = zone.set_pressure_pag if zone.supply == REGULATOR else _mean_header_pag(study, zone)
        found |= dict.fromkeys(zone.consumers, today_pag)
    for name, keys in study.zones.items():
        if keys.reference_pressure_pag:
            found |= dict.fromkeys(study.named_zones.get(name, ()), keys.reference_pressure_pag)
    return found


def _mean_header_pag(study: Study, design: Design) -> float:
    drop_pa = Treatment(study, design.dryers, design.filters).drop_pa
    return max((design.set_pressure_pag + study.cut_out_pag(design)) / 2 - drop_pa, 0.0)
