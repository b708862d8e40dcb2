"""How a whole solve grows from a tree of 200 pipes to one of 2,000."""

import time
import tracemalloc
from collections.abc import Iterator

from benchmarks.plants import tree
from optdesign import solve

_TIME_LIMIT_S = 600


def measured(pipes: int, seed: int) -> tuple[str, float, int]:
    """The status, the time, and from a second run, as tracing slows it, the most memory that the solve held."""
    study, started = tree(pipes, seed), time.process_time()
    status = solve(study, time_limit=_TIME_LIMIT_S).status
    seconds, study = time.process_time() - started, tree(pipes, seed)
    tracemalloc.start()
    solve(study, time_limit=_TIME_LIMIT_S)
    _, most_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return status, seconds, most_bytes


def rows(seed: int) -> Iterator[tuple[str, str, str, str]]:
    solve(tree(5, seed))  # so that neither pays for the imports
    (small, small_s, small_bytes), (large, large_s, large_bytes) = measured(200, seed), measured(2000, seed)
    proof = "Both proven" if small == large == "optimal" else f"{small.capitalize()} and {large}"
    yield (
        "Trees of 200 and 2,000 pipes, whole `solve`",
        "Each other",
        "Both proven; time and memory grow at most 15 times",
        f"{proof}; time grows {large_s / small_s:.1f} times, and memory {large_bytes / small_bytes:.1f} times",
    )
