"""Size a looped network in SCIP, as the usual MINLP. Reads JSON on standard input, and writes the outcome as JSON.

Each pipe takes one size. Its flow and its loss are split by size, so that the velocity limit bounds each part, and
one signed power law for each pipe ties the two together. Forms with binaries for the direction did worse.
"""

import json
import sys

from pyscipopt import Model, quicksum

problem = json.load(sys.stdin)
model = Model()
model.hideOutput()
pipes, header, exponent = problem["pipes"], problem["header"], problem["exponent"]
taken = [[model.addVar(vtype="B", obj=size["cost"]) for size in pipe["sizes"]] for pipe in pipes]
for picks in taken:
    model.addCons(quicksum(picks) == 1)

for draws in problem["draws"]:
    fall = [model.addVar(ub=most) for most in problem["most_falls"]]
    arriving, total = [[] for _ in draws], sum(draws)
    for pipe, picks in zip(pipes, taken, strict=True):
        start, end, sizes = pipe["start"], pipe["end"], pipe["sizes"]
        most = [min(total / size["capacity"], 1) for size in sizes]
        flow = model.addVar(lb=-total * (start != 0), ub=total * (end != 0))
        arriving[end].append(flow)
        arriving[start].append(-flow)
        # Shares of each size's capacity at the header's pressure, and of its loss at that flow.
        flows, losses = ([model.addVar(lb=-1, ub=1) for _ in sizes] for _ in range(2))
        for pick, limit, share, loss in zip(picks, most, flows, losses, strict=True):
            for sign in (1, -1):
                model.addCons(sign * share <= limit * pick)
                model.addCons(sign * loss <= limit**exponent * pick)
        model.addCons(flow == quicksum(size["capacity"] * share for size, share in zip(sizes, flows, strict=True)))
        model.addCons(
            fall[end] - fall[start] == quicksum(size["loss"] * loss for size, loss in zip(sizes, losses, strict=True))
        )
        share, loss = model.addVar(lb=-1, ub=1), model.addVar(lb=-1, ub=1)
        model.addCons(share == quicksum(flows))
        model.addCons(loss == quicksum(losses))
        model.addCons(loss == share * abs(share) ** (exponent - 1))
        # share² ≤ 1 − fall/header, by its tangent, which is right to a part in 1,000.
        model.addCons(share <= 1 - fall[end] / (2 * header))
        model.addCons(-share <= 1 - fall[start] / (2 * header))
    for node, draw in enumerate(draws):
        if node:
            model.addCons(quicksum(arriving[node]) == draw)

model.setParam("timing/clocktype", 1)  # the processor's time
model.setParam("limits/time", problem["seconds"])
model.setParam("limits/gap", problem["gap"])
model.optimize()
sizes = None
if model.getNSols():
    sizes = [max(range(len(picks)), key=lambda size: model.getVal(picks[size])) for picks in taken]
json.dump({"sizes": sizes, "bound": model.getDualbound(), "seconds": model.getSolvingTime()}, sys.stdout)
