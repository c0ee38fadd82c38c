"""The search as a whole: branches shared out among threads, and the front that they prove."""

import itertools
import math
import threading
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numpy as np

from frontsearch.explorer import (
    Bookmark,
    Explorer,
    bookmark_of,
    branch_bound,
    explore,
    move_to,
    new_explorer,
    rivals_for,
)
from frontsearch.problem import problem_of, require_provable
from railyard.bounds import Bounds
from railyard.front import DEFAULT_RESOLUTION, Front, corners_of, non_dominated, values_of
from railyard.limits import VALUE_NOISE
from railyard.proof import ProofRequest, Saver
from railyard.replay import schedule_of_steps
from railyard.schedule import columns_of
from railyard.tables import tables_of

BRANCHES = 256  # about as many as this, where the case has that many assignments
SLICE = 400_000  # states between looks at the clock
MEMO_BYTES = 2 * 2**30  # for all threads together


def search_front(request: ProofRequest) -> Front:
    """The exact front by branch-and-bound. Refuses a case whose front it could not prove."""
    require_provable(request.case)
    search = _Search(request)
    saver = Saver(request, search.front)
    saver.save_if_due()
    with ThreadPoolExecutor(request.workers) as pool:
        threads = [pool.submit(search.work) for _ in range(request.workers)]
        try:
            while (state := wait(threads, timeout=0.2, return_when=FIRST_EXCEPTION)).not_done:
                for thread in state.done:
                    thread.result()
                request.watch.report(f"Search: {len(search.points)} points", search.share_closed())
                saver.save_if_due()
        finally:
            search.abandoned = True
    for thread in threads:
        thread.result()
    return search.front()


class _Search:
    def __init__(self, request: ProofRequest) -> None:
        self.request, self.problem = request, problem_of(request.case)
        self.tables = tables_of(request.case)
        # Being exact costs next to nothing, so only a coarser resolution than the default is used.
        self.slack = request.resolution if request.resolution > DEFAULT_RESOLUTION else VALUE_NOISE
        self.points = non_dominated(request.known, request.objectives)
        self.values = values_of(self.points)
        self.assignments, self.states = request.earlier("assignments"), request.earlier("states")
        saved = request.saved_progress.get("open")
        branches = self._first_branches() if saved is None else [Bookmark(*b) for b in saved]
        self.open = dict(enumerate(branches))
        self.unclaimed = iter(list(self.open))
        self.lock, self.abandoned = threading.Lock(), False

    def work(self) -> None:
        shrink = np.zeros(3)
        shrink[columns_of(self.request.objectives)] = 1 / (1 + self.slack)
        explorer = new_explorer(self.problem, shrink, MEMO_BYTES // max(self.request.workers, 2))
        while not self._should_stop():
            with self.lock:
                branch = next(self.unclaimed, None)
            if branch is None:
                return
            move_to(explorer, self.open[branch])
            while branch in self.open and not self._should_stop():
                explore(explorer, *rivals_for(explorer, self.values), SLICE)
                self._publish(branch, explorer)

    def front(self) -> Front:
        request = self.request
        with self.lock:
            points, branches = self.points, list(self.open.values())
        floors = [branch_bound(self.problem, bookmark) for bookmark in branches]
        corners = corners_of(values_of(points), request.objectives, self.slack)
        run = {
            "method": "search",
            "workers": request.workers,
            "assignments": self.assignments,
            "states": self.states,
            "seconds": request.seconds,
        }
        if branches:
            run["open"] = f"{1 - self.share_closed():.1%} of the ways to assign the containers"
        return Front(
            case=request.case,
            points=points,
            status="partial" if branches else "complete",
            objectives=request.objectives,
            resolution=request.resolution,
            bounds=Bounds(corners + corners_of(floors, request.objectives, VALUE_NOISE)),
            run=run,
            progress={"open": [list(bookmark) for bookmark in branches]} if branches else None,
        )

    def share_closed(self) -> float:
        """Of all assignments, by number. The rest may take more or less than its share of time."""
        counts = self.problem.way_counts.tolist()
        shares = [1 / math.prod(counts[:level]) for level in range(len(counts) + 1)]
        with self.lock:
            return 1 - sum(
                shares[top] - sum(c * shares[i + 1] for i, c in enumerate(choices) if i >= top)
                for top, choices, _ in self.open.values()
            )

    def _first_branches(self) -> list[Bookmark]:
        counts = self.problem.way_counts.tolist()
        top = 0
        while top < len(counts) - 3 and math.prod(counts[:top]) < BRANCHES:
            top += 1
        return [Bookmark(top, list(c), []) for c in itertools.product(*map(range, counts[:top]))]

    def _should_stop(self) -> bool:
        return self.abandoned or self.request.watch.should_stop()

    def _publish(self, branch: int, explorer: Explorer) -> None:
        """Finds and the bookmark change together, so that any snapshot can be resumed."""
        place, request = explorer.place[0], self.request
        found = [
            schedule_of_steps(
                request.case, self.tables, explorer.finds[n, : explorer.find_sizes[n]]
            )
            for n in range(place["finds"])
        ]
        with self.lock:
            if found:
                self.points = non_dominated([*self.points, *found], request.objectives)
                self.values = values_of(self.points)
            self.assignments += int(place["assignments"])
            self.states += int(place["states"])
            place["assignments"] = place["states"] = 0
            if (bookmark := bookmark_of(explorer)) is None:
                del self.open[branch]
            else:
                self.open[branch] = bookmark
