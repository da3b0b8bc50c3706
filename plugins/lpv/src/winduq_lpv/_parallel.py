"""Working through records on all cores."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import winduq

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def in_parallel(task: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """`task` of each item, in order. One record to a thread is quicker than threads within each small product."""
    ended = dict(winduq.create("executor", "local").map(lambda pair: (pair[0], task(pair[1])), enumerate(items)))
    return [ended[position] for position in range(len(ended))]
