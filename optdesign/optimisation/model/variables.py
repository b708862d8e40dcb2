"""What the model chooses among, and its variables.

Every decision is a set of binaries of which one is taken. Potentials are in thousandths of the highest header's,
volumes in litres, and money in the study's currency.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeReals, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from optdesign.optimisation.highs import Program
from optdesign.optimisation.network.blocks import Sizings
from optdesign.optimisation.network.distribution import Distribution, Options
from optdesign.optimisation.network.meshes.boxes import MeshColumns
from optdesign.optimisation.points import Points
from optdesign.optimisation.stations.columns import Columns
from optdesign.optimisation.storage import ReceiverSets
from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

HEADER = 1e3
LITRES = 1e3

Picks = list[Any]


@dataclass(frozen=True)
class NoGood:
    """The designs that have all of these parts."""

    header_pag: float | None = None
    column: Columns | None = None
    receivers: int | None = None
    sizings: Mapping[int, Options] = field(default_factory=dict)
    """By block."""
    local_receivers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Choice(NoGood):
    """A solution of the model, which has every part. An option below 0 marks a row that stands for many sizings."""

    column: Columns
    receivers: int
    point: int


@dataclass(frozen=True)
class Shortlist:
    points: Points
    needed_m3_s: Array
    """The firm capacity that each point takes."""
    columns: Columns
    receivers: ReceiverSets
    distribution: Distribution
    rows: Mapping[int, Sizings]
    """By block. A mesh that is not here chooses a size for each group, and a `Box` ties those to its falls."""
    no_goods: Sequence[NoGood] = ()
    existing_cost: float | None = None
    """If given, the model may also keep the existing plant as it is, at this cost."""


class _Priced(NamedTuple):
    cost: Array
    investment: Array
    volume_m3: Array


class Milp:
    def __init__(self, shortlist: Shortlist, clock: Clock) -> None:
        self.shortlist, self.clock, self.distribution = shortlist, clock, shortlist.distribution
        self.piping, self.plant = self.distribution.piping, self.distribution.piping.plant
        self.per_pa2 = HEADER / self.distribution.header_pa2
        self.model = model = ConcreteModel("optdesign")
        self.decisions: list[Picks] = []
        self.priced: list[tuple[Any, Picks]] = []
        """Each decision that costs anything, beside the figures of its options."""
        self._changes: Any = 1
        if shortlist.existing_cost is not None:
            model.keep_existing = Var(domain=Binary)
            self._changes = 1 - model.keep_existing
            self.priced.append((_Priced(np.array([shortlist.existing_cost]), *np.zeros((2, 1))), [model.keep_existing]))

        self.point = self._choose("point", {0: shortlist.points})[0]
        self.station = self._choose("station", {0: shortlist.columns})[0]
        self.receivers = self._choose("receivers", {0: shortlist.receivers})[0]
        self.local = self._choose("local_receiver", dict(enumerate(self.distribution.locals)))
        first_of_pipes = len(self.priced)
        self.sizing = self._choose("pipe", shortlist.rows)
        self.mesh_size = {b: self._open_mesh(b) for b in range(len(self.piping.sizers)) if b not in shortlist.rows}
        self.pipes = self.priced[first_of_pipes:]
        model.fall = Var(range(len(self.piping.cases)), range(len(self.plant.layout.node_ids)), domain=NonNegativeReals)

    def choose_one(self, name: str, counts: Mapping[int, int]) -> dict[int, Picks]:
        """For each key, binaries for that many options."""
        variable = Var([(key, option) for key, count in counts.items() for option in range(count)], domain=Binary)
        self.model.add_component(name, variable)
        self.clock.check()
        picks = {key: [variable[key, option] for option in range(count)] for key, count in counts.items()}
        self.constrain(f"one_{name}", {key: LinearExpression([*each]) == self._changes for key, each in picks.items()})
        self.decisions += picks.values()
        return picks

    def constrain(self, name: str, constraints: Mapping[Any, Any]) -> None:
        self.clock.check()
        self.model.add_component(name, Constraint(list(constraints), rule=dict(constraints)))

    def fall_within(self, block: int, case: int, place: int) -> Any:
        """From a block's entry to one of its nodes."""
        if block in self.mesh_size:
            return self.model.component(f"mesh_{block}_fall")[case, place]
        return dot(self.shortlist.rows[block].fall_pa2[:, case, place] * self.per_pa2, self.sizing[block])

    @cached_property
    def program(self) -> Program:
        return Program(self.model, self.decisions, self.clock)

    @cached_property
    def mesh_columns(self) -> dict[int, MeshColumns]:
        return {block: self._columns_of(block) for block in self.mesh_size}

    def choice(self, values: Array) -> Choice:
        def picked(picks: Picks) -> int:
            return int(values[self.program.columns(picks)].argmax())

        shortlist, locals_, point = self.shortlist, self.distribution.locals, picked(self.point)
        sizings = {block: tuple(map(picked, groups.values())) for block, groups in self.mesh_size.items()}
        sizings |= {b: tuple(rows.choices[picked(self.sizing[b])].tolist()) for b, rows in shortlist.rows.items()}
        return Choice(
            point=point,
            header_pag=shortlist.points.header_pag[point],
            column=shortlist.columns[[picked(self.station)]],
            receivers=int(shortlist.receivers.number[picked(self.receivers)]),
            sizings=sizings,
            local_receivers={each.consumer: each.receivers[picked(self.local[n])] for n, each in enumerate(locals_)},
        )

    def _choose(self, name: str, options: Mapping[int, Any]) -> dict[int, Picks]:
        picks = self.choose_one(name, {key: len(each.cost) for key, each in options.items()})
        self.priced += zip(options.values(), picks.values(), strict=True)
        return picks

    def _open_mesh(self, block: int) -> dict[int, Picks]:
        sizer = self.piping.sizers[block]
        places = range(len(self.piping.cases)), range(len(sizer.nodes))
        falls = Var(*places, bounds=lambda _, case, place: (0, HEADER * bool(place)))
        self.model.add_component(f"mesh_{block}_fall", falls)
        tables = np.array([sizer.by_group(table) for table in (sizer.cost, sizer.investment, sizer.volume_m3)])
        groups = {slot: _Priced(*tables[:, slot, :count]) for slot, count in enumerate(sizer.option_counts)}
        return self._choose(f"mesh_{block}_size", groups)

    def _columns_of(self, block: int) -> MeshColumns:
        columns, sizer, cases = self.program.columns, self.piping.sizers[block], range(len(self.piping.cases))
        option = np.full(self.distribution.meshes[block].allowed.shape, -1)
        for slot, picks in self.mesh_size[block].items():
            option[slot, : len(picks)] = columns(picks)
        entry = columns(self.model.fall[case, sizer.block.nodes[0]] for case in cases)
        within = [columns(self.fall_within(block, case, place) for place in range(len(sizer.nodes))) for case in cases]
        return MeshColumns(option, entry, np.array(within), HEADER, self.per_pa2)


def dot(coefficients: Array, picks: Picks) -> Any:
    return total([(coefficients, picks)])


def total(parts: Iterable[tuple[Array, Picks]]) -> Any:
    terms = (zip(coefficients.tolist(), picks, strict=True) for coefficients, picks in parts)
    return LinearExpression([MonomialTermExpression(term) for part in terms for term in part])
