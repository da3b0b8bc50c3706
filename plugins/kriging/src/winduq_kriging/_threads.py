"""Working on several outputs at once."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
# Below this many pairs of points, threads cost more than they save. Each one also holds a few matrices of that size.
_FEWEST_PAIRS, _PAIRS_IN_MEMORY = 50_000, 30_000_000


def spread(function: Callable[[_Item], _Result], items: Sequence[_Item], pairs: int) -> list[_Result]:
    """`function` of each item, with BLAS on one thread: at these sizes its own threads mostly wait for each other."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(cores, len(items), max(_PAIRS_IN_MEMORY // max(pairs, 1), 2))
    with _libraries().limit(limits=1, user_api="blas"):
        if workers == 1 or pairs < _FEWEST_PAIRS:
            return [function(item) for item in items]
        pool = ThreadPoolExecutor(workers)
        try:
            return list(pool.map(function, items))
        finally:
            pool.shutdown(cancel_futures=True)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
