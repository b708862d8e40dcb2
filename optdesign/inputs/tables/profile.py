"""The profile as a table of hours and loads."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from optdesign.inputs import limits
from optdesign.inputs.cells.files import Source, read_grid
from optdesign.inputs.findings import Findings
from optdesign.inputs.logs import layout
from optdesign.inputs.tables.reader import form_of, read_table
from optdesign.inputs.text.names import natural
from optdesign.inputs.text.values import Basis
from optdesign.study.demand import Load
from optdesign.study.errors import InputError
from optdesign.study.fields import declare
from optdesign.study.units import LEAP_YEAR_H, Kind


@dataclass(frozen=True, kw_only=True)
class ProfileRow:
    name: str = declare("name", Kind.TEXT, "Such as a shift", "")
    hours: float = declare("hours", Kind.HOURS, "A year, with the system under pressure", at_least=0)
    share: float | None = declare(
        "load",
        Kind.RATIO,
        "Share of the consumers' coincident demand; leakage comes on top. Give this or the flow",
        None,
        at_least=0,
        at_most=10,
    )
    flow_m3_s: float | None = declare("flow", Kind.FLOW, "All that the plant draws", None, at_least=0, at_most=1e4)
    electricity_price_per_j: float | None = declare(
        "electricity price", Kind.ENERGY_PRICE, "In these hours, in year 1; by default the study's", None, at_least=0
    )


PROFILE = form_of("profile", ProfileRow)


@lru_cache(maxsize=32)
def is_log(file: Source) -> bool:
    """Whether a profile is a logger file: it has times, where a table has hours."""
    with suppress(InputError):
        for cells in islice(read_grid(file, PROFILE.score, [PROFILE.name]).rows(), limits.TITLE_ROWS):
            keys = {heading.key for heading in map(PROFILE.heading, cells[: limits.COLUMNS]) if heading}
            if "hours" in keys and ("load" in keys or (len(keys) > 1 and not layout.score(cells))):
                return False
    with suppress(InputError):
        grid = read_grid(file, layout.score, [PROFILE.name])
        return any(map(layout.score, islice(grid.rows(), limits.TITLE_ROWS)))
    return False


def read_profile(file: Source, basis: Basis, findings: Findings) -> tuple[Load, ...]:
    loads: list[Load] = []
    table = read_table(file, PROFILE, basis, findings)
    rows = table.rows
    if rows and not table.headings.keys() & {"hours", "load", "name"}:
        findings.error(file.label, layout.NO_TIMES)
        return ()
    with findings.at(file.label):
        limits.refuse_above(len(rows), limits.PROFILE_ROWS, "loads", "Merge similar ones, or give a logger file.")
        for row in rows:
            if ("load" in row.cells) == ("flow" in row.cells):
                row.error("", 'give either a "load" or a "flow".')
            if written := row.read(ProfileRow):
                loads.append(Load(**vars(written), position=len(loads)))
    hours = math.fsum(load.hours for load in loads)
    if hours > LEAP_YEAR_H + 1e-6:
        findings.error(file.label, f"the hours add up to {hours:,.6g}, but a year has at most 8,784. Reduce them.")
    elif not hours and not findings.errors:
        findings.error(file.label, "no hours. Give the hours a year at each load.")
    return tuple(sorted(loads, key=lambda load: (-(load.share or load.flow_m3_s or 0), natural(load.name), repr(load))))
