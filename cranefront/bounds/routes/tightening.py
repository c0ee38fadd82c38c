"""Workers take turns at the directions, most promising first, and share their proofs."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache

import numpy as np

from cranefront.bounds.representatives import representatives
from cranefront.bounds.routes.directions import Direction
from cranefront.bounds.routes.joint import has_spine
from cranefront.bounds.routes.links import LinkRelaxation
from cranefront.bounds.routes.network import Network
from cranefront.bounds.routes.progress import Offer, Relaxed, cut_points, restored, saved_form
from cranefront.bounds.routes.rows import Proof, Rows
from cranefront.bounds.routes.spine import SpineRelaxation
from cranefront.plumbing.arrays import Floats
from cranefront.plumbing.watch import Watch
from cranefront.problem.case import Case
from cranefront.problem.objectives import as_rows

MAX_DIRECTIONS = 40
MESSAGE = "Tightening the lower bounds"


def turn_seconds(case: Case, *, by_spine: bool) -> float:
    """About the time in which a direction gets most of what it will."""
    size = len(case.containers) / 30
    return 1 + (4 * size**2 if by_spine else size * len(case.cranes))


def tighten(
    case: Case, points: Floats, earlier: Relaxed, watch: Watch, workers: int, offer: Offer
) -> Relaxed:
    """The earlier planes and new ones. Objectives not in use are 0 in the points."""
    typical = np.median(points, axis=0)
    typical = np.where(typical > 0, typical, points.max(axis=0))
    rows = Rows(Network(case), np.where(typical > 0, typical, 1) / len(case.containers))
    directions = _with_new_directions(restored(earlier.progress, rows), points)
    return _Turns(case, rows, directions, earlier, watch.phase()).run(workers, offer)


def _with_new_directions(earlier: list[Direction], points: Floats) -> list[Direction]:
    """By gain for the time: empty travel alone, which links answer quickly and flows hardly at all,
    then two points amid the front, the other objectives alone, and more and more between."""
    counts = points.any(axis=0)
    kept = [direction for direction in earlier if not direction.point[~counts].any()]
    taken = as_rows([direction.point for direction in kept])
    is_axis = np.array([direction.is_axis for direction in kept], bool)
    amid = representatives(
        points, (MAX_DIRECTIONS - len(kept)) * (counts.sum() > 1), taken[~is_axis]
    )
    makespan, travel, energy = np.diag(points.min(axis=0) * ~taken[is_axis].any(axis=0))
    first, rest = [travel, *amid[:3], makespan, energy], amid[3:]
    return kept + [Direction(point) for point in (*first, *rest) if point.any()]


class _Turns:
    """Where the spine applies, each direction has a twin, which links serve when time is short."""

    def __init__(
        self, case: Case, rows: Rows, directions: list[Direction], earlier: Relaxed, watch: Watch
    ) -> None:
        self._case, self._rows, self._watch = case, rows, watch
        self._of_grid = {"cut_points": cut_points(earlier.progress).tolist()}
        self._planes, self._count = list(earlier.planes), len(directions)
        # With the least empty travel the trucks hardly bind, and links are far quicker.
        self._by_spine = [has_spine(case) and bool(d.point[[0, 2]].any()) for d in directions]
        twins = [
            Direction(d.point) for d, is_so in zip(directions, self._by_spine, strict=True) if is_so
        ]
        self._directions = directions + twins
        self._by_spine += [False] * len(twins)
        self._least_for_spine = turn_seconds(case, by_spine=True) / 3
        self._lock, self._busy = threading.Lock(), set[int]()

    def run(self, workers: int, offer: Offer) -> Relaxed:
        """Until the time is up, or no direction has anything left to gain."""
        watch = self._watch
        with ThreadPoolExecutor(workers) as pool:
            futures = [pool.submit(self._work) for _ in range(min(workers, self._count))]
            try:
                while wait(futures, timeout=0.1).not_done:
                    watch.report(MESSAGE, watch.elapsed / (watch.elapsed + watch.remaining + 1e-9))
                    offer(self._result)
            except BaseException:
                watch.interrupt()
                raise
        for future in futures:
            future.result()
        return self._result()

    def _result(self) -> Relaxed:
        with self._lock:
            planes, directions = tuple(self._planes), self._directions[: self._count]
        return Relaxed(planes, saved_form(directions, self._rows) | self._of_grid)

    def _work(self) -> None:
        watch = self._watch
        links = cache(lambda: LinkRelaxation(self._rows))
        spine = cache(lambda: SpineRelaxation(self._rows))
        while not watch.should_stop() and (number := self._next()) is not None:
            # On a copy, since amid a turn the branches need not cover all schedules.
            direction, by_spine = self._directions[number], self._by_spine[number]
            direction = replace(direction, branches=[replace(b) for b in direction.branches])
            seconds = turn_seconds(self._case, by_spine=by_spine) * 1.5 ** min(direction.turns, 6)
            if by_spine and watch.remaining < 1.5 * seconds:  # the rest would not do for another
                seconds = math.inf
            relaxation = spine() if by_spine else links()
            plane = direction.take_turn(relaxation, self._start(direction.point), watch, seconds)
            with self._lock:
                self._directions[number] = direction
                self._planes += [plane] if plane else []
                self._busy.remove(number)
                if by_spine:
                    # Less would not do for a few steps and their proof.
                    self._least_for_spine = max(3 * spine().proof_seconds, 0.2)

    def _next(self) -> int | None:
        """Earlier directions stand for more of the front, and later turns gain less."""
        with self._lock:
            is_short = self._watch.remaining < self._least_for_spine
            waits = {
                number: (number % self._count + 2) * 3**direction.turns
                for number, direction in enumerate(self._directions)
                if not (direction.is_settled or number in self._busy)
                and (not self._by_spine[number] if is_short else number < self._count)
            }
            if not waits:
                return None
            self._busy.add(number := min(waits, key=waits.__getitem__))
            return number

    def _start(self, point: Floats) -> Proof:
        """The best proof so far, or plain prices for about the weights of the best plane."""
        weights, ratio = 1 / np.where(point > 0, point, np.inf), 0.0
        even = weights / np.count_nonzero(point)
        for plane in self._planes:
            own = np.array(plane.weights)
            if not own[point == 0].any() and plane.level > ratio * (size := (own * point).sum()):
                weights, ratio = 0.9 * own / size + 0.1 * even, plane.level / size
        start = self._rows.plain_proof(point, weights)
        for direction in self._directions:
            start = start.or_better(direction.proof or start, point)
        return start
