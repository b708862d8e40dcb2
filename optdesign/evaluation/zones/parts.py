"""A study with zones, as studies of one pressure each.

A zone's own study knows nothing of the main but its inlet pressure. The main's knows nothing of a zone but that
pressure and its `Offtake`. So each can be evaluated, searched and simulated as any plant of one pressure is.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Protocol

from optdesign.evaluation.demand import flow_share
from optdesign.evaluation.plant import plant_of
from optdesign.evaluation.references import own_references_pag, reference_pressure_pag
from optdesign.evaluation.treatment import Treatment, dryer_derating
from optdesign.evaluation.zones.pipes import Branch, only, routes_of
from optdesign.study.compressor import Compressor
from optdesign.study.demand import Consumer, Demand
from optdesign.study.design import Design, Zone
from optdesign.study.edits import edited
from optdesign.study.errors import InputError
from optdesign.study.pressure_class import of_useful_class
from optdesign.study.regulator import BAND_PA, FLOW_CONTROLLER, Regulator
from optdesign.study.site import Air
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA
from optdesign.study.zones import BOOSTER, FED_BY_MAIN, REGULATOR, STATION, Feed, Offtake, ZoneKeys

_ANY_TIME_S = 60.0
"""With no storage to count on, any run time at all makes the regulators pass the largest tool's peak."""
_MOST_DUTY_REGULATORS = 2
_RATING_MARGIN_PA = 1.5 * BAR_PA


class Membership(Protocol):
    """Who is in a zone, and how it is fed."""

    @property
    def supply(self) -> str: ...
    @property
    def consumers(self) -> Collection[str]: ...


