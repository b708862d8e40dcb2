"""The mixed-integer model of one operating point. It never overstates a cost or shuts out a sound design.

A listed block chooses one of its rows. An open mesh chooses a size for each group, and a `Box` ties those to its falls.
Potentials are in thousandths of the header's, volumes in litres, and money in `money_unit`s.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, ConstraintList, NonNegativeReals, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from optdesign.optimisation.columns import STORAGE_RULES, Columns
from optdesign.optimisation.effort import LEEWAY, Effort
from optdesign.optimisation.highs import Program
from optdesign.optimisation.piping.blocks import OUTAGE
from optdesign.optimisation.piping.boxes import MeshColumns
from optdesign.optimisation.piping.distribution import Distribution, Options
from optdesign.optimisation.storage import ReceiverSets
from optdesign.physics.air import Array

_HEADER = 1e3
_LITRES = 1e3


@dataclass(frozen=True)
class Choice:
    """The options of each block, the receiver of each local, the station's column, and the set of receivers."""

    options: list[Options]
    locals: list[int]
    station: Columns | None = None
    receivers: int = 0
    tiers: Sequence[tuple[int, int, int]] = ()
    """The block, row and mark of each row taken that stands for many sizings."""


@dataclass(frozen=True)
class StationSide:
    """What the model needs to choose compressors and receivers along with the pipes."""

    columns: Columns
    dip_pa: Array
    receivers: ReceiverSets
    needed_m3_s: float
    budget: float | None
    """What is left for compressors, receivers and pipes."""
    refused: Sequence[Choice]
    """Whole designs that are shut out, each with any of its station's columns."""


class _Sizes(NamedTuple):
    """The options of one group of an open mesh."""

    cost: Array
    investment: Array
    volume_m3: Array


