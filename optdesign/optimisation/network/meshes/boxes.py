"""Ranges for a mesh's flows, and the linear rows that hold within them.

Over a range of flow, a size's loss lies in a band round its chord. The band narrows with the square of the range.
"""

from dataclasses import dataclass, replace

import numpy as np

from optdesign.optimisation.arrays import LEEWAY
from optdesign.optimisation.highs import Program
from optdesign.optimisation.network.meshes.mesh import Mesh
from optdesign.physics.air import Array
from optdesign.physics.pipe import TURBULENT_ABOVE

_SAMPLES = np.linspace(0, 1, 9)
_ROUNDS = 3
_ROUNDING = 1e-9
"""Of the mesh's whole flow."""


@dataclass(frozen=True)
class MeshColumns:
    """Where a mesh's variables are in a program."""

    option: Array
    """`[group, option]`, and −1 where there is none."""
    entry_fall: Array
    """`[case]`: from the header to the mesh."""
    fall: Array
    """`[case, node]`: from its entry."""
    header: float
    """The header's potential, in the unit of those falls."""
    per_pa2: float


@dataclass(frozen=True)
class Box:
    mesh: Mesh
    low_kg_s: Array
    """`[scenario, pipe]`."""
    high_kg_s: Array
    allowed: Array

    @classmethod
    def whole(cls, mesh: Mesh) -> "Box":
        """No air flows back to the entry, or through a shut pipe."""
        sizer, shut = mesh.sizer, np.array([each.shut for each in mesh.scenarios])
        total_kg_s = mesh.draws_kg_s[[each.case for each in mesh.scenarios]].sum(axis=1, keepdims=True)
        most_kg_s = total_kg_s * (shut[:, None] != np.arange(len(sizer.slot)))
        forward, backward = np.not_equal(sizer.ends, 0), np.not_equal(sizer.starts, 0)
        return cls(mesh, -most_kg_s * backward, most_kg_s * forward, mesh.allowed)

    @property
    def width(self) -> float:
        """Of the widest range, as a share of the whole flow."""
        return float((self.high_kg_s - self.low_kg_s).max()) / self.mesh.total_kg_s

    def halves(self) -> tuple["Box", "Box"]:
        widths = (self.high_kg_s - self.low_kg_s) / self.mesh.total_kg_s
        widest = np.unravel_index(widths.round(6).argmax(), widths.shape)
        low_kg_s, high_kg_s = self.low_kg_s.copy(), self.high_kg_s.copy()
        low_kg_s[widest] = high_kg_s[widest] = (low_kg_s[widest] + high_kg_s[widest]) / 2
        return replace(self, high_kg_s=high_kg_s), replace(self, low_kg_s=low_kg_s)

    def narrowed(self) -> "Box | None":
        """Without the flows that continuity or the allowed sizes rule out, and the sizes that the flows do."""
        mesh, sizer, cases = self.mesh, self.mesh.sizer, [each.case for each in self.mesh.scenarios]
        capacity_kg_s, draws_kg_s = mesh.capacity_kg_s[cases], mesh.draws_kg_s[cases]
        most_kg_s = (capacity_kg_s * self.allowed[sizer.slot]).max(axis=2)
        low, high = np.maximum(self.low_kg_s, -most_kg_s), np.minimum(self.high_kg_s, most_kg_s)
        base_kg_s, (in_series, sign) = sizer.topology.tree_flows(draws_kg_s), mesh.series
        draws_kg_s[:, 0] = -draws_kg_s.sum(axis=1)
        for _ in range(_ROUNDS):
            # Pipes in series differ from their flows in the spanning tree by the same amount.
            ends = np.stack([(low - base_kg_s) * sign, (high - base_kg_s) * sign])
            least, most = np.where(sign > 0, ends, ends[::-1])
            for extreme, each in ((np.maximum, least), (np.minimum, most)):
                extreme.at(each.T, in_series, each.T.copy())
            ends = np.stack([least[:, in_series], most[:, in_series]]) * sign + base_kg_s
            low, high = np.where(sign > 0, ends, ends[::-1])
            if len(sizer.topology.chords) == 1:
                break
            net, spread = (low + high) / 2 @ mesh.incidence.T - draws_kg_s, (high - low) / 2 @ np.abs(mesh.incidence).T
            surplus, lack = spread + net, spread - net
            low, high = (
                np.maximum(low, high - np.minimum(surplus[:, sizer.ends], lack[:, sizer.starts])),
                np.minimum(high, low + np.minimum(lack[:, sizer.ends], surplus[:, sizer.starts])),
            )
            if (low > high).any():
                break
        rounding_kg_s = _ROUNDING * mesh.total_kg_s
        too_narrow = (np.maximum(low, -high)[..., None] > capacity_kg_s + rounding_kg_s).any(axis=0)
        allowed = self.allowed & (sizer.by_group(too_narrow) == 0)
        if (low > high + rounding_kg_s).any() or not allowed.any(axis=1).all():
            return None
        return Box(mesh, np.minimum(low, high), np.maximum(low, high), allowed)

    def add_rows(self, program: Program, columns: MeshColumns) -> None:
        mesh, sizer = self.mesh, self.mesh.sizer
        pipe, option = np.nonzero(self.allowed[sizer.slot])
        chosen, nodes = columns.option[sizer.slot[pipe], option], np.array([sizer.starts, sizer.ends])
        for number, scenario in enumerate(mesh.scenarios):
            capacity_kg_s = mesh.capacity_kg_s[scenario.case, pipe, option]
            ranges = self.low_kg_s[number], self.high_kg_s[number]
            low, high = (np.clip(end[pipe], -capacity_kg_s, capacity_kg_s) for end in ranges)
            # A size's flow is `low` if it is chosen, and more by a share of its range.
            wide = np.flatnonzero(high - low > _ROUNDING * mesh.total_kg_s)
            share = program.add_columns(np.zeros(len(wide)), 1.0)
            within = program.add_rows(-np.inf, np.zeros(len(wide)))
            program.add_terms(within, share, 1.0)
            program.add_terms(within, chosen[wide], -1.0)

            def add_line(rows: Array, at_low: Array, at_high: Array) -> None:
                program.add_terms(rows[pipe], chosen, at_low)
                program.add_terms(rows[pipe[wide]], share, (at_high - at_low)[wide])  # noqa: B023

            draws = mesh.draws_kg_s[scenario.case] / mesh.total_kg_s
            leeway = np.r_[np.inf, np.full(len(draws) - 1, 10 * _ROUNDING)]
            continuity = program.add_rows(draws - leeway, draws + leeway)
            for ends, sign in zip(nodes, (-1 / mesh.total_kg_s, 1 / mesh.total_kg_s), strict=True):
                add_line(continuity[ends], sign * low, sign * high)

            fall = columns.fall[scenario.case]
            if scenario.shut >= 0:
                fall = np.r_[fall[0], program.add_columns(np.zeros(len(fall) - 1), np.inf)]
                worst = program.add_rows(-np.inf, np.zeros(len(fall)))
                program.add_terms(worst, fall, 1.0)
                program.add_terms(worst, columns.fall[scenario.case], -1.0)
            at_low, at_high, below, above = self._bands(scenario.case, (pipe, option), low, high) * columns.per_pa2
            free = np.where(np.arange(len(sizer.slot)) == scenario.shut, np.inf, 0.0)
            for offset, rows in ((below, program.add_rows(-np.inf, free)), (above, program.add_rows(-free, np.inf))):
                add_line(rows, at_low + offset, at_high + offset)
                program.add_terms(rows, fall[nodes[0]], 1.0)
                program.add_terms(rows, fall[nodes[1]], -1.0)

            # The velocity limit asks for a potential in step with the flow's square, which lies above its tangent.
            for ends, fastest in ((nodes[0], np.minimum(low, 0)), (nodes[1], np.maximum(high, 0))):
                per_square = sizer.least_paa_per_kg_s[pipe, option] ** 2 * sizer.column[ends[pipe]] * LEEWAY
                binds = per_square * fastest**2 > (mesh.entry_pa2[:, None] - mesh.slack_pa2)[scenario.case, ends[pipe]]
                if scenario.shut < 0 and binds.any():
                    rows = program.add_rows(-np.inf, np.where(np.bincount(pipe, binds), columns.header, np.inf))
                    slope = per_square * columns.per_pa2 * fastest * binds
                    add_line(rows, slope * (2 * low - fastest), slope * (2 * high - fastest))
                    program.add_terms(rows, fall[ends], 1.0)
                    program.add_terms(rows, columns.entry_fall[scenario.case], 1.0)

    def _bands(self, case: int, pairs: tuple[Array, Array], low_kg_s: Array, high_kg_s: Array) -> Array:
        """The loss at each end of the range, and the most that it strays below and above the chord between."""
        resistance = self.mesh.sizer.resistance[pairs][:, None]
        flow_kg_s = low_kg_s[:, None] + (high_kg_s - low_kg_s)[:, None] * _SAMPLES
        loss_pa2, slope = resistance.loss(flow_kg_s)
        stray_pa2 = loss_pa2 - loss_pa2[:, :1] - (loss_pa2[:, -1:] - loss_pa2[:, :1]) * _SAMPLES
        # Between samples, a curve that bends one way stays near its chord. It turns at no flow and at turbulence.
        sag_pa2 = np.diff(slope) * np.diff(flow_kg_s) / 4
        reynolds = flow_kg_s * resistance.reynolds_per_kg_s
        turns = np.diff(np.digitize(reynolds, [-TURBULENT_ABOVE, 0, TURBULENT_ABOVE])) != 0
        under_pa2, over_pa2 = (np.where(turns, np.diff(loss_pa2), np.maximum(each, 0)) for each in (sag_pa2, -sag_pa2))
        added_pa2 = loss_pa2 * (self.mesh.most_stretch(case, resistance.sonic_pa2 * flow_kg_s**2) / LEEWAY**10 - 1)
        below_pa2 = (np.minimum(stray_pa2[:, 1:], stray_pa2[:, :-1]) - under_pa2).min(axis=1) + added_pa2[:, 0].clip(
            max=0
        )
        above_pa2 = (np.maximum(stray_pa2[:, 1:], stray_pa2[:, :-1]) + over_pa2).max(axis=1) + added_pa2[:, -1].clip(0)
        return np.array([loss_pa2[:, 0], loss_pa2[:, -1], below_pa2, above_pa2])