class Parts:
    def __init__(self, study: Study, zones: Mapping[str, Membership]) -> None:
        """Raises `InputError` if the pipes cannot be divided so."""
        self.study, self.zones = study, zones
        self._branches = dict.fromkeys(zones, Branch("", frozenset()))
        if study.network:
            routes = routes_of(study)
            self._branches = {name: routes.branch(name, zone.consumers) for name, zone in zones.items()}
            for user in study.demand.consumers:
                if not routes.is_on_main(user.node) and user.name not in self._served_by(STATION):
                    raise InputError(
                        f'no pipes join "{user.name}" to the main, so its zone needs a station of its own.'
                    )
        if all(user.name in self._served_by(STATION) for user in study.demand.consumers):
            raise InputError("every consumer is in a zone with a station of its own. Make one of those the main.")

    def source(self, zone: str) -> str:
        """The node where a zone's supply stands; none without a network."""
        return self._branches[zone].source

    def has_pipes(self, zone: str) -> bool:
        return bool(self._branches[zone].pipes)

    def zone_study(self, name: str, inlet_pag: float | None = None, named: Collection[str] = ()) -> Study:
        """Its catalog has the boosters or regulators that suit the inlet, and any that are `named`."""
        study, zone, keys = self.study, self.zones[name], self.study.zones.get(name, ZoneKeys())
        network = study.network and only(study.network, self._branches[name])
        events = (event for event in study.demand.events if self._zone_at(event.node) == name)
        spares = study.rules.spare_compressors * (zone.supply != REGULATOR)
        part = replace(
            study,
            feed=Feed(name, zone.supply, inlet_pag),
            demand=replace(_share_of(study.demand, zone.consumers), events=tuple(events)),
            network=network,
            rules=replace(
                study.rules, spare_compressors=spares if keys.spare_compressors is None else keys.spare_compressors
            ),
            calibration=study.calibration and replace(study.calibration, standing_w=0.0),
            extras=(),
        )
        if zone.supply == BOOSTER and inlet_pag is not None:
            part = edited(part, "catalogs", compressors=_boosters(study, inlet_pag, named))
        if zone.supply == REGULATOR and inlet_pag is not None:
            models = [each for each in study.catalogs.regulators.values() if each.id in named] or self.regulators(name)
            part = _behind_regulators(part, models, inlet_pag)
        return self._alone(part, self._existing_zone(name))

    def main_study(self, offtakes: Iterable[Offtake]) -> Study:
        """Given one for each zone that it feeds."""
        study, offtakes = self.study, tuple(offtakes)
        own = {user.name for user in study.demand.consumers} - self._served_by(STATION)
        demand = replace(_share_of(study.demand, own), offtakes=offtakes)
        users = [
            replace(user, node=self.source(each.feed.zone), pressure_pag=each.feed.inlet_pag or 0.0)
            if (each := demand.offtake_of(user))
            else user
            for user in demand.consumers
        ]
        events = [
            replace(event, node=self.source(zone)) if zone else event
            for event in demand.events
            if not (zone := self._zone_at(event.node)) or self.zones[zone].supply in FED_BY_MAIN
        ]
        network = study.network
        if network:
            apart = {pipe for branch in self._branches.values() for pipe in branch.pipes}
            pipes = (p.id for p in network.pipes if p.id not in apart and routes_of(study).is_on_main(p.from_node))
            network = only(network, Branch(network.source, frozenset(pipes)))
        part = replace(study, demand=replace(demand, consumers=tuple(users), events=tuple(events)), network=network)
        if existing := study.existing:
            moved = self._served_by(STATION)
            local = {user: tank for user, tank in existing.local_receivers.items() if user not in moved}
            existing = replace(existing, zones={}, local_receivers=local)
        return self._alone(part, existing)

    def regulators(self, zone: str) -> list[Regulator]:
        """Those that may feed it. The main's cut-out is not known yet, so any with a margin over it are preferred."""
        highest_pag = max((user.pressure_pag for user in self._at_main_pressure()), default=0.0)
        cut_out_pag, is_whole = highest_pag + self.study.rules.control_band_pa, self.needs_flow_controller(zone)
        fit = [
            each
            for each in of_useful_class(self.study, self.study.catalogs.regulators.values())
            if each.max_pressure_pag >= cut_out_pag and (each.kind == FLOW_CONTROLLER or not is_whole)
        ]
        return [each for each in fit if each.max_pressure_pag >= cut_out_pag + _RATING_MARGIN_PA] or fit

    def needs_flow_controller(self, zone: str) -> bool:
        """Whether its regulators would carry all the air that is used at the main's pressure."""
        return all(user.name in self.zones[zone].consumers for user in self._at_main_pressure())

    def _at_main_pressure(self) -> list[Consumer]:
        return [user for user in self.study.demand.consumers if user.name not in self._served_by(BOOSTER, STATION)]

    def _served_by(self, *supplies: str) -> set[str]:
        return {name for zone in self.zones.values() if zone.supply in supplies for name in zone.consumers}

    def _zone_at(self, node: str) -> str:
        """The zone that an event at this node draws from: one whose pipes lead there, or that has all its consumers."""
        there = {user.name for user in self.study.demand.consumers if user.node == node}
        for name, branch in self._branches.items():
            ends = {end for p in self.study.pipes if p.id in branch.pipes for end in (p.from_node, p.to_node)}
            if node in ends - {branch.source} or (node and there and there <= {*self.zones[name].consumers}):
                return name
        return ""

    def _existing_zone(self, name: str) -> Design | None:
        """A new zone owns nothing but its pipes, and its consumers' receivers."""
        if (existing := self.study.existing) is None:
            return None
        old, zone = existing.zones.get(name), self.zones[name]
        if old and old.supply == zone.supply:
            return old.alone(existing.pipes)
        local = {user: tank for user, tank in existing.local_receivers.items() if user in zone.consumers}
        is_moved = zone.supply == STATION  # otherwise they stay before its inlet
        return Design(set_pressure_pag=0.0, pipes=existing.pipes, local_receivers=local if is_moved else {})

    def _alone(self, part: Study, existing: Design | None) -> Study:
        own_pag = own_references_pag(self.study)
        part = edited(
            part, "demand", reference_pressure_pag=self._reference_pag(part, own_pag), own_references_pag=own_pag
        )
        return edited(replace(part, zones={}, existing=existing), "rules", max_pressure_zones=1)

    def _reference_pag(self, part: Study, own_pag: Mapping[str, float]) -> float | None:
        """None leaves a part with what it would have as a plant by itself."""
        study, names = self.study, {user.name for user in part.demand.consumers}
        if part.feed and len(shared := {own_pag.get(name) for name in names}) == 1 and None not in shared:
            return shared.pop()
        if study.demand.reference_pressure_pag or not study.existing:
            return study.demand.reference_pressure_pag
        today_pag = reference_pressure_pag(study) or 0.0
        # Consumers that need more than the main has today are not working at its pressure.
        return (
            max(today_pag, study.demand.need_pag(names)) if part.feed and part.feed.supply != REGULATOR else today_pag
        )


