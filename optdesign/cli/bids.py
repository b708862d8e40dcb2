"""`optdesign bids`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import optdesign
from optdesign.cli import streams
from optdesign.cli.options import (
    DEFAULT_GAP,
    DEFAULT_TIME_LIMIT,
    AsJson,
    FlowUnit,
    Gap,
    Out,
    PipeSizes,
    Settings,
    StudyPath,
    TimeLimit,
    Verbose,
    read_study,
)
from optdesign.cli.output import BAD_INPUT, DONE, FAILED, TIMED_OUT, Output
from optdesign.cli.progress import showing_progress

if TYPE_CHECKING:
    from optdesign.study.bid import Unreadable

BidPaths = Annotated[
    list[Path], typer.Argument(metavar="BIDS...", help="A table of bids, or the forms that bidders have returned.")
]


def command(
    study_path: StudyPath,
    bid_paths: BidPaths,
    settings: Settings = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    verbose: Verbose = False,
    flow_unit: FlowUnit = None,
    pipe_sizes: PipeSizes = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Rank vendors' bids by life-cycle cost.

    A table has the columns bid, item, id, count and price, and each item's catalog columns. The exit status is 1 if
    no bid complies, and 2 if one cannot be read; the others are then still ranked.
    """
    from optdesign.inputs.bids.tender import read_tender
    from optdesign.reports.tender.bids import bids_document

    study = read_study(study_path, settings, flow_unit=flow_unit, pipe_sizes=pipe_sizes)
    tender = read_tender(bid_paths, study)
    output = Output(as_json, out, [*study.origin.files, *tender.files])
    _complain(tender.unreadable)
    with showing_progress("Pricing the bids", verbose) as progress:
        ranking = optdesign.rank_bids(study, tender, gap=gap, time_limit=time_limit, progress=progress)
    _complain([each for each in ranking.unreadable if each not in tender.unreadable])
    is_undecided = any(each.is_undecided for each in ranking.ranked)
    status = BAD_INPUT if ranking.unreadable else DONE if ranking.winner else TIMED_OUT if is_undecided else FAILED
    output.emit(ranking.to_dict(), partial(bids_document, ranking), status=status)


def _complain(unreadable: Sequence["Unreadable"]) -> None:
    if unreadable:
        streams.complain(list(dict.fromkeys(problem for each in unreadable for problem in each.problems)))
