"""The functions that `optdesign` exports. Each imports its machinery only when called."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from optdesign.evaluation.result import Result
from optdesign.inputs.design_file import read_design
from optdesign.inputs.study_file import load_study
from optdesign.study.design import Design
from optdesign.study.study import Study

StudyLike = Study | str | PathLike[str]
DesignLike = Design | Mapping[str, Any] | str | PathLike[str]


def solve(study: StudyLike, gap: float = 0.001, time_limit: float = 60) -> Result:
    """The design of least life-cycle cost, proven to within `gap`, or the best found in `time_limit` seconds."""
    from optdesign.optimisation.search import optimise

    return optimise(_study(study), gap, time_limit)


def evaluate(study: StudyLike, design: DesignLike) -> Result:
    """The physics, rules and cost of a design: a `Design`, a file, or a mapping with a design file's keys."""
    study = _study(study)
    return Result.of_check(study, read_design(design, study))


def _study(study: StudyLike) -> Study:
    return study if isinstance(study, Study) else load_study(study)
