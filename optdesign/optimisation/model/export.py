"""The model as an `.lp` or `.mps` file, with names that say what each variable and constraint is."""

import re
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from optdesign.optimisation.model.variables import Milp
from optdesign.optimisation.stations.columns import ColumnPool
from optdesign.study.units import BAR_PA

_LONGEST_NAME = 200


def model_text(milp: Milp, pool: ColumnPool, suffix: str) -> str:
    from pyomo.repn.plugins import load

    load()
    options = {id(pick): text for pick, text in _options(milp, pool)}
    names: dict[int, str] = {}
    seen: Counter[str] = Counter()

    def name_of(item: Any) -> str:
        if id(item) not in names:
            detail = _plain(options.get(id(item)) or _place(milp, item))
            name = item.parent_component().local_name + (f"({detail})" if detail else "")
            seen[name] += 1
            names[id(item)] = name if seen[name] == 1 else f"{name}_{seen[name]}"
        return names[id(item)]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix}"
        # Some solvers refuse an MPS file that states the objective's sense, and minimising is the default.
        settings = {"skip_objective_sense": True} if suffix == ".mps" else {}
        milp.model.write(str(path), io_options={"labeler": name_of, **settings})
        return path.read_text()


def _options(milp: Milp, pool: ColumnPool) -> Iterator[tuple[Any, str]]:
    """Each binary, with what it takes."""
    shortlist, tree, pipes = milp.shortlist, milp.piping.tree, milp.plant.study.pipes
    points, columns = shortlist.points, shortlist.columns
    pressures = [f"{each / BAR_PA:g} barg" for each in points.set_pag]
    for pick, pressure, option in zip(milp.point, pressures, points.treatment, strict=True):
        yield pick, f"{pressure} {_counted(option.dryers)} {_counted(option.filters)}"
    for number, pick in enumerate(milp.station):
        now, later = pool.compressors(columns[[number]])
        bought = " then ".join([_counted(now), *later])
        yield pick, f"{bought} at {pressures[columns.point[number]]} from {columns.low_m3[number] * 1e3:.0f} l"
    for number, pick in enumerate(milp.receivers):
        yield pick, _counted(shortlist.receivers.table[number]) or "none"
    for local, picks in zip(milp.distribution.locals, milp.local.values(), strict=True):
        yield from ((pick, f"{name} at {local.consumer}") for pick, name in zip(picks, local.receivers, strict=True))
    for block, rows in shortlist.rows.items():
        groups = [tree.groups[number] for number in milp.piping.sizers[block].group_numbers]
        for pick, choices in zip(milp.sizing[block], rows.choices.tolist(), strict=True):
            sized = zip(groups, choices, strict=True)
            yield pick, " ".join(f"{g.name or pipes[g.pipes[0]].id} size {g.options[c][0].size}" for g, c in sized)


def _place(milp: Milp, item: Any) -> str:
    """For what is indexed by case and node, their names."""
    index, component = item.index(), item.parent_component().local_name
    if isinstance(index, tuple) and component not in ("shared_size", "group_size"):
        return f"{milp.piping.cases[index[0]]} {milp.plant.layout.node_ids[index[1]]}"
    if component == "one_pipe":
        return milp.plant.study.pipes[milp.piping.sizers[index].block.pipes[0]].id
    return str(index) if len(item.parent_component()) > 1 else ""


def _counted(counts: dict[str, int]) -> str:
    return " ".join(f"{count}x {name}" for name, count in counts.items())


def _plain(text: str) -> str:
    """Only what every solver's reader takes in a name."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w.]+", "_", letters).strip("_")[:_LONGEST_NAME]
