"""Depth-first branch and bound over decisions whose options are in order, such as sizes.

Each branch keeps the options below some point or those above it. On the many small, similar programs of a
proof that is far quicker than a general solver, which starts afresh and branches on one option at a time.
"""

import numpy as np

from optdesign.optimisation.clock import Clock
from optdesign.optimisation.highs import LinearProgram
from optdesign.physics.air import Array

_WHOLE = 1 - 1e-7


class DepthFirstSearch:
    def __init__(self, decisions: list[Array], cost: Array) -> None:
        """`decisions` holds the columns of each one's options."""
        self._decisions, self._columns = decisions, np.concatenate(decisions)
        self._first = np.cumsum([0, *map(len, decisions[:-1])])
        self._owner = np.repeat(np.arange(len(decisions)), [*map(len, decisions)])
        self._cost = cost[self._columns]
        self._gains, self._spreads = np.zeros((2, 2, len(decisions)))
        """By branch and decision: how far the bound has risen, and the spreads that were branched on."""

    def search(
        self,
        relaxation: LinearProgram,
        barred: Array,
        cutoff: float,
        gap: float,
        most_nodes: int,
        most_work: float,
        clock: Clock,
    ) -> tuple[float, Array | None]:
        """A lower bound, and the best solution below `cutoff` met within those limits."""
        stack: list[tuple[float, Array, tuple[int, int] | None, float]] = [(0.0, barred, None, 0.0)]
        best, unsolved = None, cutoff
        for _ in range(most_nodes):
            if not stack or relaxation.work > most_work:
                break
            parent, barred, branch, spread = stack.pop()
            if parent >= cutoff:
                continue
            outcome = relaxation.minimise(barred, cutoff, clock)
            if branch and outcome.bound < np.inf:
                self._gains[branch] += max(outcome.bound - parent, 0.0)
                self._spreads[branch] += spread
            if outcome.bound >= cutoff:
                continue
            if outcome.values is None or outcome.reduced_costs is None:  # the solver has failed
                unsolved = min(unsolved, parent)
                continue
            taken = outcome.values[self._columns]
            is_split = np.maximum.reduceat(taken, self._first) < _WHOLE
            if not is_split.any():
                best, cutoff = outcome.values, outcome.bound - gap
                continue
            barred = barred.copy()
            barred[self._columns] |= outcome.bound + outcome.reduced_costs[self._columns] >= cutoff
            decision, spread = self._most_promising(taken, is_split)
            options = self._decisions[decision]
            below = np.cumsum(outcome.values[options])[:-1]
            point = int(np.abs(below - 0.5).argmin()) + 1
            for way in (0, 1) if below[point - 1] < 0.5 else (1, 0):
                child = barred.copy()
                child[options[:point] if way else options[point:]] = True
                stack.append((outcome.bound, child, (way, decision), spread))
        return min([cutoff, unsolved, *(each[0] for each in stack)]), best

    def _most_promising(self, taken: Array, is_split: Array) -> tuple[int, float]:
        """By how widely a decision's cost is spread, and by what branching on it has gained before."""
        mean = np.add.reduceat(taken * self._cost, self._first)
        spread = np.add.reduceat(taken * np.abs(self._cost - mean[self._owner]), self._first) + 1e-9 * self._cost.max(
            initial=1e-9
        )
        usual = spread[is_split].mean()
        score = spread**2 * ((self._gains + usual) / (self._spreads + usual)).prod(axis=0)
        decision = int(np.where(is_split, score, -1).argmax())
        return decision, float(spread[decision])
