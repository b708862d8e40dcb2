"""The pressure at each consumer during a run, and the time that it spends below its need.

The pipes always carry the design flow, so at part load this errs on the safe side. On top of it they carry a timed
event's flow, and what a zone takes beyond its share.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from optdesign.evaluation.checks import RULE_TOLERANCE
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.simulation import pulses
from optdesign.evaluation.simulation.runs import Run
from optdesign.physics.air import Array

_SOLVED_PRESSURES = 5
_MOST_PATTERNS = 32


@dataclass(frozen=True)
class Dips:
    """One entry for each consumer."""

    lowest_pag: Array
    longest_s: Array
    """The longest unbroken time below its need: 0 without a dip, and infinite for one that never ends."""
    first_dip_pag: float
    """The station's pressure below which some consumer dips, events aside. Infinite if never reached."""


def dips_of(evaluation: Evaluation, runs: Sequence[Run]) -> Dips:
    users = len(evaluation.study.demand.consumers)
    lowest_pag, longest_s = np.full(users, np.inf), np.zeros(users)
    lowest_of_all_pag = min(run.history.pressure_pag.min() for run in runs)
    usual = _Supply(evaluation, 0.0, lowest_of_all_pag)
    for run in runs:
        history = run.history
        low_pag = np.minimum(history.pressure_pag[:-1], history.pressure_pag[1:])
        pattern, extras_kg_s = _patterns(evaluation, run)
        supplies = [_Supply(evaluation, extra, lowest_of_all_pag) if extra.any() else usual for extra in extras_kg_s]
        for index, supply in enumerate(supplies):
            lowest_pag = np.minimum(lowest_pag, supply.at_consumers_pag(low_pag[pattern == index].min()))
        floors_pag = np.array([supply.floor_pag for supply in supplies])
        for user in np.flatnonzero(floors_pag.max(axis=0) > low_pag.min()):
            floor_pag = floors_pag[pattern, user]
            spans_s = _spans_below_s(history.time_s, history.pressure_pag, floor_pag)
            regained_pag = history.pressure_pag.max() if run.recovers else history.pressure_pag[-1]
            longest_s[user] = np.inf if regained_pag < floor_pag.min() else spans_s.max(initial=longest_s[user])
    return Dips(lowest_pag, longest_s, float(usual.floor_pag.max()))


def inlet_trace(main: Evaluation, run: Run, zone: str) -> tuple[Array, Array]:
    """Times, and the pressure at a zone's inlet. Where the flow in the pipes changes, one time stands twice."""
    history, users = run.history, inlet_users(main, zone)
    pattern, extras_kg_s = _patterns(main, run)
    time_s, station_pag = (np.c_[each[:-1], each[1:]] for each in (history.time_s, history.pressure_pag))
    inlet_pag = np.empty_like(station_pag)
    for index, extra_kg_s in enumerate(extras_kg_s):
        supply = _Supply(main, extra_kg_s, history.pressure_pag.min())
        inlet_pag[pattern == index] = supply.at_consumers_pag(station_pag[pattern == index], users[:1])[0]
    # The swing of a receiver before the inlet comes off.
    inlet_pag -= (main.pipework.needed_pag[users] - main.study.demand.consumers[users[0]].pressure_pag).max()
    is_new = np.append(True, np.diff([time_s.ravel(), inlet_pag.ravel()]).any(axis=0))
    return time_s.ravel()[is_new], inlet_pag.ravel()[is_new]


def inlet_users(main: Evaluation, zone: str) -> list[int]:
    """The places of a zone's consumers among the main's, where they stand for its inlet."""
    demand = main.study.demand
    return [
        at for at, user in enumerate(demand.consumers) if (fed := demand.offtake_of(user)) and fed.feed.zone == zone
    ]


