"""Closing the parts of a proof on a Dask cluster. Each worker process fills one table."""

import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from queue import Empty, Queue
from typing import Any, NamedTuple

from cranefront.plumbing.arrays import Floats
from cranefront.plumbing.cluster import WorkerMonitor, remote_failures
from cranefront.plumbing.watch import Watch
from cranefront.problem.case import Case
from cranefront.problem.objectives import Objective
from cranefront.search.engine import Engine, Finds
from cranefront.search.parts import Part
from cranefront.search.sweep import Stopped

REMEDY = "Run the command again with --resume to go on"


class _Job(NamedTuple):
    name: str
    case: Case
    objectives: tuple[Objective, ...]
    rough_front: Floats


class Cluster:
    def __init__(self, client: Any, engine: Engine, rough_front: Floats, watch: Watch) -> None:
        self._client, self._watch = client, watch
        self._monitor = WorkerMonitor(client, REMEDY)
        self._job = _Job(uuid.uuid4().hex, engine.case, engine.objectives, rough_front)

    def threads(self) -> int:
        with remote_failures(REMEDY):
            return max(sum(self._client.nthreads().values()), 1)

    def exhaust_each(
        self, parts: list[Part], corners: Callable[[], Floats], margin: float
    ) -> Iterator[tuple[Part, Finds]]:
        """Until the caller has emptied `parts`. They go out late, to know the newest points."""
        running: dict[Any, Part] = {}
        done: Queue[Any] = Queue()
        while parts:
            if self._watch.should_stop():
                raise Stopped
            with remote_failures(REMEDY):
                self._monitor.check()
            waiting = [part for part in reversed(parts) if part not in running.values()]
            for part in waiting[: max(self.threads() - len(running), 0)]:
                # Dask would take a tuple among the arguments apart, but leaves a partial alone.
                task = partial(_exhaust, self._job, corners(), part, margin)
                running[future := self._client.submit(task, pure=False)] = part
                future.add_done_callback(done.put)
            with suppress(Empty):
                future = done.get(timeout=0.2)
                with remote_failures(REMEDY):
                    finds = future.result()
                yield running.pop(future), finds

    def close(self) -> None:
        with suppress(Exception):  # a cluster that has gone holds no memory either
            self._client.run(_forget, self._job.name, on_error="ignore")


# On a worker: the engine of the latest job, and what stops it.
_engines: dict[str, Engine] = {}
_building = threading.Lock()


def _exhaust(job: _Job, corners: Floats, part: Part, margin: float) -> Finds:
    with _building:
        if job.name not in _engines:
            _engines.clear()
            _engines[job.name] = engine = Engine(job.case, job.objectives, 1, Watch())
            engine.choose_directions(job.rough_front)
            engine.compute_table()
        engine = _engines[job.name].for_another_thread()
    return engine.exhaust(corners, part, margin)


def _forget(name: str) -> None:
    if (engine := _engines.pop(name, None)) is not None:
        engine.sweeper.watch.interrupt()
