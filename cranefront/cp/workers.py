"""Where the engines take their turns: on threads here, or on a Dask cluster."""

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cranefront.cp.engine import Engine
from cranefront.cp.parts import Part
from cranefront.cp.routes.engine import Batch, RouteEngine
from cranefront.plumbing.arrays import Flags
from cranefront.plumbing.cluster import WorkerMonitor, connected_to, remote_failures
from cranefront.problem.case import Case
from cranefront.problem.objectives import Objective

REMEDY = "Run the command again with --resume to go on"


class Workers(NamedTuple):
    submit: Callable[[Part | Batch], Any]  # gives the future of its engine's outcome
    threads: Callable[[], int]  # It raises SolverError if no result can come.


class _Job(NamedTuple):
    name: str
    case: Case
    objectives: tuple[Objective, ...]
    threads: int


@contextmanager
def workers_for(
    case: Case, objectives: tuple[Objective, ...], threads: int, scheduler: str | None
) -> Iterator[Workers]:
    job = _Job(uuid.uuid4().hex, case, objectives, threads)
    if scheduler is None:
        stop = np.zeros(1, np.bool_)
        try:
            with ThreadPoolExecutor(threads) as pool:
                try:
                    yield Workers(
                        lambda task: pool.submit(_examine, job, stop, task), lambda: threads
                    )
                finally:
                    stop[0] = True
        finally:
            _forget(job.name)
        return
    with connected_to(scheduler) as client, remote_failures(REMEDY):
        monitor = WorkerMonitor(client, REMEDY)

        def count() -> int:
            monitor.check()
            return max(sum(client.nthreads().values()), 1)

        try:
            # Dask would take a tuple among the arguments apart, but leaves a partial alone.
            yield Workers(
                lambda task: client.submit(partial(_examine, job, None, task), pure=False), count
            )
        finally:
            with suppress(Exception):  # a cluster that has gone holds no memory either
                client.run(_forget, job.name, on_error="ignore")


_engines: dict[str, tuple[Engine, RouteEngine]] = {}  # by job


def _examine(job: _Job, stop: Flags | None, task: Part | Batch) -> Any:
    clauses, routes = _engines.get(job.name) or _engines.setdefault(
        job.name, (Engine(job.case, job.objectives), RouteEngine(*job[1:]))
    )
    return clauses.examine(task, stop) if isinstance(task, Part) else routes.examine(task, stop)


def _forget(name: str) -> None:
    _engines.pop(name, None)
