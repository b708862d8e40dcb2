"""Free rings and meshes, beside SCIP on the MINLP.

The whole plant is solved first. Its station and pressure are then pinned, and both solvers size the pipes alone.
Times are the processor's.
"""

import json
import math
import os
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.plants import mesh, ring
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.result import Result
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.solve import optimise
from optdesign.physics.pipe import velocity_m_s
from optdesign.study.study import Study

RING_GAP, RING_LIMIT_S, MESH_LIMIT_S = 0.005, 300, 30
EXPONENT = 1.87
"""Of the power law that the peer has for Colebrook's loss. The two agree at the velocity limit."""
HEADER = 1e3
"""The header's potential in the peer's model."""


@dataclass(frozen=True)
class Run:
    seconds: float
    cost: float
    """Of the pipes; infinite without a design."""
    gap: float
    fails: bool = False


def timed(study: Study, time_limit: float, scope: Scope | None = None) -> tuple[Result, float]:
    started = time.process_time()
    return optimise(study, time_limit=time_limit, scope=scope), time.process_time() - started


def pinned(whole: Result) -> tuple[Study, Scope]:
    """One pressure, one station and ample storage, so that only the pipes are left to choose."""
    study, design = whole.study, whole.design
    assert design is not None
    set_pag, catalogs = design.set_pressure_pag, study.catalogs
    limits = {"min_pressure_pag": set_pag, "max_pressure_pag": set_pag + study.rules.control_band_pa}
    units = {name: replace(catalogs.compressors[name], **limits) for name in design.compressors}
    tank = replace(next(iter(catalogs.receivers.values())), volume_m3=1e5, max_pressure_pag=2e6)
    study = replace(study, catalogs=replace(catalogs, compressors=units, receivers={tank.id: tank}))
    return study, Scope(
        compressors=design.compressors, dryers=design.dryers, filters=design.filters, receivers={tank.id: 1}
    )


def ours(whole: Result, time_limit: float) -> tuple[Evaluation, Run]:
    study, scope = pinned(whole)
    result, seconds = timed(study, time_limit, scope)
    assert result.evaluation is not None and result.pipework_gap is not None
    return result.evaluation, Run(seconds, float(result.evaluation.pipe_prices.sum()), result.pipework_gap)


def scip(like: Evaluation, time_limit: float, gap: float) -> Run:
    """At the pressure of `like`. Its time leaves out building the model; the evaluator judges its design."""
    study, layout = like.study, like.plant.layout
    ambient_paa = study.site.pressure_paa
    header_paa, cases = like.header_pag + ambient_paa, list(like.plant.draws_kg_s(()).values())
    total_kg_s, per_pa2 = cases[0].sum(), HEADER / header_paa**2
    least_paa = np.zeros(len(layout.node_ids))
    np.maximum.at(least_paa, layout.consumer_nodes, like.pipework.needed_pag + ambient_paa)
    least_paa = np.maximum(least_paa, header_paa - study.rules.max_pressure_drop.of(like.header_pag))
    least_paa[layout.source] = header_paa
    sizes, pipes = list(study.catalogs.pipes[study.pipes[0].material].values()), []
    unit_m_s = velocity_m_s(1.0, np.array([size.inner_diameter_m for size in sizes]), header_paa, layout.temperature_k)
    capacity_kg_s = study.rules.max_velocity_m_s / unit_m_s
    # The peer is spared all but the first two sizes that could carry the whole flow.
    count = np.count_nonzero(capacity_kg_s < cases[-1].sum()) + 2
    sizes, capacity_kg_s = sizes[:count], capacity_kg_s[:count]
    for index, pipe in enumerate(study.pipes):
        full_pa2 = layout.resistance([index] * len(sizes), sizes).loss(capacity_kg_s)[0]
        figures = zip(sizes, capacity_kg_s / total_kg_s, full_pa2 * per_pa2, strict=True)
        options = [
            {"cost": size.price_per_m * pipe.length_m, "capacity": flow, "loss": loss} for size, flow, loss in figures
        ]
        pipes.append({"start": layout.starts[index], "end": layout.ends[index], "sizes": options})
    problem = {
        "pipes": pipes,
        "draws": [np.r_[0, draws[1:] / total_kg_s].tolist() for draws in cases],
        "most_falls": ((header_paa**2 - least_paa**2) * per_pa2).tolist(),
        "header": HEADER,
        "exponent": EXPONENT,
        "seconds": time_limit,
        "gap": gap,
    }
    command = [os.environ["OPTDESIGN_PEERS"], Path(__file__).parent / "peers" / "scip_minlp.py"]
    peer = json.loads(
        subprocess.run(command, input=json.dumps(problem), text=True, stdout=subprocess.PIPE, check=True).stdout
    )
    if peer["sizes"] is None:
        return Run(peer["seconds"], math.inf, 1.0)
    chosen = {pipe.id: sizes[size].size for pipe, size in zip(study.pipes, peer["sizes"], strict=True)}
    evaluation = Evaluation(study, replace(like.design, pipes=chosen))
    cost = float(evaluation.pipe_prices.sum())
    return Run(peer["seconds"], cost, max(1 - peer["bound"] / cost, 0.0), not evaluation.ok)


def beside(own: Run, peer: Run) -> str:
    if math.isinf(peer.cost):
        return "SCIP finds no design"
    fails = ", and fails the evaluator" if peer.fails else ""
    return f"SCIP's design costs {peer.cost / own.cost:.3f} times ours{fails}, with a gap of {peer.gap:.1%}"


def rows(seed: int) -> Iterator[tuple[str, str, str, str]]:
    for pipes in (8, 24):
        whole, whole_s = timed(ring(pipes, seed), RING_LIMIT_S)
        like, own = ours(whole, RING_LIMIT_S)
        peer = scip(like, RING_LIMIT_S, RING_GAP)
        sooner = f"{'over ' * (peer.gap > RING_GAP)}{peer.seconds / own.seconds:.1f} times sooner"
        yield (
            f"Free ring of {pipes} pipes",
            "SCIP on the MINLP",
            "Pipework proven to 0.5 %, 5 times sooner, or where SCIP cannot in 5 minutes",
            f"Proven to {own.gap:.2%}, {sooner}; {beside(own, peer)}. "
            f"The whole plant takes {whole_s / own.seconds:.1f} times as long as its pipes",
        )
    for side in (4, 6, 10):
        whole, whole_s = timed(mesh(side, seed), MESH_LIMIT_S)
        like, own = ours(whole, MESH_LIMIT_S)
        peer = scip(like, MESH_LIMIT_S, 0.0)
        yield (
            f"Free {side} × {side} mesh",
            f"SCIP, given the same {MESH_LIMIT_S} s",
            "Design no more expensive, gap no wider" + "; within 1 % of life-cycle cost in 30 s" * (side <= 6),
            f"Pipework gap {own.gap:.1%}; {beside(own, peer)}. "
            f"The whole plant is within {whole.gap:.2%} after {whole_s / MESH_LIMIT_S:.0%} of the time",
        )
