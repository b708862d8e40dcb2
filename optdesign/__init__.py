"""Design a compressed-air system for the least cost over its life.

The names exported here are the whole public API. Everything else in the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optdesign.api import audit, evaluate, rank_bids, risk, simulate, solve, sweep
    from optdesign.evaluation.result import Result
    from optdesign.inputs.studies.loading import load_study
    from optdesign.runtime.progress import Progress
    from optdesign.study.design import Design
    from optdesign.study.errors import Cancelled, InputError
    from optdesign.study.study import Study

__version__ = "1.1.0"
__all__ = [
    "Cancelled",
    "Design",
    "InputError",
    "Progress",
    "Result",
    "Study",
    "audit",
    "evaluate",
    "load_study",
    "rank_bids",
    "risk",
    "simulate",
    "solve",
    "sweep",
]
_HOMES = {
    "Cancelled": "optdesign.study.errors",
    "InputError": "optdesign.study.errors",
    "Progress": "optdesign.runtime.progress",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without numpy.
    if name not in __all__:
        raise AttributeError(f"module 'optdesign' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "optdesign.api")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
