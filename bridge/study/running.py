"""Performing tasks on local processes or a Dask cluster. Each result is stored as it comes."""

import json
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from pathlib import Path
from typing import Any

from bridge.study.tasks import Task, perform
from yardkit.errors import InputError, SolverError
from yardkit.files import write_atomically
from yardkit.watch import Watch

Result = dict[str, Any]
Finished = Iterator[tuple[Task, Result] | None]  # None now and then, so that the caller can stop

CONNECT_SECONDS = 10


def perform_all(
    tasks: list[Task], folder: Path, workers: int, scheduler: str | None, watch: Watch
) -> dict[Task, Result]:
    """The results of all tasks, or of fewer if the watch stops it. Stored ones are not repeated."""
    results = {task: found for task in tasks if (found := _stored(folder, task)) is not None}
    pending = [task for task in tasks if task not in results]
    if not pending:
        return results
    finished = _on_cluster(pending, scheduler) if scheduler else _on_processes(pending, workers)
    with closing(finished):  # type: ignore[type-var]
        for news in finished:
            if news is not None:
                write_atomically(folder / f"{news[0].name}.json", text := json.dumps(news[1]))
                results[news[0]] = json.loads(text)  # as a resumed study would read it
            watch.report(f"Study: {len(results)} of {len(tasks)} tasks", len(results) / len(tasks))
            if watch.should_stop():
                break
    return results


def _stored(folder: Path, task: Task) -> Result | None:
    try:
        result = json.loads((folder / f"{task.name}.json").read_bytes())
    except (OSError, ValueError):
        return None
    return (
        result if isinstance(result, dict) and ("values" in result or "points" in result) else None
    )


def _on_processes(tasks: list[Task], workers: int) -> Finished:
    # Compile here, once, so that the workers find the cache filled.
    for kind in ("run", "table4"):
        perform(Task(kind, "paper", 2, "cfhi", effort=0.0))
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")  # forking after a solve can hang
    pool = ProcessPoolExecutor(min(workers, len(tasks)), context, initializer=_serve_parent)
    try:
        running = {pool.submit(perform, task): task for task in tasks}
        while running:
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
            yield None
        pool.shutdown()  # workers that are terminated cannot clean up
    except BrokenProcessPool:
        raise SolverError(
            "a worker process died. Run the study again to go on. In a script, call it under "
            '`if __name__ == "__main__":`'
        ) from None
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        pool.shutdown()


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("cranefront").setLevel(logging.ERROR)

    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _on_cluster(tasks: list[Task], scheduler: str) -> Finished:
    """Dask gives the tasks of a lost worker to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install the extra with pip install '.[cluster]'"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger("cranefront").warning(
                "The scheduler has no workers yet. Waiting for one."
            )
        running = {
            client.submit(_perform_named, task._asdict(), pure=False, priority=-rank): task
            for rank, task in enumerate(tasks)
        }
        pause = threading.Event()
        while running:
            for future in [future for future in running if future.done()]:
                try:
                    yield running.pop(future), future.result()
                except Exception as error:  # whatever a remote machine can raise
                    raise SolverError(
                        f"the cluster failed ({error!r}). Run the study again to go on"
                    ) from None
            pause.wait(0.1)
            yield None


def _perform_named(fields: dict[str, Any]) -> Result:
    return perform(Task(**fields))
