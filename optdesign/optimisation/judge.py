"""The evaluator's judgement of a choice, and what the search learns from it.

A design that fails only for what the model rounds in its favour is cut off, and nothing is lost. Any other
disagreement means that the evaluator knows something which the search does not. The search has then dropped
options as dominated without the right to, so it goes on looking for designs but claims no more than it knew.
"""

from itertools import chain

from optdesign.evaluation.checks import Check
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.rules.rule import Enforcement
from optdesign.evaluation.size_groups import design_sizes
from optdesign.optimisation.model.variables import Choice, NoGood, Shortlist
from optdesign.optimisation.space import Space
from optdesign.optimisation.stations.columns import ColumnPool
from optdesign.study.design import Design

_SAME_COST = 1e-7


class Judge:
    """For the choices from one pool of columns."""

    def __init__(self, space: Space, pool: ColumnPool) -> None:
        self._space, self._pool = space, pool
        self.passed: list[NoGood] = []
        self.failed: list[NoGood] = []
        """No-good cuts, beside those on the pipes that the whole search shares."""
        self.best: tuple[Evaluation, Choice] | None = None

    def judge(self, shortlist: Shortlist, choice: Choice, bound: float) -> bool:
        """Offer a design and cut it off, with all that must share its faults. Gives whether its pipes are sound.

        `bound` is what is proven so far of every design from the pool.
        """
        space, evaluation = self._space, Evaluation(self._space.study, self._design(shortlist, choice))
        if space.incumbent.offer(evaluation):
            self.best = evaluation, choice
        (self.passed if evaluation.ok else self.failed).append(choice)

        station_cost = self._pool.refine(choice.column, evaluation.storage_m3 - evaluation.tanks_m3)
        modelled = station_cost + _other_costs(shortlist, choice)
        if evaluation.cost.total < modelled * (1 - _SAME_COST):
            space.incumbent.doubt("The full calculation prices a design below the search's own figure for it.", None)
        elif evaluation.cost.total > modelled * (1 + _SAME_COST):
            space.incumbent.doubt("The full calculation includes a cost that the search leaves out.", bound)
            self._pool.drop_station(choice.column)

        pipe_cuts = space.pipe_cuts[shortlist.distribution.piping.buffering]
        known = len(pipe_cuts)
        for check in evaluation.failures:
            rule = RULES.get(check.rule)
            if rule and rule.fails_at:
                pipe_cuts += [self._path(rule.fails_at == "pipe", index, choice) for index in check.indices]
            elif not (rule and rule.enforcement is Enforcement.CONSTRAINT):
                self._heed_unmodelled(check, evaluation, choice, bound)
        return len(pipe_cuts) == known and evaluation.ok

    def _path(self, is_at_pipe: bool, index: int, choice: Choice) -> NoGood:
        """A node's pressure depends only on the header's, and on the blocks between the two."""
        layout = self._space.plant.layout
        nodes = [layout.starts[index], layout.ends[index]] if is_at_pipe else []
        nodes = nodes or [int(layout.consumer_nodes[index])]
        sizings = {block: choice.sizings[block] for node in nodes for block in self._space.tree.upstream_blocks(node)}
        user = None if is_at_pipe else self._space.study.demand.consumers[index].name
        local = {name: receiver for name, receiver in choice.local_receivers.items() if name == user}
        return NoGood(header_pag=choice.header_pag, sizings=sizings, local_receivers=local)

    def _heed_unmodelled(self, check: Check, evaluation: Evaluation, choice: Choice, bound: float) -> None:
        rule = RULES.get(check.rule)
        table = rule.table if rule else None
        # Stations are compared afresh for each model that is built, so one that is dropped hides no other.
        if not (rule and rule.is_local and table == "compressors"):
            reason = f'A design fails the criterion "{check.rule}", which the search does not model.'
            self._space.incumbent.doubt(reason, bound)
        if table == "receivers":
            self.failed.append(NoGood(receivers=choice.receivers))
        elif table == "pipes" and choice.sizings:
            self.failed.append(NoGood(sizings=choice.sizings))
        else:
            self._space.excluded_stations.add(tuple(sorted(unit.id for unit in evaluation.units)))
            self._pool.drop_station(choice.column)

    def _design(self, shortlist: Shortlist, choice: Choice) -> Design:
        piping, option = shortlist.distribution.piping, shortlist.points.treatment[choice.point]
        seats = (zip(piping.sizers[block].group_numbers, sizes, strict=True) for block, sizes in choice.sizings.items())
        options = dict(chain.from_iterable(seats))
        now, later = self._pool.compressors(choice.column)
        return Design(
            set_pressure_pag=float(shortlist.points.set_pag[choice.point]),
            compressors=now,
            later_compressors=later,
            dryers=option.dryers,
            filters=option.filters,
            receivers=shortlist.receivers.table[choice.receivers],
            local_receivers=choice.local_receivers,
            pipes=design_sizes(piping.plant, piping.tree.groups, [options[group] for group in sorted(options)]),
        )


def _other_costs(shortlist: Shortlist, choice: Choice) -> float:
    """What the model charges for all of a choice but its station."""
    distribution, receivers = shortlist.distribution, shortlist.receivers
    cost = shortlist.points.cost[choice.point] + receivers.cost[choice.receivers]
    cost += sum(distribution.piping.sizers[block].cost_of(options) for block, options in choice.sizings.items())
    for local in distribution.locals:
        cost += local.cost[local.receivers.index(choice.local_receivers[local.consumer])]
    return float(cost)
