"""How many threads or processes to use, and what they take turns with."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from cranefront.plumbing.arguments import require_between

Thing = TypeVar("Thing")

MAX_WORKERS = 256
MAX_WINDOWS_PROCESSES = 61  # Python's process pool refuses more there


def worker_count(workers: int | None) -> int:
    """The number asked for. None means every core that this process may use."""
    if workers is None:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
        return min(usable or os.cpu_count() or 1, MAX_WORKERS)
    require_between("workers", workers, 1, MAX_WORKERS)
    return workers


def process_count(workers: int, tasks: int) -> int:
    """How many processes a pool may start for these tasks."""
    return min(workers, tasks, MAX_WINDOWS_PROCESSES if sys.platform == "win32" else workers)


@contextmanager
def borrowed(idle: list[Thing], new: Callable[[], Thing]) -> Iterator[Thing]:
    """The one that was returned last, for this thread alone. One that fails is not returned."""
    try:
        thing = idle.pop()
    except IndexError:
        thing = new()
    yield thing
    idle.append(thing)