class _Supply:
    """The consumers' pressures against the station's. Their squares are linear in each other, unless a pipe chokes."""

    def __init__(self, evaluation: Evaluation, extra_kg_s: Array | float, lowest_pag: float) -> None:
        pipework = copy(evaluation.pipework)
        pipework.draws_kg_s = pipework.draws_kg_s + extra_kg_s
        self._ambient_paa, self._drop_pa = evaluation.study.site.pressure_paa, evaluation.treatment.drop_pa
        headers_pag = np.linspace(lowest_pag, evaluation.cut_out_pag, _SOLVED_PRESSURES) - self._drop_pa
        reached_pag = [pipework.at_consumers_pag(pipework.with_header_at(p).pressure_paa) for p in headers_pag]
        self._headers_pa2, self._users_pa2 = self._squared(headers_pag), self._squared(np.transpose(reached_pag))
        needs_pa2 = self._squared(pipework.needed_pag * (1 - 2 * RULE_TOLERANCE))
        floors_pa2 = [
            np.interp(need_pa2, user_pa2, self._headers_pa2, left=0.0, right=np.inf)
            for need_pa2, user_pa2 in zip(needs_pa2, self._users_pa2, strict=True)
        ]
        self.floor_pag = np.sqrt(floors_pa2) - self._ambient_paa + self._drop_pa
        """The station's pressure below which each consumer lacks its own."""
        self.floor_pag[np.equal(floors_pa2, 0)] = -np.inf

    def at_consumers_pag(self, station_pag: Array | float, users: list[int] | slice = slice(None)) -> Array:
        header_pa2 = self._squared(station_pag - self._drop_pa)
        users_pa2 = [np.interp(header_pa2, self._headers_pa2, user_pa2) for user_pa2 in self._users_pa2[users]]
        return np.sqrt(users_pa2) - self._ambient_paa

    def _squared(self, pressure_pag: Array | float) -> Array:
        return (np.maximum(pressure_pag, 0.0) + self._ambient_paa) ** 2


def _patterns(evaluation: Evaluation, run: Run) -> tuple[Array, Array]:
    """Which pattern of events and intakes each step has, and what each pattern draws at every node."""
    layout, time_s = evaluation.plant.layout, run.history.time_s
    by_node: dict[str, Any] = {
        node: pulses.flows_m3_s([event for event in run.events if event.node == node], time_s)
        for node in {event.node for event in run.events}
    }
    for intake in run.intakes:
        users, buffered = inlet_users(evaluation, intake.zone), evaluation.design.local_receivers
        share_m3_s = evaluation.plant.flows.pipe_draws_m3_s(buffered, buffered)[users].sum()
        node = layout.node_ids[layout.consumer_nodes[users[0]]]
        beyond_m3_s = np.maximum(intake.flows_m3_s[intake.spans_at(time_s)] - share_m3_s, 0.0) * (
            time_s[:-1] < intake.times_s[-1]
        )
        by_node[node] = by_node.get(node, 0.0) + beyond_m3_s
    places = sorted(by_node.keys() & set(layout.node_ids) - {layout.node_ids[layout.source]})
    if not places:
        return np.zeros(len(time_s) - 1, dtype=int), np.zeros((1, 1))
    flows_m3_s, pattern = np.unique(np.column_stack([by_node[each] for each in places]), axis=0, return_inverse=True)
    if len(flows_m3_s) > _MOST_PATTERNS:
        # Too many to solve: while any event draws, every node is taken to draw its most.
        coarse_m3_s = np.outer(flows_m3_s.any(axis=1), flows_m3_s.max(axis=0))
        flows_m3_s, merged = np.unique(coarse_m3_s, axis=0, return_inverse=True)
        pattern = merged.ravel()[pattern]
    extras_kg_s = np.zeros((len(flows_m3_s), len(layout.node_ids)))
    extras_kg_s[:, [layout.node_ids.index(place) for place in places]] = (
        flows_m3_s * evaluation.study.site.density_kg_m3
    )
    return pattern.ravel(), extras_kg_s


def _spans_below_s(time_s: Array, pressure_pag: Array, floor_pag: Array) -> Array:
    """The length of each unbroken time below a floor, which is given for each step.

    >>> _spans_below_s(np.array([0, 10, 30, 40.0]), np.array([7, 5, 7, 5.0]), np.full(3, 6.0))
    array([15.,  5.])
    """
    step = np.flatnonzero(np.minimum(pressure_pag[:-1], pressure_pag[1:]) < floor_pag)
    start_pag, end_pag, floor_pag = pressure_pag[step], pressure_pag[step + 1], floor_pag[step]
    depth_pa, swing_pa = floor_pag - np.minimum(start_pag, end_pag), np.abs(end_pag - start_pag)
    share = np.divide(depth_pa, swing_pa, out=np.ones(len(step)), where=depth_pa < swing_pa)
    goes_on = (np.diff(step) == 1) & (end_pag < floor_pag)[:-1] & (start_pag < floor_pag)[1:]
    dip = np.cumsum(np.append(False, ~goes_on))[: len(step)]
    return np.bincount(dip, share * (time_s[step + 1] - time_s[step]))