def as_zone(study: Study, design: Design) -> Zone:
    """The design of a zone's own study, as part of the whole."""
    assert study.feed
    names = tuple(dict.fromkeys(user.name for user in study.demand.consumers))
    return Zone.of(design, study.feed.supply, names, study.feed.inlet_pag)


def offtake_with(study: Study, design: Design) -> Offtake:
    """What a zone with this design takes from the main, given its own study."""
    assert study.feed
    treatment = Treatment(study, design.dryers, design.filters)
    mean_header_pag = (design.set_pressure_pag + study.cut_out_pag(design)) / 2 - treatment.drop_pa
    purge_m3_s = sum(dryer.purge * dryer.capacity_m3_s for dryer in treatment.running)
    derating = dryer_derating(study, design.set_pressure_pag, is_desiccant=True)
    return Offtake(
        study.feed,
        frozenset(user.name for user in study.demand.consumers),
        float((flows := plant_of(study).flows).orifice_factor(mean_header_pag)),
        flows.reference_pag,
        purge_m3_s,
        treatment.peak_purge_m3_s,
        float(treatment.full_duty_m3_s(derating)) if purge_m3_s else 0.0,
    )


def _share_of(demand: Demand, names: Collection[str]) -> Demand:
    consumers = tuple(user for user in demand.consumers if user.name in names)
    return replace(demand.with_loads_times(flow_share(demand.consumers, names)), consumers=consumers)


def _boosters(study: Study, inlet_pag: float, named: Collection[str]) -> dict[str, Compressor]:
    ambient_paa, found = study.site.pressure_paa, {}
    for unit in study.catalogs.compressors.values():
        lowest_pag, highest_pag = unit.inlet_range_pag(ambient_paa)
        if (
            unit.inlet_pag
            and inlet_pag < unit.pressure_pag
            and (unit.id in named or lowest_pag <= inlet_pag <= highest_pag)
        ):
            found[unit.id] = unit.at_inlet(inlet_pag, ambient_paa)
    return found


def _behind_regulators(part: Study, models: list[Regulator], inlet_pag: float) -> Study:
    """Storage and treatment are the main's. The regulators pass every peak, since nothing behind them is counted on."""
    sources = {each.id: each.as_source(inlet_pag, part.site.pressure_paa) for each in models}
    economics, rules = part.economics, part.rules
    return replace(
        part,
        site=replace(part.site, max_temperature_k=None),
        air=Air(filter_drop_pa=0.0, temperature_k=part.air.temperature_k),
        catalogs=replace(part.catalogs, compressors=sources, receivers={}),
        economics=replace(economics, controller_price=0.0),
        rules=replace(
            rules,
            control_band_pa=BAND_PA,
            hold_time_s=0.0,
            capacity_time_s=0.0,
            capacity_margin=0.0,
            ride_through=False,
            tool_run_time_s=_ANY_TIME_S,
            count_pipe_storage=False,
            max_receivers=0,
            max_compressors=rules.spare_compressors + _MOST_DUTY_REGULATORS,
            max_compressor_models=None,
            spare_dryers=0,
            spare_filters=0,
        ),
    )