class DesignModel:
    """Without a side it finds the cheapest pipes alone. Unless `as_bounds`, meshes keep to the sizings found so far."""

    def __init__(self, distribution: Distribution, side: StationSide | None, as_bounds: bool, effort: Effort) -> None:
        self._distribution, self._side, self._effort = distribution, side, effort
        self._per_pa2 = _HEADER / distribution.header_pa2
        self.model = model = ConcreteModel()
        self.decisions: list[list[Any]] = []
        """Each set of variables of which just one is taken."""
        piping, meshes = distribution.piping, distribution.open_meshes if as_bounds else {}
        self._rows = {
            block: distribution.rows(block, as_bounds) for block in range(len(piping.sizers)) if block not in meshes
        }
        self._sizing = dict(zip(self._rows, self._choose_one("sizing", [*map(len, self._rows.values())]), strict=True))
        effort.check_time()
        self._pipes: list[Any] = [(rows, self._sizing[block]) for block, rows in self._rows.items()]
        self._size = {block: self._open_mesh(block) for block in meshes}
        self._local = self._choose_one("local_receiver", [len(each.cost) for each in distribution.locals])
        priced = [*self._pipes, *zip(distribution.locals, self._local, strict=True)]
        self._size_groups()
        self._pressures()
        model.refused = ConstraintList()
        for blocks, locals_ in distribution.cuts:
            self._refuse(blocks, locals_)
        if side:
            (self._column,) = self._choose_one("station", [len(side.columns)])
            (self._receivers,) = self._choose_one("receivers", [len(side.receivers.cost)])
            priced += [(side.columns, self._column), (side.receivers, self._receivers)]
            self._station_rules(side)
            if side.budget is not None:
                unit = max(side.budget, 1.0) / 1e3
                spent = _total((part.investment / unit, picks) for part, picks in priced)
                model.budget = Constraint(expr=spent <= side.budget / unit)
            for choice in side.refused:
                assert choice.station is not None
                station = _dot(side.columns.same_station(choice.station) * 1.0, self._column)
                parts = dict(enumerate(choice.options)), dict(enumerate(choice.locals))
                self._refuse(*parts, station, self._receivers[choice.receivers])

        # Each choice's cheapest option is taken out, so that the solver sees only what the choices change.
        self._least_cost = sum(float(part.cost.min()) for part, _ in priced)
        self.money_unit = max(self._least_cost, max(float(part.cost.max()) for part, _ in priced) / 1e3, 1e-9) / 1e6
        effort.check_time()
        model.cost = Objective(
            expr=_total(((part.cost - part.cost.min()) / self.money_unit, picks) for part, picks in priced)
        )
        self.program = Program.of(model, effort)
        self.mesh_columns = {block: self._columns_of(block) for block in meshes}

    def solve(self, cutoff: float, gap: float) -> tuple[float, Choice | None]:
        """A lower bound on the cost, and the best choice below `cutoff`, to within `gap`."""
        outcome = self.program.minimise(gap / self.money_unit, self.objective(cutoff), self._effort)
        return self.money(outcome.bound, cutoff), None if outcome.values is None else self.choice(outcome.values)

    def objective(self, money: float) -> float:
        return (money - self._least_cost) / self.money_unit

    def money(self, objective: float, cutoff: float) -> float:
        """A bound that has reached the cutoff is not left short of it by rounding."""
        return (
            max(cutoff, self._least_cost)
            if objective >= self.objective(cutoff)
            else self._least_cost + objective * self.money_unit
        )

    def choice(self, values: Array) -> Choice:
        def picked(variables: Sequence[Any]) -> int:
            return int(values[self.program.columns(variables)].argmax())

        options = {block: tuple(map(picked, groups)) for block, groups in self._size.items()}
        tiers = []
        for block, rows in self._rows.items():
            options[block] = tuple(rows.choices[row := picked(self._sizing[block])].tolist())
            tiers += [(block, row, options[block][0])] * (options[block][0] < 0)
        station, receivers = (
            (self._side.columns[[picked(self._column)]], picked(self._receivers)) if self._side else (None, 0)
        )
        return Choice(
            [options[block] for block in sorted(options)], [*map(picked, self._local)], station, receivers, tiers
        )

    def _choose_one(self, name: str, counts: Sequence[int]) -> list[list[Any]]:
        variable = Var([(each, option) for each, count in enumerate(counts) for option in range(count)], domain=Binary)
        self.model.add_component(name, variable)
        self._effort.check_time()
        picks = [[variable[each, option] for option in range(count)] for each, count in enumerate(counts)]
        rule = Constraint(range(len(counts)), rule=lambda _, each: LinearExpression(list(picks[each])) == 1)
        self.model.add_component(f"one_{name}", rule)
        self.decisions += picks
        return picks

    def _open_mesh(self, block: int) -> list[list[Any]]:
        piping = self._distribution.piping
        sizer = piping.sizers[block]
        picks = self._choose_one(f"size_in_{block}", sizer.option_counts)
        tables = [sizer.by_group(table) for table in (sizer.cost, sizer.investment, sizer.volume_m3)]
        self._pipes += [
            (_Sizes(*(table[slot, : len(each)] for table in tables)), each) for slot, each in enumerate(picks)
        ]
        places = range(len(piping.cases)), range(len(sizer.nodes))
        self.model.add_component(
            f"fall_in_{block}", Var(*places, bounds=lambda _, case, place: (0, _HEADER * bool(place)))
        )
        return picks

    def _columns_of(self, block: int) -> MeshColumns:
        piping, columns = self._distribution.piping, self.program.columns
        sizer, cases = piping.sizers[block], range(len(piping.cases))
        option = np.full(self._distribution.meshes[block].allowed.shape, -1)
        for slot, picks in enumerate(self._size[block]):
            option[slot, : len(picks)] = columns(picks)
        entry = columns(self.model.fall[case, sizer.block.nodes[0]] for case in cases)
        within = [columns(self._fall_within(block, case, place) for place in range(len(sizer.nodes))) for case in cases]
        return MeshColumns(option, entry, np.array(within), _HEADER, self._per_pa2)

    def _fall_within(self, block: int, case: int, place: int) -> Any:
        if block in self._size:
            return self.model.component(f"fall_in_{block}")[case, place]
        return _dot(self._rows[block].fall_pa2[:, case, place] * self._per_pa2, self._sizing[block])

    def _refuse(self, blocks: Mapping[int, Options], locals_: Mapping[int, int], *others: Any) -> None:
        """Shut out some choices together, if the model has them all."""
        picks = [*others, *(self._local[each][option] for each, option in locals_.items())]
        for block, options in blocks.items():
            if block in self._size:
                picks += [group[option] for group, option in zip(self._size[block], options, strict=True)]
            elif (same := (self._rows[block].choices == options).all(axis=1)).any():
                picks.append(self._sizing[block][same.argmax()])
            else:
                return
        self.model.refused.add(sum(picks) <= len(picks) - 1)

    def _size_groups(self) -> None:
        """A group that runs through several blocks has the same size in all of them."""
        piping = self._distribution.piping
        shared = self._choose_one("group_size", [len(piping.groups[group].options) for group in piping.spanning])
        self.model.shared_size = ConstraintList()
        for sizes, places in zip(shared, piping.spanning.values(), strict=True):
            for block, slot in places:
                self._effort.check_time()
                for option, size in enumerate(sizes):
                    if block in self._size:
                        self.model.shared_size.add(self._size[block][slot][option] <= size)
                    elif len(rows := np.flatnonzero(self._rows[block].choices[:, slot] == option)):
                        self.model.shared_size.add(sum(self._sizing[block][row] for row in rows) <= size)

    def _pressures(self) -> None:
        """The fall of potential to each node in each case, and the rules that limit it."""
        model, distribution, per_pa2 = self.model, self._distribution, self._per_pa2
        piping, cases = distribution.piping, distribution.piping.cases
        model.fall = Var(range(len(cases)), range(len(distribution.need_pa2)), domain=NonNegativeReals)
        for name in ("friction", "velocity", "pressure_drop", "consumer_pressure", "ring_outage"):
            model.add_component(name, ConstraintList())
        for case, name in enumerate(cases):
            supplied = model.ring_outage if name == OUTAGE else model.consumer_pressure
            for block, sizer in enumerate(piping.sizers):
                self._effort.check_time()
                entry, rows = sizer.block.nodes[0], self._rows.get(block)
                for place, node in enumerate(sizer.block.nodes):
                    # One pipe is shut at a time: either upstream of this block, or within it.
                    for before, within in ((case, 0), (0, case)) if name == OUTAGE else ((case, case),):
                        if place:
                            step = self._fall_within(block, within, place)
                            model.friction.add(model.fall[case, node] >= model.fall[before, entry] + step)
                    if rows and (floor_pa2 := rows.floor_pa2[:, case, place]).max() > distribution.need_pa2[node]:
                        floor = _dot(floor_pa2 * per_pa2, self._sizing[block])
                        model.velocity.add(model.fall[case, node] + floor <= _HEADER)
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
        in_pipes = _total((part.volume_m3 * _LITRES, picks) for part, picks in self._pipes)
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


def _total(parts: Iterable[tuple[Array, Sequence[Any]]]) -> Any:
    return LinearExpression([term for part in parts for term in _dot(*part).args])
