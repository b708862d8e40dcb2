"""The mixed-integer model of one operating point. It never overstates a cost or shuts out a sound design.

Potentials are in thousandths of the header's, volumes in litres, and money in `money_unit`s.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, ConstraintList, NonNegativeReals, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from optdesign.optimisation.blocks import OUTAGE, Sizings
from optdesign.optimisation.columns import STORAGE_RULES, Columns
from optdesign.optimisation.distribution import Distribution
from optdesign.optimisation.effort import LEEWAY, Effort
from optdesign.optimisation.highs import Outcome, minimise
from optdesign.optimisation.storage import ReceiverSets
from optdesign.physics.air import Array

_HEADER = 1e3
_LITRES = 1e3


@dataclass(frozen=True)
class StationSide:
    """What the model needs to choose compressors and receivers along with the pipes."""

    columns: Columns
    dip_pa: Array
    receivers: ReceiverSets
    needed_m3_s: float
    budget: float | None
    """What is left for compressors, receivers and pipes."""


@dataclass(frozen=True)
class Choice:
    """A solution: the row of each block, the receiver of each local, the column, and the set of receivers."""

    rows: list[int]
    locals: list[int]
    column: int = 0
    receivers: int = 0


class DesignModel:
    """Without a station side it finds the cheapest pipes alone."""

    def __init__(self, distribution: Distribution, rows: list[Sizings], side: StationSide | None = None) -> None:
        self._distribution, self._rows, self._side = distribution, rows, side
        self._per_pa2 = _HEADER / distribution.header_pa2
        self.model = model = ConcreteModel()
        self._sizing = self._choose_one("sizing", [len(each) for each in rows])
        self._local = self._choose_one("local_receiver", [len(each.cost) for each in distribution.locals])
        priced: list[Any] = [*zip(rows, self._sizing, strict=True), *zip(distribution.locals, self._local, strict=True)]
        self._size_groups()
        self._pressures()
        if side:
            (self._column,) = self._choose_one("station", [len(side.columns)])
            (self._receivers,) = self._choose_one("receivers", [len(side.receivers.cost)])
            priced += [(side.columns, self._column), (side.receivers, self._receivers)]
            self._station_rules(side)
            if side.budget is not None:
                unit = max(side.budget, 1.0) / 1e3
                spent = sum(_dot(part.investment / unit, picks) for part, picks in priced)
                model.budget = Constraint(expr=spent <= side.budget / unit)
        model.refused = ConstraintList()
        for blocks, locals_ in distribution.cuts:
            self._refuse([self._sizing[b][row] for b, row in blocks.items()], locals_)

        # Each choice's cheapest option is taken out, so that the solver sees only what the choices change.
        self._least_cost = sum(float(part.cost.min()) for part, _ in priced)
        self._money_unit = max(self._least_cost, max(float(part.cost.max()) for part, _ in priced) / 1e3, 1e-9) / 1e6
        extra = sum(_dot((part.cost - part.cost.min()) / self._money_unit, picks) for part, picks in priced)
        model.cost = Objective(expr=extra)

    def refuse(self, choice: Choice, same_station: Array) -> None:
        """Shut out one whole design, with any of its station's columns."""
        sizings = [picks[row] for picks, row in zip(self._sizing, choice.rows, strict=True)]
        station = _dot(same_station * 1.0, self._column)
        self._refuse([*sizings, station, self._receivers[choice.receivers]], dict(enumerate(choice.locals)))

    def solve(self, absolute_gap: float, effort: Effort) -> tuple[float, Choice | None]:
        """A lower bound on the cost, and the best solution found."""
        outcome: Outcome = minimise(self.model, absolute_gap / self._money_unit, effort)
        bound = self._least_cost + outcome.bound * self._money_unit
        if not outcome.solved:
            return bound, None
        station = (_picked(self._column), _picked(self._receivers)) if self._side else ()
        return bound, Choice([*map(_picked, self._sizing)], [*map(_picked, self._local)], *station)

    def _choose_one(self, name: str, counts: Sequence[int]) -> list[list[Any]]:
        variable = Var([(each, option) for each, count in enumerate(counts) for option in range(count)], domain=Binary)
        self.model.add_component(name, variable)
        picks = [[variable[each, option] for option in range(count)] for each, count in enumerate(counts)]
        rule = Constraint(range(len(counts)), rule=lambda _, each: LinearExpression(list(picks[each])) == 1)
        self.model.add_component(f"one_{name}", rule)
        return picks

    def _refuse(self, picks: list[Any], locals_: dict[int, int]) -> None:
        picks = picks + [self._local[each][option] for each, option in locals_.items()]
        self.model.refused.add(sum(picks) <= len(picks) - 1)

    def _size_groups(self) -> None:
        """A group that runs through several blocks has the same size in all of them."""
        piping = self._distribution.piping
        spanning = sorted(piping.spanning_groups)
        counts = [len(piping.groups[group].options) for group in spanning]
        sizes = dict(zip(spanning, self._choose_one("group_size", counts), strict=True))
        self.model.shared_size = ConstraintList()
        for sizer, rows, picks in zip(piping.sizers, self._rows, self._sizing, strict=True):
            for slot, group in enumerate(sizer.group_numbers):
                for option in np.unique(rows.choices[:, slot]).tolist() if group in sizes else ():
                    if option >= 0:
                        taken = _dot((rows.choices[:, slot] == option) * 1.0, picks)
                        self.model.shared_size.add(taken <= sizes[group][option])

    def _pressures(self) -> None:
        """The fall of potential to each node in each case, and the rules that limit it."""
        model, distribution, per_pa2 = self.model, self._distribution, self._per_pa2
        piping, cases = distribution.piping, distribution.piping.cases
        model.fall = Var(range(len(cases)), range(len(distribution.need_pa2)), domain=NonNegativeReals)
        for name in ("friction", "velocity", "pressure_drop", "consumer_pressure", "ring_outage"):
            model.add_component(name, ConstraintList())
        for case, name in enumerate(cases):
            supplied = model.ring_outage if name == OUTAGE else model.consumer_pressure
            for sizer, rows, picks in zip(piping.sizers, self._rows, self._sizing, strict=True):
                entry = sizer.block.nodes[0]
                for place, node in enumerate(sizer.block.nodes):
                    # One pipe is shut at a time: either upstream of this block, or within it.
                    for before, within in ((case, 0), (0, case)) if name == OUTAGE else ((case, case),):
                        if place:
                            step = _dot(rows.fall_pa2[:, within, place] * per_pa2, picks)
                            model.friction.add(model.fall[case, node] >= model.fall[before, entry] + step)
                    floor_pa2 = rows.floor_pa2[:, case, place]
                    if floor_pa2.max() > distribution.need_pa2[node]:
                        model.velocity.add(model.fall[case, node] + _dot(floor_pa2 * per_pa2, picks) <= _HEADER)
            for node in np.flatnonzero(distribution.need_pa2).tolist():
                supplied.add(model.fall[case, node] <= _HEADER - distribution.need_pa2[node] * per_pa2)
                if name != OUTAGE:
                    model.pressure_drop.add(
                        model.fall[case, node] <= _HEADER - distribution.drop_limit_pa2[node] * per_pa2
                    )
            for local, picks in zip(distribution.locals, self._local, strict=True):
                supplied.add(model.fall[case, local.node] + _dot(local.need_pa2 * per_pa2, picks) <= _HEADER)

    def _station_rules(self, side: StationSide) -> None:
        model, distribution, columns = self.model, self._distribution, side.columns
        firm = _dot(columns.firm_m3_s / max(side.needed_m3_s, 1e-12), self._column)
        model.redundancy = Constraint(expr=firm >= LEEWAY * (side.needed_m3_s > 0))
        model.storage = Var(domain=NonNegativeReals)
        in_pipes = sum(
            _dot(rows.volume_m3 * _LITRES, picks) for rows, picks in zip(self._rows, self._sizing, strict=True)
        )
        model.volume = Constraint(
            expr=model.storage <= _dot(side.receivers.volume_m3 * _LITRES, self._receivers) + in_pipes
        )
        for rule, needs_m3 in (*zip(STORAGE_RULES, columns.needs_m3.T, strict=True), ("storage_range", columns.low_m3)):
            model.add_component(rule, Constraint(expr=model.storage >= _dot(needs_m3 * _LITRES, self._column)))

        if distribution.piping.plant.study.rules.ride_through:
            dipped_paa = np.maximum(np.sqrt(distribution.header_pa2) - side.dip_pa, 0)
            model.dipped = Var()
            model.dip = Constraint(expr=model.dipped == _dot(dipped_paa**2 * self._per_pa2, self._column))
            model.ride_through = ConstraintList()
            for node in np.flatnonzero(distribution.need_pa2).tolist():
                model.ride_through.add(
                    model.dipped - model.fall[0, node] >= distribution.need_pa2[node] * self._per_pa2
                )
            for local, picks in zip(distribution.locals, self._local, strict=True):
                model.ride_through.add(
                    model.dipped - model.fall[0, local.node] >= _dot(local.need_pa2 * self._per_pa2, picks)
                )


def _dot(coefficients: Array, variables: Sequence[Any]) -> Any:
    return LinearExpression(
        [MonomialTermExpression(pair) for pair in zip(coefficients.tolist(), variables, strict=True)]
    )


def _picked(variables: Sequence[Any]) -> int:
    return int(np.argmax([variable.value or 0.0 for variable in variables]))
